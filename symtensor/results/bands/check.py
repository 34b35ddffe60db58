"""The result of `check` for a multi-band Hamiltonian."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any

from symtensor.checking.bands.judging import BandJudgement
from symtensor.checking.judging.verdict import ROUNDING
from symtensor.models.bands.model import Entries
from symtensor.results.bands import context, formulas
from symtensor.results.bands.basis import named_generators
from symtensor.results.bands.matrices import matrix_expression
from symtensor.results.checks.check import MAX_WORST, CheckResult, Violation, plain_value
from symtensor.results.checks.form import measured, user_symbol
from symtensor.results.context import SymmetryResult, caveats_of
from symtensor.results.irreps.spelling import UNIT
from symtensor.results.models.polynomials import H_OF_K
from symtensor.results.source import crystal_notes
from symtensor.writing import notation
from symtensor.writing.document import Block, Fact, Facts, Heading, Math, Paragraph, Part, listed
from symtensor.writing.facts import as_notes

_HINTS = {
    "reversed": "It is allowed with the states in the opposite order.",
    "conjugated": "Its complex conjugate is allowed, so its basis may be the conjugate of this one.",
}
_OTHER_BASIS = (
    "The verdict holds for the basis below. If your states have other phases or another order, give their "
    "matrices as the bands."
)
Sum = Mapping[Any, Entries]


def _factor(product: Any) -> Math:
    """A product of the user's symbols."""
    powers = product.as_powers_dict().items() if product != 1 else ()
    names = ((user_symbol(str(base) if base.is_Atom else f"({base})"), power) for base, power in powers)
    return notation.juxtaposed(notation.raised(name, p) if p.is_Rational else name for name, p in names)


class BandCheck(context.BandResult, CheckResult):
    """Whether a multi-band Hamiltonian is allowed in a stated basis. It is true if `ok`.

    >>> import symtensor as st
    >>> result = st.check("m-3m1'", "kp", "a k^2 + b (kx Jx + ky Jy + kz Jz)^2", bands="j=3/2")
    >>> result.ok, result.complete
    (True, False)
    """

    _verdict: BandJudgement

    def __init__(self, verdict: BandJudgement) -> None:
        bands = verdict.model.bands
        SymmetryResult.__init__(self, _verdict=verdict, _bands=bands, _symmetry=bands.point.symmetry)

    @property
    def ok(self) -> bool:
        """Whether the claim is allowed. One that leaves out allowed terms is; see `complete`."""
        return self._verdict.ok

    @property
    def residual(self) -> float:
        """The norm of the forbidden part over that of the whole."""
        return self._verdict.residual

    @property
    def exact(self) -> bool:
        """Whether the claim was judged exactly, and not with a tolerance."""
        return not self._verdict.numeric

    def _shown(self, terms: Sum) -> Sum:
        """Numbers as floats, without what is left of their rounding."""
        if self.exact:
            return terms
        sizes = (abs(float(x)) for each in self._verdict.claim.vectors.values() for x in each.values())
        least = ROUNDING * max(sizes, default=0)
        return {
            name: {key: float(x) for key, x in each.items() if abs(float(x)) > least}
            for name, each in terms.items()
        }

    def _matrix(self, terms: Sum) -> Any:
        return matrix_expression(self._shown(terms).items(), self._bands.size)

    @cached_property
    def given(self) -> Any:
        """The claim as it was read, as a SymPy matrix."""
        return self._matrix(self._verdict.claim.vectors)

    @cached_property
    def nearest(self) -> Any:
        """The nearest allowed Hamiltonian, as a SymPy matrix."""
        return self._matrix(self._verdict.nearest)

    @cached_property
    def worst(self) -> tuple[Violation, ...]:
        """The entries that differ most from `nearest`, the worst first."""
        sizes: dict[tuple[int, int], float] = {}
        for entries in self._shown(self._verdict.forbidden).values():
            for (i, j, *_), x in entries.items():
                sizes[i, j] = sizes.get((i, j), 0) + float(x) ** 2
        places = sorted(
            sorted(p for p in sizes if p[0] <= p[1] or p[::-1] not in sizes), key=lambda p: -sizes[p]
        )
        names = ((f"H_{i + 1},{j + 1}", (i, j)) for i, j in places[:MAX_WORST])
        return tuple(
            Violation(n, f"{n} = {self.nearest[p]}", self.given[p], self.nearest[p]) for n, p in names
        )

    @cached_property
    def broken(self) -> tuple[str, ...]:
        """The generators that a failed claim does not obey."""
        bands, broken = self._bands, self._verdict.broken
        return tuple(name for name, generator in named_generators(bands) if generator in broken)

    @property
    def complete(self) -> bool | None:
        """Whether a symbolic form holds every allowed term; None for numbers."""
        return None if self._verdict.missing is None else not self._verdict.missing

    @cached_property
    def missing(self) -> tuple[Any, ...]:
        """The matrices of allowed terms that would complete a form."""
        size, terms = self._bands.size, self._verdict.missing or ()
        return tuple(matrix_expression([(1, term.entries)], size) for term in terms)

    @cached_property
    def hints(self) -> tuple[str, ...]:
        """A sentence for each usual change of the basis that makes a failed claim pass."""
        return tuple(_HINTS[cause] for cause in self._verdict.causes)

    @cached_property
    def causes(self) -> tuple[Mapping[str, Any], ...]:
        """The hints as data: the "cause", and the "residual" with it."""
        return tuple(MappingProxyType({"cause": c, "residual": r}) for c, r in self._verdict.causes.items())

    @cached_property
    def multipoles(self) -> Mapping[str, Any]:
        """Empty, since a band model has none."""
        return MappingProxyType({})

    @cached_property
    def parts(self) -> tuple[Mapping[str, Any], ...]:
        """Empty, since one Hamiltonian is judged at a time."""
        return ()

    @property
    def notes(self) -> tuple[str, ...]:
        """How the claim was read."""
        own = (*context.band_notes(self._bands), *self._verdict.claim.notes)
        return (*crystal_notes(self._symmetry.crystal), *caveats_of(self._symmetry), *own)

    def _block(self, terms: Sum) -> Block:
        size = self._bands.size
        cells: list[list[list[tuple[Any, Math]]]] = [[[] for _ in range(size)] for _ in range(size)]
        for product, entries in self._shown(terms).items():
            for (i, j, p, symbol, monomial), x in sorted(entries.items()):
                factors = [*[UNIT] * p, _factor(product), formulas.field_symbol(symbol)]
                factors.append(notation.k_monomial(monomial))
                if not self.exact:
                    x, factors = (-1 if x < 0 else 1), [measured(abs(x)), *factors]
                cells[i][j].append((x, notation.juxtaposed(factors)))
        written = [[notation.linear(cell) for cell in row] for row in cells]
        return formulas.matrix_block(H_OF_K, written, notation.plain("H"), self._verdict.claim.is_hermitian)

    def _verdict_facts(self) -> Iterator[Fact]:
        verdict = self._verdict
        how: list[str | Math] = ["judged exactly"] if self.exact else ["with rtol ", measured(verdict.rtol)]
        how += [" and atol ", measured(verdict.atol)] if verdict.atol and not self.exact else []
        yield "Verdict", ["allowed, " if self.ok else "NOT allowed, ", *how]
        yield "Residual", [measured(self.residual, 3), " (the forbidden part's norm over the whole's)"]
        if self.broken:
            yield "Breaks", listed([notation.plain(f"({name})") for name in self.broken])
        if not verdict.claim.is_hermitian:
            yield "Fault", "It is not Hermitian" + ", but within the tolerance" * self.ok + "."
        if verdict.missing is not None:
            count = len(verdict.missing)
            lack = f"no, {count} allowed {'term is' if count == 1 else 'terms are'} missing"
            yield "Complete", f"{lack if count else 'yes'} up to power {verdict.order} in k"
        for term in (verdict.missing or [])[:MAX_WORST]:
            yield "Missing", formulas.term_line(term, verdict.model.bands)
        yield from (("Hint", hint) for hint in self.hints or [_OTHER_BASIS] * (not self.ok))

    def _blocks(self) -> Iterator[Block]:
        verdict, bands = self._verdict, self._bands
        yield Heading(f"Check: {bands.size}-band Hamiltonian")
        yield Facts(list(self._verdict_facts()))
        notes = as_notes(*verdict.claim.notes)
        yield Facts([*context.band_facts(bands), *context.symbol_facts(bands, verdict.model.fields), *notes])
        shown = [("given", "The Hamiltonian as it was read", verdict.claim.vectors)]
        if not self.ok:
            shown.append(("forbidden", "Its forbidden part", verdict.forbidden))
            shown.append(("nearest", "The nearest allowed Hamiltonian", verdict.nearest))
        for name, title, terms in shown:
            yield Paragraph(f"{title}:")
            yield Part(name, title, [self._block(terms)], is_main=name == "nearest")
        yield from context.basis_blocks(bands)
        yield from context.generator_blocks(bands)

    def _data(self) -> dict[str, Any]:
        verdict = self._verdict
        return {
            **context.band_data(verdict.model.bands),
            "notes": list(self.notes),
            "tensor": {"name": "kp"},
            "order": verdict.order,
            "ok": self.ok,
            "residual": self.residual,
            "exact": self.exact,
            "rtol": None if self.exact else verdict.rtol,
            "atol": None if self.exact else verdict.atol,
            "parts": [],
            "worst": [plain_value(violation._asdict()) for violation in self.worst],
            "broken": list(self.broken),
            "given": plain_value(self.given),
            "nearest": plain_value(self.nearest),
            "multipoles": {},
            "complete": self.complete,
            "missing": plain_value(self.missing),
            "hints": list(self.hints),
            "causes": [dict(cause) for cause in self.causes],
        }
