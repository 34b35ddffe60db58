"""The minimal lattice models of altermagnets: one s orbital on each of two centres of inversion."""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.group_sets import group_set
from symtensor.exact.matrices import INVERSION
from symtensor.exact.monomials import Role
from symtensor.exact.polynomials import ONE, ZERO, Polynomial
from symtensor.models.landau.altermagnets import altermagnets
from symtensor.models.lattice.bloch import Phases
from symtensor.models.lattice.model import LatticeModel
from symtensor.models.lattice.orbitals import read_orbitals
from symtensor.models.spin_models.orbits import growing, orbits_within
from symtensor.results.irreps.spelling import label
from symtensor.results.lattice.formulas import wave, whole_matrix
from symtensor.writing import notation, polynomials
from symtensor.writing.captioned import CaptionedTable
from symtensor.writing.document import Fact, Line, Math

_MODEL = Math(
    "H = e(k) + t_x(k) tau_x + t_z(k) tau_z + J tau_z sigma_z",
    r"H = \epsilon(\mathbf{k}) + t_x(\mathbf{k})\,\tau_x + t_z(\mathbf{k})\,\tau_z + J\,\tau_z\sigma_z",
)
_USE = (
    ", without spin-orbit coupling. The first Pauli matrix acts on the two sites of a primitive cell, and "
    "the second on the spin. Each hopping is given up to a factor. The first joins the sublattices, and the "
    "second splits the spin bands. Roig, Kreisel, Yu, Andersen and Agterberg proposed such models "
    "(Phys. Rev. B 110, 144412, 2024)."
)
_CONVENTIONS = (
    "The phase of a hopping is that of the step between its two sites. The components of k are its products "
    "with the edges a, b and c of the conventional cell. Each hopping is the shortest of its kind in a cell "
    "with equal edges, and in a real crystal another may come first. The command tight-binding gives the "
    "others, and spin-orbit coupling."
)


def _hoppings(parent: CrystalData, position: str) -> Iterator[tuple[Polynomial, Polynomial]]:
    """Yield the factors of tau_x and tau_z for each orbit of bonds, from the shortest on."""
    bare = LatticeModel(parent, read_orbitals({position: "s"}), True, False, "crystal")
    phases, done = Phases(bare), 0
    waves = cache(lambda orbit: phases.waves(orbit, False, wave))
    for reach in growing(bare.network):
        orbits = orbits_within(bare.network, reach)
        for orbit in orbits[done:]:
            h = whole_matrix(bare.with_bonds([orbit], reach), lambda each, hop: waves(each)[hop])
            between, staggered = h.get((0, 1), ZERO), h.get((0, 0), ZERO) - h.get((1, 1), ZERO)
            yield _first_term(between), _first_term(staggered)
        done = len(orbits)


def _first_term(entry: Polynomial) -> Polynomial:
    return next(iter(entry.separated(Role.COORDINATE)), ZERO)


def minimal_model(parent: CrystalData, position: str) -> tuple[Polynomial, Polynomial]:
    between = staggered = ZERO
    for first, second in _hoppings(parent, position):
        between, staggered = between or first, staggered or second
        if between and staggered:
            break
    return between, staggered


def _written(hopping: Polynomial) -> Math:
    has_factor = hopping.without_common_factor()[0] != ONE
    return (
        polynomials.written_shape(polynomials.factored(hopping))
        if has_factor
        else polynomials.written(hopping)
    )


def _rows(parent: CrystalData) -> Iterator[list[Line]]:
    assert parent.setting is not None
    group = parent.setting.type
    for order in altermagnets(parent):
        alike: dict[tuple[Polynomial, ...], list[str]] = {}
        for position in order.positions:
            is_centre = any(each.rotation == INVERSION for each in position.operations)
            if is_centre and position.multiplicity == 2 * len(parent.group.centrings):
                alike.setdefault(minimal_model(parent, position.label), []).append(position.label)
        for hoppings, positions in alike.items():
            name: Line = [f"{group.space_group} ", notation.group_symbol(group.space_group_symbol)]
            yield [name, ", ".join(positions), label(order.irrep), *map(_written, hoppings)]


def minimal_models() -> list[CaptionedTable]:
    parents = (each for each in group_set("space") if INVERSION in each.group.rotations)
    header: list[Line] = ["Space group", "Sites", "Irrep", Math("t_x", "t_x"), Math("t_z", "t_z")]
    facts: list[Fact] = [("Model", [_MODEL, _USE]), ("Conventions", _CONVENTIONS)]
    rows = [row for parent in parents for row in _rows(parent)]
    return [CaptionedTable("Minimal lattice models of altermagnets with two sites", facts, header, rows)]
