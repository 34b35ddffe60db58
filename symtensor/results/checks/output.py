"""The result of `check` for the whole output of a program."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any, Protocol

from numpy.typing import NDArray

from symtensor.checking.judging.judgement import JudgedPart
from symtensor.checking.outputs.judging import Finding, JudgedOutput
from symtensor.results.checks.check import CheckResult, plain_value
from symtensor.results.checks.form import measured
from symtensor.results.checks.parts import part_data, rounded_residual
from symtensor.results.context import Context, model_of
from symtensor.writing.document import Block, Fact, Facts, Heading, Line, Part, Table
from symtensor.writing.facts import Condition


class OutputSection(Protocol):
    """What a topic shows in place of the table. Its `data` goes into the JSON under the topic's name."""

    def blocks(self) -> Iterator[Block]: ...

    def data(self) -> Any: ...


class OutputCheck(CheckResult):
    """Whether symmetry allows everything in a program's output. It is true if `ok`.

    `parts` has every tensor of the file. `worst`, `given` and `nearest` describe the worst of them.
    """

    _outputs: Sequence[JudgedOutput]
    _sections: Mapping[str, OutputSection]
    _has_multipoles = False

    def __init__(self, outputs: Sequence[JudgedOutput], sections: Mapping[str, OutputSection]) -> None:
        judgements = [finding.judgement for output in outputs for finding in output.findings]
        worst = max(judgements, key=lambda each: max(part.worst_excess for part in each.parts))
        super().__init__(worst, _outputs=outputs, _sections=sections)
        self.__dict__["_symmetry"] = outputs[0].placement.shown

    @property
    def _findings(self) -> list[Finding]:
        return [finding for output in self._outputs for finding in output.findings]

    @cached_property
    def parts(self) -> tuple[Mapping[str, Any], ...]:
        """The "quantity", "label", "ok" and "residual" of each tensor in the file."""
        return tuple(
            MappingProxyType({"quantity": finding.quantity.name, **part_data(part)})
            for finding in self._findings
            for part in finding.judgement.parts
        )

    def to_numpy(self) -> dict[str, NDArray[Any]]:
        """The symmetrised values of each quantity, in the axes and units of the file."""
        return {finding.quantity.name: finding.symmetrised for finding in self._findings}

    @property
    def notes(self) -> tuple[str, ...]:
        """How the file was read, and what its axes were taken to be."""
        return (*self._context.all_notes(), *self._doubts)

    @property
    def _doubts(self) -> list[str]:
        return list(dict.fromkeys(each.placement.doubt for each in self._outputs if each.placement.doubt))

    @cached_property
    def _context(self) -> Context:
        notes = [note for each in self._outputs for note in (*each.placement.notes, *each.output.notes)]
        notes += [note for finding in self._findings for note in finding.judgement.claim.notes]
        model = model_of(self._outputs[0].placement.exact)
        return Context.of(self._symmetry, model=model, notes=list(dict.fromkeys(notes)))

    def _verdict_facts(self) -> Iterator[Fact]:
        rtol, atol, _ = self._judgement.verdict.tolerance
        how: list[Any] = ["with rtol ", measured(rtol), *([" and atol ", measured(atol)] if atol else [])]
        yield "Verdict", ["allowed, " if self.ok else "NOT allowed, ", *how]
        yield from (Condition("Caution", doubt) for doubt in self._doubts)

    def _blocks(self) -> Iterator[Block]:
        yield Heading(f"Check: {self._outputs[0].output.program}")
        yield Facts(list(self._verdict_facts()))
        findings = [f for each in self._outputs if each.topic not in self._sections for f in each.findings]
        header = ["Quantity", "On", "Tensors", "Residual", "Difference", "Verdict"]
        if rows := [_row(finding, *group) for finding in findings for group in finding.groups]:
            yield Part("verdicts", "The verdict on each quantity", [Table(header, rows)])
        for section in self._sections.values():
            yield from section.blocks()
        yield Facts(self._context.facts())

    def _data(self) -> dict[str, Any]:
        return {
            **self._context.data(),
            "notes": list(self.notes),
            "tensor": None,
            **self._verdict_data(),
            "symmetrised": plain_value(self.to_numpy()),
            **{topic: section.data() for topic, section in self._sections.items()},
        }


def _row(finding: Finding, place: str, parts: Sequence[JudgedPart]) -> list[Line]:
    differences = [part.partner.residual for part in parts if part.partner]
    return [
        finding.quantity.name,
        place,
        str(len(parts)),
        rounded_residual(max(part.residual for part in parts)),
        rounded_residual(max(differences)) if differences else "",
        "allowed" if all(part.ok for part in parts) else "NOT allowed",
    ]
