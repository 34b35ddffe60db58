"""From a Claim and a question to a Judgement."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

from symtensor.checking.claims import Claim, Hamiltonian
from symtensor.checking.judging.entries import (
    ClaimVectors,
    coefficients_of,
    hamiltonian_entries,
    highest_power,
    tensor_entries,
)
from symtensor.checking.judging.fitting import FloatFit
from symtensor.checking.judging.ions import judged_ions, with_atoms
from symtensor.checking.judging.judgement import Judgement
from symtensor.checking.judging.outcar_axes import outcar_placements
from symtensor.checking.judging.placing import ClaimFrame, is_named, placed
from symtensor.checking.judging.series import Stack, parts_of, worst_of
from symtensor.checking.judging.spaces import Space, hamiltonian_space, tensor_space
from symtensor.checking.judging.verdict import Verdict
from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.sites import find_site
from symtensor.errors import SymtensorError
from symtensor.exact.matrices import Vector
from symtensor.models.kp import Expansion, expansion
from symtensor.questions.models import Model
from symtensor.questions.symmetry import Symmetry, symmetry_of
from symtensor.tensors.kinds import TensorKind, tensor_kind

_OF_ONE_ATOM = ("born-effective-charge", "electric-field-gradient")
_WITH_ANTISYMMETRIC_FORM = ("nonlinear-hall", "intrinsic-nonlinear-hall")
_SAME_RESIDUAL = 1e-6


class CheckQuestion(NamedTuple):
    crystal: CrystalData
    site: Any
    model: Model
    frame: Any
    rtol: float
    atol: float


def judge_tensor(question: CheckQuestion, claim: Claim, kind: TensorKind) -> Judgement:
    kind = tensor_kind(claim.holds) if claim.holds else kind
    if claim.is_by_ion:
        return _judge_ions(question, claim, kind)
    if claim.series:
        if kind.name in _OF_ONE_ATOM and question.site is None:
            raise SymtensorError(
                f"{kind.name} belongs to an atom, and nothing says which atoms these tensors are on: "
                "give those of one atom with --site (site=), or an OUTCAR"
            )
        judge = partial(_judge_series, question, claim, kind, Stack(claim.series, kind))
        return _best(list(map(judge, _placements(question, claim, False))))
    judgement = _judge_one(question, claim, kind)
    if kind.name in _WITH_ANTISYMMETRIC_FORM and judgement.verdict.breaks_own_symmetry:
        return _as_antisymmetric(question, claim, kind) or judgement
    return judgement


def _as_antisymmetric(question: CheckQuestion, claim: Claim, kind: TensorKind) -> Judgement | None:
    """One Hall current is written in two forms, and the index symmetry of the values says which."""
    other = tensor_kind(f"antisymmetric-{kind.name}")
    note = f"The values do not have the index symmetry of {kind.name}, so they are judged as {other.name}."
    try:
        judgement = _judge_one(question, replace(claim, notes=(*claim.notes, note)), other)
    except SymtensorError:  # Voigt pairs belong to the symmetric form alone.
        return None
    return None if judgement.verdict.breaks_own_symmetry else judgement


def _judge_one(question: CheckQuestion, claim: Claim, kind: TensorKind) -> Judgement:
    entries, solve = tensor_entries(claim, kind), partial(tensor_space, kind)
    return _best(
        [
            Judgement(claim, kind, _verdict(question, entries, solve, placement), solve, placement)
            for placement in _placements(question, claim, _is_symbolic(claim, entries))
        ]
    )


def _is_symbolic(claim: Claim, entries: ClaimVectors) -> bool:
    """A form is judged in the frame that an exact result would be in; plain values never leave theirs."""
    return entries.has_symbols or (claim.stated is not None and not entries.numeric)


def _placements(question: CheckQuestion, claim: Claim, symbolic: bool) -> list[ClaimFrame]:
    crystal, site, model, frame, _, _ = question
    if claim.holds and is_named(frame, "crystal"):
        return outcar_placements(symmetry_of(crystal, site, model, frame, exact=False), claim)
    return [placed(crystal, site, model, frame, claim, symbolic)]


def _best(judgements: list[Judgement]) -> Judgement:
    """Where an OUTCAR fits the source in several ways, the values decide, and the result says so."""
    if len(judgements) == 1:
        return judgements[0]
    passing = [each for each in judgements if each.ok]
    least = min(each.residual for each in passing or judgements)
    best = next(each for each in passing or judgements if each.residual <= least + _SAME_RESIDUAL)
    if not 0 < len(passing) < len(judgements):
        return best
    doubt = (
        "The OUTCAR fits the source in several orientations, and does not say which is meant. The values "
        "pass in the one shown, and fail in others. To settle it, give the cell of the run as the source."
    )
    return replace(best, placement=best.placement._replace(doubt=doubt))


def _verdict(
    question: CheckQuestion, entries: ClaimVectors, solve: Callable[[Symmetry], Space], placement: ClaimFrame
) -> Verdict:
    space, shown = solve(placement.exact), placement.shown
    if space.rows and not space.is_in(shown.frame.axes, shown.spin_axes):
        entries = entries.as_numbers()
    return Verdict(entries, space, shown, question.rtol, question.atol)


def _judge_series(
    question: CheckQuestion, claim: Claim, kind: TensorKind, stack: Stack, placement: ClaimFrame
) -> Judgement:
    space, shown = tensor_space(kind, placement.exact), placement.shown
    basis = space.seen_from(shown.frame.axes, shown.spin_axes)
    values = stack.completed(basis)
    fit, rtol, atol = FloatFit(stack.sheet, values), question.rtol, question.atol
    noise = stack.noise(fit.sizes, rtol)
    parts = parts_of(stack.labels, fit.forbidden_sizes(basis), fit.sizes, rtol, atol + noise)
    worst = worst_of(parts)
    verdict = Verdict(stack.entries(values[worst]), space, shown, rtol, atol, noise)
    claim = replace(claim, layout=stack.series.member(worst), notes=(*claim.notes, *stack.notes(basis)))
    solve = partial(tensor_space, kind)
    return Judgement(claim, kind, verdict, solve, placement, parts=parts, shown_part=parts[worst])


def _judge_ions(question: CheckQuestion, claim: Claim, kind: TensorKind) -> Judgement:
    assert claim.series is not None
    crystal, stack = with_atoms(question.crystal, claim), Stack(claim.series, kind)
    only = None if question.site is None else find_site(crystal, question.site)
    if not is_named(question.frame, "crystal"):
        claim = replace(claim, notes=(*claim.notes, "The ions fix the axes, so the frame given is not used."))
    judgements = []
    for placement in outcar_placements(symmetry_of(crystal, None, question.model, exact=False), claim):
        parts, worst, verdict = judged_ions(stack, kind, placement, only, question.rtol, question.atol)
        shown = replace(claim, layout=stack.series.member(worst))
        judgement = Judgement(shown, kind, verdict, partial(tensor_space, kind), placement)
        judgements.append(replace(judgement, parts=tuple(parts.values()), shown_part=parts[worst]))
    return _best(judgements)


def _hamiltonian_space(order: int, at: Vector, symmetry: Symmetry) -> Space:
    return hamiltonian_space(Expansion(symmetry, order, at))


def judge_hamiltonian(question: CheckQuestion, claim: Claim, order: Any, at: Vector) -> Judgement:
    """Every power that is written is judged. Completeness is judged to `order`, else to the highest one."""
    assert isinstance(claim.layout, Hamiltonian)
    coefficients = coefficients_of(claim.layout)
    if question.model is Model.PARENT and any(len(index) % 2 == 0 for index in coefficients):
        raise SymtensorError(
            "the parent model says nothing about odd powers of k: leave them out, or use the spin group"
        )
    written = highest_power(coefficients)
    symmetry = symmetry_of(question.crystal, None, question.model)
    order = expansion(symmetry, written if order is None else order, at).order
    solve = partial(_hamiltonian_space, max(order, written), at)
    entries = hamiltonian_entries(coefficients, max(order, written), claim.numeric)
    [placement] = _placements(question, claim, _is_symbolic(claim, entries))
    return Judgement(claim, None, _verdict(question, entries, solve, placement), solve, placement, order, at)
