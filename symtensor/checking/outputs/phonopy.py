"""The dielectric tensor and the Born charges in phonopy's BORN and YAML files."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from symtensor.checking.axes.structures import main_elements
from symtensor.checking.claims import Ions
from symtensor.checking.outputs.blocks import BORN, NUMBER, is_cut, on_ions, one_tensor, printed_step
from symtensor.checking.outputs.quantities import OutputQuantity, ProgramOutput
from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.readers.formats import Format
from symtensor.crystals.readers.numbers import number
from symtensor.crystals.readers.programs.phonopy import yaml_account
from symtensor.crystals.readers.programs.through_ase import require
from symtensor.crystals.readers.stream import FileOrBytes, numbered_lines
from symtensor.crystals.search.averaging import orbits
from symtensor.crystals.search.other_groups import parent_of
from symtensor.crystals.structure.limits import MAX_ATOMS, check_atom_count
from symtensor.errors import SymtensorError
from symtensor.exact.floats import Floats, Ints
from symtensor.tensors.kinds import TensorKind
from symtensor.wording import counted, first_few

_WORD = r"[ \t]*[-+]?[0-9.]{1,30}(?:[Ee][-+]?[0-9]+)?(?=\s)"
_AS_WRITTEN = "Rows and columns of the charges are as written. Exchanging them changes no verdict."
_OTHER_CELL = (
    "The first line of the BORN file counts the atoms of the charges in another cell than the source's."
)
_NOT_FIRST = (
    "The charges of the BORN file are not on the first atoms of the source's orbits, as phonopy's are."
)
_NOT_NEUTRAL = "The charges of the BORN file are far from adding up to zero over the source's cell."
_NEUTRAL = 0.2  # of the sum of their sizes
_SECTIONS = (
    "phonopy",
    "phono3py",
    "physical_unit",
    "primitive_cell",
    "born_effective_charge",
    "dielectric_constant",
)

# The first line names the atoms, or holds the factor of the units.
is_born = re.compile(
    rf"\A.*epsilon and Z\*"
    rf"|\A(?:(?:{_WORD}){{1,3}}|.*\b[Dd]efault\b.*)[ \t]*\n(?:(?:{_WORD}){{9}}[ \t]*\n){{2}}"
).match
is_phonopy_yaml = re.compile(r"(?m)^(?:phono3?py|primitive_cell):[ \t]*$").search


def read_born(source: FileOrBytes, crystal: CrystalData, kind: TensorKind | None = None) -> ProgramOutput:
    heading, rows = "", []
    for place, line in numbered_lines(source):
        if place == 1:
            heading = line
        elif words := line.partition("#")[0].split():
            if len(words) != 9 or None in map(number, words):
                raise SymtensorError(f"line {place}: each line of a BORN file but the first has 9 numbers")
            rows.append(words)
            check_atom_count(len(rows) - 1, "the BORN file")
    if len(rows) < 2 or is_cut(rows):
        raise SymtensorError("the BORN file is cut short: it needs the dielectric tensor and the charges")
    values = np.array([list(map(number, row)) for row in rows]).reshape(-1, 3, 3)
    step = min(printed_step(word) or 1 for word in rows[0])
    step = step if step < 5e-6 else 0.0  # Numbers that were typed are not rounded by a program.
    quantities = [
        one_tensor(
            "dielectric",
            "dielectric",
            values[0],
            step,
            "",
            "The dielectric tensor is the first row of nine numbers.",
        )
    ]
    if kind is None or kind.jahn.tree != quantities[0].kind.jahn.tree:
        quantities.append(_charges(values[1:], step, heading, crystal))
    return ProgramOutput("BORN file", quantities)


def _charges(values: Floats, step: float, heading: str, crystal: CrystalData) -> OutputQuantity:
    """The file has the first atom of each orbit. Its heading may count the atoms of another cell."""
    structure = crystal.structure
    if structure is None:
        raise SymtensorError(
            f"a BORN file does not say where its atoms are, and {crystal.name} is a bare group: give the "
            "unit cell of the run as the source, or ask for the dielectric tensor"
        )
    parent, own = (
        orbits(structure, group, crystal.tolerance) for group in (parent_of(crystal), crystal.group)
    )
    listed = re.search(r"of atoms((?:[ \t,]+[0-9]{1,9}\b)*)", heading)
    named = [int(word) - 1 for word in re.findall("[0-9]+", listed[1])] if listed else []
    if named and len(named) != len(values):
        raise SymtensorError(
            f"the first line of the BORN file names {counted(len(named), 'atom')}, and the file has the "
            f"charges of {len(values)}: it is cut short or was edited"
        )
    choices = [sorted(set(each.tolist())) for each in (parent, own, np.arange(len(own)))]
    fitting = [each for each in choices if len(each) == len(values)]
    is_in_cell = len(set(named)) == len(values) and 0 <= min(named) <= max(named) < len(own)
    covers = is_in_cell and set(parent[named].tolist()) == set(choices[0])
    elements, doubt = main_elements(structure), ""
    if covers and set(choices[0]) <= set(named):
        atoms = named
    elif fitting and not named:
        atoms = fitting[0]
    elif scaled := [each for each in fitting if _counts_another_cell(named, each, crystal)]:
        atoms, doubt = scaled[0], _OTHER_CELL
    elif covers:
        atoms, doubt = named, _NOT_FIRST
    elif fitting:
        raise SymtensorError(
            f"the first line of the BORN file names the atoms {_numbers(named)}, and the first atoms of the "
            f"orbits of {crystal.name} are {_numbers(fitting[0])}, so the run had another order of atoms: "
            "give the unit cell of the run as the source, or put the right numbers into that line"
        )
    else:
        raise SymtensorError(
            f"the BORN file has the charges of {len(values)} atoms, and {crystal.name} has {len(choices[0])} "
            "that symmetry does not relate: give the unit cell of the run as the source"
        )
    how = "that its first line names" if atoms == named else "that come first in their orbits, as in phonopy"
    note = f"The charges are put on the source's atoms {how}: {_numbers(atoms)}."
    if doubt := doubt or ("" if _is_neutral(values, atoms, parent) else _NOT_NEUTRAL):
        doubt += (
            f" They are put on {first_few([elements[n] for n in atoms], 12)}, in this order. If the run had "
            "another order of atoms, give its unit cell as the source."
        )
    charges = one_tensor(BORN, BORN, values, step, "e", note, _AS_WRITTEN)
    return replace(on_ions(charges, {n: elements[n] for n in atoms}), doubt=doubt)


def _numbers(atoms: Sequence[int]) -> str:
    return first_few([str(n + 1) for n in atoms], 24)


def _counts_another_cell(named: Sequence[int], firsts: Sequence[int], crystal: CrystalData) -> bool:
    """In a cell of another size with the same order, the atoms before each orbit grow with the size."""
    cells = len(parent_of(crystal).centrings)
    other = named[-1] * cells // max(firsts[-1], 1)
    return other > 0 and all(n * cells == first * other for n, first in zip(named, firsts))


def _is_neutral(values: Floats, atoms: Sequence[int], orbit_of: Ints) -> bool:
    """The sum rule shows charges on the wrong orbits, unless these are of equal size."""
    own = orbit_of[list(atoms)]
    charges = np.trace(values, axis1=1, axis2=2) * np.bincount(orbit_of)[own] / np.bincount(own)[own]
    return bool(abs(charges.sum()) <= _NEUTRAL * max(np.abs(charges).sum(), len(orbit_of)))


def _sections(source: FileOrBytes) -> dict[str, list[str]]:
    """Keep the items that are needed, since the force constants beside them may be huge."""
    sections: dict[str, list[str]] = {}
    kept, parent = None, ""
    for _, line in numbered_lines(source):
        if key := re.match(r"( {0,2})(\w+):", line):
            parent = parent if key[1] else key[2]
            if not key[1] or parent == "nac":
                kept = sections.setdefault(key[2], []) if key[2] in _SECTIONS else None
        if kept is not None and len(kept) < 10 * MAX_ATOMS:
            kept.append(line)
    return sections


def read_phonopy_yaml(
    source: FileOrBytes, crystal: CrystalData, kind: TensorKind | None = None
) -> ProgramOutput:
    sections = _sections(source)
    tensors = {name: sections.pop(name) for name in _SECTIONS[-2:] if name in sections}
    if not tensors:
        return ProgramOutput("phonopy file", [])
    require(Format.PHONOPY, "yaml", "PyYAML")
    text = "\n".join(line for lines in sections.values() for line in lines)
    cell = yaml_account(text.replace("primitive_cell:", "unit_cell:"), None).cell  # They are on its atoms.
    quantities = []
    for name, lines in tensors.items():
        words, is_by_ion = NUMBER.findall("\n".join(lines)), name == "born_effective_charge"
        count = len(cell.elements) if is_by_ion else 1
        if len(words) != 9 * count or is_cut([words]):
            raise SymtensorError(f"the item {name} of the phonopy file must have {9 * count} decimal numbers")
        values, note = np.array(words, dtype=float).reshape(-1, 3, 3), f"Read from the item {name}."
        if is_by_ion:
            charges = one_tensor(BORN, BORN, values, 0, "e", note, _AS_WRITTEN)
            quantities.append(on_ions(charges, dict(enumerate(cell.elements))))
        else:
            quantities.append(one_tensor("dielectric", "dielectric", values[0], 0, "", note))
    return ProgramOutput("phonopy file", quantities, cell.lattice, Ions(cell.positions, tuple(cell.elements)))
