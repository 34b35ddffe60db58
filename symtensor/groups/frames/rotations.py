"""What `transform` is asked for: new axes in the lattice, then rotations about them."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from symtensor.errors import SymtensorError, quoted
from symtensor.exact import formulas, matrices
from symtensor.exact.matrices import IDENTITY, Matrix, Vector
from symtensor.exact.parsing import direction_entries, rational_triple
from symtensor.exact.series import cosine, series_from_sympy, sine
from symtensor.groups.frames.axes import primitive

CONVENTIONS = ("birss", "ieee")
OCTAHEDRAL = "octahedral"
SYMMETRY_FRAMES = ("crystal", "standard", "magnetic", "site", *CONVENTIONS)  # These need no atoms.
NAMED_FRAMES = (*SYMMETRY_FRAMES, OCTAHEDRAL)
MAX_INDEX = 1000
MAX_ROTATIONS = 6
_ACCEPTED = (
    'give one or two axes ("z=[111]", "z=(101), x=[010]"), '
    'rotations ("phi about z", "z=[111], 30 deg about z"), '
    f"the rows of a rotation matrix, or one of {', '.join(NAMED_FRAMES)}"
)


class LatticeAxis(NamedTuple):
    """The direction [uvw], or the normal of the plane (hkl). `is_normal` is None where it could be either."""

    indices: Vector
    is_normal: bool | None
    hexagonal: bool = False

    def __str__(self) -> str:
        return ("({} {} {})" if self.is_normal else "[{} {} {}]").format(*self.indices)


class AxialRotation(NamedTuple):
    """The axes rotate by `angle` about one of them, anticlockwise as seen from its tip."""

    axis: int
    angle: Any

    @property
    def matrix(self) -> Matrix:
        return axes_rotated_about(self.axis, cosine(self.angle), sine(self.angle))


class RotationRequest(NamedTuple):
    """A named frame or `along`, if either is given, replaces the present axes. The `steps` follow."""

    name: str | None = None
    along: tuple[tuple[int, LatticeAxis], ...] = ()
    steps: tuple[AxialRotation | Matrix, ...] = ()


def axes_rotated_about(axis: int, cos: Any, sin: Any) -> Matrix:
    """Rows are the new axes."""
    rows = [list(row) for row in IDENTITY]
    i, j = (axis + 1) % 3, (axis + 2) % 3
    rows[i][i], rows[i][j], rows[j][i], rows[j][j] = cos, sin, -sin, cos
    return matrices.matrix(rows)


def rotation_request(frame: Any, accepted: str = _ACCEPTED) -> RotationRequest:
    if isinstance(frame, Mapping) and frame and set(frame) <= set("xyz"):
        return RotationRequest(along=tuple(("xyz".index(a), lattice_axis(frame[a])) for a in sorted(frame)))
    if isinstance(frame, str) and ("=" in frame or "about" in frame or ";" not in frame):
        return _from_text(frame, accepted)
    if hasattr(frame, "tolist") or isinstance(frame, (str, list, tuple)):
        return _from_matrix(frame)
    raise SymtensorError(f"cannot read the axes {quoted(frame)}: {accepted}")


def _from_text(text: str, accepted: str) -> RotationRequest:
    refusal = SymtensorError(f"cannot read the axes {quoted(text)}: {accepted}")
    if len(text) > 500:
        raise refusal
    clauses, steps = re.split("[,;]", text.strip(" ,;")), []
    while clauses and (found := re.fullmatch(r"([^=]+)\sabout\s+([xyzXYZ])'*\s*", clauses[-1])):
        steps.append(AxialRotation("xyz".index(found[2].lower()), formulas.angle(found[1].strip())))
        clauses.pop()
    if len(steps) > MAX_ROTATIONS:
        raise SymtensorError(f"{len(steps)} rotations are too many; the limit is {MAX_ROTATIONS}")
    start = ",".join(clauses).strip().lower()
    if start in NAMED_FRAMES or (steps and not start):
        return RotationRequest(start or None, steps=tuple(reversed(steps)))
    before, *pieces = re.split(r"([xyz])'?\s*=", start)
    axes = {axis: given.strip(" ,") for axis, given in zip(pieces[::2], pieces[1::2])}
    if before.strip() or not axes or 2 * len(axes) != len(pieces) or "about" in start:
        raise refusal
    return rotation_request(axes)._replace(steps=tuple(reversed(steps)))


def _from_matrix(rows: Any) -> RotationRequest:
    def entry(value: Any) -> Any:
        is_whole = isinstance(value, float) and value.is_integer()
        return series_from_sympy(formulas.formula(int(value) if is_whole else value))

    return RotationRequest(steps=(rotation_matrix(rows, entry, _ACCEPTED),))


def lattice_axis(value: Any, planes: bool = False) -> LatticeAxis:
    """`[uvw]`, `(hkl)`, or either with four indices. With `planes`, bare indices are those of a plane."""
    is_normal: bool | None = planes
    entries = value
    if isinstance(value, str):
        text = value.strip().replace("−", "-")
        if text[:1] + text[-1:] in ("[]", "()"):
            # In a `frame` argument (1,1,0) is a direction, as a tuple is.
            is_normal = text[0] == "(" and (True if planes or "," not in text else None)
            text = text[1:-1].strip()
        if text in ("a", "b", "c"):
            return LatticeAxis(tuple(direction_entries(text)), False)
        is_compact = re.fullmatch(r"(-?[0-9]){3,4}", text)
        entries = re.findall(r"-?[0-9]", text) if is_compact else text.replace(",", " ").split()
    try:
        entries = list(entries)
        u, v, t = rational_triple(entries[:3], "")
        w = rational_triple([0, 0, *entries[3:]], "")[2] if (hexagonal := len(entries) != 3) else t
    except (TypeError, SymtensorError):
        raise SymtensorError(
            f"cannot read {quoted(value)} as a direction, such as [1-10], or a plane, such as (101)"
        ) from None
    if hexagonal and (u + v + t or is_normal is None):
        advice = ". Write a plane without commas" if is_normal is None else ""
        raise SymtensorError(
            "of four indices the first three add up to 0, as in [11-20] or (10-12); "
            f"got {quoted(value)}{advice}"
        )
    indices = primitive((u - t, v - t, w) if hexagonal and not is_normal else (u, v, w))
    if not 0 < max(map(abs, indices)) <= MAX_INDEX:
        raise SymtensorError(f"indices are at most {MAX_INDEX}, and not all zero; got {quoted(value)}")
    return LatticeAxis(indices, is_normal, hexagonal)


def rotation_matrix(given: Any, read_entry: Callable[[Any], Any], accepted: str) -> Matrix:
    """Read the rows of a text or an array, which must make a proper rotation exactly."""
    rows = given.tolist() if hasattr(given, "tolist") else given
    if isinstance(given, str):
        rows = [row.split(",") for row in given.split(";")]
    if not (_is_triple(rows) and all(map(_is_triple, rows))):
        raise SymtensorError(f"the frame {quoted(given)} is not a 3x3 matrix: {accepted}")
    rotation = matrices.matrix(map(read_entry, row) for row in rows)
    if matrices.multiply(rotation, matrices.transpose(rotation)) != IDENTITY:
        raise SymtensorError("the rows of a frame matrix must be exactly perpendicular and of length 1")
    if matrices.determinant(rotation) != 1:
        raise SymtensorError(
            "the frame matrix is left-handed, which would flip axial tensors: reverse one row"
        )
    return rotation


def _is_triple(value: Any) -> bool:
    return isinstance(value, (list, tuple)) and len(value) == 3
