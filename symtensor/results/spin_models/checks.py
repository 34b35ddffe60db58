"""The results of `check` for an exchange matrix and for a crystal field."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import Any

from symtensor.checking.judging.judgement import Judgement
from symtensor.exact.sparse import Row
from symtensor.models.spin_models.bonds import BondSet
from symtensor.models.spin_models.stevens import OPERATORS
from symtensor.results.checks.check import CheckResult
from symtensor.results.checks.form import ClaimForm, measured
from symtensor.results.context import Context
from symtensor.results.frame_axes import StatedFrame
from symtensor.results.spin_models import bond_text, field_text
from symtensor.results.spin_models.bond import coordinates
from symtensor.writing.document import Fact, Math, listed

_BY_LABEL = {operator.label: operator for operator in OPERATORS}
_BY_RANK = (
    "Each rank is judged by itself, and the residual is that of the worst. To allow for noise in a rank that "
    "must vanish, give its size with --atol (atol=)."
)


class ExchangeCheck(CheckResult):
    _has_multipoles = False
    _found: BondSet

    def __init__(self, judgement: Judgement, found: BondSet) -> None:
        super().__init__(judgement, _found=found)

    @property
    def model(self) -> str:
        return bond_text.exchange_model(self._found).name

    @property
    def notes(self) -> tuple[str, ...]:
        return (*super().notes, *self._found.notes)

    @cached_property
    def _context(self) -> Context:
        found, axes = self._found, self.frame
        return Context.of(
            self._symmetry,
            model=bond_text.exchange_model(found),
            frame=StatedFrame(self._symmetry, axes if found.soc else replace(axes, spin_axes=axes.axes)),
            conventions=bond_text.CONVENTIONS,
            notes=found.notes,
        )

    def _context_facts(self) -> list[Fact]:
        [shown] = self._found.shown
        orbit = f", in orbit {shown.exchange.orbit.name} at {shown.exchange.orbit.length:.4f} Angstrom"
        return [("Bond", [*bond_text.bond_line(shown), orbit]), *super()._context_facts()]

    def _data(self) -> dict[str, Any]:
        [shown] = self._found.shown
        ends = {"start": list(coordinates(shown.start)), "end": list(coordinates(shown.end))}
        bond = {"name": shown.exchange.orbit.name, **ends}
        return super()._data() | {"tensor": {"name": "exchange"}, "bond": bond}


class _FieldForm(ClaimForm):
    def __init__(self, judgement: Judgement, is_wybourne: bool) -> None:
        super().__init__(judgement)
        self._symbol = field_text.wybourne_symbol if is_wybourne else field_text.stevens_symbol

    def symbol(self, cell: int) -> Math:
        return self._symbol(_BY_LABEL[self.cells[cell].label])

    def name(self, cell: int) -> str:
        return self.symbol(cell).text

    def laid_out(self, forms: list[Row]) -> Any:
        kept = (n for n, form in enumerate(forms) if form or n < self.given.listed)
        return MappingProxyType({self.name(n): self.value(forms[n]) for n in kept})


class FieldCheck(CheckResult):
    _has_multipoles = False
    _is_wybourne: bool

    def __init__(self, judgement: Judgement, is_wybourne: bool) -> None:
        super().__init__(judgement, _is_wybourne=is_wybourne)

    @cached_property
    def _form(self) -> ClaimForm:
        return _FieldForm(self._judgement, self._is_wybourne)

    def _fault_facts(self) -> Iterator[Fact]:
        if ranks := self._judgement.parts:
            yield "By rank", listed([[measured(rank.residual, 3), f" in {rank.label}"] for rank in ranks])
        yield from super()._fault_facts()

    @cached_property
    def _context(self) -> Context:
        conventions = field_text.WYBOURNE if self._is_wybourne else field_text.CONVENTIONS
        notes = [] if self.exact or self.ok else [_BY_RANK]
        return Context.of(self._symmetry, uses_model=False, conventions=conventions, notes=notes)

    def _subject_data(self) -> dict[str, Any]:
        return {"tensor": {"name": "crystal-field"}}
