"""A Judgement: everything that `check` reports."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from symtensor.checking.claims import ArrayLayout, Claim, ClaimLayout, Components
from symtensor.checking.judging.causes import MAX_COMPONENTS_SEARCHED, Explanation, find_causes
from symtensor.checking.judging.forms import are_independent
from symtensor.checking.judging.placing import ClaimFrame
from symtensor.checking.judging.series import JudgedMember, Partner
from symtensor.checking.judging.sheets import first_columns
from symtensor.checking.judging.spaces import Space, dense
from symtensor.checking.judging.verdict import Verdict
from symtensor.errors import SymtensorError
from symtensor.exact import sparse
from symtensor.exact.matrices import ZERO, Vector
from symtensor.exact.sparse import Row
from symtensor.multipoles.decomposition import multipole_sets
from symtensor.questions.allowed import AllowedTensor
from symtensor.questions.symmetry import Symmetry
from symtensor.tensors.kinds import TensorKind


def _has_zero_triangle(layout: ClaimLayout) -> bool:
    if not isinstance(layout, ArrayLayout) or layout.values.shape not in ((3, 3), (6, 6)):
        return False
    filled = layout.values != 0
    return bool(np.triu(filled, 1).any() != np.tril(filled, -1).any())


@dataclass(frozen=True, eq=False)
class Judgement:
    """`kind` is None for a Hamiltonian, which is expanded about `at` and should be complete to `order`.

    Where the claim holds several tensors, each has one of the `parts`, and `verdict` is on `shown_part`.
    Causes are searched for if there is a way to `solve` for another symmetry.
    """

    claim: Claim
    kind: TensorKind | None
    verdict: Verdict
    solve: Callable[[Symmetry], Space] | None
    placement: ClaimFrame
    order: int = 0
    at: Vector = ZERO
    parts: tuple[JudgedMember, ...] = ()
    shown_part: JudgedMember | None = None

    @property
    def ok(self) -> bool:
        return all(part.ok for part in self.parts) if self.parts else self.verdict.ok

    @property
    def residual(self) -> float:
        return self.shown_part.worst_residual if self.shown_part else self.verdict.residual

    @property
    def is_by_ion(self) -> bool:
        return self.claim.is_by_ion

    @property
    def mismatch(self) -> Partner | None:
        """The equivalent ion, if the ion shown differs from it and obeys its own site symmetry."""
        part = self.shown_part
        return part.partner if part and not part.ok and self.verdict.ok else None

    @cached_property
    def causes(self) -> list[Explanation]:
        verdict = self.verdict
        if self.solve is None:
            return []
        if self.claim.rounded and not verdict.ok and verdict.residual <= verdict.rtol:
            return [Explanation(verdict.residual, rounding=True)]
        return find_causes(verdict, self.kind is not None, self.solve, not self.is_by_ion)

    @property
    def is_form(self) -> bool:
        """Whether the claim stands for a family of tensors, and not for one."""
        entries = self.verdict.entries
        return not entries.numeric and (entries.has_symbols or entries.is_zero or self.kind is None)

    @cached_property
    def missing(self) -> list[Row]:
        columns = first_columns(self.verdict.sheet.kinds)[self.order + 1]
        return self.verdict.missing(columns) if self.is_form else []

    @cached_property
    def complete(self) -> bool | None:
        """None for numbers, and where the terms are all there but depend on each other."""
        if self.missing:
            return False
        return True if self.is_form and are_independent(self.verdict.entries.terms or ()) else None

    @cached_property
    def amplitudes(self) -> dict[str, Row]:
        """The multipoles of the nearest allowed tensor that are not zero, as rows over the terms."""
        verdict = self.verdict
        if self.kind is None or self.mismatch:
            return {}
        try:
            channel, irreducible = multipole_sets(AllowedTensor(self.kind, verdict.shown, []))
        except SymtensorError:  # Too large to decompose, which is no reason to refuse the check.
            return {}
        forms = sparse.transposed(verdict.nearest, len(verdict.sheet.counts))
        found = {each.name: sparse.combine(each.weights, forms) for each in irreducible or channel}
        if verdict.entries.numeric:
            noise = verdict.rounding * verdict.fit.scales.item()
            return {name: form for name, form in found.items() if abs(form.get(0, 0)) > noise}
        return {name: form for name, form in found.items() if form}

    @property
    def _lacks_only_unlisted(self) -> bool:
        """Whether the listed components, which fail, are those of some allowed tensor."""
        verdict = self.verdict
        if verdict.ok or self.parts or not isinstance(self.claim.layout, Components):
            return False
        listed, cells = verdict.entries.listed, len(verdict.sheet.cells)
        if self.claim.stated or verdict.entries.is_zero:
            return False
        rows = [verdict.sheet.written(dict(enumerate(row))) for row in verdict.basis]
        allowed, given = dense(rows, cells)[:, :listed].T, dense(verdict.entries.vectors, cells)[:, :listed].T
        given = given / np.abs(given).max()
        span, sizes, _ = np.linalg.svd(allowed, full_matrices=False)
        span = span[:, sizes > verdict.rounding]
        gap = np.linalg.norm(given - span @ (span.T @ given))
        return bool(gap <= verdict.tolerance * np.linalg.norm(given))

    @property
    def notes(self) -> list[str]:
        verdict, entries = self.verdict, self.verdict.entries
        remarks = {
            "The values are complex. The real and the imaginary part must each have the allowed form.": (
                entries.is_complex
            ),
            "Every entry is zero, which any symmetry allows.": entries.is_zero
            and verdict.space.rows
            and not self.parts,
            "Symmetry forbids all of it, so even noise has the residual 1. To allow for noise, give its "
            "size with --atol (atol=).": entries.numeric and not verdict.ok and not verdict.space.rows,
            "One triangle of the matrix is all zeros. If it stands for the mirror image of the other, "
            "leave it blank.": verdict.breaks_own_symmetry and _has_zero_triangle(self.claim.layout),
            "Components that are not listed count as zero. If these are only the independent ones, add "
            "those that symmetry ties to them.": self._lacks_only_unlisted,
            "No allowed term is missing, but the symbols enter in products that depend on each other, so "
            "completeness is not judged.": self.is_form and self.complete is None,
            f"Causes are not searched for above {MAX_COMPONENTS_SEARCHED} components.": not verdict.ok
            and len(verdict.sheet.counts) > MAX_COMPONENTS_SEARCHED,
        }
        own = (remark for remark, applies in remarks.items() if applies)
        return [*self.claim.notes, *entries.notes, *self.placement.notes, *own]
