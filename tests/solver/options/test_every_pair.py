"""Every method with every option, on seeded data.

Each run agrees with one of another method, and shows its option's effect beside a run without it.
"""

from functools import cache

import numpy as np
import pytest
from clawpack import pyclaw
from support import TVD, assert_within_ssp_bound, means, problem, sine

from ssplmm_claw import Discharge, Level, Open, StepError

METHODS = [f"SSPMSV{n}" for n in (32, 42, 43, 53, 63, 54, 84, 75, 125, 155)]
METHODS += ["SSP33", "SSP104"]
REFERENCE = "SSPMSV104"


def drag(solver, state, dt):
    state.q[1] *= np.exp(-dt)


def still_water(state, dim, t, qbc, auxbc, num_ghost):
    qbc[:, :num_ghost] = [[1.0], [0.0]]


def tide(solver, state):
    state.problem_data["grav"] = 1 + 0.3 * state.t


def sudden_limit(solver, state):
    return 0.003 if state.t < 0.1 else 0.002


def stretch(x):
    return x + 0.1 * sine(x)


def bulge(x):
    return 1 + 2 * x * (1 - x)


def watch(solver, state):
    solver.status.setdefault("seen", []).append(state.t)


OPTIONS = {
    "plain": {},
    "tvd": TVD,
    "z": {"weno_weights": "z"},
    "bounds": {"bounds": "positive"},
    "mp5": {"reconstruction": "mp5"},
    "fields": {"char_decomp": 2},
    "tracers": {"tracers": [(0, 1)]},
    "diffusion": {"diffusion": [0, 0.02]},
    "hllc": {"flux": "hllc"},
    "manning": {"manning": 0.5},
    "source": {"source": lambda q, aux, p, x, t: (0, -q[1])},
    "dq_src": {"dq_src": lambda solver, state, dt: -dt * state.q * [[0], [1]]},
    "step_source": {"step_source": drag},
    "dt_fe_limit": {"dt_fe_limit": lambda solver, state: 0.003},
    "tolerance": {"rtol": 1e-7, "atol": 1e-7},
    "fixed": {"dt_variable": False},
    "dt_max": {"dt_max": 1e-3},
    "conditions": {"check_lmm_cond": True},
    "before_step": {"before_step": tide},
    "custom": {"bc_lower": [pyclaw.BC.custom], "user_bc_lower": still_water},
    "discharge": {"bc_lower": [Discharge(lambda t: t**2)]},
    "level": {"bc_upper": [Level(lambda t: 1 + t**2)]},
    "open": {"bc_lower": [Open((lambda t: 1 + t**2, 0.0))]},
    "solid": {"solid": lambda x: abs(x[0] - 0.12) < 0.02},
    "cross_section": {"cross_section": lambda x: bulge(x[0])},
    "mapped": {"mapped": True},
    "point_values": {"point_values": True},
    "after_step": {"after_step": watch},
}
#: What a row has set with and without its option.
SETTINGS = {
    "tracers": {"bounds": "positive"},
    "fixed": {"dt_initial": 1e-4, "dt": 1e-4},
    "conditions": {"dt_fe_limit": sudden_limit},
    "custom": {"bc": pyclaw.BC.extrap},
    **dict.fromkeys(("discharge", "level", "open"), {"bc": pyclaw.BC.wall}),
}
NODES = np.linspace(0, 1, 65)
#: The cells' volumes, but for a factor, where an option changes them.
VOLUMES = {
    "cross_section": means(bulge, NODES[1:] - 1 / 128),
    "mapped": np.diff(stretch(NODES)),
}


#: These methods' own steps are so short that only stricter limits bind.
STRICTER = {
    (name, option): values
    for name in ("SSPMSV54", "SSPMSV75")
    for option, values in [
        ("dt_max", {"dt_max": 1e-4}),
        ("tolerance", {"rtol": 3e-14, "atol": 1e-14}),
    ]
}
#: The options that act on the steps, and what ``limited_by`` then says.
LIMITS = {
    "dt_fe_limit": "dt_fe_limit",
    "tolerance": "tolerance",
    "fixed": "fixed",
    "dt_max": "max_step",
    "conditions": "retry",
}


@cache
def run(name, option, is_on=True):
    """The history, and q at the start and at the end."""
    a, b, shift = np.random.default_rng(list(OPTIONS).index(option)).uniform(0.02, 0.1, 3)
    options = SETTINGS.get(option, {}) | {"time_integrator": name, "backend": "compiled"}
    if is_on:
        options |= STRICTER.get((name, option), OPTIONS[option])

    def hump(x, *y):
        bump = np.sin(np.pi * x) ** 4
        if option == "bounds":  # on dry land
            return [a * np.maximum(bump - 0.1, 0), 0 * x]
        shear, dye = [b * sine(4 * x)] * len(y), [bump] * ("tracers" in options)
        return [1 + a * bump, b * sine(x + shift) * bump, *shear, *dye]

    # HLLC differs from HLL only in a shear.
    law = ("shallow_hlle_2D", (64, 1)) if option == "hllc" else ("shallow_roe_with_efix_1D", 64)
    solver, solution = problem(*law, hump, **options)
    if "mapped" in options:
        solution.grid.mapc2p = stretch
    start = solution.q.copy()
    for t in np.linspace(0, 0.2, 2 if name == REFERENCE else 24)[1:]:
        solver.evolve_to_time(solution, t)
    assert solution.t == 0.2
    if "bc" not in options:
        volumes = VOLUMES.get(option, 1.0) if is_on else 1.0
        assert (volumes * solution.q[0]).sum() == pytest.approx(
            (volumes * start[0]).sum(), rel=1e-13
        )
    if "after_step" in options:
        seen = solver.status["seen"]
        assert seen[-1] == 0.2 and min(np.diff(seen)) > 0 and len(seen) >= len(solver.step_history)
    return solver.step_history, start, solution.q


def change_by(option, name):
    return run(name, option)[2] - run(name, option, False)[2]


@pytest.mark.parametrize("option", OPTIONS)
@pytest.mark.parametrize("name", METHODS)
def test_a_method_with_an_option(name, option):
    history, start, q = run(name, option)
    if name.startswith("SSPMSV"):
        assert_within_ssp_bound(history, name)
    # What is left is the error in time, which is largest at order 2.
    assert abs(q - run(REFERENCE, option)[2]).mean() < 1e-4

    if option in LIMITS:
        without = run(name, option, False)[0]
        on, off = (sum(each.limited_by == LIMITS[option]) for each in (history, without))
        assert (on > off) == (option != "conditions" or name in ("SSPMSV43", "SSPMSV53"))
    elif option == "bounds":
        assert q[0].min() >= 0 and (q[0] > 0).sum() > (start[0] > 0).sum()
        with pytest.raises(StepError):
            run(name, option, False)
    elif option == "tracers":
        # In 1D, the dye is a fixed function of the volume of water to its left.
        carried = np.interp(volume_left_of(q), volume_left_of(start), start[2] / start[0])
        assert abs(q[2] / q[0] - carried).max() < 0.2 * abs(start[2] / start[0] - carried).max()
    elif option == "after_step":
        assert not change_by(option, name).any()
    elif option != "plain":
        # Most of the error in time cancels between two runs of one method.
        expected = change_by(option, REFERENCE)
        assert abs(change_by(option, name) - expected).mean() < 0.5 * abs(expected).mean()


def volume_left_of(q):
    """Of each cell's centre. It counts from the dye's centre of mass."""
    volume = q[0].cumsum() - q[0] / 2
    return volume - np.average(volume, weights=q[2])
