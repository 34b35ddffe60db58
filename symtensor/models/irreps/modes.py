"""Displacements, moments or orbitals on the sites of a crystal, sorted by the irreps at a wave vector.

The partners of an irrep are fixed by their values on one atom of each orbit of the little group, where they
must obey that atom's own symmetry (Frobenius reciprocity). So the solver sees one atom, whatever the cell.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property, lru_cache
from typing import NamedTuple

from symtensor.crystals.search.layers import layer_of
from symtensor.crystals.sites import Site, atom_sites, stabiliser
from symtensor.errors import Option, SymtensorError, quoted
from symtensor.exact import matrices, sparse
from symtensor.exact.complexes import Complex, Phased, phase, phased
from symtensor.exact.matrices import IDENTITY, Matrix
from symtensor.exact.numbers import reciprocal
from symtensor.exact.surds import Rational, sqrt
from symtensor.groups import lattices
from symtensor.groups.actions import Action
from symtensor.groups.operations import Operation
from symtensor.groups.site_orbits import SiteOrbit
from symtensor.models.irreps.groups import action_of
from symtensor.multipoles.families import family_kind, multiplet
from symtensor.multipoles.harmonics import orbital_name, orders
from symtensor.questions.k_points import layer_height, of_one_layer
from symtensor.questions.paramagnet import is_ordered
from symtensor.questions.symmetry import Symmetry
from symtensor.representations.induction import conjugate_matrix, matrix_product, scaled_matrix
from symtensor.representations.irreps import IrrepSet, Labelled
from symtensor.representations.partners import Partners, independent, partner_sets
from symtensor.representations.products import Matrices
from symtensor.tensors.components import multiplicities
from symtensor.tensors.representation import action_rows

KINDS = {"phonon": 1, "magnetic": 1, "s": 0, "p": 1, "d": 2, "f": 3}


def mode_kind(given: object) -> str:
    if not isinstance(given, str) or given.strip().lower() not in KINDS:
        raise SymtensorError(f"unknown kind of mode {quoted(given)}: give one of {', '.join(KINDS)}")
    return given.strip().lower()


def component_names(kind: str) -> list[str]:
    l = KINDS[kind]
    return list("xyz") if len(kind) > 1 else [orbital_name(l, m) for m in orders(l)]


@lru_cache(maxsize=1024)
def _local_matrix(kind: str, action: Action) -> Matrix:
    """Give the matrix that acts on a vector, a moment, or the coefficients of orthonormal real orbitals."""
    if len(kind) > 1:
        return action.spin if kind == "magnetic" else action.space
    jahn, members = family_kind("Q", KINDS[kind]).jahn, multiplet("Q", KINDS[kind])
    counts, rows = multiplicities(jahn.tree), action_rows(jahn, action)
    return matrices.matrix(
        (
            sum(
                x * Fraction(b.weights.get(n, 0), counts[n])
                for n, x in sparse.combine(a.weights, rows).items()
            )
            * reciprocal(sqrt(a.square * b.square))
            for b in members
        )
        for a in members
    )


def _of_unit_size(partners: Partners) -> Partners:
    """Scaled by a real number, since a primed operation would conjugate any other."""
    first = next(row[min(row)] for row in partners if row)
    size = phased(first).size
    return (
        partners if isinstance(size, Complex) else [sparse.times(row, reciprocal(size)) for row in partners]
    )


Mode = list[dict[int, list[Phased]]]  # for each partner, the components on each atom that takes part


@dataclass(frozen=True, eq=False)
class SiteModes:
    """The modes of one kind on the orbit of one site."""

    symmetry: Symmetry
    irreps: IrrepSet
    kind: str
    site: Site

    @cached_property
    def _site(self) -> Site:
        """The site, moved into the layer if the irreps are those of one layer."""
        crystal, site = self.symmetry.crystal, self.site
        if len(self.irreps.group.periodic_axes) != 2 or (layer := layer_of(crystal)) is None:
            return site
        cells = round(layer_height(crystal, layer) - site.offset[layer.axis])
        return replace(site, offset=lattices.add(site.offset, IDENTITY[layer.axis], cells))

    @cached_property
    def _orbit(self) -> SiteOrbit:
        """The images of the site in one primitive cell."""
        crystal, site = self.symmetry.crystal, self._site
        group = replace(crystal.group, cosets=tuple(sorted(crystal.group.cosets, key=lambda op: op.primed)))
        if len(self.irreps.group.periodic_axes) == 2:
            group = of_one_layer(crystal, group)

        def into_cell(operation: Operation) -> Operation:
            away = lattices.add(site.moved(operation).offset, operation.apply(site.offset), -1)
            cells = tuple(round(x) if n in group.periodic_axes else 0 for n, x in enumerate(away))
            return Operation(IDENTITY, cells).after(operation)

        return SiteOrbit(group, stabiliser(crystal, site, group), into_cell)

    @property
    def atoms(self) -> list[Site]:
        group, representatives = self._orbit.group, self._orbit.representatives
        return [self._site.moved(group.cosets[group.number[each.point]]) for each in representatives]

    @cached_property
    def _parts(self) -> list[tuple[list[Operation], dict[int, Operation]]]:
        """For each orbit of the little group: what fixes its first atom, and what takes that to each atom."""
        orbit, found, seen = self._orbit, [], set[int]()
        for first in (n for n in range(len(orbit.representatives)) if n not in seen):
            reaching: dict[int, list[Operation]] = {}
            for operation in self.irreps.group.cosets:
                n, shift = orbit.destination(operation, first)
                exact = operation._replace(translation=lattices.add(operation.translation, shift, -1))
                reaching.setdefault(n, []).append(exact)
            seen |= set(reaching)
            found.append((reaching[first], {n: operations[0] for n, operations in reaching.items()}))
        return found

    def _local(self, operation: Operation) -> Matrix:
        return _local_matrix(self.kind, action_of(self.irreps, operation))

    def _on_first_atom(
        self, target: Labelled, fixing: Sequence[Operation]
    ) -> tuple[list[Partners], Rational]:
        """The values there, but for a common phase, which keeps the period of k out of the solver."""
        group, size = self.irreps.group, len(component_names(self.kind))
        common = next((Fraction(-group.bloch_phase(each), 2) for each in fixing if each.primed), 0)
        by_number = {group.number[each.point]: each for each in fixing}
        chosen = [(n, by_number[n]) for n in group.generated_by(sorted(by_number)).generators]
        generators = [
            (
                scaled_matrix(
                    target.irrep.matrices[n], phase(group.bloch_phase(op) + 2 * common * op.primed)
                ),
                op.primed,
            )
            for n, op in chosen
        ]
        space = Matrices(size, tuple(self._local(op) for _, op in chosen))
        return [
            *map(_of_unit_size, partner_sets(target.irrep.dim, generators, space, target.is_real))
        ], common

    def _carried(self, target: Labelled, partners: Partners, move: Operation) -> Partners:
        """V(g) values D(g)^-1, without the phase of g."""
        local = sparse.from_dense(zip(*self._local(move)))
        matrix = target.irrep.matrices[self.irreps.group.number[move.point]]
        values = conjugate_matrix(partners) if move.primed else partners
        return matrix_product(conjugate_matrix(matrix), matrix_product(values, local))

    def modes(self, target: Labelled) -> Iterator[Mode]:
        group, size, partners = self.irreps.group, len(component_names(self.kind)), range(target.irrep.dim)
        for fixing, moves in self._parts:
            sets, common = self._on_first_atom(target, fixing)
            spread = [{n: self._carried(target, each, move) for n, move in moves.items()} for each in sets]
            phases = {n: (-common if g.primed else common) - group.bloch_phase(g) for n, g in moves.items()}
            whole = [
                [{n * size + c: x for n, rows in each.items() for c, x in rows[j].items()} for j in partners]
                for each in spread
            ]
            for each in (spread[n] for n in independent(whole)):
                yield [
                    {
                        n: [phased(each[n][j].get(c, 0), phases[n]) for c in range(size)]
                        for n in sorted(each)
                        if each[n][j]
                    }
                    for j in partners
                ]


def _time_odd(irreps: IrrepSet, target: Labelled) -> Labelled:
    """The same co-representation with i times its partners, so that the amplitudes of moments are real."""
    points = irreps.group.point_operations
    flipped = {n: scaled_matrix(m, -1 if points[n].primed else 1) for n, m in target.irrep.matrices.items()}
    return target._replace(irrep=replace(target.irrep, matrices=flipped))


def mode_irreps(symmetry: Symmetry, irreps: IrrepSet, kind: str) -> list[Labelled]:
    """In a paramagnet all modes have one time parity, and an even one goes without saying."""
    every = irreps.real if irreps.has_real_forms else irreps.complex
    if is_ordered(symmetry.crystal):
        return every
    if kind != "magnetic":
        return [each._replace(label=each.label._replace(sign="")) for each in every if each.label.sign != "-"]
    if irreps.has_real_forms:
        return [each for each in every if each.label.sign == "-"]
    return [_time_odd(irreps, each) for each in every]


def mode_sites(symmetry: Symmetry, kind: str) -> list[Site]:
    """The given site; else every site, but for moments only those that have one, if any has."""
    crystal = symmetry.crystal
    if symmetry.site is not None:
        return [symmetry.site]
    if crystal.structure is None:
        site = (
            f", or a Wyckoff position ({Option('site', '2a')})"
            if crystal.group.periodic
            else ", or a space group and a site"
        )
        raise SymtensorError(f"modes need atoms, and {crystal.name} is a bare group: give a structure{site}")
    sites, moments = list(atom_sites(crystal)), crystal.structure.moments
    return [site for site in sites if kind == "magnetic" and moments[site.atom].any()] or sites


class Activity(NamedTuple):
    """The activity of a phonon at k = 0. `acoustic` counts the copies that move the crystal as a whole."""

    infrared: bool
    raman: bool
    acoustic: int


def activity(irreps: IrrepSet, target: Labelled) -> Activity:
    """Light makes transitions, so only the unprimed operations select. Raman means a symmetric tensor."""
    group, characters = irreps.group, target.irrep.characters
    vector = [matrices.trace(point.rotation) for point in group.point_operations]
    square = [x * x + vector[group.table[n][n]] for n, x in enumerate(vector)]
    infrared, raman = (sum(each[n] * characters[n] for n in group.unitary) != 0 for each in (vector, square))
    overlap = sum(vector[n] * x for n, x in characters.items())
    return Activity(infrared, raman, overlap // sum(x * x for x in characters.values()))
