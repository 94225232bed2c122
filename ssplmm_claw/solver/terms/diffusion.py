"""``solver.diffusion``. Rates add: 1 / h_FE gains 2 D Σ 1 / Δx², for the greatest diffusivity D."""

from math import inf
from typing import Any

import numpy as np

from ...equations import diffusion as laws
from ...equations.diffusion import Diffusion, DiffusionLaw
from ...equations.law import Fluid
from ...equations.navier_stokes import NavierStokes, viscous_gas
from ...equations.sides import Wall
from ...equations.user import Equation
from ...formulas.stability import diffusive_share
from ...kernels.diffusion import Divergence
from ...kernels.rows import Layout
from ...stepping.errors import NotFiniteError
from ...stepping.point import Limit, Point
from ..backends.laws import is_known
from ..backends.shaping import reversed_at_walls, shape_for
from ..context import Context
from ..errors import breakdown, every_cell, user_code
from ..errors.diffusivity import Audit, Measured
from ..options.combinations import chosen_method
from .diffusion_walls import Walls, rate_per_diffusivity
from .term import Term

_MUCH_SHORTER = 10.0
_ROUND_OFF = 1e-12  # of the greatest diffusivity: how far below zero another may be
_NOT_MEASURED = Measured()


class Diffusive(Term):
    """Tallies the waves' 1 / h_FE, the greatest diffusivity, how negative the least is, the rate
    for each unit of diffusivity, and what has been ``Measured`` of a user's own.
    """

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
                "solver.diffusion does not support a capacity function. On a mapped grid, set "
                "solver.mapped = True in its place. Otherwise give the term as solver.dq_src."
            )
        self.tallies = [0.0, 0.0, 0.0, 0.0, *Measured()]
        self._compiled_for: object = None
        self._arranged_for: object = None

    def refresh(self) -> None:
        """A new number compiles nothing."""
        context, state, given = self.context, self.context.state, self.context.options.diffusion
        self._share = _share_of_the_bound(context)
        if isinstance(given, NavierStokes):
            context.data.of_options.update(given._numbers)
        elif not isinstance(given, Diffusion):
            self._take_numbers(given)
        functions = laws.functions_of(given) if isinstance(given, Diffusion) else {}
        sides, walls = context.ghosts.sides, reversed_at_walls(context)
        is_closed = context.geometry.solid is not None or any(
            isinstance(p.side, Wall) for p in sides.parts
        )
        kind = given if functions else (type(given), getattr(given, "schmidt", None) is None)
        if (kind, walls, is_closed) != self._compiled_for:
            self._compile(functions, is_closed)
            self._compiled_for, self._arranged_for = (kind, walls, is_closed), None
        if (sides, context.ghosts.cell_map) != self._arranged_for:
            with user_code.compiling(functions, state):
                self._walls = Walls(context, self._law, self._shape, self._parameters)
            self._own_rate = rate_per_diffusivity(context) * _draining(context, walls)
            self._arranged_for = sides, context.ghosts.cell_map
        self._divergence.arrange(context.ghosts.cell_map, context.threads)

    def _compile(self, functions: dict[str, Any], has_closed_cells: bool) -> None:
        context, state, given = self.context, self.context.state, self.context.options.diffusion
        user_code.try_out(functions, context)
        law, geometry = self._law_for(given), context.geometry
        is_limited = context.options.bounds is not None and not isinstance(given, NavierStokes)
        self._law = law = law._replace(is_limited=is_limited, has_closed_cells=has_closed_cells)
        self._shape = shape_for(context)._replace(
            has_kinds=True,
            has_push=geometry.has_cross_section and law.widening is not None,
            has_centres=geometry.has_metric,
            turning=None,
        )
        read = law.variables, law.face_flux, law.diffusivity, law.no_slip, *(law.widening or ())
        self._parameters = context.data.for_kernel("diffusion", read, state)
        with user_code.compiling(functions, state):
            layout = Layout(state.num_eqn, state.num_aux, -1)
            self._divergence = Divergence(law, layout, self._shape, self._parameters)
        self._audit = Audit(context, given) if isinstance(given, Diffusion) and functions else None

    def start(self) -> None:
        if self._audit:
            self._audit.start()

    def evaluate(self, point: Point) -> None:
        context, ghosts = self.context, self.context.ghosts
        q, aux = ghosts.arrays(point.u, context.state)
        self._walls.add(point.t, q, aux, point.f)
        found = self._divergence.add(q, aux, ghosts.halo, self._walls.geometry, point.f)
        if not found[0] < inf:
            if context.cells.first_not_finite(point.f) is None:
                raise self._bad_diffusivity(point, "NaN or infinite")
            raise breakdown.not_finite(context.cells, point, "solver.diffusion", "Check its flux.")
        measured = self._audit.look(point) if self._audit else _NOT_MEASURED
        self.tallies = [1.0 / point.h_fe, *found, self._own_rate, *measured]
        self._shorten(point, found[0])  # already now, so that the bounds need look no further

    def conclude(self, point: Point) -> None:
        waves, diffusivity, deficit, per_diffusivity, *measured = self.tallies
        if deficit > _ROUND_OFF * diffusivity:
            raise self._bad_diffusivity(point, f"negative, down to {-deficit:.3g},")
        if self._audit:
            allowed = diffusivity + waves / per_diffusivity
            diffusivity += self._audit.shortfall(point, Measured(*measured), diffusivity, allowed)
        if self._shorten(point, diffusivity) > _MUCH_SHORTER * waves > 0.0:
            self.context.warn(
                "solver.diffusion makes the steps over ten times shorter than the waves would, and "
                "more so on a finer grid. If that is too slow, give it as an implicit "
                "solver.step_source."
            )

    def _shorten(self, point: Point, diffusivity: float) -> float:
        """Returns the diffusion's rate."""
        waves, rate = self.tallies[0], self.tallies[3] * diffusivity / self._share
        if rate:
            point.shorten(1.0 / (waves + rate), Limit.DIFFUSION if rate > waves else Limit.WAVES)
        return rate

    def _ratios(self) -> list[bool]:
        """Which components diffuse as ratios to q[0]: tracers, and the momenta of water."""
        options, count = self.context.options, self.context.state.num_eqn
        momenta = range(1, 1 + options.num_dim * (self.context.traits.fluid is Fluid.WATER))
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
        context, state, traits = self.context, self.context.state, self.context.traits
        if isinstance(given, NavierStokes):
            _check_gas(context, given)
            tracers = 0 if given.schmidt is None else context.options.num_tracers
            left_out = (
                context.geometry.sections_left_out if context.geometry.has_cross_section else 1
            )
            return viscous_gas(state.num_dim, state.num_eqn, tracers, left_out)
        if isinstance(given, Diffusion):
            return laws.law_for(given, user_code.count_of_variables(given.variables, context))
        return laws.by_numbers(
            self._ratios(), traits.fluid is Fluid.WATER, traits.has_bed and state.num_aux > 0
        )

    def _bad_diffusivity(self, point: Point, fault: str) -> NotFiniteError:
        """A shorter step may avoid it."""
        context, diffusivity = self.context, self._law.diffusivity
        rest = (0.0,) * (context.state.num_eqn - 1)
        found = every_cell.values(
            context, lambda q, aux, p: (diffusivity(q, aux, p),) + rest, point.u
        )
        ranking = np.nan_to_num(found[:, 0], nan=-inf, posinf=-inf)
        ranking = np.where(np.ravel(context.geometry.is_fluid, "F"), ranking, 0.0)
        where = (
            context.cells.describe(int(ranking.argmin())) if ranking.min() < 0.0 else "a ghost cell"
        )
        return NotFiniteError(
            f"At t = {point.t:.8g}, the diffusivity of solver.diffusion is {fault} in {where}. "
            "Correct it, or keep q in its range with solver.bounds."
        )


def _draining(context: Context, walls: list[tuple[int, ...]]) -> float:
    """A wall that reverses q[0] holds it at zero, half a cell away, and so drains twice as fast.
    Returns the factor on the rate.
    """
    geometry, faces = context.geometry, []
    for axis, pair in enumerate(context.ghosts.sides.pairs):
        count = sum(side.has_wall for side in pair)
        count = min(count, 1) if geometry.whole[axis] > 1 else count
        faces.append(2 + (0 in walls[axis]) * (count if geometry.solid is None else 2))
    if geometry.has_metric:
        return max(faces) / 2.0
    return float(np.average(faces, weights=geometry.widths**-2)) / 2.0


def _share_of_the_bound(context: Context) -> float:
    """A fixed step is the user's own choice, and Runge–Kutta steps keep a margin anyway."""
    method = chosen_method(context.options.time_integrator)
    if method is None or not context.options.dt_variable:
        return 1.0
    return diffusive_share(method.steps, method.order)


def _check_gas(context: Context, gas: NavierStokes) -> None:
    options, state = context.options, context.state
    count = state.num_dim + 2
    is_gas = state.num_eqn - options.num_tracers >= count
    if isinstance(options.rp, Equation):
        is_gas &= options.rp.num_eqn == count
    else:
        is_gas &= context.traits.fluid is Fluid.GAS or not is_known(options.rp)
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
