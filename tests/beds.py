"""Problems with water over a bed."""

import numpy as np
from clawpack import pyclaw
from support import problem

BC, GRAVITY = pyclaw.BC, 9.81


def lake(cells, bed, surface, name="sw_aug", bc=BC.wall, **options):
    """``bed`` and ``surface`` take the centres' coordinates."""
    options = {"bounds": "positive", "data": {"grav": GRAVITY}, "num_aux": 1, **options}
    name = f"{name}_{np.size(cells)}D"
    solver, solution = problem(name, cells, lambda *x: 0.0, bc=bc, **options)
    centres = solution.grid.p_centers
    solution.aux[0] = bed(*centres)
    solution.q[0] = np.maximum(surface(*centres) - solution.aux[0], 0)
    return solver, solution


def incline(cells, slope, depth, bc=BC.extrap, **options):
    """Water at first at rest, on a plane that goes on through the boundaries."""

    def bed(state, dim, t, qbc, auxbc, num_ghost):
        auxbc[0] = -slope * state.grid.x.centers_with_ghost(num_ghost)

    options.update(aux_bc_lower=[BC.custom], aux_bc_upper=[BC.custom])
    options.update(user_aux_bc_lower=bed, user_aux_bc_upper=bed)
    solver, solution = lake(cells, lambda x: -slope * x, lambda x: 0, bc=bc, **options)
    solution.q[0] = depth(solution.grid.x.centers)
    return solver, solution
