"""Which block of a VASP OUTCAR holds a property, and its values: a matrix, or one per frequency or ion."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np

from symtensor.checking.claims import ION, ArrayLayout, Claim, Place, TensorSeries
from symtensor.checking.syntax.labels import standard_order
from symtensor.checking.vasp.scanning import NUMBER, OutcarBlock, Scan, scanned
from symtensor.crystals.readers.stream import FileOrBytes
from symtensor.errors import SymtensorError, quoted
from symtensor.exact.floats import Floats
from symtensor.tensors.kinds import TensorKind

_FUNCTION = r"frequency dependent +{} DIELECTRIC FUNCTION(?!.*current-current)"
_FULL = [[0, 5, 4], [5, 1, 3], [4, 3, 2]]  # the place of each entry among the Voigt pairs
OutcarValues = tuple[ArrayLayout | TensorSeries, list[str]] | None

_STRESS_TENSOR = "piezoelectric-stress"
_FIELD = r" +(?:for field in x, y, z +)?"
# Titles in order of preference. With each goes that of an ionic part to be added.
_ELASTIC = (
    ("TOTAL ELASTIC MODULI", ""),
    ("SYMMETRIZED ELASTIC MODULI", "ELASTIC MODULI CONTR FROM IONIC RELAXATION"),
    (r"ELASTIC MODULI +\(kBar\)", ""),
)
_PIEZOELECTRIC = tuple(
    (
        rf"PIEZOELECTRIC TENSOR(?: \(including local field effects\))?{_FIELD}{unit}",
        rf"PIEZOELECTRIC TENSOR IONIC CONTR{_FIELD}{unit}",
    )
    for unit in (r"\(C/m\^2\)", r"\(\|?e\|? +Angst\)")
)
_DIELECTRIC = (
    (
        r"MACROSCOPIC STATIC DIELECTRIC TENSOR \(including local field effects",
        "MACROSCOPIC STATIC DIELECTRIC TENSOR IONIC CONTRIBUTION",
    ),
)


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
    return TensorSeries(np.asarray(values), "energy", labels, step=_step(blocks[0])), notes


def _field_gradients(scan: Scan) -> OutcarValues:
    if not (block := scan.last(r"Electric field gradients \(")):
        return None
    for number, (line, row) in enumerate(block.rows[1:], 1):
        if row.split()[0] != str(number):
            raise block.damaged(f"the row of ion {number} must stand here", line)
    return _by_ion(block, _pairs(block, 6)[1], scan)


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
    return _by_ion(block, np.array(tensors, dtype=float), scan, remark)


def _by_ion(block: OutcarBlock, tensors: Floats, scan: Scan, *remarks: str) -> OutcarValues:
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
    return TensorSeries(tensors, ION, labels, step=_step(block)), notes


def _pairs(block: OutcarBlock, width: int) -> tuple[Floats, Floats]:
    """Split a table into its first columns, and the tensors in its last six, which are labelled pairs."""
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
    """Give the size of the last printed digit."""
    digits, _, tens = NUMBER.findall(block.rows[1][1])[-1].partition("E")
    return 0.0 if tens else 10.0 ** -len(digits.partition(".")[2])


def _matrix(titles: tuple[tuple[str, str], ...], shape: tuple[int, int], scan: Scan) -> OutcarValues:
    for title, ionic in titles:
        if main := scan.last(title):
            blocks = [main, *filter(None, [scan.last(ionic)])]
            notes = [f"Read from the OUTCAR: {' plus '.join(block.cited for block in blocks)}."]
            if 6 in shape:
                notes.append("VASP's pairs were put in the order xx, yy, zz, yz, xz, xy.")
            if titles is _PIEZOELECTRIC:
                notes.append("VASP gives the piezoelectric stress tensor e, which has no Voigt factors.")
            return ArrayLayout(np.sum([_values(block, shape) for block in blocks], axis=0)), notes
    return None


def _values(block: OutcarBlock, shape: tuple[int, int]) -> Floats:
    rows = [row for _, row in block.rows]
    height, width = shape
    across = standard_order(rows.pop(0).split()[-6:]) if width == 6 and rows else [0, 1, 2]
    rows = rows[:height]
    down = standard_order([row.strip()[:2] for row in rows]) if width == 6 else [0, 1, 2]
    numbers = [NUMBER.findall(row) for row in rows]
    if not across or not down or len(across) != width or [len(row) for row in numbers] != [width] * height:
        raise block.damaged(f"it must have {height} rows of {width} numbers")
    return np.array(numbers, dtype=float)[np.ix_(down, across)]


def _dielectric(scan: Scan) -> OutcarValues:
    return _matrix(_DIELECTRIC, (3, 3), scan) or _dielectric_function(scan)


class _Output(NamedTuple):
    """`names` ask for it, the first as it is listed. `tags` make VASP write it."""

    names: tuple[str, ...]
    read: Callable[[Scan], OutcarValues]
    tags: str


_RESPONSE = "LEPSILON or LCALCEPS"
_OUTPUTS = (
    _Output(("elastic", "[[V2][V2]]"), partial(_matrix, _ELASTIC, (6, 6)), "IBRION = 6 and ISIF = 3"),
    _Output(("piezoelectric", _STRESS_TENSOR, "V[V2]"), partial(_matrix, _PIEZOELECTRIC, (3, 6)), _RESPONSE),
    _Output(("dielectric", "[V2]"), _dielectric, "LEPSILON, LCALCEPS or LOPTICS"),
    _Output(("optical-permittivity", "[V2]*"), _dielectric_function, "LOPTICS"),
    _Output(("born-effective-charge", "V2"), _born_charges, _RESPONSE),
    _Output(("electric-field-gradient", "<V2>"), _field_gradients, "LEFG"),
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
    values, notes = found
    layout, series = (values.member(0), values) if isinstance(values, TensorSeries) else (values, None)
    holds = _STRESS_TENSOR if _STRESS_TENSOR in output.names else output.names[0]
    places = (
        tuple(Place((n,)) for n in range(len(series.labels))) if series and series.variable == ION else ()
    )
    return Claim(
        layout, True, (*notes, *scan.notes), holds, scan.lattice, series=series, ions=scan.ions, places=places
    )
