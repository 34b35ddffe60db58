"""A whole cell in Cartesian axes of its own, as a POSCAR or an object gives it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from symtensor.crystals.readers.overlaps import first_at_same_place
from symtensor.crystals.structure.atoms import Occupants, Structure, element_of, with_plain_elements
from symtensor.crystals.structure.cells import check_volume
from symtensor.crystals.structure.limits import MAX_NUMBER
from symtensor.errors import SymtensorError
from symtensor.exact.floats import Floats


class CartesianCell(NamedTuple):
    """Fractional positions. Moments are a number an atom if collinear, else vectors in the lattice's axes."""

    lattice: Floats
    positions: Floats
    occupants: Sequence[Occupants]
    moments: Floats | None = None

    @property
    def elements(self) -> list[str]:
        """List the first element on each site."""
        return [element_of(species) for (species, _), *_ in self.occupants]

    def structure(self, tolerance: float) -> Structure:
        """The same cell in its crystal frame. Each atom is labelled by its elements."""
        self._check(tolerance)
        moments = np.zeros(self.positions.shape) if self.moments is None else self.moments
        is_collinear = moments.ndim == 1
        vectors = np.outer(moments, (0, 0, 1)) if is_collinear else moments.copy()
        oriented = not (is_collinear and moments.any())
        # A Structure makes its arrays read-only, and these belong to the caller.
        lattice, positions = self.lattice.copy(), self.positions.copy()
        given = Structure(lattice, positions, tuple(self.occupants), (), vectors, oriented)
        structure = with_plain_elements(given.in_crystal_frame())
        labels = tuple(tuple(element for element, _ in occupants) for occupants in structure.occupants)
        return replace(structure, labels=labels)

    def _check(self, tolerance: float) -> None:
        for name in ("lattice", "positions", "moments"):
            values = getattr(self, name)
            if values is not None and not (np.abs(values) <= MAX_NUMBER).all():
                raise SymtensorError(f"a number of the {name} is not finite, or exceeds {MAX_NUMBER:g}")
        check_volume(self.lattice)
        first = first_at_same_place(self.lattice, self.positions, tolerance)
        for atom in np.nonzero(first != np.arange(len(first)))[0][:1]:
            raise SymtensorError(
                f"atoms {first[atom] + 1} and {atom + 1} lie within {tolerance:g} Angstrom of each other: "
                "delete one, or give a smaller tolerance"
            )
