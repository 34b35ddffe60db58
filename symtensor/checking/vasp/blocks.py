"""Which block of a VASP OUTCAR holds a property, and its values: a matrix, or one per frequency or ion."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from symtensor.checking.claims import ION, Claim, Place, TensorSeries
from symtensor.checking.outputs.blocks import (
    NUMBER,
    SYMMETRIC,
    TitledBlock,
    is_cut,
    rounding_step,
)
from symtensor.checking.outputs.quantities import OutputQuantity, ProgramOutput
from symtensor.checking.syntax.labels import standard_order
from symtensor.checking.vasp.scanning import Scan, scanned
from symtensor.crystals.readers.stream import FileOrBytes
from symtensor.errors import SymtensorError, quoted
from symtensor.exact.floats import Floats
from symtensor.tensors.kinds import TensorKind, tensor_kind

_FUNCTION = r"frequency dependent +{} DIELECTRIC FUNCTION(?!.*current-current)"
OutcarValues = tuple[TensorSeries, list[str]] | None

STRESS_TENSOR = "piezoelectric-stress"
_FIELD = r" +(?:for field in x, y, z +)?"
# Titles in order of preference. With each goes that of an ionic part to be added.
ELASTIC = (
    ("TOTAL ELASTIC MODULI", ""),
    ("SYMMETRIZED ELASTIC MODULI", "ELASTIC MODULI CONTR FROM IONIC RELAXATION"),
    (r"ELASTIC MODULI +\(kBar\)", ""),
)
PIEZOELECTRIC = tuple(
    (
        rf"PIEZOELECTRIC TENSOR(?: \(including local field effects\))?{_FIELD}{unit}",
        rf"PIEZOELECTRIC TENSOR IONIC CONTR{_FIELD}{unit}",
    )
    for unit in (r"\(C/m\^2\)", r"\(\|?e\|? +Angst\)")
)
DIELECTRIC = (
    (
        r"MACROSCOPIC STATIC DIELECTRIC TENSOR \(including local field effects",
        "MACROSCOPIC STATIC DIELECTRIC TENSOR IONIC CONTRIBUTION",
    ),
)
_UNITS = {
    "elastic": "kbar",
    "stress": "kbar",
    STRESS_TENSOR: "C/m^2",
    "born-effective-charge": "e",
    "electric-field-gradient": "V/Angstrom^2",
}


def _dielectric_function(scan: Scan) -> OutcarValues:
    real, imaginary = (scan.last(_FUNCTION.format(part)) for part in ("REAL", "IMAGINARY"))
    blocks = [block for block in (real, imaginary) if block]
    if not blocks:
        return None
    tables = [_pairs(block, 7) for block in blocks]
    energies = tables[0][0]
    if not np.array_equal(energies, tables[-1][0]):
        raise blocks[0].damaged(f"it must have the energies of {blocks[-1].cited}")
    values = sum(tensors * (1 if block is real else 1j) for block, (_, tensors) in zip(blocks, tables))
    notes = [f"Read from the OUTCAR: {' and '.join(block.cited for block in blocks)}."]
    if len(blocks) == 1:
        notes.append(f"The OUTCAR holds only the {'real' if real else 'imaginary'} part.")
    notes.append("VASP prints six components, so only the symmetric part is judged.")
    labels = tuple(f"{energy:g} eV" for energy in energies[:, 0])
    return TensorSeries(
        np.asarray(values), "energy", labels, step=blocks[0].step(6), grid={"energy": energies[:, 0]}
    ), notes


def _field_gradients(scan: Scan) -> OutcarValues:
    if not (block := scan.last(r"Electric field gradients \(")):
        return None
    for number, (line, row) in enumerate(block.rows[1:], 1):
        if row.split()[0] != str(number):
            raise block.damaged(f"the row of ion {number} must stand here", line)
    return _by_ion(block, _pairs(block, 6)[1], scan, 3)


def _born_charges(scan: Scan) -> OutcarValues:
    block = scan.last(r"BORN EFFECTIVE CHARGES(?! \(excluding)") or scan.last("BORN EFFECTIVE CHARGES")
    if not block:
        return None
    tensors: list[list[list[str]]] = []
    for start in range(0, len(block.rows), 4):
        (line, heading), *rows = block.rows[start : start + 4]
        if len(tensors) == (len(scan.ions.elements) if scan.ions else -1):
            break
        numbers = [NUMBER.findall(row) for _, row in rows]
        if not re.fullmatch(rf" *ion *{len(tensors) + 1} *", heading) or list(map(len, numbers)) != [3, 3, 3]:
            raise block.damaged(f"ion {len(tensors) + 1} must stand here, with 3 rows of 3 numbers", line)
        tensors.append(numbers)
    remark = "Rows and columns are as printed. Exchanging them changes no verdict."
    return _by_ion(block, np.array(tensors, dtype=float), scan, 5, remark)


def _by_ion(block: TitledBlock, tensors: Floats, scan: Scan, decimals: int, *remarks: str) -> OutcarValues:
    if scan.ions is None:
        raise SymtensorError(
            f"{block.cited} cannot be judged without the positions of the ions: give the whole OUTCAR, or "
            f"the numbers of one ion with --site. {' '.join(scan.notes)}".rstrip(". ")
        )
    elements = scan.ions.elements
    if len(tensors) != len(elements):
        raise block.damaged(f"it has {len(tensors)} ions, and the run has {len(elements)}")
    labels = tuple(f"{n} ({element})" for n, element in enumerate(elements, 1))
    notes = [f"Read from the OUTCAR: {block.cited}.", *remarks]
    return TensorSeries(tensors, ION, labels, step=block.step(decimals)), notes


def _pairs(block: TitledBlock, width: int) -> tuple[Floats, Floats]:
    """Split a table into its first columns, and the tensors in its last six, which are labelled pairs."""
    order = standard_order(block.rows[0][1].split()[-6:]) if len(block.rows) > 1 else None
    if not order or len(order) != 6:
        raise block.damaged("it must have a header that names six components, and rows of numbers")
    rows = [NUMBER.findall(row) for _, row in block.rows[1:]]
    for (line, _), row in zip(block.rows[1:], rows):
        if len(row) != width:
            raise block.damaged(f"each row must have {width} decimal numbers", line)
    table = np.array(rows, dtype=float)
    return table[:, :-6], table[:, -6:][:, order][:, SYMMETRIC]


def _matrix(titles: tuple[tuple[str, str], ...], shape: tuple[int, int], scan: Scan) -> OutcarValues:
    for title, ionic in titles:
        if main := scan.last(title):
            blocks = [main, *filter(None, [scan.last(ionic)])]
            notes = [f"Read from the OUTCAR: {' plus '.join(block.cited for block in blocks)}."]
            if 6 in shape:
                notes.append("VASP's pairs were put in the order xx, yy, zz, yz, xz, xy.")
            if titles is PIEZOELECTRIC:
                notes.append("VASP gives the piezoelectric stress tensor e, which has no Voigt factors.")
            values = np.sum([labelled_matrix(block, shape) for block in blocks], axis=0, keepdims=True)
            return TensorSeries(
                values, "", ("",), step=sum(matrix_step(block, scan) for block in blocks)
            ), notes
    return None


def matrix_step(block: TitledBlock, scan: Scan) -> float:
    """A matrix that was copied out of its run gets no allowance for rounding."""
    decimals = 5 if "PIEZO" in block.title else 4 if "ELASTIC" in block.title else 3
    return block.step(decimals) if scan.ions else 0.0


def labelled_matrix(block: TitledBlock, shape: tuple[int, ...]) -> Floats:
    rows = [row for _, row in block.rows]
    height, width = shape
    across = standard_order(rows.pop(0).split()[-6:]) if width == 6 and rows else [0, 1, 2]
    rows = rows[:height]
    down = standard_order([row.strip()[:2] for row in rows]) if width == 6 else [0, 1, 2]
    numbers = [NUMBER.findall(row) for row in rows]
    if (
        not across
        or not down
        or len(across) != width
        or [len(row) for row in numbers] != [width] * height
        or is_cut(numbers)
    ):
        raise block.damaged(f"it must have {height} rows of {width} numbers")
    return np.array(numbers, dtype=float)[np.ix_(down, across)]


def _stress(scan: Scan) -> OutcarValues:
    if not (block := scan.stress):
        return None
    numbers = NUMBER.findall(block.title)
    if len(numbers) != 6 or is_cut([numbers]):
        raise block.damaged("it must have 6 numbers")
    values = np.array(numbers, dtype=float)[[0, 1, 2, 4, 5, 3]][SYMMETRIC]  # from XX YY ZZ XY YZ ZX
    notes = [
        f"Read from the OUTCAR: the stress on line {block.line}.",
        "The stress has the sign as printed, which is positive under compression.",
    ]
    return TensorSeries(values[None], "", ("",), step=rounding_step(numbers, 2) if scan.ions else 0.0), notes


def _dielectric(scan: Scan) -> OutcarValues:
    return _matrix(DIELECTRIC, (3, 3), scan) or _dielectric_function(scan)


class _Output(NamedTuple):
    """`names` ask for it, the first as it is listed. `tags` make VASP write it."""

    names: tuple[str, ...]
    read: Callable[[Scan], OutcarValues]
    tags: str


_RESPONSE = "LEPSILON or LCALCEPS"
_OUTPUTS = (
    _Output(("elastic", "[[V2][V2]]"), partial(_matrix, ELASTIC, (6, 6)), "IBRION = 6 and ISIF = 3"),
    _Output(("piezoelectric", STRESS_TENSOR, "V[V2]"), partial(_matrix, PIEZOELECTRIC, (3, 6)), _RESPONSE),
    _Output(("dielectric", "[V2]"), _dielectric, "LEPSILON, LCALCEPS or LOPTICS"),
    _Output(("optical-permittivity", "[V2]*"), _dielectric_function, "LOPTICS"),
    _Output(("born-effective-charge", "V2"), _born_charges, _RESPONSE),
    _Output(("electric-field-gradient", "<V2>"), _field_gradients, "LEFG"),
    _Output(("stress",), _stress, "ISIF = 2"),
)


def read_outcar(source: FileOrBytes, kind: TensorKind | None) -> Claim:
    """Give the last block of the property asked for, in standard Voigt order and in VASP's units."""
    asked = kind.name if kind else "a spin Hamiltonian"
    output = next((output for output in _OUTPUTS if asked in output.names), None)
    if output is None:
        known = ", ".join(output.names[0] for output in _OUTPUTS)
        raise SymtensorError(f"an OUTCAR is read for {known}, and not for {quoted(asked)}")
    scan = scanned(source)
    if not (found := output.read(scan)):
        raise SymtensorError(f"the OUTCAR has no {asked} block: VASP writes one with {output.tags}")
    quantity = _quantity(output, found)
    claim = ProgramOutput("OUTCAR", [], scan.lattice, scan.ions).claim(quantity).with_notes(*scan.notes)
    return claim if quantity.series.variable else replace(claim, series=None, step=quantity.series.step)


def quantities_in(scan: Scan) -> Iterator[OutputQuantity]:
    for output in _OUTPUTS:
        # Without a static tensor, "dielectric" means the function, which has its own entry.
        read = partial(_matrix, DIELECTRIC, (3, 3)) if output.read is _dielectric else output.read
        if found := read(scan):
            yield _quantity(output, found)


def _quantity(output: _Output, found: tuple[TensorSeries, list[str]]) -> OutputQuantity:
    series, notes = found
    name = STRESS_TENSOR if STRESS_TENSOR in output.names else output.names[0]
    places = tuple(Place((n,)) for n in range(len(series.labels))) if series.variable == ION else ()
    unit = "|e| Angstrom" if name == STRESS_TENSOR and "Angst" in notes[0] else _UNITS.get(name, "")
    return OutputQuantity(name, tensor_kind(name), series, places, unit, tuple(notes))
