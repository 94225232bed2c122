"""``solver.diffusion``. Rates add: 1 / h_FE gains 2 D Σ 1 / Δx², for the greatest diffusivity D."""

from math import inf
from typing import Any

import numpy as np

from ..._types import Array
from ...equations import diffusion as laws
from ...equations.diffusion import Diffusion, DiffusionLaw
from ...equations.navier_stokes import NavierStokes, viscous_gas
from ...equations.user import Equation
from ...kernels.diffusion import Divergence
from ...kernels.ghost_cells import WALL
from ...kernels.rows import Layout
from ...stepping.errors import NotFiniteError, StepError
from ...stepping.point import Limit, Point
from ..backends.fortran.routines import has_bed, is_water, riemann_name
from ..context import Context
from ..errors import breakdown, every_cell, stability, user_code
from ..options.combinations import reflected
from .term import Term

_MUCH_SHORTER = 10.0
_ROUND_OFF = 1e-12  # of the greatest diffusivity: how far below zero another may be
# Eigenvalues times h_FE. Forward Euler is stable down to -2.
_UNSTABLE, _GROWING = -2.4, 0.05


class Diffusive(Term):
    """Tallies the waves' 1 / h_FE, the greatest diffusivity, and how negative the least is."""

    option = "diffusion"

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        if not context.is_compiled:
            raise ValueError(
                "solver.diffusion needs the compiled kernels. Set solver.backend = 'compiled', "
                "which says what stands in their way."
            )
        if context.state.index_capa >= 0:
            raise ValueError(
                "solver.diffusion does not support a capacity function. Give the term as "
                "solver.dq_src, or set state.index_capa = -1."
            )
        self.tallies = [0.0] * 3
        self._compiled_for: object = None

    def refresh(self) -> None:
        """A new number compiles nothing."""
        context, state, given = self.context, self.context.state, self.context.options.diffusion
        self._per_diffusivity = _rate_per_diffusivity(context)
        if isinstance(given, NavierStokes):
            context.data.of_options.update(given._numbers)
        elif not isinstance(given, Diffusion):
            self._take_numbers(given)
        functions = laws.functions_of(given) if isinstance(given, Diffusion) else {}
        kind = given if functions else (type(given), getattr(given, "schmidt", None) is None)
        if kind == self._compiled_for:
            return
        user_code.try_out(functions, context)
        self._law = law = self._law_for(given)
        read = law.variables, law.face_flux, law.diffusivity
        parameters = context.data.for_kernel("diffusion", read, state)
        layout, grid = (
            Layout(state.num_eqn, state.num_aux, -1),
            (context.cells.shape[1:], state.patch.delta),
        )
        with user_code.compiling(functions, state):
            self._divergence = Divergence(law, layout, grid, parameters)
        self._compiled_for, self._evaluations = kind, 0
        self._next_audit = 0 if functions else inf

    def evaluate(self, point: Point) -> None:
        context, ghosts = self.context, self.context.ghosts
        q, aux = ghosts.q, ghosts.aux
        if not ghosts.are_stored:
            q, aux = point.u, context.cells.aux(context.state)
        self._divergence.arrange(ghosts.sources, ghosts.sides, context.threads)
        found = self._divergence.add(q, aux, point.f)
        if not found[0] < inf:
            if context.cells.first_not_finite(point.f) is None:
                raise self._bad_diffusivity(point, "NaN or infinite")
            raise breakdown.not_finite(context.cells, point, "solver.diffusion", "Check its flux.")
        self.tallies = [1.0 / point.h_fe, *found]
        self._shorten(point)  # already now, so that the bounds need look no further
        if self._evaluations >= self._next_audit:
            self._audit(point, q, aux)
            self._next_audit = 64 + 4 * self._evaluations
        self._evaluations += 1

    def conclude(self, point: Point) -> None:
        waves, diffusivity, deficit = self.tallies
        if deficit > _ROUND_OFF * diffusivity:
            raise self._bad_diffusivity(point, f"negative, down to {-deficit:.3g},")
        if self._shorten(point) > _MUCH_SHORTER * waves > 0.0:
            self.context.warn(
                "solver.diffusion makes the steps over ten times shorter than the waves would, and "
                "more so on a finer grid. If that is too slow, give it as an implicit "
                "solver.step_source."
            )

    def _shorten(self, point: Point) -> float:
        """Returns the diffusion's rate."""
        waves, rate = self.tallies[0], self._per_diffusivity * self.tallies[1]
        if rate:
            point.shorten(1.0 / (waves + rate), Limit.DIFFUSION if rate > waves else Limit.WAVES)
        return rate

    def _audit(self, point: Point, q: Array, aux: Array) -> None:
        """Raises if the user's flux is stiffer than they say, or runs backwards."""
        cells = self.context.cells
        ghosts = self.context.options.num_ghost * self.context.ghosts.are_stored

        def rate_after(move: Array) -> Array:
            padded, f = np.pad(move, [(0, 0)] + [(ghosts, ghosts)] * (move.ndim - 1)), 0.0 * point.u
            self._divergence.add(q + padded.ravel("F"), aux, f)
            return cells.shaped(f)

        value, cell = stability.leading_mode(rate_after, cells.shaped(point.u))
        place = f"At t = {point.t:.8g}, near {cells.describe(cell)}, solver.diffusion"
        if value * point.h_fe < _UNSTABLE:
            raise StepError(
                f"{place} acts like a diffusivity of {-0.5 * value / self._per_diffusivity:.2g}, "
                f"but its diffusivity gives at most {self.tallies[1]:.2g}. That must also bound a "
                "face's coefficient over either cell's density or capacity. Raise it, or make the "
                "flux vanish beside an empty cell."
            )
        if value > _GROWING * self._per_diffusivity * self.tallies[1] > 0.0:
            raise StepError(
                f"{place} sharpens instead of smoothing. The divergence of its flux is added to "
                "q_t, so write +D * gradient, without Fick's minus sign."
            )

    def _ratios(self) -> list[bool]:
        """Which components diffuse as ratios to q[0]: tracers, and the momenta of water."""
        options, count = self.context.options, self.context.state.num_eqn
        momenta = range(1, 1 + options.num_dim * is_water(options.rp))
        return [k in momenta or k >= count - options.num_tracers for k in range(count)]

    def _take_numbers(self, given: Any) -> None:
        count = self.context.state.num_eqn
        if np.shape(given) not in ((), (count,)):
            raise ValueError(
                f"solver.diffusion has {len(given)} numbers. Give one, or one for each of the "
                f"{count} components."
            )
        numbers = np.broadcast_to(given, count)
        most = (numbers * np.where(self._ratios(), laws.DENSEST_FACE, 1.0)).max()
        self.context.data.of_options.update(
            diffusivities_=numbers, diffusivity_=most, dry_depth_=0.0
        )

    def _law_for(self, given: Any) -> DiffusionLaw:
        context, state, rp = self.context, self.context.state, self.context.options.rp
        if isinstance(given, NavierStokes):
            _check_gas(context, given)
            tracers = 0 if given.schmidt is None else context.options.num_tracers
            return laws.law_for(viscous_gas(state.num_dim, state.num_eqn, tracers), 4 + tracers)
        if isinstance(given, Diffusion):
            return laws.law_for(given, user_code.count_of_variables(given.variables, context))
        return laws.by_numbers(self._ratios(), is_water(rp), has_bed(rp) and state.num_aux > 0)

    def _bad_diffusivity(self, point: Point, fault: str) -> NotFiniteError:
        """A shorter step may avoid it."""
        context, diffusivity, count = (
            self.context,
            self._law.diffusivity,
            self.context.state.num_eqn,
        )
        rest = (0.0,) * (count - 1)
        found = every_cell.values(
            context, lambda q, aux, p: (diffusivity(q, aux, p),) + rest, point.u
        )
        ranking = np.nan_to_num(found[:, 0], nan=-inf, posinf=-inf)
        where = (
            context.cells.describe(int(ranking.argmin())) if ranking.min() < 0.0 else "a ghost cell"
        )
        return NotFiniteError(
            f"At t = {point.t:.8g}, the diffusivity of solver.diffusion is {fault} in {where}. "
            "Correct it, or keep q in its range with solver.bounds."
        )


def _rate_per_diffusivity(context: Context) -> float:
    """A wall that reverses q[0] holds it at zero, half a cell away, and so drains twice as fast."""
    options, state, rate = context.options, context.state, 0.0
    for axis, dimension in enumerate(state.patch.dimensions):
        walls = (options.bc_lower[axis], options.bc_upper[axis]).count(WALL)
        drains = walls if walls and 0 in reflected(options, axis, state.num_eqn) else 0
        rate += (2 + (min(drains, 1) if dimension.num_cells > 1 else drains)) * dimension.delta**-2
    return rate


def _share_of_the_bound(context: Context) -> float:
    """A fixed step is the user's own choice, and Runge–Kutta steps keep a margin anyway."""
    method = chosen_method(context.options.time_integrator)
    if method is None or not context.options.dt_variable:
        return 1.0
    return diffusive_share(method.steps, method.order)


def _check_gas(context: Context, gas: NavierStokes) -> None:
    options, state = context.options, context.state
    name, count = riemann_name(options.rp), state.num_dim + 2
    is_gas = state.num_eqn - options.num_tracers >= count and (name is None or "euler" in name)
    if isinstance(options.rp, Equation):
        is_gas &= options.rp.num_eqn == count
    if not is_gas or "gamma" not in context.data.available(state):
        raise ValueError(
            "NavierStokes needs an ideal gas, with problem_data['gamma'] and q = (density, one "
            "momentum for each dimension, energy). For another equation, give numbers or a "
            "Diffusion of your own."
        )
    if gas.schmidt is not None and state.num_eqn > count and options.tracers is None:
        raise ValueError(
            f"NavierStokes' schmidt acts on solver.tracers, and q[{count}] is not one of them. "
            "Carry it that way, with a Riemann solver that has no tracer of its own."
        )
