"""The results of `check` for an exchange matrix and for a crystal field."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from types import MappingProxyType
from typing import Any

from symtensor.checking.spin_models.crystal_field import BY_LABEL, FieldSheet, RankVerdict
from symtensor.checking.spin_models.judgement import ModelJudgement
from symtensor.exact.sparse import Row
from symtensor.models.spin_models.bonds import BondSet
from symtensor.models.spin_models.stevens import RANKS
from symtensor.results.checks.check import CheckResult
from symtensor.results.checks.form import ClaimForm, measured
from symtensor.results.context import Context
from symtensor.results.frame_axes import StatedFrame
from symtensor.results.spin_models import bond_text, field_text
from symtensor.results.spin_models.bond import coordinates
from symtensor.writing.document import Fact, Math, listed

_BY_RANK = (
    "Each rank is judged by itself, and the residual is that of the worst. To allow for noise in a rank that "
    "must vanish, give its size with --atol (atol=)."
)


class _ModelCheck(CheckResult):
    _judgement: ModelJudgement

    @cached_property
    def hints(self) -> tuple[str, ...]:
        return tuple(hint.sentence for hint in self._judgement.hints)

    @cached_property
    def causes(self) -> tuple[Mapping[str, Any], ...]:
        found = ({"cause": h.cause, "residual": h.residual, **h.details} for h in self._judgement.hints)
        return tuple(map(MappingProxyType, found))

    def _verdict_facts(self) -> Iterator[Fact]:
        yield from super()._verdict_facts()
        yield from (("Hint", hint) for hint in self.hints)

    def _data(self) -> dict[str, Any]:
        assert self._judgement.kind is not None
        return {**super()._data(), "tensor": {"name": self._judgement.kind.name}}


class ExchangeCheck(_ModelCheck):
    _found: BondSet

    def __init__(self, judgement: ModelJudgement, found: BondSet) -> None:
        super().__init__(judgement)
        self.__dict__["_found"] = found

    @property
    def model(self) -> str:
        return bond_text.exchange_model(self._found).name

    @property
    def notes(self) -> tuple[str, ...]:
        return (*super().notes, *self._found.notes)

    def _opening(self) -> list[Fact]:
        [shown] = self._found.shown
        orbit = shown.exchange.orbit
        return [
            ("Bond", [*bond_text.bond_line(shown), f", in orbit {orbit.name} at {orbit.length:.4f} Angstrom"])
        ]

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

    def _data(self) -> dict[str, Any]:
        [shown] = self._found.shown
        ends = {"start": list(coordinates(shown.start)), "end": list(coordinates(shown.end))}
        return {**super()._data(), "bond": {"name": shown.exchange.orbit.name, **ends}}


class _FieldForm(ClaimForm):
    def symbol(self, cell: int) -> Math:
        assert isinstance(self.sheet, FieldSheet)
        written = field_text.wybourne_symbol if self.sheet.is_wybourne else field_text.stevens_symbol
        return written(BY_LABEL[self.sheet.cells[cell].label])

    def name(self, cell: int) -> str:
        return self.symbol(cell).text

    def laid_out(self, forms: list[Row]) -> Any:
        kept = (n for n, form in enumerate(forms) if form or n < self.entries.listed)
        return MappingProxyType({self.name(n): self.value(forms[n]) for n in kept})


class FieldCheck(_ModelCheck):
    @cached_property
    def _form(self) -> ClaimForm:
        return _FieldForm(self._judgement)

    @cached_property
    def parts(self) -> tuple[Mapping[str, Any], ...]:
        verdict = self._judgement.verdict
        assert isinstance(verdict, RankVerdict)
        return tuple(
            MappingProxyType(
                {"label": f"rank {k}", "ok": verdict.passes(k), "residual": verdict.residual_of(k)}
            )
            for k in (() if self.exact else RANKS)
        )

    def _residual_facts(self) -> Iterator[Fact]:
        yield from super()._residual_facts()
        if self.parts:
            yield "By rank", listed([[measured(p["residual"], 3), f" in {p['label']}"] for p in self.parts])

    @cached_property
    def _context(self) -> Context:
        sheet = self._judgement.verdict.sheet
        assert isinstance(sheet, FieldSheet)
        return Context.of(
            self._symmetry,
            uses_model=False,
            conventions=field_text.WYBOURNE if sheet.is_wybourne else field_text.CONVENTIONS,
            notes=[] if self.exact or self.ok else [_BY_RANK],
        )
