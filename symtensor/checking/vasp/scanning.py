"""One pass over an OUTCAR of any size, which keeps its geometry and the last block under each title."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from symtensor.checking.claims import Ions
from symtensor.checking.outputs.blocks import LONGEST_LINE, NUMBER, TitledBlock
from symtensor.crystals.readers import outcar
from symtensor.crystals.readers.elements import species_of
from symtensor.crystals.readers.stream import FileOrBytes, numbered_lines
from symtensor.errors import SymtensorError
from symtensor.exact.floats import Floats

_TITLE = re.compile(
    r" *(?:(?P<table>BORN EFFECTIVE CHARGES|Electric field gradients|frequency dependent +\w+ DIELECTRIC)"
    r"|(?:TOTAL |SYMMETRIZED )?ELASTIC MODULI|PIEZOELECTRIC TENSOR|MACROSCOPIC STATIC DIELECTRIC TENSOR"
    r"|INTERNAL STRAIN TENSOR|CSA tensor|Total hyperfine coupling|(?P<stress>in kB )"
    r"|(?P<lattice>direct lattice vectors)|(?P<cutoff>energy-cutoff)|(?P<version>vasp\.[0-9]))"
)
_EXCERPT = re.compile(
    r"(?m)\A\s{0,9}vasp\.[0-9]|^ *(?:BORN EFFECTIVE CHARGES \(|Electric field gradients \(V/A"
    r"|frequency dependent +\w+ DIELECTRIC FUNCTION)"
    r"|(?:ELASTIC MODULI|PIEZOELECTRIC TENSOR|MACROSCOPIC STATIC DIELECTRIC TENSOR)[^\n]{0,60}"
    r"(?:\(kBar\)|for field in x|local field effects|IONIC CONTR)"
)
_MATRIX_LINES = 20
_TABLE_LINES = 200_000
_MOST_TITLES = 100


@dataclass
class Scan:
    """The lattice and the ions are those that the tensors belong to, and not displaced or strained ones."""

    blocks: dict[str, TitledBlock] = field(default_factory=dict)
    lattice: Floats | None = None
    ions: Ions | None = None
    notes: list[str] = field(default_factory=list)
    stress: TitledBlock | None = None
    is_cut_off: bool = False

    def last(self, title: str) -> TitledBlock | None:
        found = [block for block in self.blocks.values() if title and re.match(title, block.title)]
        return max(found, key=lambda block: block.line, default=None)


def is_outcar(text: str) -> bool:
    """Recognise a whole OUTCAR, or blocks cut from one."""
    is_json = re.match(r'\s*\{\s*"', text)  # The notes of a result quote the titles.
    return not is_json and (outcar.is_outcar(text) or bool(_EXCERPT.search(text)))


class _Collector:
    def __init__(self) -> None:
        self.blocks: dict[str, TitledBlock] = {}
        self.cell: TitledBlock | None = None
        self.stresses: list[TitledBlock] = []  # the first and the last
        self._open: TitledBlock | None = None
        self._is_table = self._has_cutoff = False

    def feed(self, place: int, line: str) -> None:
        if title := _TITLE.match(line):
            self._start(TitledBlock(line[:LONGEST_LINE].strip(), place, []), title.lastgroup)
        elif (block := self._open) is not None:
            if place - block.line > (_TABLE_LINES if self._is_table else _MATRIX_LINES):
                if self._is_table:
                    raise SymtensorError(f"{block.cited} has more lines than the limit of {_TABLE_LINES}")
                self._open = None
            elif line.strip(" -\t"):
                block.rows.append((place, line[:LONGEST_LINE]))
            elif self._is_table and len(block.rows) > 1:
                self._open = None

    def _start(self, block: TitledBlock, sort: str | None) -> None:
        self._open, self._is_table = None, sort == "table"
        if sort == "version":  # Of several runs in one file, the last counts.
            self.blocks, self.cell, self._has_cutoff, self.stresses = {}, None, False, []
        elif sort == "stress":
            self.stresses[1:] = [block]
        elif sort == "cutoff":  # A primitive cell may be printed before it, and strained ones come later.
            self.cell, self._has_cutoff = self.cell if self._has_cutoff else None, True
        elif sort == "lattice":
            if self.cell is None:
                self.cell = self._open = block
        elif block.title.startswith("INTERNAL"):  # Each ion has a title of its own.
            self.blocks.setdefault("INTERNAL", block._replace(title="INTERNAL STRAIN TENSOR"))
        elif block.title in self.blocks or len(self.blocks) < _MOST_TITLES:
            self.blocks[block.title] = self._open = block


def scanned(source: FileOrBytes) -> Scan:
    collector, reader, fault = _Collector(), outcar.RunReader(), ""
    for place, line in numbered_lines(source):
        collector.feed(place, line)
        try:
            if not fault:
                reader.feed(place, line)
        except SymtensorError as error:  # The tensors may be whole all the same.
            fault = f"The OUTCAR's atoms were not read: {error}."
    run = outcar.Run() if fault else reader.result()
    # The later stresses of such runs are those of displaced ions or of a field.
    is_probed = (
        run.displaces_atoms or run.steps <= 1 or run.tags.get("LCALCEPS", "").strip(".").startswith("T")
    )
    stress = collector.stresses[0 if is_probed else -1] if collector.stresses else None
    if step := run.reference:
        elements = tuple(map(species_of, run.potentials))
        elements = elements or tuple(f"X{n}_" for n, count in enumerate(run.counts, 1) for _ in range(count))
        return Scan(
            collector.blocks, step.lattice, Ions(step.positions, elements), [], stress, not run.is_finished
        )
    rows = [NUMBER.findall(row)[:3] for _, row in collector.cell.rows[:3]] if collector.cell else []
    lattice = np.array(rows, dtype=float) if [len(row) for row in rows] == [3, 3, 3] else None
    return Scan(collector.blocks, lattice, notes=[fault] if fault else [], stress=stress)
