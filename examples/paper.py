"""Table 1 and the step-size figures of the paper, with our numbers beside the published ones.

Hadjimichael, Ketcheson, Lóczi and Németh, SIAM J. Numer. Anal. 54 (2016), 2799–2832. The
published numbers have the precision of the authors' own runs, which are at
https://github.com/numerical-mathematics/ssp-lmm-vss_RR.
"""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ssplmm_claw.examples import (
    advection_convergence,
    burgers,
    shallow_water,
    shock_bubble,
    woodward_colella,
)
from ssplmm_claw.examples._options import command
from ssplmm_claw.examples._script import (
    convergence,
    is_first_rank,
    observed_orders,
    run,
    save,
    step_sizes,
)
from ssplmm_claw.examples.advection_convergence import SIZES

TABLE_1 = {
    "SSPMSV32": (1.4955e-2, 4.2998e-3, 1.1477e-3, 3.0084e-4, 7.7356e-5),
    "SSPMSV42": (1.8297e-2, 5.3430e-3, 1.4398e-3, 3.8101e-4, 9.8436e-5),
    "SSPMSV43": (9.1855e-6, 1.2992e-6, 1.6834e-7, 2.1295e-8, 2.6781e-9),
    "SSPMSV53": (6.0770e-5, 8.0989e-6, 1.0429e-6, 1.3228e-7, 1.6641e-8),
}
#: For each problem: its set-up, the efficiency s of both methods, and the steps of SSPMSV32.
PROBLEMS = {
    "burgers": (burgers.setup, {"SSPMSV32": 0.875, "SSPMSV43": 0.874}, 1074),
    "woodward_colella": (woodward_colella.setup, {"SSPMSV32": 0.762, "SSPMSV43": 0.762}, 3361),
    "shallow_water": (shallow_water.setup, {"SSPMSV32": 0.617, "SSPMSV43": 0.620}, 965),
    "shock_bubble": (shock_bubble.setup, {"SSPMSV32": 0.842, "SSPMSV43": 0.799}, 5816),
}


def advection_errors(method: str, **options: Any) -> list[float]:
    errors = []
    for size in SIZES:
        claw = advection_convergence.setup(size, time_integrator=method, **options)
        run(f"advection on {size} cells", claw)
        errors.append(advection_convergence.l1_error(claw))
    return errors


def table_1(errors: dict[str, list[float]]) -> Iterator[str]:
    yield "method        N    L1 error   published   order  published"
    for method, published in TABLE_1.items():
        ours, theirs = (
            ["", *(f"{order:.2f}" for order in observed_orders(SIZES, values))]
            for values in (errors[method], published)
        )
        for row in zip(SIZES, errors[method], published, ours, theirs, strict=True):
            yield "{:9} {:5}  {:.4e}  {:.4e}  {:>6} {:>10}".format(method, *row).rstrip()


def main(outdir: str = "./_output", use_petsc: bool = False) -> None:
    draws = is_first_rank(use_petsc)
    errors = {method: advection_errors(method, use_petsc=use_petsc) for method in TABLE_1}
    lines = [
        *table_1(errors),
        "",
        "problem           method         s  published  steps  published",
    ]
    for name, (setup, efficiencies, steps) in PROBLEMS.items():
        histories = {}
        for method, published in efficiencies.items():
            run(name, claw := setup(time_integrator=method, use_petsc=use_petsc))
            history = claw.solver.step_history
            s = history.efficiency
            histories[f"{method}: s = {s:.3f} (published {published:.3f})"] = history
            counts = f"{len(history):6} {steps if method == 'SSPMSV32' else '':10}"
            lines.append(f"{name:17} {method:9} {s:6.3f} {published:10.3f} {counts}".rstrip())
        if draws:
            save(step_sizes(histories), outdir, f"paper_{name}_steps")
    if draws:
        figure = convergence(SIZES, errors, "cells")
        for number, column in enumerate(TABLE_1.values()):
            figure.axes[0].plot(SIZES, column, "k+", ms=10, label=None if number else "published")
        figure.axes[0].legend()
        save(figure, outdir, "paper_convergence")
        report = "\n".join([*lines, ""])
        Path(outdir, "paper_tables.txt").write_text(report)
        print(f"\n{report}")


if __name__ == "__main__":
    command(main)
