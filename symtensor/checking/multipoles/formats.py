"""The tensor moments w^{kpr} as Elk, VASP and multipyles write them."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from symtensor.checking.limits import MAX_MAGNITUDE, check_number_count
from symtensor.errors import SymtensorError, quoted
from symtensor.multipoles.tensor_moments import coupling, coupling_norm, orbital_norm

Lines = Iterable[tuple[int, str]]
_HIGHEST_SHELL = 3
_N = r"\s*(-?\d{1,6})"
VASP_LINE = re.compile(rf"(?m)^\s*atom{_N}\s*nu={_N}\s*L1={_N}\s*L2={_N}\s*kprt{_N}{_N}{_N}{_N}\s(.*)")
ELK_RANKS = re.compile(rf"(?m)^ *k ={_N}, *p ={_N}(?:, *r ={_N})? *$")
_ELK_ATOM = re.compile(rf"\s*Species *:{_N} *\((.{{0,20}})\), *atom *:{_N}")
_ELK_SHELLS = re.compile(rf"\s*(?:l ={_N}|nu={_N}, *l1 ={_N}, *l2 ={_N})")
_ELK_VALUE = re.compile(rf"\s*(?:t ={_N}|x ={_N}\s*y ={_N}) *:(.*)")
_COLUMNS = ("atom", "l1", "l2", "k", "p", "r", "t", "value")


class FileAtom(NamedTuple):
    """`number` counts within the `species`, if the file has species. Only Elk names the element."""

    species: int
    number: int
    element: str = ""


class WrittenMultiplet(NamedTuple):
    """`nu` is None where the file does not split off the part that is odd under time reversal."""

    atom: FileAtom
    nu: int | None
    l1: int
    l2: int
    k: int
    p: int
    r: int

    def check(self, line: int, t: int = 0) -> None:
        _, nu, l1, l2, k, p, r = self
        has_ranks = abs(l1 - l2) <= k <= l1 + l2 and abs(k - p) <= r <= k + p and abs(t) <= r
        if not (has_ranks and max(l1, l2) <= _HIGHEST_SHELL and p in (0, 1) and nu in (None, 0, 1)):
            raise SymtensorError(
                f"line {line}: the shells s to f have no tensor moment with l1 = {l1}, l2 = {l2}, k = {k}, "
                f"p = {p}, r = {r}, t = {t}" + ("" if nu is None else f", nu = {nu}")
            )


@dataclass
class WrittenMoments:
    """It holds the last value of each w_t.

    step:    the last printed digit.
    is_real: the components look like those of the real harmonics.
    """

    program: str
    step: float = 0.0
    is_table: bool = False
    is_real: bool = False
    notes: list[str] = field(default_factory=list)
    values: dict[WrittenMultiplet, dict[int, complex]] = field(default_factory=lambda: defaultdict(dict))
    _count: int = 0

    def add(self, line: int, key: WrittenMultiplet, t: int, value: complex) -> None:
        key.check(line, t)
        if t not in self.values[key]:
            self._count += 1
            check_number_count(self._count)
        elif self.values[key][t] != value:
            self.note("Some moments are given more than once, and the last value counts.")
        self.values[key][t] = value

    def note(self, sentence: str) -> None:
        if sentence not in self.notes:
            self.notes.append(sentence)


def _number(line: int, text: str) -> complex:
    try:
        value = complex(text.lower().replace("d", "e").replace("i", "j"))
    except ValueError:
        value = complex(math.nan)
    if not abs(value.real) + abs(value.imag) < MAX_MAGNITUDE:
        raise SymtensorError(f"line {line}: {quoted(text)} is not a number")
    return value


def _parts(line: int, text: str, *counts: int) -> list[float]:
    if len(words := text.split()) not in counts:
        raise SymtensorError(
            f"line {line} is cut short or damaged: a real and an imaginary part should end it"
        )
    return [_number(line, word).real for word in words]


def read_vasp(lines: Lines) -> WrittenMoments:
    found = WrittenMoments("TENSMOM file", 1e-12)
    for line, text in lines:
        if match := VASP_LINE.match(text):
            atom, *labels, t = map(int, match.groups()[:8])
            key = WrittenMultiplet(FileAtom(0, atom), *labels)
            found.add(line, key, t, complex(*_parts(line, match[9], 2)))
        elif text.lstrip().startswith("atom") or "kprt" in text:
            raise SymtensorError(f"line {line} is cut short or damaged: {quoted(text.strip())}")
    return found


def _from_real(key: WrittenMultiplet, values: dict[int, float]) -> Iterable[tuple[int, complex]]:
    """Elk's real moment is Re z + Im z, where z belongs to an orthonormal matrix times sqrt(4l + 2)."""
    _, _, l, _, k, p, r = key
    size = math.sqrt(math.factorial(p + 2) / ((4 * l + 2) * (2 * k + 1) * (2 * p + 1) * (2 * r + 1)))
    factor = (-1) ** (k + p) * size / (coupling_norm(k, p, r) * orbital_norm(l, l, k))
    for t, own in values.items():
        other = (-1) ** (k + p + r + abs(t)) * values[-t]  # It is Re z - Im z.
        yield t, (-1) ** abs(t) * factor * complex(own + other, own - other) / 2


def read_elk(lines: Lines) -> WrittenMoments:
    """Read complex or real coupled moments, or the uncoupled ones that old versions write without SOC."""
    found = WrittenMoments("Elk output", 1e-8)
    atom, ranks = None, None
    shells: tuple[int | None, int, int] | None = None
    block: dict[tuple[int, ...], list[float]] = {}
    for line, text in lines:
        if match := _ELK_VALUE.match(text):
            if not (atom and shells and ranks):
                raise SymtensorError(f"line {line}: no species, atom, l and k come before this value")
            block[tuple(int(n) for n in match.groups()[:3] if n)] = _parts(line, match[4], 1, 2)
            if len(block) == len(_indices(ranks)):
                _add_block(found, line, (atom, *shells), ranks, block)
                block, ranks = {}, None
        elif match := ELK_RANKS.match(text) or _ELK_ATOM.match(text) or _ELK_SHELLS.match(text):
            if ranks:
                break
            if match.re is _ELK_ATOM:
                atom, shells = FileAtom(int(match[1]), int(match[3]), match[2].strip()), None
            elif match.re is _ELK_SHELLS:
                l, nu, l1, l2 = (int(n or 0) for n in match.groups())
                shells = (None, l, l) if match[1] else (nu, l1, l2)
            elif not 0 <= min(ranks := [int(n) for n in match.groups() if n]) <= max(ranks) < 9:
                break
    if ranks:
        raise SymtensorError(
            f"line {line}: the block of k = {ranks[0]}, p = {ranks[1]} is cut short or damaged"
        )
    return found


def _indices(ranks: list[int]) -> list[tuple[int, ...]]:
    k, p, *r = (range(-n, n + 1) for n in ranks)
    return [(t,) for t in r[0]] if r else [(x, y) for x in k for y in p]


def _add_block(
    found: WrittenMoments,
    line: int,
    labels: tuple[FileAtom, int | None, int, int],
    ranks: list[int],
    block: dict[tuple[int, ...], list[float]],
) -> None:
    indices, (k, p, *coupled) = _indices(ranks), ranks
    if set(block) != set(indices) or len(set(map(len, block.values()))) > 1:
        raise SymtensorError(f"line {line}: the block of k = {k}, p = {p} is damaged")
    numbers = np.array([complex(*block[index]) for index in indices])
    for r in coupled or range(abs(k - p), k + p + 1):
        key = WrittenMultiplet(*labels, k, p, r)
        values = dict(zip(range(-r, r + 1), numbers if coupled else coupling(k, p, r) @ numbers))
        if len(block[indices[0]]) == 1:
            key.check(line)
            found.note("The file has Elk's real moments, which were converted to the complex ones.")
            values = dict(_from_real(key, {t: x.real for t, x in values.items()}))
        for t, value in values.items():
            found.add(line, key, t, value)


def _cells(text: str, separator: str) -> list[str]:
    """A comma that separates no cells is a decimal one. pandas prints a space inside a complex number."""
    text = text.replace('"', "").lstrip("# ")
    text = text if separator == "," else text.replace(",", ".")
    cells = text.split(separator) if separator else re.sub(r"(?<=\d[+-]) +", "", text).split()
    return [cell.strip() for cell in cells]


def table_header(text: str) -> tuple[list[str], str] | None:
    """Give the columns and their separator, if the line heads a table of multipyles."""
    if "value" not in (text := text.lower()):
        return None
    separator = next((each for each in ",;|\t" if each in text), "")
    columns = _cells(text, separator)
    return (columns, separator) if set(_COLUMNS) <= set(columns) else None


def read_table(lines: Lines) -> WrittenMoments:
    """Read a DataFrame of multipyles, as CSV or as printed, with or without its index."""
    found = WrittenMoments("multipyles table", is_table=True, is_real=True)
    header, digits = None, 0
    for line, text in lines:
        if new := table_header(text):
            header = new
        elif header and re.search(r"\.\.|…", text):
            raise SymtensorError(f"line {line}: pandas has left out rows or columns: save with to_csv")
        elif header and len(re.findall(r"\d+", text)) > 3 and not text.startswith("# "):
            (columns, separator), cells = header, _cells(text, header[1])
            # A printed index has no heading.
            row = dict(zip(columns, cells if separator else cells[len(cells) > len(columns) :]))
            labels = [row.get(name, "") if name in columns else "1" for name in ("species", "nu", *_COLUMNS)]
            is_whole = all(re.fullmatch(r"-?\d{1,6}(\.0*)?", label) for label in labels[:-1])
            if not is_whole or any(cells[len(columns) + (not separator) :]):
                raise SymtensorError(f"line {line} does not fit the columns {quoted(' '.join(columns), 99)}")
            species, nu, atom, *ranks, t = (int(float(label)) for label in labels[:-1])
            key = WrittenMultiplet(FileAtom(species, atom), nu if "nu" in row else None, *ranks)
            found.add(line, key, t, _number(line, value := labels[-1]))
            found.is_real &= not re.search("[ijIJ]", value)
            digits = max([digits, *map(len, re.findall(r"(?<=\.)\d+", value))])
    found.step = 10.0**-digits if digits > 3 else 0.0
    return found
