import random
from fractions import Fraction as F

import numpy as np
import pytest

from symtensor.errors import SymtensorError
from symtensor.exact import matrices
from symtensor.groups import database
from symtensor.groups.identify import identify
from symtensor.groups.names.lookup import find_group, space_group
from symtensor.groups.wyckoff.orbits import model_crystal, positions_of
from symtensor.groups.wyckoff.positions import letters_note, position_of, wyckoff_positions
from symtensor.groups.xyz import format_coordinates, parse_coordinates, parse_operation
from tests.groups import iso_mag
from tests.groups.cell_changes import conjugated, in_cell, random_change
from tests.shared_data import needs_shared

GENERIC = (F(11, 101), F(29, 101), F(47, 101))


def stabilisers(group, flats):
    """For a generic point of each (matrix, offset), the operations that fix it, by trying them all."""
    operations = list(group.operations())
    rotations = np.array([operation.rotation for operation in operations], dtype=float)
    translations = np.array([operation.translation for operation in operations], dtype=float)
    for matrix, offset in flats:
        point = np.array(matrix, dtype=float) @ np.array(GENERIC, dtype=float) + np.array(offset, dtype=float)
        gaps = point - rotations @ point - translations
        cells = np.rint(gaps).astype(int)
        yield [
            operations[n]._replace(
                translation=tuple(map(sum, zip(operations[n].translation, cells[n].tolist())))
            )
            for n in np.flatnonzero(np.abs(gaps - cells).max(axis=1) < 1e-9)
        ]


def rank(vectors):
    return np.linalg.matrix_rank(np.array([*vectors, (0, 0, 0)], dtype=float))


def same_span(left, right):
    return rank(left) == rank(right) == rank([*left, *right])


def table(symbol):
    named = find_group(symbol)
    return {position.label: position for position in wyckoff_positions(named.group, named.setting)}


def compare_with_iso_mag(entries):
    visited = 0
    for entry in entries:
        named = find_group(entry.bns)
        flats = [iso_mag.affine(published.coordinates) for published in entry.positions]
        found = [position_of(named.group, named.setting, each) for each in stabilisers(named.group, flats)]
        for ours, published in zip(found, entry.positions):
            assert ours.multiplicity == published.multiplicity
            assert same_span(ours.moment, list(zip(*iso_mag.affine(published.moment)[0])))
            assert ours.letter == published.letter or named.setting.type.kind == 4
            visited += 1
        listed = wyckoff_positions(named.group, named.setting)
        assert len(listed) == len(found)
        assert set(listed) == set(found)
    return visited


@needs_shared
@pytest.mark.slow
def test_all_positions_match_iso_mag():
    assert compare_with_iso_mag(iso_mag.entries()) == 14212


@needs_shared
def test_a_sample_of_positions_matches_iso_mag():
    assert compare_with_iso_mag(iso_mag.entries()[::23]) > 500


def test_positions_in_random_cells():
    rng, visited = random.Random(7), 0
    for named in map(space_group, rng.sample(range(1, 1652), 50)):
        matrix, origin = random_change(named.group, rng)
        group = in_cell(named.group, matrix, origin)
        setting = identify(group, lattice=matrices.transpose(matrix))
        positions = wyckoff_positions(group, setting)
        assert [p.label for p in positions] == [
            p.label for p in wyckoff_positions(named.group, named.setting)
        ]
        for position, fixing in zip(positions, stabilisers(group, ((p.matrix, p.offset) for p in positions))):
            assert {(r, primed) for r, _, primed, _ in fixing} == set(position.operations)
            axial = [
                np.array(matrices.scaled(r, matrices.determinant(r) * (-1) ** primed))
                for r, _, primed, _ in fixing
            ]
            assert same_span(position.moment, sum(axial).T)
            # The same site, seen in the standard cell, has the same letter and symbol.
            standard = position_of(
                named.group, named.setting, conjugated(fixing, setting.matrix, setting.origin)
            )
            assert position_of(group, setting, fixing) == position == standard
            assert standard.symmetry == position.symmetry
            visited += 1
    assert visited > 300


@pytest.mark.parametrize(
    ("symbol", "label", "coordinates", "symmetry", "moment"),
    [
        ("P4_2'/mnm'", "2a", "0,0,0", "m.m'm'", [(0, 0, 1)]),
        ("P4_2'/mnm'", "4d", "0,1/2,1/4", "-4'..", []),
        ("P4_2'/mnm'", "4g", "x,-x,0", "m.2'm'", [(0, 0, 1)]),
        ("R-3'c'", "12c", "0,0,z", "3.", [(0, 0, 1)]),
        ("R-3'c'", "18e", "x,0,1/4", ".2", [(1, 0, 0)]),
        ("P6_3'/m'm'c", "6g", "1/2,0,0", ".2'/m'.", [(1, 2, 0), (0, 0, 1)]),
        ("P6_3'/m'm'c", "6h", "x,2x,1/4", "m'm'2", [(1, 2, 0)]),
        ("P2_13", "4a", "x,x,x", ".3.", [(1, 1, 1)]),
        ("sg:221", "3d", "1/2,0,0", "4/mm.m1'", []),
        ("Fm-3m", "4b", "1/2,1/2,1/2", "m-3m", []),
        ("Fm-3m", "48h", "0,y,y", "m.m2", []),
        ("P_S-1", "2b", "0,0,1/4", "-1'", []),
        ("Pmmm", "8alpha", "x,y,z", "1", [(1, 0, 0), (0, 1, 0), (0, 0, 1)]),
    ],
)
def test_printed_positions(symbol, label, coordinates, symmetry, moment):
    position = table(symbol)[label]
    assert format_coordinates(position.matrix, position.offset) == coordinates
    assert (position.symmetry, list(position.moment)) == (symmetry, moment)


def test_site_symbols_agree_with_spglib():
    visited = 0
    for number in range(1, 231):
        group, flats, _ = positions_of(number)
        crystal = model_crystal(group, [orbit[0] for orbit in flats.values()])
        hall = database.space_group_entry(number).hall_number
        theirs = database.ask_spglib("get_symmetry_dataset", crystal, hall_number=hall)
        symbols = dict(zip(theirs.wyckoffs, theirs.site_symmetry_symbols))
        for position in table(f"uni:{database.unis_of(number)[0]}").values():
            assert position.symmetry == symbols[position.letter.replace("alpha", "A")], (
                number,
                position.label,
            )
            visited += 1
    assert visited == 1731


def test_the_27th_letter_has_three_spellings():
    positions = table("Pmmm").values()
    for text, label in [("8A", "8alpha"), ("α", "8alpha"), ("8alpha", "8alpha"), ("a", "1a"), ("4z", "4z")]:
        assert [position.label for position in positions if position.answers_to(text)] == [label]


def test_a_site_shows_its_own_moment_direction():
    named = find_group("R-3'c'")
    (fixing,) = stabilisers(named.group, [parse_coordinates("0,y,1/4")])
    position = position_of(named.group, named.setting, fixing)
    assert (position, position.moment) == (table("R-3'c'")["18e"], ((0, 1, 0),))


def test_operations_that_fix_no_site_are_refused():
    named = find_group("P-1")
    for text in ["-x+1/3,-y,-z", "-x,-y,-z,-1", "-x,y,-z"]:
        with pytest.raises(SymtensorError, match="not the symmetry of a site of P-1"):
            position_of(named.group, named.setting, [parse_operation("x,y,z"), parse_operation(text)])


def test_type_four_says_whose_letters_it_shows():
    assert letters_note(find_group("R-3'c'").setting) == ""
    assert "R-3m (No. 166)" in letters_note(find_group("R_I-3c").setting)
    assert "a,b,c/2;0,0,0" in letters_note(find_group("P_S-1").setting)
