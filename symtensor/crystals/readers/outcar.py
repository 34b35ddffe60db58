"""VASP's OUTCAR, read in one pass and in bounded memory.

`read_run(numbered_lines(path))` gives the atoms, geometries, moments and tags. To pick other blocks out of
the same pass, give `read_run` a generator that looks at each line before it yields it, or call
`RunReader.feed` from a loop of your own.
"""

from __future__ import annotations

import re
from collections.abc import Callable, Generator, Iterable
from contextlib import suppress

import numpy as np

from symtensor.crystals.readers.vasp.run import Run, Step
from symtensor.crystals.readers.vasp.tables import TableReader, decimals, moment_column, rows
from symtensor.crystals.readers.vasp.tags import axes_of_angles
from symtensor.crystals.structure.limits import MAX_ATOMS, check_atom_count
from symtensor.errors import SymtensorError
from symtensor.exact.floats import Floats

_SIGNS = re.compile(
    r"\A\s*vasp\.\d+(?:\.\d+)?\S*(?: .*)?\n(?!\s*[-+.\d])"  # not the title of a POSCAR, which a scale follows
    r"|^ *(?:POTCAR: +\S|direct lattice vectors +reciprocal|ions per type *=).*\n(?! *[-+.\d]+ *\n)",
    re.M,
)
_MARKER = re.compile(
    r" *(?![ \d])"  # most lines are numbers, and fail here at once
    r"(?:(?P<version>vasp\.\d)|(?P<potential>POTCAR:|TITEL +=|VRHFIN *=)|(?P<counts>ions per type *=)"
    r"|(?P<lattice>direct lattice vectors)|(?P<start>position of ions in (?:fractional|cartesian))"
    r"|(?P<positions>POSITION +TOTAL-FORCE)|(?P<axes>transformation matrix from SAXIS)"
    r"|(?P<moments>(?:magnetization|orbital moment) \([xyz]\))"
    r"|(?P<net>number of electron +\S+ +magnetization)"
    r"|-+ *(?:(?P<iteration>Iteration +\d+\( *\d+\))|(?P<loop_end>aborting loop))"
    r"|(?P<euler>Euler angles ALPHA)|(?P<spiral>\| *To represent the spin spiral)"
    r"|(?P<relaxed>reached required accuracy)|(?P<finished>General timing and accounting))"
)
_TAG = re.compile(r"\b([A-Z][A-Z_0-9]{1,30}) *= *([^;=]*?)(?= *(?:;|$|\b[A-Z][A-Z_0-9]+ *=))")
_MOST_TAGS = 2000
_LONGEST_TAG_LINE = 300  # longer ones are lists, with one tag


def is_outcar(beginning: str) -> bool:
    """Whether a file that begins with this text is an OUTCAR, or an excerpt of one."""
    return _SIGNS.search(beginning) is not None


def read_run(lines: Iterable[tuple[int, str]]) -> Run:
    reader = RunReader()
    for place, line in lines:
        reader.feed(place, line)
    return reader.result()


class RunReader:
    """Takes the lines of an OUTCAR in order. Of several runs in one file, the last counts."""

    def __init__(self) -> None:
        self._begin()

    def _begin(self) -> None:
        self._run = Run()
        self._table: Generator[None, str, None] | None = None
        self._in_header = True
        self._names: dict[str, list[str]] = {"TITEL": [], "POTCAR": [], "VRHFIN": []}
        self._counts: list[int] = []
        self._lattice: Floats | None = None
        self._columns: dict[str, dict[str, Floats]] = {"magnetization": {}, "orbital": {}}
        self._moments: Floats | None = None
        self._net: float | None = None
        self._iterations = 0  # of the electronic loop since the last geometry
        self._converged = False

    def feed(self, place: int, line: str) -> None:
        try:
            if self._table is not None:
                with suppress(StopIteration):
                    return self._table.send(line)
                self._table = None
            if match := _MARKER.match(line):
                getattr(self, f"_on_{match.lastgroup}")(line)
            elif self._in_header and "=" in line:
                self._on_tags(line)
        except SymtensorError as error:
            raise SymtensorError(f"line {place}: {error}") from None

    def result(self) -> Run:
        run = self._run
        run.lattice = self._lattice if run.first is None else run.first.lattice
        if run.first and run.last and not run.steps:  # the file ends in its first electronic loop
            converged = self._converged or not self._iterations
            run.first = run.last = run.first._replace(
                moments=self._moments, converged=converged, net=self._net
            )
        elif run.first and run.last and run.is_finished:  # some settings print the moments at the end only
            run.first, run.last = (
                step._replace(moments=self._moments) if step.moments is None and is_wanted else step
                for step, is_wanted in ((run.first, run.steps == 1 or run.displaces_atoms), (run.last, True))
            )
        names = next((names for names in self._names.values() if len(names) >= len(self._counts)), [])
        run.counts = tuple(self._counts)
        run.potentials = tuple(name for name, count in zip(names, self._counts) for _ in range(count))
        orbital = list(self._columns["orbital"].values())
        if len({len(column) for column in orbital}) == 1:
            run.orbital = float(np.linalg.norm(orbital, axis=0).max())
        return run

    def _read(self, table: TableReader, use: Callable[[Floats], None]) -> None:
        def reading() -> Generator[None, str, None]:
            values = yield from table
            if values is not None:
                use(values)

        self._table = reading()
        next(self._table)

    def _on_version(self, line: str) -> None:
        if not self._in_header:
            self._begin()

    def _on_tags(self, line: str) -> None:
        if len(line) > _LONGEST_TAG_LINE:
            tag, _, value = line.partition("=")
            pairs = [(tag.strip()[:30], value.strip())] if tag.strip() in ("MAGMOM", "M_CONSTR") else []
        else:
            pairs = _TAG.findall(line)
        if len(self._run.tags) < _MOST_TAGS:
            self._run.tags.update(pairs)

    def _on_potential(self, line: str) -> None:
        kind, text = re.split(r" *[:=] *", line.strip(), maxsplit=1)
        words = [word for word in text.partition(":")[0].split() if not re.match(r"PAW|US$|NC$", word)]
        if words and len(self._names[kind]) < MAX_ATOMS:
            self._names[kind].append(words[0][:30])

    def _on_counts(self, line: str) -> None:
        text = line.partition("=")[2].rstrip()
        counts = re.findall(r"\d{1,9}", text, re.A)
        if any(len(count) > 4 for count in counts) and counts != [self._run.tags.get("NIONS")]:
            counts = re.findall(r"\d{1,4}(?=(?:\d{4})*\b)", text, re.A)  # four columns each, and no gap
        self._counts = [int(count) for count in counts]
        check_atom_count(sum(self._counts), "the OUTCAR")

    def _on_lattice(self, line: str) -> None:
        def use(lattice: Floats) -> None:
            self._lattice = lattice

        self._read(rows(3, "a lattice vector"), use)

    def _on_start(self, line: str) -> None:
        def use(positions: Floats) -> None:
            self._run.first = self._run.last = self._step(positions, "cartesian" in line)

        # VASP 6 lists the primitive cell in the same words, before it counts the atoms.
        atoms = sum(self._counts)
        if self._in_header and atoms and self._lattice is not None:
            self._read(rows(atoms, "a position"), use)

    def _on_positions(self, line: str) -> None:
        def use(positions: Floats) -> None:
            run = self._run
            converged = self._converged or not self._iterations
            step = self._step(positions, True)._replace(
                moments=self._moments, converged=converged, net=self._net
            )
            if not run.steps:
                if run.first and np.allclose(run.first.positions, step.positions, atol=1e-4):
                    step = step._replace(positions=run.first.positions)  # the header has more digits
                run.first = step
            run.last, run.steps = step, run.steps + 1
            self._moments, self._iterations, self._in_header = None, 0, False

        if sum(self._counts) and self._lattice is not None:
            self._read(rows(sum(self._counts), "a position"), use)

    def _step(self, positions: Floats, is_cartesian: bool) -> Step:
        assert self._lattice is not None
        if not abs(np.linalg.det(self._lattice)) > 1e-9:
            raise SymtensorError("the lattice vectors of the OUTCAR span no volume")
        return Step(self._lattice, positions @ np.linalg.inv(self._lattice) if is_cartesian else positions)

    def _on_axes(self, line: str) -> None:
        def use(matrix: Floats) -> None:
            self._run.spin_axes = matrix.T

        self._read(rows(3, "a row of the SAXIS matrix"), use)

    def _on_euler(self, line: str) -> None:
        if len(angles := decimals(line)) == 2:
            self._run.spin_axes = axes_of_angles(*angles)

    def _on_spiral(self, line: str) -> None:
        self._run.tags["LSPIRAL"] = "T"  # VASP 5 does not repeat the tag

    def _on_moments(self, line: str) -> None:
        kind, axis = line.split()[0], line.partition("(")[2][0]

        def use(column: Floats) -> None:
            columns = self._columns[kind] = {} if axis == "x" else self._columns[kind]
            columns[axis] = column
            if kind == "orbital":
                return
            if len(columns) == 3:
                self._moments = np.transpose([columns[name] for name in "xyz"])
            elif axis == "x" and not self._run.tags.is_noncollinear:
                self._moments = column
            else:
                return
            run = self._run
            if run.last and run.steps and not self._iterations and not run.displaces_atoms:
                run.last = run.last._replace(moments=self._moments)

        if sum(self._counts):
            self._read(moment_column(sum(self._counts)), use)

    def _on_net(self, line: str) -> None:
        values = decimals(line.partition("magnetization")[2])
        self._net = float(np.linalg.norm(values)) if values else None

    def _on_iteration(self, line: str) -> None:
        self._iterations = int(line.partition("(")[2].partition(")")[0][-9:])
        self._in_header = self._converged = False

    def _on_loop_end(self, line: str) -> None:
        # VASP 5 says that EDIFF is reached even when it stops at NELM. A single step is asked for on purpose.
        limit = self._run.tags.number("NELM", np.inf)
        self._converged = limit == 1 or ("not reached" not in line and self._iterations < limit)

    def _on_relaxed(self, line: str) -> None:
        self._run.is_relaxed = True

    def _on_finished(self, line: str) -> None:
        self._run.is_finished, self._in_header = True, False
