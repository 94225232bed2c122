"""Step sizes in; coefficients and greedy steps out.

A k-step formula is ``u_n = sum_j (alpha_j u_j + h beta_j f_j)`` over the last k states.

``h_fe``
    The longest step from a state for which forward Euler is monotone.
``mu``
    The least ``h_fe`` among the last k states.
``omega``
    A span of past time in units of the new step ``h``.

Source: Hadjimichael, Ketcheson, Lóczi and Németh, SIAM J. Numer. Anal. 54 (2016), 2799–2832.
"""
