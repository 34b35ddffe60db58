"""The files of a VASP run that lie beside a source. Each is read once, and only if it is needed."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import cached_property
from pathlib import Path
from typing import TypeVar, cast

from symtensor.crystals.readers.outcar import read_run
from symtensor.crystals.readers.stream import FileOrBytes, numbered_lines
from symtensor.crystals.readers.text import decode, read_file
from symtensor.crystals.readers.vasp.run import Run
from symtensor.crystals.readers.vasp.tags import IncarTags, read_incar
from symtensor.errors import SymtensorError, quoted

Content = TypeVar("Content")
_KINDS = ("INCAR", "OUTCAR", "POTCAR")
_PACKED = ("", ".gz", ".bz2", ".xz")
_ROLE = re.compile(r"POSCAR|CONTCAR|OUTCAR|vasprun(?:\.xml)?", re.I)
_TITLE = re.compile(r" *TITEL += *(?:(?:PAW\S*|US|NC) +)?(\S{1,30})")
_MOST_POTENTIALS = 1000


def file_beside(path: Path, kind: str, or_plain: bool = True) -> Path | None:
    """Find, for CONTCAR.relax2.gz and the kind "INCAR", INCAR.relax2 or else INCAR, packed or not."""
    stem = re.sub(r"\.(gz|bz2|xz)$", "", path.name)
    names = [_ROLE.sub(kind, stem, count=1).removesuffix(".xml")] if _ROLE.search(stem) else []
    if or_plain:
        names.append(kind)
    paths = (path.parent / (name + end) for name in names for end in _PACKED)
    return next(filter(os.path.isfile, paths), None)


class RunFiles:
    """Given by their content, by the kind of file, or else looked for beside a path."""

    _is_own_outcar: bool = False

    def __init__(
        self, given: Mapping[str, FileOrBytes | None] | None = None, beside: Path | None = None
    ) -> None:
        self._given, self._path = given, beside
        self._read: dict[str, object] = {}

    @cached_property
    def _sources(self) -> dict[str, FileOrBytes]:
        found = self._given or {}
        if self._path is not None:
            found = {kind: file_beside(self._path, kind) for kind in _KINDS}
        return {kind: source for kind, source in found.items() if source is not None}

    def of_outcar(self, source: FileOrBytes) -> RunFiles:
        """For a source that is an OUTCAR. If it was renamed, only an INCAR renamed alike is its own."""
        if self._is_own_outcar:
            return self
        incar = file_beside(self._path, "INCAR", or_plain=False) if self._path else self._sources.get("INCAR")
        files = RunFiles({"OUTCAR": source, "INCAR": incar})
        files._is_own_outcar = True
        return files

    def name(self, kind: str) -> str:
        """For messages: "the INCAR", with its file name if that is another."""
        source = self._sources.get(kind)
        is_renamed = isinstance(source, Path) and source.name != kind
        return f"the {kind} {quoted(cast(Path, source).name)}" if is_renamed else f"the {kind}"

    def has(self, kind: str) -> bool:
        return kind in self._sources

    def incar(self) -> IncarTags | None:
        return self._once("INCAR", _incar)

    def run(self) -> Run | None:
        return self._once("OUTCAR", lambda source: read_run(numbered_lines(source)))

    def potentials(self) -> list[str] | None:
        """The name of each potential of the POTCAR."""
        return self._once("POTCAR", _potentials)

    def read_all(self) -> RunFiles:
        """Afterwards the disk is not needed, so that this can go to another machine."""
        for read in (self.incar, self.run, self.potentials):
            with suppress(SymtensorError):
                read()
        return self

    def _once(self, kind: str, read: Callable[[FileOrBytes], Content]) -> Content | None:
        if kind not in self._read:
            try:
                self._read[kind] = read(self._sources[kind]) if self.has(kind) else None
            except SymtensorError as error:
                self._read[kind] = error
        outcome = self._read[kind]
        if isinstance(outcome, SymtensorError):
            raise outcome
        return cast("Content | None", outcome)


def _incar(source: FileOrBytes) -> IncarTags:
    try:
        text = decode(source if isinstance(source, bytes) else read_file(source), may_be_empty=True)
    except SymtensorError as error:
        raise SymtensorError(f"cannot read the INCAR: {str(error).partition(': give')[0]}") from None
    return read_incar(text)


def _potentials(source: FileOrBytes) -> list[str]:
    titles = filter(None, (_TITLE.match(line) for _, line in numbered_lines(source)))
    return [title[1] for title, _ in zip(titles, range(_MOST_POTENTIALS))]
