"""What goes with a standard label: the setting in which it holds, and its name under other origins."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from symtensor.crystals.crystal import CrystalData
from symtensor.exact import matrices
from symtensor.exact.matrices import IDENTITY, ZERO, Vector
from symtensor.groups.identify import Setting
from symtensor.groups.xyz import format_coordinates, format_transform
from symtensor.models.irreps.groups import irrep_set
from symtensor.questions.standard_names import PARAMETERS, named_vector
from symtensor.questions.symmetry import symmetry_of
from symtensor.representations.k_types import has_opposite
from symtensor.representations.labels import Label, StandardLabel
from symtensor.representations.standard_labels import other_origins, tabulated_k
from symtensor.results.irreps import spelling
from symtensor.writing import notation
from symtensor.writing.document import Fact, Line, Math, listed
from symtensor.writing.facts import Aside, Condition

LabelsAtK = Sequence[tuple[Vector, Label]]
Renaming = dict[StandardLabel, StandardLabel]
_MOST_RENAMED = 12


def _standard(shown: LabelsAtK) -> list[tuple[Vector, StandardLabel]]:
    return list(dict.fromkeys((k, label.standard) for k, label in shown if label.standard))


def _renamings(crystal: CrystalData, setting: Setting, shown: LabelsAtK) -> Iterator[tuple[Vector, Renaming]]:
    """Yield each origin that changes some label, in the given cell. None does at k = 0."""
    waves = [(k, label) for k, label in _standard(shown) if any(crystal.group.reduced_k(k))]
    for other in other_origins(setting) if waves else ():
        changed = {}
        for k, label in waves:
            irreps = irrep_set(symmetry_of(crystal), k)
            member = next(x for x in irreps.complex if x.label.standard == label._replace(magnetic=False))
            if (new := irreps.standard_label(member.irrep, other, label.magnetic)) and new != label:
                changed[label] = new
        if changed:
            yield other.origin, changed


def _place(crystal: CrystalData, origin: Vector) -> list[str | Math]:
    """Write a point, with the site that lies there."""
    if (structure := crystal.structure) is not None:
        points = np.array(origin, dtype=float) + np.array(crystal.group.centrings, dtype=float)
        offsets = (structure.positions - points[:, None] + 0.5) % 1 - 0.5
        distances = np.linalg.norm(offsets @ structure.lattice, axis=2).min(axis=0)
        if distances.min() <= crystal.tolerance:
            return [spelling.point(origin), f", on {'/'.join(structure.labels[distances.argmin()])}"]
    return [spelling.point(origin)]


def _lines_and_planes(setting: Setting, shown: LabelsAtK) -> Iterator[str | Math]:
    """State what a label depends on beyond the setting: its parameters, and the sign of k."""
    for named in dict.fromkeys(tabulated_k(setting, k)[:3] for k, _ in _standard(shown)):
        k_type, parameters, is_opposite = named
        name = spelling.point_name(k_type.name)
        if parameters:
            free = matrices.transpose((*k_type.directions, ZERO, ZERO)[:3])
            values = [notation.plain(f"{letter} = {x}") for letter, x in zip(PARAMETERS, parameters)]
            form = notation.plain(f"({format_coordinates(free, k_type.start, PARAMETERS)})")
            yield from (" There ", name, " is ", form, ", taken at ", *listed(values), ".")
        if has_opposite(setting.type.space_group, k_type):
            opposite = spelling.point_name(k_type.opposite)
            own = opposite if is_opposite else name
            yield from (" The irreps of ", opposite, " are the complex conjugates of those of ", name)
            yield from (". ISO-IR has the other sign of k, so those at our k are of ", own, ".")


def standard_facts(crystal: CrystalData, shown: LabelsAtK) -> list[Fact]:
    """State the setting of some labels, each with its wave vector. Nothing if none is a standard one."""
    setting = crystal.setting
    if setting is None or not _standard(shown):
        return []
    symbol = notation.group_symbol(setting.type.space_group_symbol)
    line: list[str | Math] = ["standard labels are ISO-IR's for ", symbol]
    if setting.matrix == IDENTITY:
        line += [", in the given axes with the origin at ", *_place(crystal, setting.origin), "."]
    else:
        axes = notation.plain(f"({format_transform(setting.matrix, ZERO).partition(';')[0]})")
        line += [", in the axes ", axes, " with the origin at ", *_place(crystal, setting.origin), "."]
    facts: list[Fact] = [Condition("Setting", [*line, *_lines_and_planes(setting, shown)])]
    every = list(_renamings(crystal, setting, shown))
    distinct = [each for n, each in enumerate(every) if all(each[1] != other for _, other in every[:n])]
    if distinct:
        count = max(1, _MOST_RENAMED // max(len(changed) for _, changed in distinct))
        parts = [_renaming_line(crystal, *each) for each in distinct[:count]]
        more = f"; the JSON has {len(every) - len(parts)} more" if every[len(parts) :] else ""
        facts.append(Aside("Other origins", [*listed(parts, "; "), more, "."]))
    return facts


def _renaming_line(crystal: CrystalData, origin: Vector, changed: Renaming) -> Line:
    """Two labels that exchange their names are said once."""
    is_exchange = all(changed.get(new) == old for old, new in changed.items())
    pairs = [(old, new) for old, new in sorted(changed.items()) if not is_exchange or old < new]
    verb = " and " if is_exchange else " is "
    clauses: list[Line] = [[spelling.standard_label(a), verb, spelling.standard_label(b)] for a, b in pairs]
    opening = ", the labels are exchanged in pairs: " if is_exchange else ", "
    return ["at ", *_place(crystal, origin), opening, *listed(clauses)]


def standard_data(crystal: CrystalData, shown: LabelsAtK) -> dict[str, Any]:
    """Give the key `standard_setting` for JSON. It is None if no label is a standard one."""
    setting = crystal.setting
    if setting is None or not _standard(shown):
        return {"standard_setting": None}
    found = {
        "space_group": setting.type.space_group,
        "transform": format_transform(setting.matrix, setting.origin),
        "wave_vectors": [
            {"at": [*map(str, k)], "name": named.name, "parameters": [*map(str, named.parameters)]}
            for k, named in {k: named_vector(setting, k) for k, _ in _standard(shown)}.items()
        ],
        "other_origins": [
            {"origin": [*map(str, origin)], "labels": {str(old): str(new) for old, new in changed.items()}}
            for origin, changed in _renamings(crystal, setting, shown)
        ],
    }
    return {"standard_setting": found}
