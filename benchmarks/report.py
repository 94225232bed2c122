"""A measured ratio beside its goal."""

from typing import Any


def _row(label: str, ratio: float, goal: str, met: bool, remark: str = "") -> str:
    return f"{label:48} {ratio:6.2f}×  goal {goal:7} {'met' if met else 'MISSED':7}{remark}"


def at_least(label: str, ratio: float, goal: float, remark: str = "") -> str:
    return _row(label, ratio, f"≥ {goal:g}", ratio >= goal, remark)


def at_most(label: str, ratio: float, goal: float, remark: str = "") -> str:
    return _row(label, ratio, f"≤ {goal:g}", ratio <= goal, remark)


def nanoseconds(run: dict[str, Any]) -> float:
    """For one cell and step."""
    return 1e9 * run["seconds"] / (run["cells"] * run["steps"])


def speed_up(label: str, stock: dict[str, Any], ours: dict[str, Any], goal: float) -> str:
    remark = (
        f"{stock['seconds']:.3g} s → {ours['seconds']:.3g} s, {nanoseconds(ours):.1f} ns a cell"
    )
    return at_least(label, stock["seconds"] / ours["seconds"], goal, remark)
