"""The modes that a result holds, and the tables in which they are printed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from symtensor.exact import matrices
from symtensor.exact.matrices import ZERO, Vector
from symtensor.models.irreps.mode_choices import Activity, activity
from symtensor.models.irreps.modes import Mode, OnAtoms, SiteModes
from symtensor.models.irreps.site_quantities import SiteQuantity
from symtensor.questions.paramagnet import is_ordered
from symtensor.questions.symbolic_k import moved_k
from symtensor.representations.irreps import Labelled
from symtensor.representations.stars import Star
from symtensor.results.irreps import spelling
from symtensor.results.irreps.common import ShownIrreps
from symtensor.results.irreps.mode_amplitudes import amplitude_convention, quantity_title, vector_tables
from symtensor.results.material import site_phrase
from symtensor.writing.document import (
    Block,
    Fact,
    Facts,
    Heading,
    Line,
    Math,
    Paragraph,
    Part,
    Table,
    listed,
    pieces,
)
from symtensor.writing.facts import Condition, as_notes, brief

_TIME_ODD = "{} time-odd, so primed operations act by minus the matrices that `irreps` gives."
_ACTIVITY = (
    "Infrared and Raman say whether light couples to the optical modes, for a symmetric Raman tensor. "
    "Only the unprimed operations select."
)


@dataclass(frozen=True, eq=False)
class ModeTables:
    """The modes of the `given` irreps on some orbits. With a `star`, they are those of all its arms."""

    given: ShownIrreps
    orbits: Sequence[SiteModes]
    star: Star | None

    @property
    def quantity(self) -> SiteQuantity:
        return self.orbits[0].quantity

    @cached_property
    def modes(self) -> list[tuple[Labelled, list[list[Mode]]]]:
        """Each irrep, with its copies on each site."""
        members = self.given.members
        return [(each, [[*orbit.modes(each, self.star)] for orbit in self.orbits]) for each in members]

    @cached_property
    def _present(self) -> list[tuple[Labelled, list[list[Mode]]]]:
        present = (pair for pair in self.modes if any(pair[1]))
        return sorted(present, key=lambda pair: pair[0].label.standard_place())

    @cached_property
    def listing(self) -> ShownIrreps:
        return replace(self.given, present={member.label for member, _ in self._present})

    @cached_property
    def arms(self) -> list[Vector] | None:
        """The images of k as the user gave it, where the star has those of a reduced k."""
        if self.star is None:
            return None
        changes = (matrices.transpose(each.inverse().rotation) for each in self.star.reaching)
        return [moved_k(change, self.given.k or ZERO) for change in changes]

    def dim(self, member: Labelled) -> int:
        star = self.star
        return member.irrep.dim * (1 if star is None else len(star.arms) * (1 if star.is_real else 2))

    def arm(self, member: Labelled, partner: int) -> int:
        """Give the arm of a partner. Both count from 0."""
        return 0 if self.star is None else partner * len(self.star.arms) // self.dim(member)

    def activity(self, member: Labelled, by_site: Sequence[Sequence[Mode]]) -> Activity | None:
        """Give the activity of an irrep's modes. Acoustic ones are told apart only where all atoms move."""
        if not self._is_optical:
            return None
        found, count = activity(self.given.irreps, member), sum(map(len, by_site))
        acoustic = found.acoustic if self.given.symmetry.site is None else 0
        return Activity(found.infrared and count > acoustic, found.raman and count > acoustic, acoustic)

    @property
    def _is_optical(self) -> bool:
        return self.quantity.name == "phonon" and self.given.irreps.has_real_forms

    def _total(self, sites: slice = slice(None)) -> Line:
        total = spelling.direct_sum(
            (sum(map(len, found[sites])), each.label) for each, found in self._present
        )
        return total if total.text else "none"

    def _overview(self) -> Iterator[Block]:
        listing, has_functions = self.listing, self.listing.irreps.has_real_forms
        rows: list[list[Line]] = []
        for member, by_site in self._present:
            count, function = sum(map(len, by_site)), [listing.function_line(member)] if has_functions else []
            rows.append([spelling.label(member.label), *function, str(self.dim(member)), str(count)])
            if found := self.activity(member, by_site):
                probes = {"infrared": found.infrared, "Raman": found.raman}
                optical = [name for name, is_active in probes.items() if is_active] or ["silent"]
                acoustic = [f"{found.acoustic} acoustic"] if found.acoustic else []
                rows[-1].append(", ".join(optical + acoustic if count > found.acoustic else acoustic))
        titles = ["Irrep", *(["Function"] if has_functions else []), "Dimension", "Copies"]
        yield Table([*titles, "Activity"] if self._is_optical else titles, rows)
        if self._is_optical:
            yield Paragraph(_ACTIVITY)

    @cached_property
    def _shown_arms(self) -> list[Math]:
        return [*map(spelling.point, self.arms)] if self.arms and any(self.given.irreps.group.k) else []

    @property
    def _title_end(self) -> list[str | Math]:
        return [*self.given.title_end, ", for the whole star" if self._shown_arms else ""]

    def _vectors(self, site: int) -> Iterator[tuple[list[Line], OnAtoms]]:
        for member, found in self._present:
            for copy, mode in enumerate(found[site], 1):
                for partner, values in enumerate(mode):
                    arm = [self._shown_arms[self.arm(member, partner)]] if self._shown_arms else []
                    numbers: list[Line] = [spelling.label(member.label), str(copy), str(partner + 1)]
                    yield [*numbers, *arm], values

    def _site_blocks(self, n: int, orbit: SiteModes, facts: Sequence[Fact]) -> Iterator[Block]:
        yield Heading(f"Basis vectors on {orbit.site.label}", 2)
        yield Paragraph(["Irreps: ", *pieces(self._total(slice(n, n + 1)))])
        if rows := [*self._vectors(n)]:
            titles = ["Irrep", "Copy", "Partner", *(["Arm"] if self._shown_arms else [])]
            name = "vectors" + (f"-{n + 1}" if n else "")
            site = site_phrase(self.given.symmetry.crystal, orbit.site)
            title = [*pieces(quantity_title(self.quantity)), f": basis vectors on {site}", *self._title_end]

            def part(tables: list[Table], rules: list[str]) -> Part:
                return Part(name, title, tables, [*facts, *(brief(("Entries", x), f"; {x}") for x in rules)])

            tables, rules = vector_tables(orbit, titles, rows, False)
            yield part(tables, rules)._replace(alone=lambda: part(*vector_tables(orbit, titles, rows, True)))
            yield from [Paragraph(f"{', and '.join(rules).capitalize()}.")] if rules else []

    def _own_facts(self) -> list[Fact]:
        """Give those of a special choice of basis."""
        return []

    def _own_blocks(self, facts: Sequence[Fact]) -> Iterator[Block]:
        yield from ()

    def blocks(self) -> Iterator[Block]:
        listing, quantity, is_wave = self.listing, self.quantity, any(self.listing.irreps.group.k)
        title = [*pieces(quantity_title(quantity)), ", by irrep", *self._title_end]
        stated = [("Sites", ", ".join(each.site.label for each in self.orbits)), *listing.facts()]
        if self._shown_arms:
            assert self.star is not None
            stated.append(
                ("Arms", [*listed(self._shown_arms), "" if self.star.is_real else "; each with -k"])
            )
        is_flipped = quantity.tensor.is_time_odd and is_wave and not is_ordered(listing.symmetry.crystal)
        subject = "This tensor is" if quantity.is_tensor else "Moments are"
        notes = as_notes(_TIME_ODD.format(subject) if is_flipped and not self.star else None)
        convention = Condition("Amplitudes", amplitude_convention(quantity, is_wave, bool(self.star)))
        facts = [*stated, convention, *self._own_facts(), *notes]
        yield Heading(title)
        yield Facts([("Irreps", self._total())])
        yield Part("modes", title, list(self._overview()), [*stated, *notes])
        yield from self._own_blocks(facts)
        yield Facts(facts)
        for n, orbit in enumerate(self.orbits):
            yield from self._site_blocks(n, orbit, facts)
