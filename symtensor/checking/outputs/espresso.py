"""The tensors of Quantum ESPRESSO: in the outputs of pw.x, ph.x and thermo_pw, and in a dynamical matrix."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from symtensor.checking.claims import Ions
from symtensor.checking.outputs.blocks import (
    BORN,
    NUMBER,
    TitledBlock,
    check_ions,
    last_run,
    on_ions,
    one_tensor,
    titled_blocks,
    unrounded,
)
from symtensor.checking.outputs.quantities import OutputQuantity, ProgramOutput
from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.readers.elements import species_of
from symtensor.crystals.readers.programs.espresso_cells import BOHR, bravais_cell
from symtensor.crystals.readers.programs.espresso_output import last_geometry
from symtensor.crystals.readers.stream import FileOrBytes
from symtensor.exact.floats import Floats
from symtensor.tensors.kinds import TensorKind

_PROGRAMS = {"PWSCF": "pw.x output", "PHONON": "ph.x output", "THERMO_PW": "thermo_pw output"}
_START = r"Program (?:PWSCF|PHONON|THERMO_PW)\b|Dynamical matrix file"
_DECIMALS = 5
_HEADER = {
    "count": r"number of atoms/cell",
    "size": r"celldm\(1\)=",
    "axes": r"(?:Starting )?crystal axes:",
    "sites": r"site n\..*\(alat units\)",
}
# With a colon, these words start a message about the input.
_CARDS = {"cell": "CELL_PARAMETERS(?!:)", "positions": "ATOMIC_POSITIONS(?!:)"}
_BY_FORCE = r"Effective charges \(d ?Force ?/ ?dE\) in cartesian axis"
_BY_DIPOLE = r"Effective charges \(d ?P ?/ ?du\) in cartesian axis"
_CHARGES = {
    BORN: rf"{_BY_FORCE}(?! with asr)|Effective Charges E-U",
    f"{BORN}-from-polarization": rf"{_BY_DIPOLE}(?! with asr)|Effective Charges U-E",
    f"{BORN}-with-sum-rule": rf"{_BY_FORCE} with asr",
    f"{BORN}-from-polarization-with-sum-rule": rf"{_BY_DIPOLE} with asr",
}
# The title, the rows, the numbers in a row and the unit. The stress follows in kbar, with fewer digits.
_MATRICES = {
    "dielectric": (r"Dielectric constant in cartesian axis|Dielectric Tensor:", 3, (3,), ""),
    "stress": (r"total +stress +\(Ry/bohr\*\*3\)", 3, (3, 6), "Ry/bohr^3"),
    "elastic": (r"Elastic constants C_ij", 6, (6,), "kbar"),
    "compliance": (r"Elastic compliances +S_ij", 6, (6,), "1/Mbar"),
    "piezoelectric-stress": (
        r"(?:Proper (?:total )?p|P)iezoelectric tensor gamma_ij *\[ *C/m",
        3,
        (6,),
        "C/m^2",
    ),
}
_UNREAD = {
    "raman": r"Raman tensor \(",
    "electro-optic": r"Electro-optic tensor in cartesian",
    "polarizability": r"Polarizability in cartesian axis",
    "improper": r"Improper (?:total )?piezoelectric tensor",
}
_TENSORS = {**_CHARGES, **{name: title for name, (title, *_) in _MATRICES.items()}}
_TITLES = {"start": _START, "end": r"JOB DONE", **_HEADER, **_CARDS, **_TENSORS, **_UNREAD}
_ATOM = re.compile(r" *atom +(?:# *)?([0-9]{1,6}) *([A-Za-z]\w*)?")
_PASTED = r"Dielectric constant in cart|Effective charges \(d|total +stress +\(Ry|Elastic co\w+ +[CS]_ij"

is_espresso = re.compile(rf"(?m)^[ \t]*(?:{_START}|{_PASTED})").search
# Anybody may write these titles. The brackets, the labels and the digits under them are the program's own.
is_surely_espresso = re.compile(
    r"(?m)^[ \t]*(?:Program (?:PWSCF|PHONON|THERMO_PW) +v\.|Dynamical matrix file|crystal axes: \(cart"
    r"|Dielectric constant in cart.*\n\s*\( *-?[0-9]+\.[0-9]{9}"
    r"|Effective charges \(d.*\n\s*atom .*\n\s*[EP]\*?x *\( *-?[0-9]+\.[0-9]{5}"
    r"|total +stress +\(Ry.*\n\s*-?[0-9]+\.[0-9]{8}"
    r"|Elastic co\w+ +[CS]_ij.*\n\s*i j=.*\n.*\.[0-9]{5})"
).search


def read_espresso(source: FileOrBytes, crystal: CrystalData, kind: TensorKind | None = None) -> ProgramOutput:
    return last_run((_output(blocks, crystal) for blocks in _runs(source)), kind)


def _runs(source: FileOrBytes) -> Iterator[dict[str, TitledBlock]]:
    """Keep the first header, the last tensors, and the cards of the step that the stress belongs to."""
    blocks: dict[str, TitledBlock] = {}
    cards: dict[str, TitledBlock] = {}
    for name, block in titled_blocks(source, _TITLES):
        if name == "start" and blocks:
            yield blocks
            blocks, cards = {}, {}
        if name in _CARDS:
            cards[name] = block
        elif name not in _HEADER or name not in blocks:
            blocks |= {name: block, **cards} if name == "stress" else {name: block}
    yield blocks


def _output(blocks: dict[str, TitledBlock], crystal: CrystalData) -> ProgramOutput:
    start, notes = blocks.get("start"), []
    program = (
        _PROGRAMS.get(start.title.split()[1], "dynamical matrix file") if start else "Quantum ESPRESSO output"
    )
    unread = [blocks[name] for name in _UNREAD if name in blocks]
    if start and "THERMO_PW" in start.title:  # Its stresses and cards are those of strained cells.
        blocks = {name: block for name, block in blocks.items() if name not in ("stress", *_CARDS)}
        notes.append("The stresses of its strained cells are not judged.")
    if not any(name in blocks for name in _TENSORS):
        return ProgramOutput(program, [])
    is_matrix_file = bool(start and start.title.startswith("Dynamical"))
    geometry = _matrix_file_geometry(start) if start and is_matrix_file else _geometry(blocks)
    lattice, ions = geometry or (None, None)
    quantities = [_matrix(name, blocks[name]) for name in _MATRICES if name in blocks]
    quantities += [_charges(name, blocks[name], ions, crystal) for name in _CHARGES if name in blocks]
    if start and not is_matrix_file and "end" not in blocks:
        notes.append("The run is unfinished. Its last tensors are judged.")
    notes += [f"The block {block.cited} is not judged." for block in unread]
    if not start and lattice is None:
        quantities = unrounded(quantities)
    return ProgramOutput(program, quantities, lattice, ions, tuple(notes))


def _geometry(blocks: dict[str, TitledBlock]) -> tuple[Floats, Ions] | None:
    if not any(name in blocks for name in ("axes", "sites")):
        return None
    cell, labels, places = last_geometry("".join(blocks[n].text for n in (*_HEADER, *_CARDS) if n in blocks))
    return cell, Ions(places @ np.linalg.pinv(cell), tuple(map(species_of, labels)))


def _matrix_file_geometry(block: TitledBlock) -> tuple[Floats, Ions]:
    """It has a title, the counts with ibrav and celldm, the axes for ibrav 0, the species and the atoms."""
    text = block.text
    counts = re.search(r"(?m)^ *\d+ +(\d+) *(-?\d+)((?: *-?\d+\.\d+){6}) *$", text)
    species = dict(re.findall(r"(?m)^ *(\d+) +'(\w+) *'", text))
    atoms = re.findall(r"(?m)^ *\d+ +(\d+)((?: +-?\d+\.\d+){3}) *$", text.partition("Dynamical  Matrix")[0])
    if not counts or len(atoms) != int(counts[1]) or not atoms or any(n not in species for n, _ in atoms):
        raise block.damaged("it must list its cell and all its atoms")
    sizes = {f"celldm({n})": float(x) for n, x in enumerate(NUMBER.findall(counts[3]), 1)}
    alat = sizes["celldm(1)"] * BOHR
    if ibrav := int(counts[2]):
        cell = bravais_cell({"ibrav": ibrav, **sizes})
    else:
        first = next((n for n, (_, row) in enumerate(block.rows, 1) if "Basis vectors" in row), 0)
        cell = block.matrix(3, (3,), first) * alat
    places = np.array([position.split() for _, position in atoms], dtype=float) * alat
    return cell, Ions(places @ np.linalg.pinv(cell), tuple(species_of(species[n]) for n, _ in atoms))


def _matrix(name: str, block: TitledBlock) -> OutputQuantity:
    _, height, widths, unit = _MATRICES[name]
    notes = [f"Read from Quantum ESPRESSO's {block.cited}."]
    if name == "stress":
        notes.append("The stress has the sign as printed, which is positive under compression.")
    return one_tensor(
        name, name, block.matrix(height, widths)[:, : widths[0]], block.step(_DECIMALS), unit, *notes
    )


def _charges(name: str, block: TitledBlock, ions: Ions | None, crystal: CrystalData) -> OutputQuantity:
    tensors, labels, numbers = [], [], []
    for start in range(0, len(block.rows), 4):
        if not (atom := _ATOM.match(block.rows[start][1])):
            break
        tensors.append(block.matrix(3, (3,), start + 1))
        numbers.append(int(atom[1]))
        labels.append(atom[2] or "X")
    values = np.array(tensors) if tensors else block.matrix(3, (3,))[None]
    notes = [f"Read from Quantum ESPRESSO's {block.cited}."]
    if "U-E" in block.title:
        values = values.transpose(0, 2, 1)
        notes.append("The U-E charges were transposed, so that the first index is that of the field.")
    quantity = one_tensor(name, BORN, values, block.step(_DECIMALS), "e", *notes)
    if ions is None and len(values) == 1:  # The rows of one atom were pasted, for a site that the user names.
        return replace(quantity, series=replace(quantity.series, values=values))
    if numbers != list(range(1, len(ions.elements if ions else values) + 1)):
        raise block.damaged("it must list every atom in order")
    # A dynamical matrix file gives only the numbers of its atoms.
    listed = ions.elements[: len(labels)] if ions and "#" in block.rows[0][1] else labels
    check_ions(block, listed, ions.elements if ions else None, crystal)
    return on_ions(quantity, dict(enumerate(map(species_of, listed))))
