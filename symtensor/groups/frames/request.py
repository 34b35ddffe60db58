"""What a `frame` argument asks for: a named frame, lattice directions, or an exact matrix."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any, NamedTuple

from symtensor.errors import FrameError, Option, SymtensorError, quoted
from symtensor.exact import matrices
from symtensor.exact.matrices import IDENTITY, Matrix, Vector
from symtensor.exact.parsing import exact_number
from symtensor.groups.frames.rotations import (
    NAMED_FRAMES,
    AxialRotation,
    LatticeAxis,
    axes_rotated_about,
    rotation_matrix,
    rotation_request,
)

_ACCEPTED = (
    f'give one of {", ".join(NAMED_FRAMES)}, one or two axes such as "z=[111]" or "x=[110],z=[001]", '
    'a rotation such as "45 deg about z", or the rows of an exact rotation matrix '
    'such as "0,1,0; -1,0,0; 0,0,1"'
)


class FrameRequest(NamedTuple):
    """A named frame, or "custom" with (axis, lattice direction) pairs; then perhaps an exact rotation.

    in_cell:     the axes of `along` as they were given, if the cell is needed to make two directions of them.
    is_absolute: whether the rotation follows axes of its own, and not those of an earlier request.
    """

    name: str
    along: tuple[tuple[int, Vector], ...] = ()
    rotation: Matrix | None = None
    in_cell: tuple[tuple[int, LatticeAxis], ...] = ()
    is_absolute: bool = False

    def then(self, later: FrameRequest) -> FrameRequest:
        """A later request. Its matrix rotates this frame; its name or directions replace it."""
        if later.rotation is None or later.is_absolute:
            return later
        return self._replace(rotation=matrices.multiply(later.rotation, self.rotation or IDENTITY))


def frame_request(frame: Any) -> FrameRequest:
    """Read a `frame` argument, as `transform` reads it. A matrix has the new axes as rows."""
    if isinstance(frame, FrameRequest):
        return frame
    text = frame if isinstance(frame, str) else ""
    if text.strip().lower() in NAMED_FRAMES:
        return FrameRequest(text.strip().lower())
    if isinstance(frame, Mapping) or "=" in text or "about" in text:
        return _from_axes(frame)
    is_array = not isinstance(frame, str) and (hasattr(frame, "tolist") or isinstance(frame, (list, tuple)))
    if is_array or ";" in text:
        return FrameRequest("crystal", rotation=rotation_matrix(frame, exact_number, _ACCEPTED))
    raise SymtensorError(f"unknown frame {quoted(frame)}: {_ACCEPTED}")


def _from_axes(frame: Any) -> FrameRequest:
    name, axes, steps = rotation_request(frame, _ACCEPTED)
    along = tuple((n, axis.indices) for n, axis in axes)
    are_directions = len(axes) > 1 and not any(axis.is_normal or axis.hexagonal for _, axis in axes)
    request = FrameRequest(
        name or ("custom" if axes else "crystal"), along, None, () if are_directions else axes
    )
    for about in steps:
        assert isinstance(about, AxialRotation)
        request = request.then(FrameRequest("crystal", rotation=_exact_rotation(about)))
    return request._replace(is_absolute=bool(steps and (name or axes)))


def _exact_rotation(about: AxialRotation) -> Matrix:
    import sympy

    try:
        cos, sin = exact_number(sympy.cos(about.angle)), exact_number(sympy.sin(about.angle))
    except SymtensorError:
        raise FrameError(
            f"a frame is rotated only by an exact angle, such as 30 deg or pi/4, "
            f"and not by {quoted(about.angle)}",
            f"A tensor can be rotated by any angle with {Option('transform')}",
        ) from None
    return axes_rotated_about(about.axis, cos, sin)
