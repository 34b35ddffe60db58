"""The whole cell of an input of pw.x that gives `space_group` and only the inequivalent atoms."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from symtensor.crystals.readers.programs.espresso_cards import coordinate
from symtensor.crystals.readers.programs.espresso_cells import conventional_cell, primitive_vectors
from symtensor.crystals.structure.limits import check_atom_count
from symtensor.errors import SymtensorError, quoted
from symtensor.exact.floats import Floats
from symtensor.groups.names.lookup import NamedGroup, find_group
from symtensor.groups.wyckoff.positions import wyckoff_positions

_IBRAV = {
    "triclinic": {"P": 14},
    "monoclinic": {"P": 12, "B": 13, "C": 13},
    "orthorhombic": {"P": 8, "C": 9, "A": 91, "F": 10, "I": 11},
    "tetragonal": {"P": 6, "I": 7},
    "trigonal": {"P": 4, "R": 5},
    "hexagonal": {"P": 4},
    "cubic": {"P": 1, "F": 2, "I": 3},
}
_LABEL = re.compile(r"\d{1,3}[a-zA-Z]")
_SAME_POSITION = 1e-4
# Where pw.x 7.5 gives a Wyckoff position another triplet than ours, so its coordinates mean other points.
_OTHER_TRIPLETS = (
    "23h 48j 51h 71f 71j 86e 89e 91a 91b 94f 95c 109b 118f 126j 129i 131o 131p 134g 137c 137g 139j 141g 141h "
    "171b 172b 179b 201g 204e 211i 212d 230g"
)
_OTHER_LETTERS = ("B 1 1 2", "B 1 1 2/m", "P 1 1 2/b", "P 1 1 21/b", "B 1 1 2/b")


def whole_cell(given: Mapping[str, Any], rows: Sequence[Sequence[str]]) -> tuple[Floats, list[str], Floats]:
    """The primitive cell that pw.x builds, and the labels and Cartesian places of all its atoms."""
    setting = _setting(given)
    named = find_group(f"sg:{setting.xhm()}")
    ibrav = _ibrav(setting, given)
    axes = conventional_cell({**given, "ibrav": ibrav})
    cell = primitive_vectors(ibrav) @ axes
    # In these two cases pw.x lays the c of the coordinates along -z.
    if setting.ext == "H":
        axes = np.array([[1, 0, -1], [-1, 1, 0], [-1, -1, -1]]) @ cell
    elif ibrav == 91:
        axes = axes * [1, 1, -1]
    rotations = np.array([coset.rotation for coset in named.group.cosets], dtype=float)
    shifts = np.array([coset.translation for coset in named.group.cosets], dtype=float)
    labels: list[str] = []
    places = []
    for label, *words in rows:
        if _LABEL.fullmatch(words[0]) and (
            setting.hm in _OTHER_LETTERS or f"{setting.number}{words[0][-1]}" in _OTHER_TRIPLETS.split()
        ):
            raise SymtensorError(
                f"the Wyckoff position {words[0]} of the space group {setting.number} is not read, since "
                "tables differ on its coordinates: give x, y and z in its place, or give the output"
            )
        images = (rotations @ _position(words, named) + shifts) @ axes @ np.linalg.inv(cell)
        steps = images[:, None] - images
        is_same = np.abs(steps - np.rint(steps)).max(axis=2) < _SAME_POSITION
        orbit = images[is_same.argmax(axis=1) == np.arange(len(images))]
        labels += [label] * len(orbit)
        places.append(orbit % 1 @ cell)
        check_atom_count(len(labels), "the input")
    return cell, labels, np.vstack(places)


def _setting(given: Mapping[str, Any]) -> Any:
    import gemmi

    settings = [one for one in gemmi.spacegroup_table_itb() if one.number == given["space_group"]]
    if not settings:
        raise SymtensorError(f"space_group is {given['space_group']}: give a number from 1 to 230")
    if settings[0].crystal_system_str() == "monoclinic" and not given.get("uniqueb"):
        return next(one for one in settings if re.fullmatch("[PB] 1 1 [21/mb]+", one.hm))
    choices = ("\0", str(given.get("origin_choice", 1)), "R" if given.get("rhombohedral", True) else "H")
    for setting in settings:
        if setting.ext in choices:
            return setting
    raise SymtensorError(f"origin_choice is {given['origin_choice']}: give 1 or 2")


def _ibrav(setting: Any, given: Mapping[str, Any]) -> int:
    ibrav = _IBRAV[setting.crystal_system_str()][setting.hm[0]]
    if ibrav in (12, 13) and given.get("uniqueb"):
        ibrav = -ibrav
    if given.get("ibrav", 0) not in (0, ibrav):
        raise SymtensorError(f"the space group {setting.hm} needs ibrav = {ibrav}, not {given['ibrav']}")
    if ibrav == 5 and not given.keys() & {"cosab", "celldm(4)"}:
        raise SymtensorError(
            "pw.x builds a rhombohedral cell for this space group: give its cosAB or celldm(4)"
        )
    return ibrav


def _position(words: Sequence[str], named: NamedGroup) -> Floats:
    """Three coordinates, or a Wyckoff position and its free coordinates."""
    if not _LABEL.fullmatch(words[0]):
        if len(words) < 3:
            raise SymtensorError(
                f"{quoted(' '.join(words))} is neither three coordinates nor a Wyckoff position"
            )
        return np.array([coordinate(word) for word in words[:3]])
    assert named.setting is not None
    position = next(
        (one for one in wyckoff_positions(named.group, named.setting) if one.answers_to(words[0])), None
    )
    if position is None:
        raise SymtensorError(f"the space group {named.name} has no Wyckoff position {quoted(words[0])}")
    matrix = np.array(position.matrix, dtype=float)
    free = matrix[:, matrix.any(axis=0)]
    if len(words) - 1 - free.shape[1] not in (0, 3):  # three flags may follow, which hold the atom in place
        raise SymtensorError(
            f"{quoted(' '.join(words))} does not have the {free.shape[1]} free coordinates of its position"
        )
    return free @ [coordinate(word) for word in words[1 : 1 + free.shape[1]]] + np.array(
        position.offset, dtype=float
    )
