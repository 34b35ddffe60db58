"""The result of `check`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any, NamedTuple

from symtensor.checking.judging.judgement import Judgement
from symtensor.checking.judging.misreadings import is_contracted
from symtensor.results.checks.form import ClaimForm, measured
from symtensor.results.checks.hints import cause_data, hint_line
from symtensor.results.checks.parts import part_blocks, part_data, part_facts
from symtensor.results.context import Context, SymmetryResult, caveats_of
from symtensor.results.source import crystal_notes
from symtensor.results.tensors.form import conventions, kind_data, kind_facts, kind_title
from symtensor.tensors.kinds import TensorKind
from symtensor.tensors.voigt import uses_voigt_labels
from symtensor.writing import notation
from symtensor.writing.document import (
    Block,
    Fact,
    Facts,
    Heading,
    Line,
    Paragraph,
    Part,
    Table,
    listed,
    pieces,
)
from symtensor.writing.facts import Condition, as_notes
from symtensor.writing.text import line_text

MAX_WORST = 8


class Violation(NamedTuple):
    """A component, the relation that it breaks, and the value that the relation requires of it."""

    component: str
    relation: str
    given: Any
    required: Any


def plain_value(value: Any) -> Any:
    """For JSON: measured values stay numbers, and exact ones become strings."""
    if isinstance(value, Mapping):
        return {key: plain_value(item) for key, item in value.items()}
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, (list, tuple)):
        return [plain_value(item) for item in value]
    if isinstance(value, (float, str)):
        return value
    if isinstance(value, complex):
        return {"real": value.real, "imag": value.imag}
    # A comma, prime or caret in a symbol's name would make sympify read something else.
    odd = (symbol for symbol in value.free_symbols if not symbol.name.isidentifier())
    return str(value.xreplace({symbol: type(symbol)(f"Symbol({symbol.name!r})") for symbol in odd}))


def _convention(kind: TensorKind, contracted: bool) -> str:
    if not contracted:
        return "Components are Cartesian, with no factors."
    if uses_voigt_labels(kind):
        return " ".join(line for line in conventions(kind) if line.startswith("Voigt"))
    return "Voigt pairs run xx, yy, zz, yz, xz, xy, with no factors."


class CheckResult(SymmetryResult):
    """Whether a claim is allowed in the axes of `frame`, and if not, why. It is true if `ok`.

    >>> import symtensor as st
    >>> result = st.check("4mm", "dielectric", [[5.0, 0, 0], [0, 5.2, 0], [0, 0, 7.0]])
    >>> bool(result), round(result.residual, 4), result.nearest.diagonal().round(6).tolist()
    (False, 0.0141, [5.1, 5.1, 7.0])
    """

    _kind = "check"
    _judgement: Judgement

    def __init__(self, judgement: Judgement) -> None:
        super().__init__(_judgement=judgement, _symmetry=judgement.verdict.shown)

    @cached_property
    def _form(self) -> ClaimForm:
        return ClaimForm(self._judgement)

    def __bool__(self) -> bool:
        return self.ok

    @property
    def ok(self) -> bool:
        """Whether the claim is allowed. A form that leaves out allowed terms is; see `complete`."""
        return self._judgement.ok

    @property
    def residual(self) -> float:
        """The norm of the forbidden part over the norm of the full tensor; of several, the worst's."""
        return self._judgement.residual

    @property
    def exact(self) -> bool:
        """Whether the claim was judged exactly, and not with a tolerance."""
        return not self._judgement.verdict.entries.numeric

    @cached_property
    def worst(self) -> tuple[Violation, ...]:
        """The components that break a relation most, the worst first, even if within the tolerance."""
        form = self._form
        return tuple(
            Violation(form.name(b.cell), form.relation(b).text, form.value(b.given), form.value(b.required))
            for b in form.breaches[:MAX_WORST]
        )

    @cached_property
    def given(self) -> Any:
        """The claim as it was read, laid out like `nearest`."""
        return self._form.laid_out(self._judgement.verdict.entries.forms)

    @cached_property
    def nearest(self) -> Any:
        """The nearest allowed tensor as an array or a mapping, laid out as given; else (hx, hy, hz)."""
        return self._form.laid_out(self._form.nearest_forms)

    @cached_property
    def multipoles(self) -> Mapping[str, Any]:
        """The amplitudes of `nearest` that are not zero, with the weights of `allowed_multipoles`."""
        return MappingProxyType({name: self._form.value(x) for name, x in self._judgement.amplitudes.items()})

    @property
    def complete(self) -> bool | None:
        """Whether a symbolic form holds every allowed term; None for numbers."""
        return self._judgement.complete

    @cached_property
    def missing(self) -> tuple[Any, ...]:
        """Allowed terms that would complete a form: each {component: value}, or (hx, hy, hz)."""
        return tuple(map(self._form.missing_term, self._judgement.missing))

    @cached_property
    def hints(self) -> tuple[str, ...]:
        """A sentence for each usual cause that makes a failed claim pass, the simplest first."""
        return tuple(line_text(hint_line(self._judgement, cause)) for cause in self._judgement.causes)

    @cached_property
    def causes(self) -> tuple[Mapping[str, Any], ...]:
        """The hints as data: the "cause", the "residual" with it, and details such as the "frame"."""
        return tuple(MappingProxyType(cause_data(self._judgement, cause)) for cause in self._judgement.causes)

    @cached_property
    def parts(self) -> tuple[Mapping[str, Any], ...]:
        """For several tensors, such as one at each frequency: the "label", "ok" and "residual" of each."""
        return tuple(MappingProxyType(part_data(part)) for part in self._judgement.parts)

    @property
    def notes(self) -> tuple[str, ...]:
        """How the claim was read, and what its axes were taken to be."""
        judgement = self._judgement
        doubt = filter(None, [judgement.placement.doubt])
        return (*crystal_notes(self._symmetry.crystal), *caveats_of(self._symmetry), *judgement.notes, *doubt)

    def _tolerance_line(self) -> Line:
        verdict = self._judgement.verdict
        if self.exact:
            return "judged exactly"
        more: Line = [" and atol ", measured(verdict.atol)] if verdict.atol else []
        return ["with rtol ", measured(verdict.rtol), *pieces(more)]

    def _residual_facts(self) -> Iterator[Fact]:
        yield "Residual", [measured(self.residual, 3), " (the forbidden part's norm over the whole's)"]

    def _verdict_facts(self) -> Iterator[Fact]:
        judgement, form = self._judgement, self._form
        verdict = judgement.verdict
        yield "Verdict", ["allowed, " if self.ok else "NOT allowed, ", *pieces(self._tolerance_line())]
        if judgement.placement.doubt:
            yield Condition("Caution", judgement.placement.doubt)
        yield from part_facts(judgement)
        yield from self._residual_facts()
        for breach in form.breaches[:1]:
            gap = form.written(breach.gap)
            yield "Worst", [form.relation(breach), " is off by ", gap, ", within the tolerance" * self.ok]
        if verdict.breaks_own_symmetry:
            yield "Fault", "It breaks its own index symmetry or tracelessness, which no crystal allows."
        if self.complete is not None:
            reach = "" if judgement.kind else f" up to power {judgement.order} in k"
            count = len(judgement.missing)
            lack = f"no, {count} allowed {'term is' if count == 1 else 'terms are'} missing"
            yield "Complete", ("yes" if self.complete else lack) + reach
        yield from (("Missing", listed(form.missing_line(row))) for row in judgement.missing)
        yield from (("Hint", hint_line(judgement, cause)) for cause in judgement.causes)

    def _opening(self) -> list[Fact]:
        """State what the claim is about, where the context does not."""
        return []

    @cached_property
    def _context(self) -> Context:
        judgement, details = self._judgement, []
        stated = "k is Cartesian, in the units written. [m] is the coefficient of the term m."
        if judgement.kind:
            # The note on a property of one atom asks for a site, which each ion already has.
            details = kind_facts(judgement.kind, with_note=not judgement.is_by_ion)
            stated = _convention(judgement.kind, is_contracted(judgement.verdict.sheet.cells))
        elif any(judgement.at):
            details = [Condition("About", f"({', '.join(map(str, judgement.at))}) of the reciprocal cell")]
        return Context.of(self._symmetry, details=details, conventions=stated)

    def _blocks(self) -> Iterator[Block]:
        judgement, form = self._judgement, self._form
        breaches = form.breaches
        yield Heading(
            ["Check: ", *pieces(kind_title(judgement.kind) if judgement.kind else "Spin Hamiltonian")]
        )
        yield Facts(list(self._verdict_facts()))
        yield Facts([*self._opening(), *self._context.facts(), *as_notes(*judgement.notes)])
        yield from part_blocks(judgement)
        subject = "tensor" if judgement.kind else "Hamiltonian"
        yield Paragraph(f"The {subject} as it was read:")
        given = form.block(judgement.verdict.entries.forms, is_given=True)
        yield Part("given", f"The {subject} as it was read", [given])
        if breaches:
            if len(breaches) > MAX_WORST:
                yield Paragraph(f"The worst {MAX_WORST} of {len(breaches)} broken relations:")
            rows = [
                [form.relation(b), *map(form.written, (b.given, b.required, b.gap))]
                for b in breaches[:MAX_WORST]
            ]
            table = Table(["Relation", "Given", "Required", "Off by"], rows)
            yield Part("relations", f"The relations that the {subject} breaks most", [table])
            yield Paragraph(f"The nearest allowed {subject}:")
            nearest = form.block(form.nearest_forms, is_given=False)
            yield Part("nearest", f"The nearest allowed {subject}", [nearest], is_main=True)
        if amplitudes := judgement.amplitudes:
            rows = [[notation.multipole_name(name), form.written(x)] for name, x in amplitudes.items()]
            table = Table(["Multipole", "Amplitude"], rows)
            yield Part("multipoles", f"The multipoles of the nearest allowed {subject}", [table])

    def _data(self) -> dict[str, Any]:
        judgement = self._judgement
        subject = {"tensor": {"name": "kp"}, "order": judgement.order, "at": [str(x) for x in judgement.at]}
        return {
            **self._context.data(),
            "notes": list(self.notes),
            **({"tensor": kind_data(judgement.kind)} if judgement.kind else subject),
            "ok": self.ok,
            "residual": self.residual,
            "exact": self.exact,
            "rtol": None if self.exact else judgement.verdict.rtol,
            "atol": None if self.exact else judgement.verdict.atol,
            "parts": [dict(part) for part in self.parts],
            "worst": [plain_value(violation._asdict()) for violation in self.worst],
            "given": plain_value(self.given),
            "nearest": plain_value(self.nearest),
            "multipoles": plain_value(self.multipoles),
            "complete": self.complete,
            "missing": plain_value(self.missing),
            "hints": list(self.hints),
            "causes": [dict(cause) for cause in self.causes],
        }
