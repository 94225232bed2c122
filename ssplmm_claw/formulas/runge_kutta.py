"""One-step methods, to start a run or on their own, as convex combinations of Euler steps."""

from typing import NamedTuple


class Row(NamedTuple):
    """A stage at ``t + c h``: the sum of ``alpha u + h beta f`` over earlier stages (0 is u_n)."""

    c: float
    stages: tuple[int, ...]
    alpha: tuple[float, ...]
    beta: tuple[float, ...]


class RungeKutta(NamedTuple):
    """A method in Shu–Osher form. The last row is the new state."""

    order: int
    ssp_coefficient: float
    rows: tuple[Row, ...]


_EULER_STEP = Row(1.0, (0,), (1.0,), (1.0,))

FORWARD_EULER = RungeKutta(1, 1.0, (_EULER_STEP,))
SSPRK22 = RungeKutta(2, 1.0, (_EULER_STEP, Row(1.0, (1, 0), (0.5, 0.5), (0.5, 0.0))))
SSPRK33 = RungeKutta(
    3,
    1.0,
    (
        _EULER_STEP,
        Row(0.5, (1, 0), (1 / 4, 3 / 4), (1 / 4, 0.0)),
        Row(1.0, (2, 0), (2 / 3, 1 / 3), (2 / 3, 0.0)),
    ),
)


def _sixth_of_a_step(stage: int, sixths: int) -> Row:
    return Row(sixths / 6, (stage,), (1.0,), (1 / 6,))


#: Ketcheson's ten-stage method of order four.
SSPRK104 = RungeKutta(
    4,
    6.0,
    (
        *(_sixth_of_a_step(stage, stage + 1) for stage in range(4)),
        Row(1 / 3, (0, 4), (3 / 5, 2 / 5), (0.0, 1 / 15)),
        *(_sixth_of_a_step(stage, stage - 2) for stage in range(5, 9)),
        Row(1.0, (9, 4, 0), (3 / 5, 9 / 25, 1 / 25), (1 / 10, 3 / 50, 0.0)),
    ),
)
