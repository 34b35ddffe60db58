"""The result of `modes`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symtensor.arguments import ParametersLike
from symtensor.exact.complexes import Phased
from symtensor.models.irreps.modes import Activity, Mode, SiteModes, activity, component_names
from symtensor.questions.paramagnet import is_ordered
from symtensor.representations.irreps import Labelled
from symtensor.results.irreps import spelling
from symtensor.results.irreps.common import ShownIrreps
from symtensor.results.irreps.table import counted, one_label
from symtensor.results.places import position, position_data
from symtensor.results.solved import SolvedResult
from symtensor.results.values import some_amplitudes
from symtensor.writing import notation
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
from symtensor.writing.facts import as_notes

_TITLES = {"phonon": "Displacements", "magnetic": "Magnetic moments"}
_WAVE = Math("exp(2 pi i k.t)", r"e^{2\pi i\mathbf{k}\cdot\mathbf{t}}")
_TIME_ODD = "Moments are time-odd, so primed operations act by minus the matrices that `irreps` gives."
_ACTIVITY = (
    "Infrared and Raman say whether light couples to the optical modes, for a symmetric Raman tensor. "
    "Only the unprimed operations select."
)


class BasisVector(NamedTuple):
    """One partner of one copy of an irrep. `amplitudes` has a row for each atom of the site's orbit."""

    site: str
    copy: int
    partner: int
    amplitudes: Any


class ModesResult(SolvedResult):
    """Displacements, moments or orbitals on the sites of a crystal, sorted by irreps.

    >>> import symtensor as st
    >>> found = st.modes(st.load("MnF2", parent=True))
    >>> found.raman, found.infrared
    (('A1g', 'B1g', 'B2g', 'Eg'), ('A2u', 'Eu'))
    """

    _kind = "modes"
    _given: ShownIrreps
    _orbits: Sequence[SiteModes]
    _mode_kind: str

    def __init__(self, listing: ShownIrreps, orbits: Sequence[SiteModes]) -> None:
        super().__init__(
            _symmetry=listing.symmetry, _given=listing, _orbits=orbits, _mode_kind=orbits[0].kind
        )

    @cached_property
    def _listing(self) -> ShownIrreps:
        present = {member.label for member, found in zip(self._given.members, self._modes) if any(found)}
        return replace(self._given, present=present)

    @cached_property
    def _modes(self) -> list[list[list[Mode]]]:
        """The modes by irrep, then by site."""
        return [[list(orbit.modes(member)) for orbit in self._orbits] for member in self._given.members]

    @property
    def labels(self) -> tuple[str, ...]:
        """The label of every irrep at this point, whether it occurs or not."""
        return tuple(str(each.label) for each in self._given.members)

    @cached_property
    def multiplicities(self) -> Mapping[str, int]:
        """How many copies there are of each irrep that occurs, the acoustic ones included."""
        return counted(self.labels, [sum(map(len, each)) for each in self._modes])

    @cached_property
    def positions(self) -> Mapping[str, tuple[tuple[Any, ...], ...]]:
        """For each site, the atoms of one primitive cell: floats, or exact strings in a bare group."""
        return {each.site.label: tuple(tuple(position_data(a)) for a in each.atoms) for each in self._orbits}

    def basis(self, label: str) -> tuple[BasisVector, ...]:
        """The basis vectors of an irrep, as SymPy matrices whose rows follow `positions`.

        label: the irrep, such as "Eu".
        """
        import sympy

        found = self._modes[self.labels.index(one_label(self.labels, label))]
        return tuple(
            BasisVector(
                orbit.site.label, copy, partner,
                sympy.ImmutableMatrix([[x.expression() for x in row] for row in self._rows(orbit, values)]),
            )
            for orbit, modes in zip(self._orbits, found)
            for copy, mode in enumerate(modes, 1)
            for partner, values in enumerate(mode, 1)
        )  # fmt: skip

    @property
    def _parameter_names(self) -> list[str]:
        counts = (sum(len(mode) for modes in by_site for mode in modes) for by_site in self._modes)
        return [f"{label}_{n + 1}" for label, count in zip(self.labels, counts) for n in range(count)]

    def to_numpy(self, parameters: ParametersLike) -> dict[str, NDArray[Any]]:
        """Add up the basis vectors. Each site gets a complex array whose rows follow `positions`.

        parameters: an amplitude for each basis vector, in their order or by name: Eu_2 is that of the second
                    in `basis("Eu")`. Those that a mapping leaves out are zero.
        """
        width = len(component_names(self._mode_kind))
        total = {site: np.zeros((len(atoms), width), complex) for site, atoms in self.positions.items()}
        vectors = (vector for label in self.labels for vector in self.basis(label))
        for amplitude, vector in zip(some_amplitudes(parameters, self._parameter_names), vectors):
            total[vector.site] += amplitude * np.array(vector.amplitudes, dtype=complex)
        return total

    def _rows(self, orbit: SiteModes, values: dict[int, list[Phased]]) -> list[list[Phased]]:
        zeros = [Phased(0, 0)] * len(component_names(self._mode_kind))
        return [values.get(n, zeros) for n in range(len(orbit.atoms))]

    def _activity(self, member: Labelled) -> Activity | None:
        """Give the activity of an irrep's modes. Acoustic ones are told apart only where all atoms move."""
        if self._mode_kind != "phonon" or not self._listing.irreps.has_real_forms:
            return None
        found, count = activity(self._listing.irreps, member), self.multiplicities.get(str(member.label), 0)
        acoustic = found.acoustic if self._symmetry.site is None else 0
        return Activity(found.infrared and count > acoustic, found.raman and count > acoustic, acoustic)

    @property
    def infrared(self) -> tuple[str, ...]:
        """The irreps of the infrared-active phonons; none for other modes, or away from k = 0."""
        return tuple(str(m.label) for m in self._listing.members if (a := self._activity(m)) and a.infrared)

    @property
    def raman(self) -> tuple[str, ...]:
        """The same for Raman scattering."""
        return tuple(str(m.label) for m in self._listing.members if (a := self._activity(m)) and a.raman)

    def _total(self, site: int | None = None) -> Line:
        counts = (sum(map(len, each if site is None else [each[site]])) for each in self._modes)
        total = spelling.direct_sum(zip(counts, (each.label for each in self._listing.members)))
        return total if total.text else "none"

    def _overview(self) -> Iterator[Block]:
        listing, has_functions = self._listing, self._listing.irreps.has_real_forms
        rows: list[list[Line]] = []
        for member in listing.members:
            if count := self.multiplicities.get(str(member.label)):
                function = [listing.function_line(member)] if has_functions else []
                rows.append([spelling.label(member.label), *function, str(member.irrep.dim), str(count)])
                if found := self._activity(member):
                    probes = {"infrared": found.infrared, "Raman": found.raman}
                    optical = [name for name, is_active in probes.items() if is_active] or ["silent"]
                    acoustic = [f"{found.acoustic} acoustic"] if found.acoustic else []
                    rows[-1].append(", ".join(optical + acoustic if count > found.acoustic else acoustic))
        is_optical = self._activity(listing.members[0]) is not None
        titles = ["Irrep", *(["Function"] if has_functions else []), "Dimension", "Copies"]
        yield Table([*titles, "Activity"] if is_optical else titles, rows)
        if is_optical:
            yield Paragraph(_ACTIVITY)

    def _amplitudes(self, values: dict[int, list[Phased]]) -> Line:
        names = [notation.multipole_name(name) for name in component_names(self._mode_kind)]

        def on_atom(row: list[Phased]) -> Line:
            if self._mode_kind in _TITLES:
                return spelling.in_brackets([spelling.number(x) for x in row])
            return [spelling.combination(zip(row, names))]

        return listed([[f"{n + 1}: ", *pieces(on_atom(row))] for n, row in values.items()], "; ")

    def _site_blocks(self, n: int, orbit: SiteModes, facts: Sequence[Fact]) -> Iterator[Block]:
        atoms = listed(
            [Math(f"{m}: ", rf"{m}\colon ") + position(atom) for m, atom in enumerate(orbit.atoms, 1)],
            "; ",
        )
        stated: list[Fact] = [("Irreps", self._total(n)), ("Atoms", atoms)]
        rows: list[list[Line]] = [
            [spelling.label(member.label), str(copy), str(partner), self._amplitudes(values)]
            for member, found in zip(self._listing.members, self._modes)
            for copy, mode in enumerate(found[n], 1)
            for partner, values in enumerate(mode, 1)
        ]
        title = f"Basis vectors on {orbit.site.label}"
        yield Heading(title, 2)
        yield from (Paragraph([f"{name}: ", *pieces(line)]) for name, line in stated)
        if rows:
            table = Table(["Irrep", "Copy", "Partner", "Amplitude on each atom"], rows)
            caption = [title, *self._listing.title_end]
            yield Part("vectors" + (f"-{n + 1}" if n else ""), caption, [table], [*facts, stated[1]])

    def _blocks(self) -> Iterator[Block]:
        listing, kind = self._listing, self._mode_kind
        title = [_TITLES.get(kind, f"{kind} orbitals"), ", by irrep", *listing.title_end]
        what = (
            "Cartesian components in the frame" if kind in _TITLES else "those of orthonormal real orbitals"
        )
        beyond: list[str | Math] = [" times ", _WAVE] if any(listing.irreps.group.k) else []
        stated = [("Sites", ", ".join(each.site.label for each in self._orbits)), *listing.facts()]
        amplitudes = [f"{what}, not normalised. An atom a lattice vector t away has the same", *beyond, "."]
        is_time_odd = kind == "magnetic" and any(listing.irreps.group.k)
        notes = as_notes(_TIME_ODD if is_time_odd and not is_ordered(self._symmetry.crystal) else None)
        facts = [*stated, ("Amplitudes", amplitudes), *notes]
        yield Heading(title)
        yield Facts([("Irreps", self._total())])
        yield Part("modes", title, list(self._overview()), [*stated, *notes])
        yield Facts(facts)
        for n, orbit in enumerate(self._orbits):
            yield from self._site_blocks(n, orbit, facts)

    def _member_data(self, member: Labelled, found: list[list[Mode]]) -> dict[str, Any]:
        optical = self._activity(member)
        return {
            **self._listing.member_data(member),
            "multiplicity": sum(map(len, found)),
            **{name: optical and getattr(optical, name) for name in Activity._fields},
            "basis": [
                {
                    "site": orbit.site.label,
                    "partners": [
                        [[*map(spelling.number_string, row)] for row in self._rows(orbit, each)]
                        for each in mode
                    ],
                }
                for orbit, modes in zip(self._orbits, found)
                for mode in modes
            ],
        }

    def _data(self) -> dict[str, Any]:
        return {
            **self._listing.data(),
            "kind": self._mode_kind,
            "components": component_names(self._mode_kind),
            "sites": [
                {"label": name, "positions": [*map(list, atoms)]} for name, atoms in self.positions.items()
            ],
            "irreps": [self._member_data(*pair) for pair in zip(self._listing.members, self._modes)],
        }
