"""The paper's step-size recursion for SSPMSV32, with the made-up bound mu_n = 1 + sin(n) / 2.

The steps stay between those for the least and the greatest mu, which tend to half of these.
"""

import matplotlib.pyplot as plt
import numpy as np
from numpy.typing import ArrayLike

from ssplmm_claw.examples._options import command
from ssplmm_claw.examples._script import is_first_rank, save


def greedy_steps(mu: ArrayLike, first: tuple[float, float] = (1.0, 1.0)) -> list[float]:
    steps = list(first)
    for bound in np.asarray(mu).tolist():
        span = steps[-2] + steps[-1]
        steps.append(span * bound / (span + bound))
    return steps


def main(outdir: str = "./_output", use_petsc: bool = False) -> None:
    if not is_first_rank(use_petsc):
        return
    n = np.arange(3, 201)
    bounds = {
        r"$h_n^+$, for $\mu = 3/2$": np.full(n.size, 1.5),
        r"$h_n$, for $\mu_n = 1 + \sin(n)/2$": 1.0 + 0.5 * np.sin(n),
        r"$h_n^-$, for $\mu = 1/2$": np.full(n.size, 0.5),
    }
    figure, panel = plt.subplots(figsize=(7, 4), layout="constrained")
    for label, mu in bounds.items():
        panel.plot(range(1, 201), greedy_steps(mu), ".-", linewidth=0.6, markersize=3, label=label)
    panel.set(xlabel="$n$", ylabel="step size", ylim=(0.0, 1.05), title="Greedy steps of SSPMSV32")
    panel.grid(alpha=0.3)
    figure.legend(loc="outside lower center", ncols=3)
    save(figure, outdir, "step_recursion")


if __name__ == "__main__":
    command(main)
