"""The one time loop. It knows a right-hand side as "given (t, u): f and h_FE"."""
