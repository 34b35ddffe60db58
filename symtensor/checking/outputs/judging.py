"""Every quantity of a program's output, judged in that program's axes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from numpy.typing import NDArray

from symtensor.checking.judging.atom_order import order_doubt
from symtensor.checking.judging.judgement import CheckQuestion, JudgedPart, Judgement
from symtensor.checking.judging.places import PlacedRun, PlacedStack
from symtensor.checking.judging.placing import ClaimFrame
from symtensor.checking.judging.runs import best_of, run_placements, with_atoms
from symtensor.checking.judging.series import Stack
from symtensor.checking.outputs.quantities import TENSORS, OutputQuantity, ProgramOutput
from symtensor.crystals.sites import find_site
from symtensor.errors import Option, SymtensorError


@dataclass(frozen=True, eq=False)
class Finding:
    """The verdict on one quantity.

    judgement: has a part for each tensor, and the full `Verdict` on the worst.
    placed:    for tensors on ions or bonds: the `orbits`, and the `parts` by their number in the series.
    """

    quantity: OutputQuantity
    stack: Stack
    judgement: Judgement
    placed: PlacedStack | None = None

    @property
    def nearest(self) -> NDArray[Any]:
        """Give the symmetrised tensors on ions or bonds, each a row over the cells of the `stack`."""
        assert self.placed is not None
        return self.placed.symmetrised

    @property
    def members(self) -> list[int]:
        """List the tensors that were judged, which are all unless a site was asked for."""
        return list(self.placed.parts if self.placed else range(len(self.stack.values)))

    @property
    def symmetrised(self) -> NDArray[Any]:
        """Give the nearest allowed values of the `members`, laid out as the reader gave them."""
        assert self.judgement.symmetrised is not None
        return self.judgement.symmetrised

    @property
    def groups(self) -> list[tuple[str, Sequence[JudgedPart]]]:
        """Give the label and the parts of each orbit. A tensor of the whole crystal has one group."""
        if placed := self.placed:
            return [(orbit.label, [placed.parts[n] for n in orbit.members]) for orbit in placed.orbits]
        return [("", self.judgement.parts)]


@dataclass(frozen=True, eq=False)
class JudgedOutput:
    """`placement.exact` is the source's symmetry, and `placement.shown` has the axes of the run."""

    output: ProgramOutput
    placement: ClaimFrame
    findings: Sequence[Finding]
    topic: str = TENSORS

    @property
    def ok(self) -> bool:
        return all(finding.judgement.ok for finding in self.findings)

    @property
    def residual(self) -> float:
        return max(finding.judgement.residual for finding in self.findings)


def judge_output(question: CheckQuestion, output: ProgramOutput) -> JudgedOutput:
    """Judge the quantities in one placement of the run. A site keeps the ions and bonds of its orbit."""
    claims = [output.claim(quantity) for quantity in output.quantities]
    leading = max(claims, key=lambda claim: bool(claim.places))
    if loose := [
        each for each in output.quantities if each.kind.name == "born-effective-charge" and not each.places
    ]:
        raise SymtensorError(
            f"nothing says which atom this is: name the tensor {loose[0].kind.name}, with {Option('site')}"
        )
    if leading.places:
        question = question._replace(crystal=with_atoms(question.crystal, leading))
    only = None if question.site is None else find_site(question.crystal, question.site)
    stacks = [
        Stack(claim, each.kind, question.tolerance, each.scale)
        for claim, each in zip(claims, output.quantities)
    ]

    def judged(placement: ClaimFrame) -> JudgedOutput:
        run = PlacedRun(placement, output.program) if leading.places else None
        findings: list[Finding] = []
        for quantity, stack in zip(output.quantities, stacks):
            if run and quantity.places:
                placed = PlacedStack(stack, run, quantity.places, only)
                if placed.parts:
                    findings.append(Finding(quantity, stack, placed.judged(), placed))
            else:
                findings.append(Finding(quantity, stack, stack.judged(placement)))
        if only and not any(finding.placed for finding in findings):
            raise SymtensorError(
                f"the {output.program} holds nothing on the site {only.label}: give an atom's label"
            )
        if not output.ions:
            placement = placement.doubting(order_doubt([each.placed for each in findings if each.placed]))
        return JudgedOutput(output, placement, findings)

    candidates = [judged(each) for each in run_placements(question._replace(site=None), leading)]
    best, doubt = best_of(candidates, output.program)
    return replace(best, placement=best.placement._replace(doubt=doubt)) if doubt else best
