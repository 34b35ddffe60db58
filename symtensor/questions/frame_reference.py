"""What only some frames need to know of a crystal: its primes or its parent."""

from __future__ import annotations

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.search.other_groups import parent_of
from symtensor.groups.frames.choice import Geometry
from symtensor.groups.frames.conventions import Reference
from symtensor.groups.frames.request import FrameRequest
from symtensor.groups.frames.rotations import CONVENTIONS
from symtensor.groups.identify import identify


def completed(geometry: Geometry, crystal: CrystalData, request: FrameRequest) -> Geometry:
    """The geometry with all that this request needs. It gets no more, so that groups can share frames."""
    setting, structure = crystal.setting, crystal.structure
    if request.name not in CONVENTIONS:
        return geometry
    operations = frozenset(crystal.group.point_operations if crystal.point_group else ())
    reference = Reference(geometry.magnetic_rotations, operations, setting.matrix if setting else None)
    if request.name == "ieee" and structure is not None and structure.is_magnetic:
        parent = parent_of(crystal)
        rotations = parent.rotations
        if rotations >= geometry.rotations:
            reference = Reference(rotations, operations, identify(parent, structure.lattice).matrix, True)
            geometry = geometry._replace(rotations=rotations)
    return geometry._replace(reference=reference)
