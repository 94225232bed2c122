"""Step-size, CFL and convergence figures."""

from collections.abc import Mapping, Sequence
from typing import Any

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator
from numpy.typing import ArrayLike

_CLOSE_UP_STEPS = 30


def step_sizes(histories: Mapping[str, Any]) -> Figure:
    """Step size and CFL number against time, and their start, for labelled histories."""
    figure, axes = plt.subplots(
        2, 2, figsize=(9, 5), sharex="col", width_ratios=(2.5, 1), layout="constrained"
    )
    for label, history in histories.items():
        for row, values in zip(axes, (history.h, history.cfl), strict=True):
            for panel, part in zip(row, (slice(None), slice(_CLOSE_UP_STEPS)), strict=True):
                t, y, starting = history.t[part], values[part], history.starting[part]
                style = "-" if part.stop is None else ".-"
                panel.plot(t, y, style, linewidth=1.3, markersize=4, label=label or "steps")
                panel.plot(t[starting], y[starting], "kx", markersize=5, zorder=3)
    axes[0, 0].plot([], [], "kx", markersize=5, label="starting steps")
    figure.legend(*axes[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    axes[0, 0].set_ylabel("step size $h_n$")
    axes[1, 0].set_ylabel("CFL number")
    axes[0, 1].set_title(f"first {_CLOSE_UP_STEPS} steps", fontsize="medium")
    for panel in axes.flat:
        panel.set_ylim(0.0, 1.05 * panel.get_ylim()[1])
        panel.ticklabel_format(scilimits=(-2, 3), useMathText=True)
        panel.grid(alpha=0.3)
    for panel in axes[1]:
        panel.set_xlabel("$t$")
    return figure


def convergence(sizes: Sequence[int], errors: Mapping[str, ArrayLike], xlabel: str) -> Figure:
    """Error against resolution, each curve labelled with the order between its last two points."""
    figure, panel = plt.subplots(figsize=(6.5, 4.5), layout="constrained")
    for label, values in errors.items():
        if len(sizes) > 1:
            label = f"{label}, order {observed_orders(sizes, values)[-1]:.2f}"
        panel.loglog(sizes, values, "o-", markersize=4, label=label)
    panel.set_xticks(sizes, [str(size) for size in sizes])
    panel.xaxis.set_minor_locator(NullLocator())
    panel.set(xlabel=xlabel, ylabel="error")
    panel.grid(alpha=0.3)
    panel.legend()
    return figure


def observed_orders(sizes: Sequence[int], errors: ArrayLike) -> list[float]:
    return (-np.diff(np.log(errors)) / np.diff(np.log(sizes))).tolist()
