"""The parts of a Landau expansion that users get."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Coupling:
    """One term of a Landau expansion.

    coefficient: its free coefficient, a symbol such as C1.
    degree:      in the order parameter.
    value:       the tensor that the coefficient multiplies, in the form of the result's `array`.
    without_soc: whether it survives without spin-orbit coupling; None where that limit is not defined.
    part:        with `on_site`, "uniform" if it is the same on all sublattices, and "staggered" if it adds up
                 to zero over them. A transverse torque can also be "mixed".
    field:       with `transverse`, the effective field that the coefficient multiplies.
    """

    coefficient: Any
    degree: int
    value: Any
    without_soc: bool | None
    part: str | None = None
    field: Any = None


@dataclass(frozen=True)
class SublatticeTensor:
    """The `array` of a Landau expansion on the atom at a `position`, in fractions of the cell."""

    position: tuple[Any, ...]
    array: Any
