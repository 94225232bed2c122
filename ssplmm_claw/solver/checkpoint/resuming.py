"""A Controller's run that saves itself, and goes on where it was stopped."""

import os
from os import PathLike
from typing import Any

import numpy as np


def run_with_checkpoints(controller: Any, path: str | PathLike[str]) -> dict[str, Any]:
    """Like ``controller.run()``, but save a checkpoint at every output, and resume if there is one.

    Frame numbers, output times and gauge files go on where they were. So a job that meets a time
    limit is simply submitted again. Returns the solver's ``status``.
    """
    solver, solution = controller.solver, controller.solution
    if not hasattr(solver, "save_checkpoint"):
        raise ValueError(
            "Checkpoints need one of ssplmm_claw's solvers, or ssplmm_claw.register()."
        )
    style, out_times, overwrite = (
        controller.output_style,
        controller.out_times,
        controller.overwrite,
    )
    write_functionals = controller.write_F
    times = out_times
    if style == 1:
        times = np.linspace(solution.t, controller.tfinal, controller.num_output_times + 1)
    is_resumed = os.path.exists(os.path.expanduser(path))
    if is_resumed:
        solver.load_checkpoint(solution, path)
    frame = solution.start_frame
    if is_resumed and style < 3:
        # A Controller takes the first time for that of the initial data, and never goes there.
        times = [solution.t, *(t for t in times[1:] if t > solution.t)]
    if is_resumed and (len(times) == 1 if style < 3 else frame >= controller.num_output_times):
        return dict(solver.status)

    # A Controller has no hook, but calls this method after it has written each frame.
    def after_frame(mode: str = "a") -> None:
        nonlocal frame
        if mode == "a" or not is_resumed:
            write_functionals(mode)
        solver._carryover.frame = frame
        solver.save_checkpoint(solution, path)
        frame += 1

    controller.write_F = after_frame
    controller.overwrite = overwrite or is_resumed  # the frames that are there are its own
    if style < 3:
        controller.output_style, controller.out_times = 2, times
    try:
        return dict(controller.run())
    finally:
        del controller.write_F
        controller.output_style, controller.out_times = style, out_times
        controller.overwrite = overwrite
