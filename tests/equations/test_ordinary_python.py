"""Python as people write it compiles, or is refused with a spelling that does."""

import re
from dataclasses import dataclass
from functools import partial
from types import SimpleNamespace
from typing import NamedTuple

import numba
import numpy as np
import pytest
from support import evaluate, problem, sine

from ssplmm_claw import Equation, StepError
from ssplmm_claw._jit import compiled

WEIGHTS = (1, 0.5, 2)
TABLE = np.arange(3.0)


def looped(x, k):
    total = 0.0
    for entry in (0, x, 1):
        total += entry
    return total


def paired(x, k):
    total = 0.0
    for i, (a, b) in enumerate(zip((0, x, 1), WEIGHTS)):  # noqa: B905
        total += i * a * b
    return total


def unrolled(x, k):
    total, entries = 0.0, (1, x)
    for entry in numba.literal_unroll(entries):
        total += entry
    return total


def counted(x, k):
    total, i = 0.0, 0
    while i < 3:
        total += (1, x, 2)[i]
        i += 1
    return total


def grown(x, k):
    entries, table = [], {}
    for entry in (1, x):
        entries.append(entry * 1.0)
        table[len(entries)] = x
    return entries[k] + sum(entries) + table[k + 1]


def pick(entries, k):
    return entries[k]


@pytest.mark.parametrize(
    "function",
    [
        lambda x, k: (0, x)[k],
        lambda x, k: WEIGHTS[k] * x,
        lambda x, k: ((0, x), (x, 1))[k][1 - k],
        lambda x, k: sum((1, x, True)),
        lambda x, k: TABLE[pick((2, x), 0)] + TABLE[(1, 2)[k]],
        lambda x, k: np.array([x * entry for entry in (1, x)])[k],
        lambda x, k: max((0, x)) + min((k, x)) + (x in (0, 2.5)) + (0, x, 1)[1:][k],
        *(looped, paired, unrolled, counted, grown),
    ],
)
def test_tuples_of_integers_and_floats_act_as_in_python(function):
    kernel = compiled(lambda x, k: function(x, k), (numba.float64, numba.intp))
    assert [kernel(2.5, k) for k in (0, 1)] == [function(2.5, k) for k in (0, 1)]


def test_a_flux_that_is_chosen_by_axis():
    law = Equation(
        1,
        flux=lambda q, aux, p, axis: ((0, q[0])[axis],),
        speeds=lambda q, aux, p, axis: ((0, 0), (1.0, 1))[axis],
    )
    solver, solution = problem(law, (4, 64), lambda x, y: sine(y))
    solver.evolve_to_time(solution, 0.25)
    np.testing.assert_allclose(solution.q[0], sine(solution.grid.p_centers[1] - 0.25), atol=1e-4)


@dataclass
class Gas:
    c: float = 1.0


class Medium(NamedTuple):
    c: float = 1.0


GAS, MEDIUM, SPACE, NUMBERS, SPEEDS = Gas(), Medium(), SimpleNamespace(c=1.0), {"c": 1.0}, [1.0]


def kept_for_later(q, aux, p, axis):
    upwind = np.where(q[0] > 0, q[0], 0.0)
    return (upwind if q[0] < 0 else 0.0,)


def imports(q, aux, p, axis):
    import math

    return (math.sin(q[0]),)


def clipped(x):
    return np.clip(x, 0.0, 1.0)


def filled_in(q, aux, p, axis):
    f = [0.0]
    f[0] = q[0]
    return tuple(f)


def unpacks(q, aux, p, axis):
    density, *_ = q
    return (density,)


def catches(q, aux, p, axis):
    try:
        return (1 / q[0],)
    except ZeroDivisionError:
        return (0.0,)


def times(x, *, factor=2.0):
    return factor * x


TRIPLED = partial(times, factor=3.0)


def bounds(q, aux, p, axis):
    return -1, 1


class Constants:
    c = 2.0


def refusal(flux):
    """The message without the line that it quotes, which may hold the very pattern to look for."""
    solver, solution = problem(Equation(1, flux=flux, speeds=bounds), 8, sine)
    with pytest.raises(ValueError, match="test_ordinary_python.py, line") as error:
        solver.setup(solution)
    assert len(str(error.value)) < 500
    return re.sub(r", line \d+: `.*?`\)", ")", str(error.value))


@pytest.mark.parametrize(
    ("flux", "message"),
    [
        (lambda q, aux, p, axis: [q[0]], r"a list.*Write a tuple"),
        (lambda q, aux, p, axis: (x for x in q), "a generator.*for loop"),
        (lambda q, aux, p, axis: tuple(x for x in q), "a generator.*for loop"),
        (lambda q, aux, p, axis: (sum(x for x in q),), "a generator.*for loop"),
        (lambda q, aux, p, axis: tuple([x for x in q]), "a list.*Write a tuple"),
        (lambda q, aux, p, axis: (np.where(q[0] > 0, q[0], 0),), "np.where.*a if condition"),
        (kept_for_later, "np.where.*a if condition"),
        (lambda q, aux, p, axis: (clipped(q[0]),), r"clipped.*np.clip is not.*min\(max"),
        (lambda q, aux, p, axis: (np.dot(q, q),), r"np.dot is not.*a\[0\] \* b\[0\]"),
        (lambda q, aux, p, axis: (NUMBERS["c"] * q[0],), "the dict NUMBERS.*NamedTuple"),
        (lambda q, aux, p, axis: (GAS.c * q[0],), "the dataclass GAS.*NamedTuple"),
        (lambda q, aux, p, axis: (Gas(q[0]).c,), "the dataclass Gas.*NamedTuple"),
        (lambda q, aux, p, axis: (SPACE.c * q[0],), "object SPACE.*NamedTuple"),
        (lambda q, aux, p, axis: (SPEEDS[0] * q[0],), "the list SPEEDS.*a tuple"),
        (lambda q, aux, p, axis: (np.sum(q),), r"np.sum is not.*`sum\(a\)`"),
        (lambda q, aux, p, axis: (times(q[0]),), "times.*a keyword-only argument.*Remove"),
        (lambda q, aux, p, axis: (TRIPLED(q[0]),), "the partial TRIPLED.*a lambda"),
        (lambda q, aux, p, axis: (q[0],) * 1, "arithmetic on a tuple.*each entry"),
        (lambda q, aux, p, axis: (Constants.c * q[0],), "the class Constants.*NamedTuple"),
        (lambda q, aux, p, axis: (len(range(p.u)) * q[0],), r"are floats.*int\(p.n\)"),
        (imports, "an import.*Move it"),
        (filled_in, "a list.*Write a tuple"),
        (unpacks, r"\*b = q` is not.*q\[1:\]"),
        (catches, "`except` is not.*`if`"),
    ],
)
def test_a_construct_is_named_with_a_spelling_that_works(flux, message):
    assert re.search(message, refusal(flux))


@pytest.mark.parametrize(
    ("flux", "cause"),
    [
        (lambda q, aux, p, axis: (np.heaviside([q[0], 1.0][axis], 0.5),), "heaviside' or"),
        (lambda q, aux, p, axis: ([q[0]][0], NUMBERS["c"]), "length 2"),
    ],
)
def test_a_construct_is_not_blamed_for_another_mistake(flux, cause):
    message = refusal(flux)
    assert cause in message and "a list" not in message and "dict" not in message


def test_those_spellings_work():
    def spelled(x):
        first, rest = (x, x, 1.0)[0], (x, x, 1.0)[1:]
        return (min(max(first, 0), 1) if x > 0 else 0) * MEDIUM.c + Medium(sum(rest)).c

    assert compiled(lambda x: spelled(x), (numba.float64,))(2.5) == 4.5


TWO, MINUS_ONE = 2, -1


@pytest.mark.parametrize(
    "speed",
    [
        lambda axis: TWO**-1,
        lambda axis: TWO**MINUS_ONE,
        lambda axis: pow(TWO, -2),
        lambda axis: 2 ** -(axis + 3),
        lambda axis: (1.0, 0.5, 0.25)[2**axis],
    ],
)
def test_powers_of_integers(speed):
    flux, speeds = lambda q, aux, p, axis: (speed(axis) * q[0],), lambda q, aux, p, axis: (0, 1)
    f, _ = evaluate(*problem(Equation(1, flux=flux, speeds=speeds), 20, lambda x: x))
    assert f[0, 10] == pytest.approx(-speed(0))


def test_a_power_that_turns_negative_is_not_taken_for_zero():
    flux, speeds = lambda q, aux, p, axis: (2 ** (axis - 1) * q[0],), lambda q, aux, p, axis: (0, 1)
    solver, solution = problem(Equation(1, flux=flux, speeds=speeds), 20, sine)
    with pytest.raises(StepError, match="exception in one of the Equation's"):
        solver.evolve_to_time(solution, 0.1)
