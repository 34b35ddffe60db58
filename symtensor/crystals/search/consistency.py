"""Does a file agree with itself? Each check returns what a user should be told."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.search.declared import declared_bound
from symtensor.crystals.structure.cells import cell_parameters
from symtensor.crystals.structure.labels import listed
from symtensor.exact.floats import Floats
from symtensor.groups.identify import identify

_MOMENTS_SHOWN = 3


def cell_warning(given: Floats, fitted: Floats, tolerance: float) -> list[str]:
    if np.linalg.norm(given - fitted, axis=1).max() <= tolerance:
        return []
    return [
        f"the cell contradicts the operations: it is {_numbers(cell_parameters(given))}, and they need "
        f"one like {_numbers(cell_parameters(fitted))}, which was used in its place"
    ]


def site_moment_warning(
    labels: list[str], given: Floats, allowed: Floats, axes: Floats, moment_tolerance: float
) -> list[str]:
    """Moments are Cartesian here, and are shown along the unit `axes`, as in the file."""
    broken = np.nonzero(np.linalg.norm(given - allowed, axis=1) > moment_tolerance)[0].tolist()
    if not broken:
        return []
    to_axes = np.linalg.inv(axes)
    details = "; ".join(
        f"{listed([labels[i]])} has {_numbers(given[i] @ to_axes)}, "
        f"of which {_numbers(allowed[i] @ to_axes)} is allowed"
        for i in broken[:_MOMENTS_SHOWN]
    )
    rest = (
        f"; likewise {listed(labels[i] for i in broken[_MOMENTS_SHOWN:])}" if broken[_MOMENTS_SHOWN:] else ""
    )
    return [f"a moment breaks its site symmetry, and only the allowed part was kept: {details}{rest}"]


def higher_symmetry_warning(crystal: CrystalData) -> str | None:
    """Whether the atoms and moments have more symmetry than the crystal's group."""
    structure, group, setting = crystal.structure, crystal.group, crystal.setting
    bound = declared_bound(structure)
    found = bound and bound.higher_group
    if not (structure and setting and bound and found) or bound.explains_higher_group:
        return None
    higher = identify(found, structure.lattice).type
    where = " in a smaller cell" if len(found.centrings) > len(group.centrings) else ""
    return (
        f"the declared group {setting.type.symbol} ({setting.type.bns}) is lower than the structure's: "
        f"within {crystal.tolerance:g} Angstrom the atoms and moments have "
        f"{higher.symbol} ({higher.bns}){where}. The declared group was used; "
        "the option find_symmetry uses the higher one"
    )


def _numbers(values: Iterable[float]) -> str:
    return "(" + ", ".join(f"{round(value, 4) + 0.0:g}" for value in values) + ")"
