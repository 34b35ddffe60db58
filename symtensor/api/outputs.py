"""`check` for the whole output of a program."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace

from symtensor.checking.judging.judgement import CheckQuestion
from symtensor.checking.outputs.asking import about, output_in, refuse_by_name
from symtensor.checking.outputs.judging import JudgedOutput, judge_output
from symtensor.checking.outputs.registry import readers_of
from symtensor.errors import SymtensorError
from symtensor.results.checks.multipoles import MultipoleSection
from symtensor.results.checks.output import OutputCheck, OutputSection
from symtensor.results.spin_models.fitted import ExchangeSection

# The topics that have blocks of their own in place of the table.
SECTIONS: dict[str, Callable[[JudgedOutput], OutputSection]] = {
    "multipoles": MultipoleSection,
    "exchange": ExchangeSection,
}
_NO_MULTIPOLES = (
    "multipoles are read from Elk's TENSMOM.OUT, VASP's TENSMOM.R1.OUT, or a table of multipyles with the "
    "columns atom, l1, l2, k, p, r, t and value, and this is none of them. multipyles makes such a table "
    "from a density matrix. For our own names, such as M_z2, ask for a tensor such as M2"
)


def is_output(values: object, topic: str | None = None) -> bool:
    """Tell whether a reader of the topic, or any reader, recognises the values."""
    source = output_in(values)
    return source is not None and bool(readers_of(source, topic))


def check_output(question: CheckQuestion, values: object, topic: str | None = None) -> OutputCheck:
    """Judge all that the readers of one topic, or all readers, find in a file."""
    source, judged = output_in(values), []
    readers = [] if source is None else readers_of(source, topic)
    if source is None or not readers:
        if topic == "multipoles":
            raise about(source, _NO_MULTIPOLES)
        if topic:
            raise about(source, f"it is no output of a program that is read for {topic}")
        refuse_by_name(source)
        raise about(source, "it is no output of a program that is read, so name the tensor that it holds")
    for reader in readers:
        try:
            output = reader.read(source, question.crystal)
        except SymtensorError as error:
            raise about(source, error) from None
        if output.quantities:
            judged.append(replace((reader.judge or judge_output)(question, output), topic=reader.topic))
    if not judged:
        raise about(source, f"the {output.program} holds no {topic or 'tensors'} to judge")
    sections = {each.topic: SECTIONS[each.topic](each) for each in judged if each.topic in SECTIONS}
    return OutputCheck(judged, sections)
