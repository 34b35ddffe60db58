"""The tables of Wannier90's postw90, its module BoltzWann included."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np

from symtensor.checking.cells import DUAL_PAIRS, fits, is_dual_to_vector
from symtensor.checking.outputs.blocks import SYMMETRIC
from symtensor.checking.outputs.quantities import ProgramOutput
from symtensor.checking.outputs.tables import HeldProperty, printed_table, tabulated
from symtensor.checking.syntax.labels import standard_order
from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.readers.stream import FileOrBytes
from symtensor.errors import SymtensorError, quoted
from symtensor.exact.floats import Floats
from symtensor.tensors.kinds import TensorKind

_PROGRAM = "postw90 table"
_BOLTZWANN = {
    "ElCond": (HeldProperty("longitudinal-conductivity"), "S/m"),
    "(Sigma*S)": (HeldProperty("conductivity-times-seebeck", "[V2]"), "A/(m K)"),
    "Seebeck": (HeldProperty("ordinary-seebeck"), "V/K"),
    "Kappa": (HeldProperty("kappa", "[V2]"), "W/(m K)"),
    "TDF": (HeldProperty("transport-distribution", "[V2]"), "eV fs/(Angstrom hbar^2)"),
}
_COLUMNS = re.compile(r"(Mu\(eV\)\s+Temp\(K\)|Energy)\s+((ElCond|\(Sigma\*S\)|Seebeck|Kappa|TDF)_xx\s.*)")
_GYROTROPIC = {
    "the D tensor": HeldProperty("berry-curvature-dipole"),
    "the tildeD tensor": HeldProperty("berry-curvature-dipole-at-frequency", "eV2"),
    "the C tensor": HeldProperty("gyrotropic-C", "[V2]"),
    "orbital part of the K tensor": HeldProperty("gyrotropic-orbital", "eV2"),
    "spin part of the K tensor": HeldProperty("gyrotropic-spin", "aVM"),
}
# Its heading calls the eighth column yzz, like the fifth. The program writes xyx there.
_NATURAL_ACTIVITY = ("yzx", "zxy", "xyz", "yzy", "yzz", "zxz", "xyy", "xyx", "zxx")
_PAIRS = ("xx", "yy", "zz", "xy", "xz", "yz")
_SCANS = {
    "ahc": (HeldProperty("anomalous-hall"), "S/cm"),
    "morb": (HeldProperty("orbital-magnetization"), "Bohr magnetons"),
}
# These files have no heading, so only their names tell what they hold.
SCAN_NAME = r"(?:^|-)(ahc|morb)-fermiscan\.dat"
COMPONENT_NAME = r"-(kubo_[SA]_[xyz]{2}|sc_[xyz]{3})\.dat"

is_boltzwann = re.compile(rf"(?m)^[ \t]*#[ \t]*{_COLUMNS.pattern}").search
is_surely_boltzwann = re.compile(r"Mu\(eV\)\s+Temp\(K\)|TDF_xx").search
is_surely_scan = re.compile(r"(?m)^[ \t]*[-0-9.]\S*(?:[ \t]+\S+){3}[ \t]*$").search
is_gyrotropic = re.compile(r"(?m)^[ \t]*# EFERMI\(eV\) +omega\(eV\) +(?:xx|yzx) ").search


def _check_width(rows: Floats, *widths: int) -> None:
    if rows.shape[1] not in widths:
        raise SymtensorError(f"each row of this table must have {widths[0]} numbers, and not {rows.shape[1]}")


def _symmetric(columns: Floats, labels: tuple[str, ...] | list[str]) -> Floats:
    order = standard_order(labels)
    if not order or len(order) != 6:
        raise SymtensorError(f"the columns {quoted(' '.join(labels))} are not those of a symmetric tensor")
    return columns[:, order][:, SYMMETRIC]


def _antisymmetric(vectors: Floats) -> Floats:
    """The components x, y, z of a vector are yz, zx, xy of its tensor."""
    return np.cross(np.eye(3), vectors[:, None]).swapaxes(1, 2)


def read_boltzwann(
    source: FileOrBytes, crystal: CrystalData, kind: TensorKind | None = None
) -> ProgramOutput:
    comments, rows = printed_table(source)
    heading = next(filter(None, map(_COLUMNS.match, comments)))
    titles, labels = heading[1].split(), [word.rpartition("_")[2] for word in heading[2].split()]
    (held, unit), count = _BOLTZWANN[heading[3]], len(titles)
    _check_width(rows, count + len(labels), *([19] if heading[3] == "TDF" else []))
    columns = rows[:, count : count + len(labels)]
    if sorted(labels) == [a + b for a in "xyz" for b in "xyz"]:
        values = columns[:, np.argsort(labels)].reshape(-1, 3, 3)
    else:
        values = _symmetric(columns, labels)
    notes = ("The columns for spin up and down are not judged.",) if rows.shape[1] == 19 else ()
    quantity = tabulated(held, kind, values, dict(zip(titles, rows.T)), unit)
    return ProgramOutput("BoltzWann table", [quantity], notes=notes)


def read_gyrotropic(
    source: FileOrBytes, crystal: CrystalData, kind: TensorKind | None = None
) -> ProgramOutput:
    comments, rows = printed_table(source)
    _check_width(rows, 11)
    text, variables = "\n".join(comments), {"Efermi": rows[:, 0], "omega": rows[:, 1]}
    unit = "".join(re.findall(r"in units of \[ *(.*?) *\]", text)[:1])
    if re.search(r"omega\(eV\) +yzx", text):
        quantity = tabulated(
            HeldProperty("natural-gyrotropy"), kind, rows[:, 2:], variables, unit, _NATURAL_ACTIVITY
        )
        note = f"The columns are {', '.join(_NATURAL_ACTIVITY)}, although the heading calls the eighth yzz."
    elif re.search(r"omega\(eV\) +xx +yy +zz +xy +xz +yz +x +y +z\b", text):
        held = next((each for start, each in _GYROTROPIC.items() if text.startswith(start)), None)
        values = _symmetric(rows[:, 2:8], _PAIRS) + _antisymmetric(rows[:, 8:])
        quantity = tabulated(held, kind, values, variables, unit)
        note = "The symmetric part was added to the antisymmetric one, whose x, y, z are yz, zx, xy."
    else:
        raise SymtensorError("the columns of this table of postw90's module gyrotropic are not known")
    return ProgramOutput(_PROGRAM, [quantity], notes=(note,))


def _named(source: FileOrBytes, pattern: str) -> tuple[Path, re.Match[str]]:
    assert isinstance(source, Path)
    match = re.search(pattern, source.name)
    assert match is not None
    return source, match


def read_scan(source: FileOrBytes, crystal: CrystalData, kind: TensorKind | None = None) -> ProgramOutput:
    held, unit = _SCANS[_named(source, SCAN_NAME)[1][1]]
    rows = printed_table(source).rows
    _check_width(rows, 4)
    quantity = tabulated(held, kind, rows[:, 1:], {"Efermi": rows[:, 0]}, unit)
    return ProgramOutput(_PROGRAM, [quantity], notes=(f"By its name, the file holds {held.name}.",))


def _is_symmetric(kind: TensorKind) -> bool:
    return kind.jahn.rank == 2 and fits(kind, (6,))


def read_components(
    source: FileOrBytes, crystal: CrystalData, kind: TensorKind | None = None
) -> ProgramOutput:
    """Each component has a file of its own, and one says little, so those beside it are read too."""
    path, match = _named(source, COMPONENT_NAME)
    is_kubo = match[1].startswith("kubo")
    parts = [f"sc_{axis}{pair}" for axis in "xyz" for pair in _PAIRS]
    if is_kubo:
        parts = [*(f"kubo_S_{pair}" for pair in _PAIRS), *(f"kubo_A_{pair}" for pair in DUAL_PAIRS)]
    tables = []
    for part in parts:
        other = path.with_name(path.name[: match.start(1)] + part + path.name[match.end(1) :])
        try:
            if not other.is_file():
                raise SymtensorError("postw90 writes a file for each component, and this one is not there")
            tables.append(printed_table(other).rows)
            _check_width(tables[-1], *((3, 9) if is_kubo else (2,)))
            if not np.array_equal(tables[-1][:, 0], tables[0][:, 0]):
                raise SymtensorError("its frequencies are not those of the other components")
        except SymtensorError as error:
            raise SymtensorError(f"{quoted(other.name, 200)}: {error}") from None
    variables, columns = {"omega": tables[0][:, 0]}, np.transpose([each[:, 1] for each in tables])
    if is_kubo:
        columns = columns + 1j * np.transpose([each[:, 2] for each in tables])
        halves = {"S": _symmetric(columns[:, :6], _PAIRS), "A": _antisymmetric(columns[:, 6:])}
        # A property with an index symmetry is one half of the conductivity.
        half = "A" if kind and is_dual_to_vector(kind) else "S" if kind and _is_symmetric(kind) else ""
        values = halves[half] if half else halves["S"] + halves["A"]
        parts = [part for part in parts if part.startswith(f"kubo_{half}")]
        quantity = tabulated(HeldProperty("conductivity"), kind, values, variables, "S/cm")
    else:
        values = _symmetric(columns.reshape(-1, 6), _PAIRS).reshape(-1, 3, 3, 3)
        quantity = tabulated(HeldProperty("shift-current"), kind, values, variables, "A/V^2")
    notes = [f"Read from the {len(parts)} files {parts[0]} to {parts[-1]}, which hold one component each."]
    if tables[0].shape[1] == 9:
        notes.append("The columns that split it by spin are not judged.")
    return ProgramOutput(_PROGRAM, [replace(quantity, notes=(*notes, *quantity.notes))])
