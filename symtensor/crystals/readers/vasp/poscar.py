"""VASP's POSCAR and CONTCAR."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from symtensor.crystals.readers.elements import element_named
from symtensor.crystals.readers.numbers import leading_numbers
from symtensor.crystals.structure.cells import check_volume
from symtensor.crystals.structure.limits import check_atom_count
from symtensor.errors import SymtensorError, quoted
from symtensor.exact.floats import Floats


class _Line(NamedTuple):
    place: int
    words: list[str]

    def numbers(self) -> list[float]:
        """The numbers that begin the line. VASP ignores what follows them."""
        return leading_numbers(word.rstrip(",") for word in self.words[:4])

    def refusal(self, expected: str) -> SymtensorError:
        return SymtensorError(
            f"line {self.place}: a POSCAR has {expected} here, not {quoted(' '.join(self.words[:20]))}"
        )

    def vector(self, expected: str) -> list[float]:
        values = self.numbers()
        if len(values) < 3:
            raise self.refusal(f"the three numbers of {expected}")
        return values[:3]


class Poscar(NamedTuple):
    """`counts` and `names` have an entry for each group of atoms. An old file has no names."""

    lattice: Floats
    positions: Floats
    counts: list[int]
    names: list[str]


def read_poscar(text: str, warnings: list[str]) -> Poscar:
    title, _, body = text.partition("\n")
    lines = _lines(body)
    scale_line = next((line for _, line in zip(range(5), lines) if line.numbers()), None)
    if scale_line is None:
        raise SymtensorError(
            "the file is neither a CIF, which has _cell_length_a, nor a POSCAR, which has a scale on line 2, "
            "nor an OUTCAR or a file of Quantum ESPRESSO, CASTEP, FHI-aims, XSF or extended XYZ. "
            "In Python, read any other format with ASE or pymatgen, and give the object"
        )
    lattice = np.array([_next(lines, "lattice").vector("a lattice vector") for _ in range(3)])
    scale = _scale(scale_line, lattice)
    names, counts, mode = _species_and_mode(lines)
    rows = [_next(lines, f"{sum(counts)} positions") for _ in range(sum(counts))]
    positions = np.array([row.vector("a position") for row in rows])
    if mode.words[0][0] in "CcKk":
        positions = positions @ np.linalg.inv(lattice)  # the scale applies to both
    extra = next(lines, None)
    if extra and extra.place == rows[-1].place + 1 and len(extra.numbers()) >= 3:
        warnings.append(
            f"line {extra.place}: there are more positions than the {len(rows)} counted; "
            "as in VASP, they were left out"
        )
    if body.count("configuration=") > 1:
        warnings.append(
            "the file is an XDATCAR, and its first configuration was read; the CONTCAR has the last"
        )
    names = names or _names_elsewhere(title, counts, rows)
    return Poscar(lattice * scale, positions, counts, names)


def _lines(body: str) -> Iterator[_Line]:
    for place, line in enumerate(body.split("\n"), 2):
        if words := line.partition("!")[0].partition("#")[0].split():
            yield _Line(place, words)


def _next(lines: Iterator[_Line], missing: str) -> _Line:
    line = next(lines, None)
    if line is None:
        raise SymtensorError(f"the POSCAR ends before its {missing}: it may have been cut short")
    return line


def _scale(line: _Line, lattice: Floats) -> Floats:
    """The factor on each Cartesian axis. One negative number is the volume of the cell."""
    values = line.numbers()
    check_volume(lattice, shortest_edge=1e-6)
    if len(values) == 1 and values[0] < 0:
        values = [(-values[0] / abs(np.linalg.det(lattice))) ** (1 / 3)]
    if len(values) not in (1, 3) or min(values) <= 0:
        raise line.refusal("one scale factor, three positive ones, or a negative volume")
    return np.array(values)


def _species_and_mode(lines: Iterator[_Line]) -> tuple[list[str], list[int], _Line]:
    """The names, which old files lack, the counts, and the line that says Direct or Cartesian."""
    names: list[str] = []
    counts: list[int] = []
    line = _next(lines, "counts of atoms")
    while line.words[0][0].isalpha():  # VASP wraps both lists after 20 entries
        names += line.words
        line = _next(lines, "counts of atoms")
    first = line
    while line.words[0][0].isdigit() and not (counts and len(counts) >= len(names)):
        words = re.match(r"(?:\d{1,9}(?: |$))*(?![\d.])", " ".join(line.words), re.A)
        counts += map(int, words[0].split() if words else ())
        line = _next(lines, "positions")
    if not sum(counts) or (names and len(names) != len(counts)):
        raise first.refusal("one whole number of atoms for each species")
    check_atom_count(sum(counts), f"line {first.place}: the POSCAR")
    if line.words[0][0] in "Ss":
        line = _next(lines, "positions")
    if line.words[0][0] not in "DdCcKkFf":
        raise line.refusal('"Direct" or "Cartesian"')
    return names, counts, line


def _names_elsewhere(title: str, counts: list[int], rows: list[_Line]) -> list[str]:
    """VASP 4 names no species, but its users put them after the positions or in the title."""
    starts = np.minimum(np.cumsum([0, *counts[:-1]]), len(rows) - 1)
    for words in ([rows[start].words[-1] for start in starts], title.split()):
        is_flag = set(words) <= {"T", "F"}
        if len(words) == len(counts) and all(map(element_named, words)) and not is_flag:
            return words
    return []
