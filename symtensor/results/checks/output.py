"""The result of `check` for the whole output of a program."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from types import MappingProxyType
from typing import Any, Protocol

from numpy.typing import NDArray

from symtensor.checking.judging.judgement import JudgedPart
from symtensor.checking.judging.remarks import remarks
from symtensor.checking.outputs.judging import Finding, JudgedOutput
from symtensor.checking.outputs.subgroup import ObeyedGroup, obeyed_subgroup
from symtensor.questions.symmetry import Symmetry
from symtensor.results.checks.check import CheckResult, plain_value, quantity_data
from symtensor.results.checks.form import measured
from symtensor.results.checks.hints import hint_line, tiny_hints
from symtensor.results.checks.parts import part_data, rounded_residual
from symtensor.results.checks.subgroup import subgroup_data, subgroup_line
from symtensor.results.context import Context, model_of
from symtensor.writing.document import Block, Fact, Facts, Heading, Line, Part, Table, pieces
from symtensor.writing.facts import Condition

_MOST_ORBITS_LISTED = 12  # of one quantity, beside those that fail
_RESIDUAL = "The residual is the forbidden part's norm over the whole's, for the worst tensor of a row."
_DIFFERENCE = "The difference is that from the image of an equivalent ion."
_NOISE = "Noise is what passes only by atol, by the printed digits, or beside far larger values."
_VOIGT = "Voigt pairs run xx, yy, zz, yz, xz, xy."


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
        findings = [finding for output in outputs for finding in output.findings]
        worst = max(findings, key=lambda each: max(part.worst_excess for part in each.judgement.parts))
        super().__init__(worst.judgement, _outputs=outputs, _sections=sections, _worst_finding=worst)
        self.__dict__["_symmetry"] = outputs[0].placement.shown

    _worst_finding: Finding

    @property
    def _findings(self) -> list[Finding]:
        return [finding for output in self._outputs for finding in output.findings]

    @property
    def _tabled(self) -> list[Finding]:
        return [f for output in self._outputs if output.topic not in self._sections for f in output.findings]

    @cached_property
    def parts(self) -> tuple[Mapping[str, Any], ...]:
        """The "quantity", "label", "ok" and "residual" of each tensor in the file."""
        return tuple(
            MappingProxyType({"quantity": finding.quantity.name, **part_data(part)})
            for finding in self._findings
            for part in finding.judgement.parts
        )

    @cached_property
    def _obeyed(self) -> ObeyedGroup | None:
        return obeyed_subgroup(self._outputs)

    @property
    def _broken(self) -> Symmetry:
        return min(self._outputs, key=lambda output: output.ok).placement.exact

    @cached_property
    def subgroup(self) -> Mapping[str, Any] | None:
        """The highest subgroup that the numbers obey, or None if they break no operation.

        It has the keys "symbol", "bns", "point_group", "index" and "operations".
        """
        data = subgroup_data(self._obeyed, self._broken)
        return data and MappingProxyType(data)

    def to_numpy(self) -> dict[str, NDArray[Any]]:
        """The symmetrised values of each quantity, in the axes and units of the file."""
        return {finding.quantity.name: finding.symmetrised.copy() for finding in self._findings}

    def _quantities(self) -> list[dict[str, Any]]:
        return [quantity_data(finding.quantity.name, finding.judgement) for finding in self._findings]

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
        for finding in self._tabled:
            notes += [f"{finding.quantity.name}: {x}" for x in remarks(finding.judgement) if x not in notes]
        rows = [row for finding in self._tabled for row in self._rows(finding)]
        stated = {
            _RESIDUAL: rows,
            _DIFFERENCE: any(row[4] for row in rows),
            _NOISE: any("noise" in str(row[5]) for row in rows),
            _VOIGT: any(6 in finding.quantity.series.values.shape[1:] for finding in self._tabled),
        }
        return Context.of(
            self._symmetry,
            model=model_of(self._outputs[0].placement.exact),
            conventions=" ".join(sentence for sentence, applies in stated.items() if applies),
            notes=list(dict.fromkeys(notes)),
        )

    def _verdict_facts(self) -> Iterator[Fact]:
        judgement, worst = self._judgement, self._worst_finding
        rtol, atol, _ = judgement.verdict.tolerance
        how: list[Any] = ["with rtol ", measured(rtol), *([" and atol ", measured(atol)] if atol else [])]
        yield "Verdict", ["allowed, " if self.ok else "NOT allowed, ", *how]
        yield from (Condition("Caution", doubt) for doubt in self._doubts)
        if self._obeyed:
            yield "Subgroup", subgroup_line(self._obeyed, self.subgroup, self._broken)
        if not self.ok and worst in self._tabled:
            where = ", ".join(
                filter(None, [worst.quantity.name, judgement.shown_part and judgement.shown_part.label])
            )
            yield from ((label, [f"{where}: ", *pieces(line)]) for label, line in self._fault_facts())
            causes = [cause for cause in judgement.causes if cause.name != "subgroup"]
            yield from (("Hint", [f"{where}: ", *pieces(hint_line(judgement, each))]) for each in causes)
        for each in self._tabled:
            yield from (("Hint", f"{each.quantity.name}: {hint}") for hint in tiny_hints(each.judgement))

    def _rows(self, finding: Finding) -> list[list[Line]]:
        groups = finding.groups
        if len(groups) > _MOST_ORBITS_LISTED:
            passing = [parts for _, parts in groups if all(part.ok for part in parts)]
            groups = [group for group in groups if not all(part.ok for part in group[1])]
            groups += (
                [(f"{len(passing)} sites", [part for each in passing for part in each])] if passing else []
            )
        rtol = finding.judgement.verdict.tolerance.rtol
        return [[finding.quantity.name, place, *_cells(parts, rtol)] for place, parts in groups]

    def _blocks(self) -> Iterator[Block]:
        yield Heading(f"Check: {self._outputs[0].output.program}")
        yield Facts(list(self._verdict_facts()))
        if rows := [row for finding in self._tabled for row in self._rows(finding)]:
            header = ["Quantity", "Site", "Tensors", "Residual", "Difference", "Verdict"]
            used = [n for n in range(len(header)) if any(row[n] for row in rows)]
            table = Table([header[n] for n in used], [[row[n] for n in used] for row in rows])
            yield Part("verdicts", "The verdict on each quantity", [table])
        for section in self._sections.values():
            yield from section.blocks()
        yield Facts(self._context.facts())

    def _data(self) -> dict[str, Any]:
        return {
            **self._context.data(),
            "notes": list(self.notes),
            "tensor": None,
            **self._verdict_data(),
            "subgroup": self.subgroup and dict(self.subgroup),
            "quantities": self._quantities(),
            "symmetrised": plain_value(self.to_numpy()),
            **{topic: section.data() for topic, section in self._sections.items()},
        }


def _cells(parts: Sequence[JudgedPart], rtol: float) -> list[Line]:
    """The worst tensor is the one that is farthest beyond its own tolerance."""
    worst, failed = max(parts, key=lambda part: part.excess), sum(not part.ok for part in parts)
    partner = max(
        (part.partner for part in parts if part.partner), key=lambda each: each.excess, default=None
    )
    largest = round(max(worst.residual, partner.residual if partner else 0), 12)
    verdict = "allowed, as noise" if largest > rtol else "allowed"
    if failed:
        verdict = "NOT allowed" + (f" ({failed} of {len(parts)})" if len(parts) > 1 else "")
    return [
        str(len(parts)),
        rounded_residual(worst.residual),
        rounded_residual(partner.residual) if partner else "",
        verdict,
    ]
