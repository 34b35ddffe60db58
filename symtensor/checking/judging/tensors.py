"""Is this tensor, or this spin Hamiltonian, allowed?"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

from symtensor.checking.cells import written_cells
from symtensor.checking.claims import Claim, Components, OrbitStatement
from symtensor.checking.judging.atom_order import order_doubt
from symtensor.checking.judging.causes import find_causes
from symtensor.checking.judging.components import (
    hamiltonian_components,
    labelled_components,
    tensor_components,
)
from symtensor.checking.judging.judgement import CheckQuestion, Judgement
from symtensor.checking.judging.places import PlacedRun, PlacedStack
from symtensor.checking.judging.placing import ClaimFrame, exact_frame, placed_in
from symtensor.checking.judging.runs import best_of, run_placements, with_atoms
from symtensor.checking.judging.series import Stack
from symtensor.checking.judging.spaces import TensorSpace, hamiltonian_space, tensor_space
from symtensor.checking.judging.vectors import ClaimVectors, claim_vectors, tensor_vectors
from symtensor.checking.judging.verdict import AllowedBasis, CheckTolerance, Verdict
from symtensor.crystals.sites import find_site
from symtensor.errors import Option, SymtensorError
from symtensor.exact import sparse
from symtensor.exact.matrices import Vector
from symtensor.models.kp import MAX_ORDER, Expansion, expansion, spin_kind
from symtensor.multipoles.ordering import order_over_orbit
from symtensor.questions.allowed import allowed
from symtensor.questions.models import Model
from symtensor.questions.symmetry import Symmetry, symmetry_of
from symtensor.tensors.kinds import TensorKind, tensor_kind

_OF_ONE_ATOM = ("born-effective-charge", "electric-field-gradient")
_WITH_ANTISYMMETRIC_FORM = ("nonlinear-hall", "intrinsic-nonlinear-hall")


def judge_tensor(question: CheckQuestion, claim: Claim, kind: TensorKind) -> Judgement:
    kind = tensor_kind(claim.holds) if claim.holds else kind
    if claim.step:
        noise = claim.step / 2 * 3 ** (kind.jahn.rank / 2)
        question = question._replace(tolerance=question.tolerance._replace(noise=noise))
    if claim.is_by_ion:
        return _judge_ions(question, claim, kind)
    if claim.series:
        if kind.name in _OF_ONE_ATOM and question.site is None:
            raise SymtensorError(
                f"{kind.name} belongs to an atom, and nothing says which atoms these tensors are on: "
                f"give those of one atom with {Option('site')}, or an OUTCAR"
            )
        stack = Stack(claim, kind, question.tolerance)
        return _best([stack.judged(placement) for placement in _placements(question, claim, False)])
    if claim.orbit and question.site is None:
        question = question._replace(site=claim.orbit.site)
    judgement = _judge_one(question, claim, kind)
    if claim.orbit and judgement.ok:
        _check_rest_of_orbit(claim.orbit, kind, judgement.placement.exact)
    if kind.name in _WITH_ANTISYMMETRIC_FORM and judgement.verdict.breaks_own_symmetry:
        return _as_antisymmetric(question, claim, kind) or judgement
    return judgement


def _as_antisymmetric(question: CheckQuestion, claim: Claim, kind: TensorKind) -> Judgement | None:
    """One Hall current is written in two forms, and the index symmetry of the values says which."""
    other = tensor_kind(f"antisymmetric-{kind.name}")
    note = f"The values do not have the index symmetry of {kind.name}, so they are judged as {other.name}."
    try:
        judgement = _judge_one(question, claim.with_notes(note), other)
    except SymtensorError:  # Voigt pairs belong to the symmetric form alone.
        return None
    return None if judgement.verdict.breaks_own_symmetry else judgement


def _judge_one(question: CheckQuestion, claim: Claim, kind: TensorKind) -> Judgement:
    return _judged(question, claim, kind, tensor_vectors(claim, kind), partial(tensor_space, kind))


def _judged(
    question: CheckQuestion,
    claim: Claim,
    kind: TensorKind | None,
    given: ClaimVectors,
    solve: Callable[[Symmetry], TensorSpace],
) -> Judgement:
    # A form is judged in the frame that an exact result would be in. Plain values never leave theirs.
    is_symbolic = given.has_symbols or (claim.stated is not None and not given.numeric)
    judgements = []
    for placement in _placements(question, claim, is_symbolic):
        space = solve(placement.exact)
        verdict = space.verdict(given, placement.shown, question.tolerance)
        causes = partial(find_causes, claim, kind, verdict, placement.shown, space, solve)
        judgements.append(Judgement(claim, kind, verdict, placement, causes))
    return _best(judgements)


def _placements(question: CheckQuestion, claim: Claim, is_symbolic: bool) -> list[ClaimFrame]:
    if claim.holds:
        return run_placements(question, claim)
    crystal, site, model, frame, _ = question
    symmetry = symmetry_of(crystal, site, model, exact_frame(frame), exact=False)
    return [placed_in(symmetry, frame, claim, is_symbolic)]


def _best(judgements: list[Judgement]) -> Judgement:
    if len(judgements) == 1:
        return judgements[0]
    best, doubt = best_of(judgements, judgements[0].claim.program)
    return replace(best, placement=best.placement._replace(doubt=doubt)) if doubt else best


def _judge_ions(question: CheckQuestion, claim: Claim, kind: TensorKind) -> Judgement:
    crystal, stack = with_atoms(question.crystal, claim), Stack(claim, kind, question.tolerance)
    only = None if question.site is None else find_site(crystal, question.site)
    placements = run_placements(question._replace(crystal=crystal, site=None), claim)
    runs = (PlacedRun(placement, claim.program) for placement in placements)
    stacks = [PlacedStack(stack, run, claim.places, only) for run in runs]
    best = _best([each.judged() for each in stacks])
    return best if claim.ions else replace(best, placement=best.placement.doubting(order_doubt(stacks)))


def _hamiltonian_space(order: int, at: Vector, symmetry: Symmetry) -> TensorSpace:
    return hamiltonian_space(Expansion(symmetry, order, at))


def judge_hamiltonian(question: CheckQuestion, claim: Claim, order: Any, at: Vector) -> tuple[Judgement, int]:
    """Judge every power that is written. Also give the order up to which completeness is judged."""
    assert isinstance(claim.layout, Components)
    coefficients = claim.layout.values
    powers = {len(index) - 1 for index in coefficients}
    if question.model is Model.PARENT and any(power % 2 for power in powers):
        raise SymtensorError(
            "the parent model says nothing about odd powers of k: leave them out, or use the spin group"
        )
    if (written := max(powers, default=0)) > MAX_ORDER:
        raise SymtensorError(f"the Hamiltonian has a term of power {written} in k; the limit is {MAX_ORDER}")
    symmetry = symmetry_of(question.crystal, None, question.model)
    order = expansion(symmetry, written if order is None else order, at).order
    highest = max(order, written)
    components = hamiltonian_components([spin_kind(power) for power in range(highest + 1)])
    given = claim_vectors(components, [coefficients.get(c.label, 0) for c in components.cells], claim.numeric)
    judgement = _judged(question, claim, None, given, partial(_hamiltonian_space, highest, at))
    row_powers = (len(components.cells[min(row)].label) - 1 for row in judgement.verdict.basis.rows)
    return replace(judgement, wanted=[n for n, power in enumerate(row_powers) if power <= order]), order


def _check_rest_of_orbit(stated: OrbitStatement, kind: TensorKind, symmetry: Symmetry) -> None:
    """Judge all values as one vector, against the allowed tensors of the site carried over its orbit."""
    tensor = allowed(kind, symmetry)
    orbit = order_over_orbit(tensor)
    by_group = dict(enumerate([orbit.total, *orbit.tensors]))
    lines, values, forms = [], [], []
    for line, group, sign, value, multipole in stated.values:
        if group not in by_group:
            raise SymtensorError(f"line {line}: the orbit of this site has no group {group}")
        if multipole:
            written, weights = [value], [multipole.weights]
        else:
            cells, written, _ = written_cells(value, kind)
            weights = [{column: multiple} for column, multiple in tensor_components(kind, cells).places]
        lines += [line] * len(weights)
        values += [sign * written[n] if n < len(written) else 0 for n in range(len(weights))]
        forms += [sparse.combine(row, by_group[group]) for row in weights]
    given = claim_vectors(labelled_components(dict.fromkeys(range(len(values)), 1)), values, numeric=False)
    basis = AllowedBasis(sparse.transposed(forms, (tensor.source or tensor).dof))
    if breaches := Verdict(given, basis, CheckTolerance(0, 0)).breaches:
        raise SymtensorError(
            f"line {lines[min(breach.cell for breach in breaches)]}: by the symmetry of this orbit, these "
            "values do not follow from the tensor in group 1, which is itself allowed"
        )
