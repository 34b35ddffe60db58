"""The blocks of an OUTCAR that hold many tensors: one at each frequency, or one on each ion."""

from __future__ import annotations

import re

import numpy as np

from symtensor.checking.claims import ION, TensorSeries
from symtensor.checking.syntax.labels import standard_order
from symtensor.checking.vasp.scanning import NUMBER, OutcarBlock, Scan
from symtensor.errors import SymtensorError
from symtensor.exact.floats import Floats

OutcarTable = tuple[TensorSeries, list[str]]

_FUNCTION = r"frequency dependent +{} DIELECTRIC FUNCTION(?!.*current-current)"
_FULL = [[0, 5, 4], [5, 1, 3], [4, 3, 2]]  # the place of each entry among the Voigt pairs


def dielectric_function(scan: Scan) -> OutcarTable | None:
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
    notes += [f"The OUTCAR holds only the {'real' if real else 'imaginary'} part."] * (len(blocks) == 1)
    notes.append("VASP prints six components, so only the symmetric part is judged.")
    labels = tuple(f"{energy:g} eV" for energy in energies[:, 0])
    return TensorSeries(np.asarray(values), "energy", labels, step=_step(blocks[0])), notes


def field_gradients(scan: Scan) -> OutcarTable | None:
    if not (block := scan.last(r"Electric field gradients \(")):
        return None
    for number, (line, row) in enumerate(block.rows[1:], 1):
        if row.split()[0] != str(number):
            raise block.damaged(f"the row of ion {number} must stand here", line)
    return _by_ion(block, _pairs(block, 6)[1], scan)


def born_charges(scan: Scan) -> OutcarTable | None:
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
    series, notes = _by_ion(block, np.array(tensors, dtype=float), scan)
    return series, [*notes, "Rows and columns are as printed. Exchanging them changes no verdict."]


def _by_ion(block: OutcarBlock, tensors: Floats, scan: Scan) -> OutcarTable:
    if scan.ions is None:
        raise SymtensorError(
            f"{block.cited} cannot be judged without the positions of the ions: give the whole OUTCAR, or "
            f"the numbers of one ion with --site. {' '.join(scan.notes)}".rstrip(". ")
        )
    elements = scan.ions.elements
    if len(tensors) != len(elements):
        raise block.damaged(f"it has {len(tensors)} ions, and the run has {len(elements)}")
    labels = tuple(f"{n} ({element})" for n, element in enumerate(elements, 1))
    return TensorSeries(tensors, ION, labels, step=_step(block)), [f"Read from the OUTCAR: {block.cited}."]


def _pairs(block: OutcarBlock, width: int) -> tuple[Floats, Floats]:
    """Of a table whose last six columns are labelled pairs: the columns before those, and the tensors."""
    order = standard_order(block.rows[0][1].split()[-6:]) if len(block.rows) > 1 else None
    if not order or len(order) != 6:
        raise block.damaged("it must have a header that names six components, and rows of numbers")
    rows = [NUMBER.findall(row) for _, row in block.rows[1:]]
    for (line, _), row in zip(block.rows[1:], rows):
        if len(row) != width:
            raise block.damaged(f"each row must have {width} decimal numbers", line)
    table = np.array(rows, dtype=float)
    return table[:, :-6], table[:, -6:][:, order][:, _FULL]


def _step(block: OutcarBlock) -> float:
    """The size of the last printed digit."""
    digits, _, tens = NUMBER.findall(block.rows[1][1])[-1].partition("E")
    return 0.0 if tens else 10.0 ** -len(digits.partition(".")[2])
