"""Riemann solvers, as row kernels with the signature ``rows.FLUX``.

Each gives the flux ``F = f(q_left) + A⁻Δq`` of Clawpack's solver. For a conservation law,
differences of F equal SharpClaw's fluctuations, and need no second solve inside the cell.
"""
