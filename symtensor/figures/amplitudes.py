"""Named amplitudes that are linked, because each is a linear form in the same free parameters."""

from __future__ import annotations

import numbers
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from symtensor.errors import SymtensorError, quoted
from symtensor.exact.floats import Floats
from symtensor.figures.scene import NOISE
from symtensor.wording import first_few

# Tied amplitudes that were typed with a few digits still count as consistent.
_TIE_TOLERANCE = 1e-3
_LARGEST, _SMALLEST = 1e100, 1e-100


@dataclass(frozen=True, eq=False)
class Links:
    """`rows` gives each name of `sets`, in order, over parameters that are orthonormal."""

    sets: Mapping[str, tuple[str, ...]]
    rows: Floats

    @property
    def names(self) -> list[str]:
        return [name for names in self.sets.values() for name in names]

    def row(self, name: str) -> Floats:
        return self.rows[self.names.index(name)]

    def values(self, parameters: Floats) -> dict[str, float]:
        values = self.rows @ parameters
        values[np.abs(values) <= NOISE * np.linalg.norm(parameters)] = 0
        return {name: float(f"{value:.12g}") for name, value in zip(self.names, values)}

    def moved(self, parameters: Floats, amplitudes: Any) -> Floats:
        """Find the nearest parameters that have these amplitudes."""
        self._check(amplitudes)
        if not amplitudes:
            return parameters
        rows = self.rows[[self.names.index(name) for name in amplitudes]]
        wanted = np.array(list(amplitudes.values()), dtype=float)
        moved = parameters + np.linalg.lstsq(rows, wanted - rows @ parameters, rcond=NOISE)[0]
        noise = NOISE * np.linalg.norm(parameters) + _SMALLEST
        missed = np.abs(rows @ moved - wanted) > _TIE_TOLERANCE * np.abs(wanted).max() + noise
        if missed.any():
            tied = ", ".join(name for name, is_missed in zip(amplitudes, missed) if is_missed)
            raise SymtensorError(
                f"no allowed tensor has these amplitudes, since {tied} depend on one another: "
                "leave one out, and it follows from the others"
            )
        return moved if np.linalg.norm(moved) > noise else 0 * moved

    def _check(self, amplitudes: Any) -> None:
        if not isinstance(amplitudes, Mapping):
            raise SymtensorError(f'amplitudes are a mapping such as {{"T_z": 1}}, not {quoted(amplitudes)}')
        names = self.names
        for name, value in amplitudes.items():
            if name not in names:
                known = first_few(names, 60)
                raise SymtensorError(
                    f"{quoted(name)} is not an allowed amplitude here; symmetry allows {known or 'none'}"
                )
            if not isinstance(value, numbers.Real) or not abs(amplitudes[name]) < _LARGEST:
                raise SymtensorError(f"the amplitude of {name} must be a finite number, not {quoted(value)}")
