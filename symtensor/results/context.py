"""What every answer states beside itself: the source, its group, the site, the model and the frame.

A result fills in one `Context`. Its text, its JSON and the caption of its figure are all made from that.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.search.other_groups import spin_group_of
from symtensor.crystals.sites import Site
from symtensor.exact.matrices import Vector
from symtensor.questions.models import Model
from symtensor.questions.symmetry import Symmetry
from symtensor.results.frame_axes import Axes, StatedFrame, axes_of, frame_data
from symtensor.results.material import formula_of, site_phrase, spellings
from symtensor.results.perturbations import perturbation_facts, site_notes
from symtensor.results.places import site_data, site_line
from symtensor.results.result import Result
from symtensor.results.source import crystal_data, crystal_notes, group_line, layer_line, source_fact
from symtensor.results.tensors.form import kind_data, kind_facts
from symtensor.tensors.kinds import TensorKind
from symtensor.writing import notation
from symtensor.writing.document import Fact, Line, Math, pieces
from symtensor.writing.facts import Clause, Condition, Note, as_notes, brief, sentence

_PARENT_NOTE = (
    "The parent model keeps every moment direction that SOC permits, so it can allow terms, even a net "
    "moment, that the spin group forbids."
)
_ORBITAL_INDEX = "Without SOC, aeV is an orbital index. Write a spin index as M, as in [V2]M."


class StatedModel(NamedTuple):
    """A model by its name in JSON, and by what it assumes in place of SOC."""

    name: str
    assumption: str = ""
    separator: str = "; "

    @property
    def soc(self) -> bool:
        return self.name == Model.SOC.value

    @property
    def line(self) -> str:
        if self.soc:
            return "with spin-orbit coupling"
        return f"without spin-orbit coupling{self.separator}{self.assumption}"

    def fact(self) -> Fact:
        parent = " (parent model)" if self.name == Model.PARENT.value else ""
        return brief(("Model", self.line), "" if self.soc else f", without spin-orbit coupling{parent}")


WITH_SOC = StatedModel(Model.SOC.value)


def model_of(symmetry: Symmetry) -> StatedModel:
    if symmetry.has_soc:
        return WITH_SOC
    if symmetry.is_parent_model:
        return StatedModel("parent", "parent model (parent's electric tensor times allowed moments)")
    order = spin_group_of(symmetry.crystal.unperturbed).order.value
    field = "; the field acts on both spins and orbits" if symmetry.crystal.magnetic_field else ""
    return StatedModel("spin-group", f"spin-group model ({order}){field}")


def soc_phrase(symmetry: Symmetry) -> str:
    return "with SOC" if symmetry.has_soc else "without SOC"


def soc_heading(symmetry: Symmetry) -> str:
    return "With SOC" if symmetry.has_soc else "Without SOC"


class WaveVector(NamedTuple):
    """The point that a Hamiltonian is expanded about, with the symbol of its little point group."""

    k: Vector
    little_group: str | None = None

    def fact(self, model: StatedModel | None) -> Fact:
        point = notation.plain(f"({', '.join(map(str, self.k))})")
        line: list[str | Math] = [point, " of the reciprocal cell"]
        if self.little_group:
            line += [", with little point group ", notation.group_symbol(self.little_group)]
            # Without SOC the little group need not lie in the magnetic group.
            if model and model.name == Model.SPIN_GROUP.value:
                line.append(", as the spin group acts on k")
        return brief(("About", line), [", about ", "k = " + point])


def caveats_of(symmetry: Symmetry, kind: TensorKind | None = None) -> list[str]:
    """List what a reader could mistake in the frame, the site or the model."""
    crystal, notes = symmetry.crystal, [*symmetry.frame.notes, symmetry.tolerance_note]
    if symmetry.site is not None and crystal.setting is not None:
        from symtensor.groups.wyckoff.positions import letters_note

        notes.append(letters_note(crystal.setting))
    notes += site_notes(symmetry)
    if symmetry.is_parent_model and crystal.structure is not None:
        notes.append(_PARENT_NOTE)
    has_orbital_moment = kind and not (kind.family or kind.named) and kind.jahn.time_odd and kind.jahn.axial
    if has_orbital_moment and not symmetry.has_soc:
        notes.append(_ORBITAL_INDEX)
    return [note for note in notes if note]


def _group_fact(crystal: CrystalData, follows_formula: bool) -> Fact:
    line = pieces(group_line(crystal))
    if crystal.spin_point_group or crystal.point_group is None:
        name = [*line[:2]] if crystal.spin_point_group else []
    elif crystal.symbol:
        is_grey = crystal.symbol.endswith("1'") and not crystal.has_moments
        name = ["grey group " if is_grey else "magnetic space group ", line[0]]
    else:
        name = [*line]
    short = [" (", *name, ")"] if follows_formula else [", for the ", *name]
    symbol = next((piece for piece in name if isinstance(piece, Math)), None)
    return brief(("Group", line), short if name else "", Clause.GROUP, symbol)


@dataclass(frozen=True, eq=False)
class Context:
    """The conditions under which an answer holds. The text states them in the order of the fields.

    crystal:    the source, with its perturbations, its group, its layer and its own notes.
    subject:    what else was asked about, such as the parent of domains.
    uses_model: whether the answer depends on the model. If not, only the JSON names it.
    caveats:    notes on the site, the model and the frame.
    details:    facts that only one topic has, such as the labels of irreps.
    notes:      the notes that end the text.
    remarks:    notes for the JSON, which the text has in other places.

    A note that is None or empty is left out.
    """

    crystal: CrystalData
    site: Site | None = None
    subject: Sequence[Fact] = ()
    model: StatedModel | None = None
    uses_model: bool = True
    frame: StatedFrame | None = None
    caveats: Sequence[str | None] = ()
    wave_vector: WaveVector | None = None
    details: Sequence[Fact] = ()
    tensor: TensorKind | None = None
    conventions: Line = ""
    notes: Sequence[str | None] = ()
    remarks: Sequence[str | None] = ()

    @staticmethod
    def of(symmetry: Symmetry, tensor: TensorKind | None = None, **own: Any) -> Context:
        """Give the context of a question. `own` holds the fields that its topic adds or replaces."""
        usual: dict[str, Any] = {
            "site": symmetry.site,
            "model": model_of(symmetry),
            "frame": StatedFrame(symmetry),
            "caveats": caveats_of(symmetry, tensor),
        }
        return Context(symmetry.crystal, tensor=tensor, **usual | own)

    def facts(self) -> list[Fact]:
        """State everything, for the text."""
        crystal = self.crystal
        formula = formula_of(crystal)
        layer = "one layer of " if layer_line(crystal) else ""
        material: Line = [f", for {layer}", formula] if formula else ""
        source = brief(source_fact(crystal), material, Clause.MATERIAL, formula, spellings(crystal))
        return [
            source,
            *perturbation_facts(crystal),
            _group_fact(crystal, bool(formula)),
            *self._facts_after_group(),
        ]

    def short_caption(self) -> Iterator[Line]:
        """Write what a figure must say of its source, whose name and group are in the title."""
        yield from (["Under ", *pieces(line)] for _, line in perturbation_facts(self.crystal))
        if layer := layer_line(self.crystal):
            yield ["This is ", *pieces(layer), "."]
        yield from self.all_notes()

    def caption(self) -> list[Line]:
        """Write a sentence for each fact but the source and the group, for a figure that has room."""
        return [sentence(fact) for fact in (*perturbation_facts(self.crystal), *self._facts_after_group())]

    def _facts_after_group(self) -> Iterator[Fact]:
        if layer := layer_line(self.crystal):
            yield Condition("Layer", layer)
        yield from as_notes(*crystal_notes(self.crystal))
        if self.site is not None:
            yield brief(
                ("Site", site_line(self.crystal, self.site)),
                f", on {site_phrase(self.crystal, self.site)}",
                subject=f" on {self.site.label}",
            )
        yield from self.subject
        if self.model and self.uses_model:
            yield self.model.fact()
        if self.frame:
            yield from self.frame.facts()
        yield from as_notes(*self.caveats)
        if self.wave_vector and any(self.wave_vector.k):
            yield self.wave_vector.fact(self.model)
        yield from self.details
        if self.tensor:
            yield from kind_facts(self.tensor)
        if self.conventions:
            yield Condition("Conventions", self.conventions)
        yield from as_notes(*self.notes)

    def all_notes(self) -> list[str]:
        notes = [
            *crystal_notes(self.crystal),
            *self.caveats,
            self.frame and self.frame.spin_note,
            *(str(fact.line) for fact in self.details if isinstance(fact, Note)),
            self.tensor and self.tensor.named and self.tensor.named.note,
            *self.notes,
            *self.remarks,
        ]
        return [note for note in notes if note]

    def data(self) -> dict[str, Any]:
        """Give the keys that a result's JSON opens with."""
        data = {**crystal_data(self.crystal), "notes": self.all_notes()}
        if self.model:
            site = self.site and site_data(self.crystal, self.site)
            data |= {"site": site, "soc": self.model.soc, "model": self.model.name}
        if self.frame:
            data["frame"] = frame_data(self.frame.axes)
        if self.tensor:
            data["tensor"] = kind_data(self.tensor)
        return data


class SymmetryResult(Result):
    """A result for one site or the system, in one model and one frame."""

    _symmetry: Symmetry

    @cached_property
    def _context(self) -> Context:
        return Context.of(self._symmetry)

    @property
    def frame(self) -> Axes:
        """The axes that the indices refer to."""
        return axes_of(self._symmetry)

    @property
    def model(self) -> str:
        """ "soc", "spin-group" or "parent"."""
        return self._symmetry.model.value


def context_of(result: SymmetryResult) -> Context:
    """Give a result's context to a writer that lays it out in its own way."""
    return result._context
