import random
from fractions import Fraction as F

import pytest

from symtensor.errors import SymtensorError
from symtensor.exact import matrices
from symtensor.exact.matrices import IDENTITY, ZERO
from symtensor.groups.group import Group
from symtensor.groups.identify import Setting, identify
from symtensor.groups.names.lookup import find_group, space_group
from symtensor.groups.xyz import format_transform, parse_operation, parse_transform
from tests.groups.cell_changes import in_cell, random_change

LEFT_HANDED = ((4.0, 0, 0), (0, 4.0, 0), (0, 0, -5.0))


def assert_standardises(group, setting):
    standard = space_group(setting.type.uni).group
    moved = in_cell(group, setting.matrix, setting.origin)
    assert set(moved.cosets) == set(standard.cosets)
    assert moved.centrings == standard.centrings
    assert abs(matrices.determinant(setting.matrix)) * len(group.centrings) == len(standard.centrings)


def assert_found_in_a_random_cell(uni):
    named = space_group(uni)
    matrix, origin = random_change(named.group, random.Random(uni))
    group = in_cell(named.group, matrix, origin)
    setting = identify(group, lattice=matrices.transpose(matrix))
    assert setting.type == named.setting.type
    assert matrices.determinant(matrix) * matrices.determinant(setting.matrix) > 0
    assert_standardises(group, setting)


@pytest.mark.slow
def test_all_groups_in_random_cells():
    for uni in range(1, 1652):
        assert_found_in_a_random_cell(uni)


def test_the_least_symmetric_groups_and_a_sample_in_random_cells():
    for uni in [*range(1, 99), *range(99, 1652, 31)]:
        assert_found_in_a_random_cell(uni)


def test_a_standard_group_keeps_its_cell_whatever_is_declared():
    for named in map(space_group, range(1, 1652, 7)):
        assert (
            identify(named.group, hint=parse_transform("-a,-b,c;0,0,0"), declared="62.441") == named.setting
        )


@pytest.mark.parametrize(
    ("symbol", "change", "back"),
    [
        ("Pn'ma'", "c,a,b;0,0,0", "b,c,a;0,0,0"),
        ("P4_2'/mnm'", "2a,2b,3c;0,0,0", "a/2,b/2,c/3;0,0,0"),
        ("Fd-3m", "a,b,c;-1/8,-1/8,-1/8", "a,b,c;1/8,1/8,1/8"),
        ("P6_3mc", "a,b,c;1/7,0,1/5", "a,b,c;6/7,0,0"),
        ("R-3'c'", "2a/3+b/3+c/3,-a/3+b/3+c/3,-a/3-2b/3+c/3;0,0,0", "a-b,b-c,a+b+c;0,0,0"),
        ("Cm'm'm", "10a,11b,12c;0,0,0", "a/10,b/11,c/12;0,0,0"),
    ],
)
def test_the_chosen_cell_is_simple(symbol, change, back):
    setting = identify(in_cell(find_group(symbol).group, *parse_transform(change)))
    assert (setting.type.symbol, format_transform(setting.matrix, setting.origin)) == (symbol, back)


def test_a_left_handed_cell_shows_the_other_enantiomorph():
    setting = identify(find_group("P4_12'2'").group, lattice=LEFT_HANDED, declared="91.106")
    assert setting.type.symbol == "P4_32'2'"
    assert matrices.determinant(setting.matrix) == -1


@pytest.mark.parametrize("declared", [None, "62.448", "62.441", "Pn'ma'", "999.1", "².1"])
def test_a_hint_is_used_only_if_it_is_right(declared):
    named = find_group("Pn'ma'")
    group = in_cell(named.group, *parse_transform("c,a,b;0,0,0"))
    right = parse_transform("-b,-c,a;1/2,0,0")
    assert identify(group, hint=right, declared=declared) == Setting(named.setting.type, *right)
    for wrong in ["b,c,a;1/4,0,0", "-b,-c,-a;0,0,0", "2b,c,a;0,0,0", "b/2,2c,a;0,0,0", "b+c,c,a;0,0,0"]:
        assert identify(group, hint=parse_transform(wrong), declared=declared) == identify(group)


@pytest.mark.parametrize(
    ("cosets", "centrings"),
    [
        ("x,y,z -y,x,z", (ZERO,)),
        ("x,y,z -x,y+1/3,-z", (ZERO,)),
        ("x,y,z y,x,z", (ZERO, (F(1, 2), 0, 0))),
        ("x,y,z -x,-y,z x,-y,-z -x,y+1/2,-z", (ZERO,)),
    ],
)
def test_operations_that_are_no_group_are_refused(cosets, centrings):
    group = Group(tuple(map(parse_operation, cosets.split())), centrings)
    with pytest.raises(SymtensorError, match="do not form"):
        identify(group, hint=(IDENTITY, ZERO))
