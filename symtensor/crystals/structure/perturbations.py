"""A strain or a field as the user gives it, and the operations that it leaves."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from enum import Enum
from typing import NamedTuple

import numpy as np

from symtensor.exact import matrices
from symtensor.exact.floats import Floats, cartesian_rotations
from symtensor.exact.matrices import Matrix
from symtensor.groups.frames.frame import Frame
from symtensor.groups.group import Group

# Of the size of a strain or field: an operation that changes it by less is taken to keep it.
SAME = 1e-3
_SETTLING_STEPS = 50
_TERM = r"([+-]?)(?:([0-9]{1,6}(?:\.[0-9]{1,6})?)\*?)?"


class AppliedField(Enum):
    """The value is the name of the option."""

    STRAIN = "strain"
    ELECTRIC = "electric_field"
    MAGNETIC = "magnetic_field"

    @property
    def noun(self) -> str:
        return self.value.replace("_", " ")

    @property
    def flag(self) -> str:
        return "--" + self.value.replace("_", "-")


class FieldRequest(NamedTuple):
    """A lattice `direction`, or else Cartesian `components` such as (("xx", 1), ("yy", -1))."""

    field: AppliedField
    direction: tuple[float, ...] | None = None
    components: tuple[tuple[str, float], ...] = ()

    @property
    def text(self) -> str:
        """The perturbation, written as its option takes it."""
        if self.direction:
            return ",".join(f"{x:.12g}" for x in self.direction)
        terms = ({1.0: "+", -1.0: "-"}.get(x, f"{x:+.12g}") + index for index, x in self.components)
        return "".join(terms).removeprefix("+")


def cartesian_components(text: str, rank: int) -> tuple[tuple[str, float], ...]:
    """The terms of a sum such as "xx-yy" or "x+2z". Empty for any other text, and for a sum of zero."""
    text, term = text.replace(" ", "").lower(), rf"{_TERM}([xyz]{{{rank}}})"
    if len(text) > 100 or not re.fullmatch(rf"{term}((?=[+-]){term})*", text):
        return ()
    total: dict[str, float] = {}
    for sign, factor, index in re.findall(term, text):
        name = "".join(sorted(index))
        total[name] = total.get(name, 0) + float(sign + (factor or "1"))
    return tuple((name, x) for name, x in total.items() if x)


@dataclass(frozen=True, eq=False)
class Perturbation:
    """A request that was placed in a crystal.

    frame:  that of its Cartesian components.
    vector: for a field, its direction in lattice coordinates.
    signs:  for each rotation that takes it to plus or minus itself, as a polar quantity, that sign.
    """

    request: FieldRequest
    frame: Frame
    vector: Floats | None
    signs: Mapping[Matrix, int]

    @property
    def field(self) -> AppliedField:
        return self.request.field

    def time_sign(self, rotation: Matrix) -> int:
        """Return 1 if the rotation keeps a magnetic field, -1 if it needs time reversal for that, else 0."""
        return self.signs.get(rotation, 0) * matrices.determinant(rotation)

    def keeps(self, rotation: Matrix, primed: bool | None = None) -> bool:
        """Say whether the rotation keeps the field. Without `primed`, time reversal may help it."""
        if self.field is not AppliedField.MAGNETIC:
            return self.signs.get(rotation) == 1
        return rotation in self.signs if primed is None else self.time_sign(rotation) == (-1) ** primed


def _cartesian(request: FieldRequest, lattice: Floats, axes: Floats) -> Floats:
    """A vector or a symmetric matrix in the crystal frame, of size 1."""
    is_strain = request.field is AppliedField.STRAIN
    if request.direction:
        value = np.array(request.direction) @ lattice
        value = np.outer(value, value) if is_strain else value
    else:
        value = np.zeros((3, 3) if is_strain else 3)
        for index, x in request.components:
            places = tuple(map("xyz".index, index))
            value[places] = value[places[::-1]] = x
        value = axes.T @ value @ axes if is_strain else value @ axes
    return value / np.linalg.norm(value)


def placed(request: FieldRequest, rotations: Iterable[Matrix], lattice: Floats, frame: Frame) -> Perturbation:
    """The `lattice` obeys the rotations."""
    rotations, value = list(rotations), _cartesian(request, lattice, frame.axes)
    cartesian = cartesian_rotations(np.array(rotations, dtype=float), lattice)
    for _ in range(_SETTLING_STEPS):
        images = cartesian @ value if value.ndim == 1 else cartesian @ value @ cartesian.transpose(0, 2, 1)
        flat = images.reshape(len(cartesian), -1)
        signs = np.where((flat @ value.ravel() < 0) & (value.ndim == 1), -1, 1)
        kept = np.linalg.norm(flat * signs[:, None] - value.ravel(), axis=1) < SAME
        # Moving onto the symmetry elements found brings in their products, so that the result is a group.
        before, value = value, (flat * signs[:, None])[kept].mean(axis=0).reshape(value.shape)
        if np.abs(value - before).max() < 1e-12:
            break
    found = {rotation: int(sign) for rotation, sign, keeps in zip(rotations, signs, kept) if keeps}
    return Perturbation(request, frame, value @ np.linalg.inv(lattice) if value.ndim == 1 else None, found)


def all_keep(perturbations: Iterable[Perturbation], rotation: Matrix, primed: bool | None = None) -> bool:
    return all(each.keeps(rotation, primed) for each in perturbations)


def lowered(group: Group, perturbations: Iterable[Perturbation]) -> Group:
    return group.subgroup(lambda coset: all_keep(perturbations, coset.rotation, coset.primed))
