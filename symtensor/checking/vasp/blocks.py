"""Which block of a VASP OUTCAR holds a property, and the blocks that are one matrix."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from symtensor.checking.claims import ArrayLayout, Claim, TensorSeries
from symtensor.checking.syntax.labels import standard_order
from symtensor.checking.vasp import tables
from symtensor.checking.vasp.scanning import NUMBER, OutcarBlock, Scan, scanned
from symtensor.crystals.readers.stream import FileOrBytes
from symtensor.errors import SymtensorError, quoted
from symtensor.exact.floats import Floats
from symtensor.tensors.kinds import TensorKind

Found = tuple[ArrayLayout | TensorSeries, list[str]] | None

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


def _matrix(scan: Scan, titles: tuple[tuple[str, str], ...], shape: tuple[int, int], *remarks: str) -> Found:
    for title, ionic in titles:
        if main := scan.last(title):
            blocks = [main, *filter(None, [scan.last(ionic)])]
            notes = [f"Read from the OUTCAR: {' plus '.join(block.cited for block in blocks)}."]
            notes += ["VASP's pairs were put in the order xx, yy, zz, yz, xz, xy."] * (6 in shape)
            return ArrayLayout(np.sum([_values(block, shape) for block in blocks], axis=0)), [
                *notes,
                *remarks,
            ]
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


def _elastic(scan: Scan) -> Found:
    return _matrix(scan, _ELASTIC, (6, 6))


def _piezoelectric(scan: Scan) -> Found:
    remark = "VASP gives the piezoelectric stress tensor e, which has no Voigt factors."
    return _matrix(scan, _PIEZOELECTRIC, (3, 6), remark)


def _dielectric(scan: Scan) -> Found:
    return _matrix(scan, _DIELECTRIC, (3, 3)) or tables.dielectric_function(scan)


class _Output(NamedTuple):
    """`holds` is the property as VASP defines it, and `tags` make VASP write it."""

    holds: str
    read: Callable[[Scan], Found]
    tags: str
    names: tuple[str, ...]


_RESPONSE = "LEPSILON or LCALCEPS"
_OUTPUTS = (
    _Output("elastic", _elastic, "IBRION = 6 and ISIF = 3", ("elastic", "[[V2][V2]]")),
    _Output(
        "piezoelectric-stress", _piezoelectric, _RESPONSE, ("piezoelectric", "piezoelectric-stress", "V[V2]")
    ),
    _Output("dielectric", _dielectric, "LEPSILON, LCALCEPS or LOPTICS", ("dielectric", "[V2]")),
    _Output("optical-permittivity", tables.dielectric_function, "LOPTICS", ("optical-permittivity", "[V2]*")),
    _Output("born-effective-charge", tables.born_charges, _RESPONSE, ("born-effective-charge", "V2")),
    _Output("electric-field-gradient", tables.field_gradients, "LEFG", ("electric-field-gradient", "<V2>")),
)


def read_outcar(source: FileOrBytes, kind: TensorKind | None) -> Claim:
    """The last block of the property asked for, in standard Voigt order and in VASP's units."""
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
    return Claim(
        layout, True, (*notes, *scan.notes), output.holds, scan.lattice, series=series, ions=scan.ions
    )
