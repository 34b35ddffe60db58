import itertools

import pytest

from symtensor.groups.closure import point_closure
from symtensor.groups.names.lookup import find_group
from symtensor.groups.names.point_groups import all_point_groups, crystal_classes, point_group_operations
from symtensor.groups.subgroups import (
    conjugacy_classes,
    coset_representatives,
    generator_text,
    simplest_first,
    subgroups_like,
)


def all_subgroups(group, symbols):
    return set().union(*(subgroups_like(point_group_operations(symbol), group) for symbol in symbols))


@pytest.mark.parametrize(
    ("symbol", "count", "classes"), [("m-3m", 98, 33), ("6/mmm", 54, 32), ("432", 30, 11)]
)
def test_recalled_numbers_of_subgroups(symbol, count, classes):
    group = point_group_operations(symbol)
    found = all_subgroups(group, [each.symbol for each in crystal_classes()])
    assert (len(found), len(conjugacy_classes(found, group))) == (count, classes)


def test_magnetic_subgroups_against_every_choice_of_generators():
    group = point_group_operations("4mm1'")
    generated = {
        frozenset(point_closure(three)) for three in itertools.combinations_with_replacement(group, 3)
    }
    assert all_subgroups(group, all_point_groups()) == generated
    assert len(generated) == 35


def test_cosets_partition_the_group_and_generators_read_back():
    group = point_group_operations("-3m1'")
    subgroups = all_subgroups(group, all_point_groups())
    for subgroup in subgroups:
        chosen = coset_representatives(simplest_first(group), subgroup)
        assert sorted(g.after(h) for g in chosen for h in subgroup) == sorted(group)
        assert set(find_group(generator_text(subgroup)).group.point_operations) == subgroup
    assert len(subgroups) == 54
