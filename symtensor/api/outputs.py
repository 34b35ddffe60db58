"""`check` for the whole output of a program."""

from __future__ import annotations

import os
from collections.abc import Callable
from dataclasses import replace

from symtensor.checking.judging.judgement import CheckQuestion
from symtensor.checking.outputs.judging import JudgedOutput, judge_output
from symtensor.checking.outputs.registry import readers_of
from symtensor.checking.reading import path_in
from symtensor.crystals.readers.stream import FileOrBytes
from symtensor.errors import SymtensorError, quoted
from symtensor.results.checks.multipoles import MultipoleSection
from symtensor.results.checks.output import OutputCheck, OutputSection
from symtensor.results.spin_models.fitted import ExchangeSection

# The topics that have blocks of their own in place of the table.
SECTIONS: dict[str, Callable[[JudgedOutput], OutputSection]] = {
    "multipoles": MultipoleSection,
    "exchange": ExchangeSection,
}


def output_in(values: object) -> FileOrBytes | None:
    """Give the file that the values name, or their text."""
    if hasattr(values, "to_csv"):  # multipyles gives a DataFrame.
        return str(values.to_csv()).encode("utf-8", "replace")
    if not isinstance(values, (str, os.PathLike)):
        return None
    return path_in(values, "a program's output") or str(values).encode("utf-8", "replace")


def is_output(values: object, topic: str | None = None) -> bool:
    """Tell whether a reader of the topic, or any reader, recognises the values."""
    source = output_in(values)
    return source is not None and bool(readers_of(source, topic))


def check_output(question: CheckQuestion, values: object, topic: str | None = None) -> OutputCheck:
    """Judge all that the readers of one topic, or all readers, find in a file."""
    source, judged = output_in(values), []
    name = "the input" if source is None or isinstance(source, bytes) else quoted(source, 200)
    readers = [] if source is None else readers_of(source, topic)
    if source is None or not readers:
        raise SymtensorError(f"{name} is no output of a program that is read for {topic or 'its tensors'}")
    for reader in readers:
        try:
            output = reader.read(source, question.crystal)
        except SymtensorError as error:
            raise SymtensorError(f"{name}: {error}") from None
        if output.quantities:
            judged.append(replace((reader.judge or judge_output)(question, output), topic=reader.topic))
    if not judged:
        raise SymtensorError(f"{name}: the {output.program} holds no {topic or 'tensors'} to judge")
    sections = {each.topic: SECTIONS[each.topic](each) for each in judged if each.topic in SECTIONS}
    return OutputCheck(judged, sections)
