"""One tensor out of a program's output, and the refusal of an output that is recognised but not read."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from symtensor.checking.cells import grid_cells
from symtensor.checking.claims import ArrayLayout, Claim
from symtensor.checking.outputs.archives import saved_claim
from symtensor.checking.outputs.quantities import TENSORS, ProgramOutput, answers
from symtensor.checking.outputs.registry import is_sure, readers_of
from symtensor.checking.reading import path_in, read_claim
from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.readers.formats import program_file_name
from symtensor.crystals.readers.stream import FileOrBytes, beginning
from symtensor.errors import SymtensorError, quoted
from symtensor.tensors.kinds import TensorKind


def output_in(values: object) -> FileOrBytes | None:
    """Give the file that the values name, or their text."""
    if hasattr(values, "to_csv"):  # multipyles gives a DataFrame.
        return str(values.to_csv()).encode("utf-8", "replace")
    if not isinstance(values, (str, os.PathLike)):
        return None
    return path_in(values, "a program's output") or str(values).encode("utf-8", "replace")


def about(source: FileOrBytes | None, problem: object) -> SymtensorError:
    return SymtensorError(f"{quoted(source, 200)}: {problem}" if isinstance(source, Path) else str(problem))


def refuse_by_name(source: FileOrBytes | None) -> None:
    """Name the format of a file that no reader took, if it is known."""
    try:
        start = beginning(source) if isinstance(source, Path) else ""
    except SymtensorError:
        return
    if readers := readers_of(start.encode()):
        topic = readers[0].topic
        if topic != TENSORS:
            raise about(source, f'the file holds {topic}: ask for "{topic}", or name no tensor')
    elif name := program_file_name(start):
        raise about(source, f"it looks like {name}, from which no tensor is read: copy the numbers out")


def tensor_claim(values: object, kind: TensorKind, crystal: CrystalData) -> Claim:
    """Read a claimed tensor. If a program wrote it, it comes with that program's axes."""
    try:
        source = output_in(values) if isinstance(values, (str, os.PathLike)) else None
    except SymtensorError:  # The other reader says which files it takes.
        source = None
    try:
        if saved := saved_claim(values, source, kind):
            return saved
    except SymtensorError as error:
        raise about(source, error) from None
    reader = next(iter(readers_of(source, TENSORS)), None) if source is not None else None
    if source is None or reader is None or reader.read_kind is None:
        try:
            return _plain(values, kind)
        except SymtensorError:
            if reader is None:
                refuse_by_name(source)
            raise
    if not is_sure(reader, source):
        try:
            return _plain(values, kind)
        except SymtensorError:
            with suppress(SymtensorError):
                return _chosen(reader.read_kind(source, crystal, kind), kind)
            raise
    try:
        output = reader.read_kind(source, crystal, kind)
        if _may_be_renamed(output, kind):
            with suppress(SymtensorError):
                return _plain(values, kind)
        return _chosen(output, kind)
    except SymtensorError as error:
        raise about(source, error) from None


def _plain(values: object, kind: TensorKind) -> Claim:
    claim = read_claim(values, kind)
    if isinstance(claim.layout, ArrayLayout) and not claim.series:
        grid_cells(kind, claim.layout.values.shape)  # Stray numbers of an output may pass for an array.
    return claim


def _may_be_renamed(output: ProgramOutput, kind: TensorKind) -> bool:
    """A lone block that was copied out of a run is a matrix, which may be judged as another property."""
    is_excerpt = output.lattice is None and len(output.quantities) < 2
    return is_excerpt and all(
        not answers(kind, each) and each.kind.jahn.rank == kind.jahn.rank for each in output.quantities
    )


def _chosen(output: ProgramOutput, kind: TensorKind) -> Claim:
    fitting = [quantity for quantity in output.quantities if answers(kind, quantity)]
    if not fitting:
        held = " and ".join(dict.fromkeys(each.kind.name for each in output.quantities))
        raise SymtensorError(f"the {output.program} holds no {kind.name}" + (f", but {held}" if held else ""))
    first, *others = sorted(fitting, key=lambda each: each.kind.name != kind.name)
    claim = output.claim(first).with_notes(*output.notes)
    if names := [each.name for each in others if each.kind.name == first.kind.name]:
        claim = claim.with_notes(f"The file also holds {', '.join(names)}. Name no tensor to judge them all.")
    return claim if first.series.variable else replace(claim, series=None, step=first.series.step)
