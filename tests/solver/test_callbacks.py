"""What a callback sees of the run."""

import numpy as np
import pytest
from support import burgers


def test_before_step_finds_the_status_of_the_steps_so_far(backend):
    seen = []

    def look(solver, state):
        history = solver.step_history
        if len(history):
            h, cfl = history.h, history.cfl
            expected = {"dtmin": h.min(), "dtmax": h.max(), "cflmax": cfl.max()}
            assert solver.status == {**expected, "numsteps": len(history)}
            seen.append(solver.cfl.get_cached_max() / cfl[-1])

    solver, solution = burgers(before_step=look, backend=backend)
    for t in (0.05, 0.1):
        solver.evolve_to_time(solution, t)
    assert len(seen) > 30
    np.testing.assert_allclose(seen, 1, rtol=0.01)  # the history has the rate before the step


@pytest.mark.parametrize("is_set_up", [False, True])
def test_step_names_the_way_to_take_one(is_set_up):
    solver, solution = burgers()
    if is_set_up:
        solver.setup(solution)
    for arguments in ((), (True, 0.0, None)):
        with pytest.raises(ValueError, match=r"SSPMSV43.*solver.evolve_to_time\(solution\)"):
            solver.step(solution, *arguments)
