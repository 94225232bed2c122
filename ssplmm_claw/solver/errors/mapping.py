"""Without ``solver.mapped``, only the user's own aux and Riemann solver know of ``grid.mapc2p``."""

from contextlib import suppress

import numpy as np
from clawpack.pyclaw import BC
from clawpack.pyclaw.geometry import identity_map

from ..._types import Array
from ...equations.user import Equation
from ..context import Context
from ..protocols import State

_POINTS = 24  # along each axis
_TOLERANCE = 1e-4
_REMEDY = "Set solver.mapped = True, with a Cartesian Riemann solver and no capacity"


def warn_of_mapping(context: Context) -> None:
    """Every rank finds the same, without communication."""
    options, state = context.options, context.state
    if options.mapped or (jacobians := _jacobians(state)) is None:
        return
    is_distorted = _is_distorted(jacobians)
    if is_distorted and options.diffusion is not None:
        context.warn(
            f"solver.diffusion acts on the computational grid, and ignores grid.mapc2p. {_REMEDY}."
        )
    elif is_distorted and _is_ignored(context, jacobians):
        context.warn(
            "The waves ignore the shapes that grid.mapc2p gives the cells, since aux does not "
            f"describe them. {_REMEDY}. If the mapping is only for plots, set it after the run."
        )
    elif state.num_aux >= state.num_dim**2:  # room for the faces' normals, so q is Cartesian
        for name in _slanted_walls(context, jacobians):
            context.warn(
                f"solver.{name} is a wall that grid.mapc2p turns or bends, but it reverses a "
                "Cartesian component in place of the normal one, and so lets the flow through. "
                f"{_REMEDY}; or reflect the flow in a custom boundary."
            )


def _jacobians(state: State) -> Array | None:
    """``[..., i, j]`` is ∂x_i/∂ξ_j, on a lattice that spans the whole grid. None without a map."""
    mapc2p, patch = state.grid.mapc2p, state.patch
    if mapc2p in identity_map.values():
        return None
    # Just inside the sides, beyond which a mapping may mean nothing.
    move = 1e-3 * np.array(patch.delta)
    ends = zip(patch.lower_global + move, patch.upper_global - 2 * move, strict=True)
    points = np.array(np.meshgrid(*(np.linspace(*each, _POINTS) for each in ends), indexing="ij"))

    def at(shift: Array) -> Array:
        return np.reshape(mapc2p(*(points.T + shift).T), points.shape).astype(float)

    with suppress(Exception), np.errstate(all="ignore"):  # PyClaw's solvers never call it either
        columns = [(at(shift) - at(0.0 * move)) / shift.sum() for shift in np.diag(move)]
        jacobians = np.moveaxis(np.array(columns), (1, 0), (-2, -1))
        return jacobians if np.isfinite(jacobians).all() else None
    return None


def _is_distorted(jacobians: Array) -> bool:
    """A shift, a turn and a change of units leave every cell's shape alone."""
    metric = jacobians.swapaxes(-1, -2) @ jacobians
    square = metric[..., 0, 0].mean()
    return bool(abs(metric - square * np.eye(metric.shape[-1])).max() > _TOLERANCE * square)


def _is_ignored(context: Context, jacobians: Array) -> bool:
    """A source may hold the terms of curvilinear coordinates, and an Equation may read aux."""
    options, state = context.options, context.state
    if options.source or options.dq_src or options.step_source:
        return False
    if state.index_capa >= 0:
        return state.num_dim > 1 and state.num_aux == 1 and not isinstance(options.rp, Equation)
    volumes = abs(np.linalg.det(jacobians))
    return state.num_aux == 0 or bool(np.ptp(volumes) > _TOLERANCE * volumes.max())


def _slanted_walls(context: Context, jacobians: Array) -> list[str]:
    """Those that reverse something, and along which their own axis's coordinate varies."""
    options, state, names = context.options, context.state, []
    for axis in range(state.num_dim):
        for side, end in (("bc_lower", 0), ("bc_upper", -1)):
            if getattr(options, side)[axis] == BC.wall and np.size(options.reflect_index[axis]):
                tangents = np.delete(jacobians.take(end, axis), axis, -1)
                if (abs(tangents[..., axis, :]) > 0.01 * np.linalg.norm(tangents, axis=-2)).any():
                    names.append(f"{side}[{axis}]")
    return names
