"""How a domain state is named by its Néel vector."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.search.other_groups import spin_group_of
from symtensor.exact.floats import Floats
from symtensor.exact.matrices import Vector
from symtensor.groups.frames.axes import primitive
from symtensor.groups.operations import Operation
from symtensor.groups.spin import SpinOrder
from symtensor.questions.domain_spins import NeelAtom, neel_atom, neel_vector
from symtensor.results.frame_axes import PARALLEL
from symtensor.writing import notation
from symtensor.writing.document import Line, Math

_HIGHEST_INDEX = 6
_PARALLEL = 1e-6  # radians


def _lattice_direction(lattice: Floats, unit: Floats) -> Vector | None:
    indices = np.linalg.solve(lattice.T, unit)
    ratios = (Fraction(x).limit_denominator(_HIGHEST_INDEX) for x in indices / np.abs(indices).max())
    direction = primitive(ratios)
    along = np.array(direction, dtype=float) @ lattice
    return direction if np.linalg.norm(along / np.linalg.norm(along) - unit) < _PARALLEL else None


@dataclass(frozen=True, eq=False)
class NeelNames:
    """Names the states of a structure with moments, or of a spin point group, in its own parent."""

    crystal: CrystalData

    @cached_property
    def _atom(self) -> NeelAtom | None:
        return neel_atom(self.crystal)

    @cached_property
    def _letter(self) -> str:
        """The letter is N for a Néel vector, and m for a moment that is not staggered."""
        if self._atom:
            return "N" if self._atom.is_staggered else "m"
        group = spin_group_of(self.crystal)
        is_uniform = all(spin[2][2] == 1 for spin in group.spins)
        return "m" if is_uniform and group.order is SpinOrder.COLLINEAR else "N"

    @property
    def heading(self) -> str:
        return "Néel vector" if self._letter == "N" else "Moment"

    def vector(self, operation: Operation) -> tuple[float, ...] | None:
        """Give a unit vector in the crystal frame, or None if the moments have no direction."""
        structure = self.crystal.structure
        if structure is None or self._atom is None or not structure.oriented:
            return None
        return tuple(neel_vector(structure, self._atom, operation).tolist())

    def name(self, operation: Operation) -> Line:
        structure, letter = self.crystal.structure, self._letter
        if structure is None or self._atom is None:
            return notation.plain(f"-{letter}" if operation.primed else f"+{letter}")
        unit = neel_vector(structure, self._atom, operation)
        if not unit.any():
            return notation.plain(f"{letter} = 0")
        if not structure.oriented:
            is_kept = unit @ self._atom.moments[self._atom.atom] > 0
            return notation.plain(f"+{letter}" if is_kept else f"-{letter}")
        direction = _lattice_direction(structure.lattice, unit)
        along = notation.indices(direction) if direction else notation.decimals(unit.tolist())
        return letter + PARALLEL + along

    def definition(self) -> Line:
        structure, letter = self.crystal.structure, notation.plain(self._letter)
        if structure is None or self._atom is None:
            return [letter, " stands for the moments of state 1, and its negative for them all reversed"]
        atom = self._atom.atom
        line: list[str | Math] = [letter, f" is the moment of {structure.labels[atom][0]} at "]
        line.append(notation.decimals(structure.positions[atom].tolist(), 5))
        if self._atom.is_staggered:
            line.append(", less the mean moment of its sublattice")
        if structure.oriented:
            line.append(". It is given as a lattice direction, or else as a unit vector in the crystal frame")
        return line
