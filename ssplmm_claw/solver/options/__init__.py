"""Each option once, and the record of checked values that the rest of a run reads."""

from dataclasses import dataclass, fields
from functools import partial
from typing import Any

import numpy as np

from ..._checks import positive
from ..._types import Array, Function
from ...equations.diffusion import Diffusion
from ...equations.sides import Side
from ...equations.user import plain_function
from ...kernels.reconstruction import WENO_WEIGHTS
from ..protocols import BoundaryCallback, Callback, SourceCallback
from . import checks
from .checks import one_of, optional
from .declaration import Change, Declaration, Needs, Saved, option

NOTHING, RESTART, SETUP = Change
METHOD, TERM, SETTING = Saved
_, OUR_LOOP, KERNELS = Needs

#: The CFL number, summed over directions, up to which forward Euler is monotone.
MONOTONE_CFL = 0.5
#: MP5's alpha for a scalar law. That CFL number is then 1 / (1 + alpha).
MONOTONE_ALPHA = 2.0

_switch = partial(option, check=checks.switch, from_text=checks.yes_or_no)
_for_kernels = partial(option, SETUP, default=None, saved=METHOD, needs=KERNELS)
_kernel_switch = partial(_switch, SETUP, default=False, saved=METHOD, needs=KERNELS)
_callback = partial(option, RESTART, checks.callback)


@dataclass(frozen=True, slots=True)
class Options:
    """Under the names of the solver's attributes. The solver's docstring explains our own."""

    num_dim: int
    #: Those of PyClaw's methods that the user has overridden.
    overridden: frozenset[str]

    # The physics
    rp: Any = option(SETUP)
    num_waves: int = option(SETUP)
    fwave: bool = _switch(SETUP)
    tfluct: Any = option(SETUP)
    tfluct_solver: bool = _switch(SETUP)

    # The scheme
    time_integrator: str = option(SETUP)
    backend: str = option(SETUP, one_of("auto", "compiled", "clawpack"), default="auto")
    kernel_language: str = option(SETUP)
    fmod: Any = option(SETUP)
    num_ghost: int = option(SETUP)
    lim_type: int = option(SETUP, saved=METHOD)
    char_decomp: int = option(SETUP, saved=METHOD)
    limiters: int | list[int] = option(SETUP, saved=METHOD, applies=lambda o: o.lim_type == 1)
    weno_order: int = option(SETUP, saved=METHOD, applies=lambda o: o.lim_type != 1)
    weno_weights: str = option(
        SETUP,
        one_of(*WENO_WEIGHTS),
        default="js",
        saved=METHOD,
        needs=KERNELS,
        applies=lambda o: o.lim_type != 1 and o.reconstruction is None,
    )
    reconstruction: str | None = _for_kernels(one_of(None, "mp5"))
    flux: str | None = _for_kernels(one_of(None, "hllc"))
    bounds: tuple[float, float] | str | None = _for_kernels(optional(checks.bounds))
    tracers: tuple[tuple[float, float], ...] | None = _for_kernels(optional(checks.intervals))
    point_values: bool = _kernel_switch(applies=lambda o: o.point_values)

    # Geometry
    solid: Any = option(SETUP, checks.mask_or_function, default=None, needs=KERNELS)
    cross_section: Function | None = option(SETUP, checks.callback, default=None, needs=KERNELS)
    mapped: bool = _kernel_switch(applies=lambda o: o.mapped)

    # Boundaries
    bc_lower: list[Any] = option(RESTART, saved=SETTING)
    bc_upper: list[Any] = option(RESTART, saved=SETTING)
    aux_bc_lower: list[int] = option(RESTART, saved=SETTING)
    aux_bc_upper: list[int] = option(RESTART, saved=SETTING)
    reflect_index: list[Any] = option(RESTART, saved=SETTING)
    user_bc_lower: BoundaryCallback | None = _callback()
    user_bc_upper: BoundaryCallback | None = _callback()
    user_aux_bc_lower: BoundaryCallback | None = _callback()
    user_aux_bc_upper: BoundaryCallback | None = _callback()

    # Terms and callbacks
    source: Function | None = option(RESTART, plain_function, default=None, saved=TERM)
    dq_src: SourceCallback | None = _callback(saved=TERM)
    step_source: SourceCallback | None = _callback(default=None, saved=TERM, needs=OUR_LOOP)
    manning: Array | float | None = option(
        RESTART, default=None, saved=TERM | SETTING, per_cell=True, needs=OUR_LOOP
    )
    diffusion: Diffusion | tuple[float, ...] | float | None = option(
        RESTART,
        optional(checks.diffusion),
        default=None,
        saved=TERM | SETTING,
        needs=KERNELS,
        from_text=checks.numbers_or_gas,
    )
    dt_fe_limit: Callback | None = _callback(default=None)
    before_step: Callback | None = _callback()
    after_step: Callback | None = option(NOTHING, checks.callback, default=None, needs=OUR_LOOP)
    call_before_step_each_stage: bool = _switch(NOTHING)

    # Steps
    cfl_fe: float = option(
        RESTART, checks.finite_cfl, default=lambda num_dim: MONOTONE_CFL / num_dim, saved=SETTING
    )
    #: Whether the user has set that, if only to its default.
    _has_cfl_fe: bool = option(RESTART, default=False, saved=SETTING)
    cfl_max: float | None = option(NOTHING, optional(positive), saved=SETTING)
    cfl_desired: float | None = option(NOTHING, optional(positive), saved=SETTING)
    dt_max: float = option(NOTHING, positive, saved=SETTING)
    dt_initial: float = option(NOTHING, positive, saved=SETTING)
    dt_variable: bool = _switch(NOTHING, saved=SETTING)
    check_lmm_cond: bool = _switch(NOTHING)
    rtol: Array | float | None = option(RESTART, default=None, saved=SETTING, needs=OUR_LOOP)
    atol: Array | float | None = option(RESTART, default=None, saved=SETTING, needs=OUR_LOOP)
    progress: bool | None = _switch(NOTHING, default=None)

    # Classic's, without effect
    source_split: int = option(NOTHING, one_of(1, 2), default=1)
    dimensional_split: bool = option(NOTHING, default=True)
    transverse_waves: int = option(NOTHING, default=1)
    order: int = option(NOTHING, default=2)

    @property
    def uses_fields(self) -> bool:
        """Whether a law's characteristic fields are to be reconstructed."""
        return self.reconstruction is not None or (self.char_decomp == 2 and self.lim_type != 3)

    @property
    def num_tracers(self) -> int:
        return len(self.tracers or ())

    @property
    def has_named_sides(self) -> bool:
        lists = filter(np.iterable, (self.bc_lower, self.bc_upper))
        return any(isinstance(side, Side) for sides in lists for side in sides)

    def in_use(self, needs: Needs) -> list[str]:
        """Those that need at least this much, and have left their default."""
        return [
            name
            for name, each in DECLARED.items()
            if each.needs >= needs and not _is_default(getattr(self, name), each.default)
            if needs is OUR_LOOP or each.applies(self)
        ]

    def recorded(self, saved: Saved) -> dict[str, Any]:
        chosen = (name for name, each in DECLARED.items() if saved in each.saved)
        return {name: getattr(self, name) for name in chosen if DECLARED[name].applies(self)}

    def limiter_of_each(self, count: int) -> list[int]:
        """PyClaw keeps one limiter for each wave, but its Fortran reads one for each component."""
        limiters = self.limiters if isinstance(self.limiters, list) else [self.limiters]
        return (limiters + limiters[-1:] * count)[:count]


DECLARED: dict[str, Declaration] = {
    each.name: each.metadata["declaration"] for each in fields(Options) if each.metadata
}


def _is_default(value: Any, default: Any) -> bool:
    return value is default or value is None or (isinstance(value, str) and value == default)
