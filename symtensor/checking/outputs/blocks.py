"""The blocks of a printed output, found in one pass, and the quantities that their numbers make."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

import numpy as np

from symtensor.checking.claims import ION, Place, TensorSeries
from symtensor.checking.outputs.quantities import OutputQuantity, ProgramOutput, answers
from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.readers.elements import species_of
from symtensor.crystals.readers.stream import FileOrBytes, numbered_lines
from symtensor.crystals.structure.limits import MAX_ATOMS
from symtensor.errors import SymtensorError, quoted
from symtensor.exact.floats import Floats
from symtensor.tensors.kinds import TensorKind, tensor_kind

# Fortran's fixed columns let neighbouring numbers touch, as in 12.3456-1234.5678.
NUMBER = re.compile(r"-?[0-9]{0,20}\.[0-9]{1,20}(?:[Ee][+-]?[0-9]{1,2})?")
SYMMETRIC = [[0, 5, 4], [5, 1, 3], [4, 3, 2]]  # the place of each entry among the Voigt pairs
BORN = "born-effective-charge"
LONGEST_LINE = 300
_MOST_ROWS = 4 * MAX_ATOMS + 20
_MOST_HEADINGS = 5  # lines between a title and its numbers


class TitledBlock(NamedTuple):
    """A block has a title, its line, and the numbered lines after it that are neither blank nor a rule."""

    title: str
    line: int
    rows: list[tuple[int, str]]

    @property
    def cited(self) -> str:
        return f"{quoted(' '.join(self.title.split()), 100)} on line {self.line}"

    @property
    def text(self) -> str:
        return "".join(f"{line}\n" for line in (self.title, *(row for _, row in self.rows)))

    def step(self, decimals: int) -> float:
        """Give the size of the last digit in the first rows of numbers, as `rounding_step` does."""
        rows = filter(None, (NUMBER.findall(row) for _, row in self.rows))
        return rounding_step([number for row in islice(rows, 3) for number in row], decimals)

    def damaged(self, wanted: str, line: int | None = None) -> SymtensorError:
        return SymtensorError(
            f"line {line or self.line}: the block {quoted(self.title)} is cut short or damaged: {wanted}"
        )

    def matrix(self, height: int, widths: Sequence[int], start: int | None = None) -> Floats:
        """Read the first rows that hold decimals, or those from `start` on."""
        if start is None:
            headings = enumerate(self.rows[: _MOST_HEADINGS + 1])
            start = next((n for n, (_, row) in headings if NUMBER.search(row)), 0)
        rows = self.rows[start : start + height]
        numbers = [NUMBER.findall(row) for _, row in rows]
        lengths = set(map(len, numbers))
        if len(rows) < height or len(lengths) > 1 or not lengths <= set(widths) or is_cut(numbers):
            wanted = f"it must have {height} rows of {widths[0]} numbers"
            raise self.damaged(wanted, rows[0][0] if rows else None)
        return np.array(numbers, dtype=float)


def printed_step(number: str) -> float:
    digits = number.partition(".")[2]
    return 10.0 ** -len(digits) if digits.isdigit() else 0.0


def rounding_step(numbers: Sequence[str], decimals: int) -> float:
    """A program prints at least so many decimals. Fewer were typed, and earn no larger allowance."""
    return min([10.0**-decimals, *map(printed_step, numbers)])


def unrounded(quantities: Sequence[OutputQuantity]) -> list[OutputQuantity]:
    """Take away the allowance for rounding, which numbers that were copied out of a run do not get."""
    return [replace(each, series=replace(each.series, step=0.0)) for each in quantities]


def is_cut(rows: Sequence[Sequence[str]]) -> bool:
    """Tell whether the last number has lost digits, as it does where a file breaks off."""
    *others, last = (len(word.partition(".")[2]) for row in rows[-3:] for word in row[-3:])
    return len(set(others)) == 1 and last < others[0] and others[0] > 3


def titled_blocks(source: FileOrBytes, titles: Mapping[str, str]) -> Iterator[tuple[str, TitledBlock]]:
    """Yield each block under the name of the pattern that starts its title. It ends at the next title."""
    any_title = re.compile(r"\s*(?!\s)(?:{})".format("|".join(f"(?:{each})" for each in titles.values())))
    name, block = "", None
    for place, line in numbered_lines(source):
        if any_title.match(line):
            if block is not None:
                yield name, block
            title = line[:LONGEST_LINE].strip()
            name = next(name for name, pattern in titles.items() if re.match(pattern, line.lstrip()))
            block = TitledBlock(title, place, [])
        elif block is not None and len(block.rows) < _MOST_ROWS and line.strip(" -\t"):
            block.rows.append((place, line[:LONGEST_LINE]))
    if block is not None:
        yield name, block


def one_tensor(name: str, kind: str, values: Floats, step: float, unit: str, *notes: str) -> OutputQuantity:
    series = TensorSeries(values[None], "", ("",), step=step)
    return OutputQuantity(name, tensor_kind(kind), series, unit=unit, notes=notes)


def on_ions(quantity: OutputQuantity, elements: Mapping[int, str]) -> OutputQuantity:
    """Take a quantity whose one tensor is a stack, and put its layers on these ions, counted from 0."""
    labels = tuple(f"{n + 1} ({element})" for n, element in elements.items())
    series = replace(quantity.series, values=quantity.series.values[0], variable=ION, labels=labels)
    return replace(quantity, series=series, places=tuple(Place((n,)) for n in elements))


def as_parts(whole: OutputQuantity, parts: Sequence[OutputQuantity]) -> list[OutputQuantity]:
    """A part that symmetry cancels is only noise, so each is held against the norm of the whole."""
    scale = float(np.linalg.norm(whole.series.values))
    return [whole, *(replace(part, scale=scale) for part in parts)]


def check_ions(
    block: TitledBlock, listed: Sequence[str], run: Sequence[str] | None, crystal: CrystalData
) -> None:
    """The atoms of a block must be those of the run or, if the file has none, those of the source."""
    if run is not None and list(map(species_of, listed)) != list(run):
        raise block.damaged(f"it must list the {len(run)} atoms of the run, in their order")
    if run is None and crystal.structure is not None:
        own = [dict(shared) for shared in crystal.structure.occupants]
        if len(own) != len(listed) or any(species_of(a) not in b for a, b in zip(listed, own)):
            raise SymtensorError(
                f"the file gives no positions, and the {len(listed)} atoms of {block.cited} are not the "
                f"{len(own)} of {crystal.name}: give the whole output, or the run's structure as the source"
            )


def last_run(runs: Iterator[ProgramOutput], kind: TensorKind | None) -> ProgramOutput:
    """Of several runs in one file, take the last that holds the kind, or else any tensor."""
    best, number, count = None, 0, 0
    for count, run in enumerate(runs, 1):
        rank = (
            kind is not None and any(answers(kind, each) for each in run.quantities),
            bool(run.quantities),
        )
        if best is None or rank >= best[0]:
            best, number = (rank, run), count
    assert best is not None
    note = f"The file holds {count} runs. Run {number} is judged, and the others are not."
    return replace(best[1], notes=(note, *best[1].notes)) if count > 1 else best[1]
