"""Every entry of the catalogue against what its defining equation allows."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import symtensor as st
from symtensor.api.sources import question
from symtensor.questions.allowed import allowed
from symtensor.tensors.arrays import float_rows
from symtensor.tensors.catalogue import all_properties
from symtensor.tensors.jahn_reading import parse_jahn
from symtensor.tensors.kinds import tensor_kind
from tests.tensors import derivation
from tests.tensors.magnets import coplanar_kagome

OTHER_FORMS = {f"antisymmetric-{name}": name for name in ("nonlinear-hall", "intrinsic-nonlinear-hall")}


@cache
def symmetries():
    """The first four fix the index symmetry and the parities, and the spin groups which index is a spin."""
    with_soc = [question(group, None, True, "crystal", None) for group in ("1", "-1", "1'", "-1'", "3m'")]
    sources = [
        ("BaTiO3", None),
        ("MnF2", None),
        ("Cr2O3", "Cr1"),
        ("Mn3IrSi", None),
        (coplanar_kagome(), None),
    ]
    return with_soc + [question(source, site, False, "crystal", None) for source, site in sources]


def generators(symmetry):
    return [[np.array(matrix, dtype=float) for matrix in action] for action in symmetry.group.generators]


def exact(kind, symmetry):
    return float_rows(kind.jahn.tree, allowed(kind, symmetry).basis).reshape(-1, *(3,) * kind.jahn.rank)


def same_span(tensors, expected):
    found = derivation.span(tensors)
    return len(tensors) == len(found) == len(expected) and np.allclose(found @ expected.T @ expected, found)


def expected(kind, symmetry):
    found = derivation.derived(kind.named, generators(symmetry))
    if kind.name != "hyperfine" or symmetry.model.value == "soc":
        return found
    # The contact and dipolar fields are symmetric in the two spins. The orbital field needs SOC.
    tensors = found.reshape(-1, 3, 3)
    return derivation.span(tensors + tensors.transpose(0, 2, 1))


def disagreements(kind):
    usable = symmetries()[:5] if kind.named.made_from else symmetries()
    return [each.crystal.name for each in usable if not same_span(exact(kind, each), expected(kind, each))]


def case(name):
    return pytest.param(name, marks=[pytest.mark.slow] * (tensor_kind(name).jahn.rank > 4))


@pytest.mark.parametrize(
    "name", [case(each.name) for each in all_properties() if each.name not in OTHER_FORMS]
)
def test_the_symbol_follows_from_the_definition(name):
    assert disagreements(tensor_kind(name)) == []


@pytest.mark.parametrize(("name", "symmetric"), OTHER_FORMS.items())
def test_an_antisymmetric_form_carries_the_same_currents(name, symmetric):
    for symmetry in symmetries():
        tensors = exact(tensor_kind(name), symmetry)
        expected = derivation.derived(tensor_kind(symmetric).named, generators(symmetry))
        assert np.allclose(tensors, -tensors.swapaxes(1, 2))
        assert same_span(tensors + tensors.swapaxes(2, 3), expected)


@pytest.mark.parametrize(
    ("name", "wrong"),
    [
        ("mshg", "V[V2]M"),
        ("berry-curvature-dipole", "eV2"),
        ("nonlinear-hall", "{V2}V"),
        ("linear-magnetoresistance", "ae[V2]V"),
        ("hall", "e{V2}*V"),
        ("cotton-mouton", "[V2][M2]"),
        ("edelstein", "eV2"),
        ("elastic", "[V2][V2]"),
        ("spin-hall", "V2M"),
        ("shg", "eV[V2]"),
    ],
)
def test_the_derivation_finds_a_wrong_symbol(name, wrong):
    kind = tensor_kind(name)
    assert disagreements(kind._replace(jahn=parse_jahn(wrong), named=replace(kind.named, field="")))


def test_the_natures_name_real_entries_and_the_spin_groups_are_of_every_kind():
    lists = ("IRREVERSIBLE", "WHOLE", "SYMMETRIC", "TRANSVERSE", "SOURCE_FREE", "ON_THE_LATTICE")
    assert set().union(*(getattr(derivation, each) for each in lists)) <= set(st.properties().names)
    assert all(each.rules.spins_in_lattice for each in symmetries())
    assert [len(each.group.spin_only) > 0 for each in symmetries()[5:]] == [True, True, True, False, False]
