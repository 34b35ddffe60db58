"""Entries of the catalogue against values from elsewhere, under the keys of `evidence.SOURCES`."""

from functools import cache

import pytest
import sympy

import symtensor as st
from symtensor.api.sources import question
from symtensor.crystals.group_sets import group_set
from symtensor.questions.allowed import allowed
from symtensor.tensors.kinds import tensor_kind
from symtensor.tensors.properties.evidence import SOURCES
from tests.shared_data import ROOT
from tests.tensors.test_recalled_forms import CASES

# Section 35 of magnetic/CONVENTIONS.md: the symbol, and how many of the 122 groups allow it.
POINT_GROUP_ATLAS = {
    "toroidal-moment": ("aV", 31),
    "magnetization": ("aeV", 31),
    **dict.fromkeys(["anomalous-hall", "anomalous-thermal-hall", "moke"], ("a{V2}", 31)),
    "magnetoelectric": ("aeV2", 58),
    **dict.fromkeys(["electrotoroidic", "anomalous-nernst", "anomalous-ettingshausen"], ("aV2", 58)),
    **dict.fromkeys(["piezomagnetic", "magnetic-dipole-shg-c-type"], ("aeV[V2]", 66)),
    "linear-magnetoresistance": ("ae[V2]V", 66),
    **dict.fromkeys(["piezotoroidic", "shg-c-type"], ("aV[V2]", 66)),
    "gyrotropic-birefringence": ("a[V2]V", 66),
    **dict.fromkeys(["linear-magneto-seebeck", "linear-magneto-peltier"], ("aeV3", 69)),
    "sum-frequency-generation-c-type": ("aV3", 69),
    "optical-rectification-c-type": ("aV{V2}", 58),
    "quadratic-faraday": ("a{V2}[V2]", 66),
    "electric-field-induced-shg-c-type": ("aV2[V2]", 69),
    "thg-c-type": ("aV[V3]", 69),
}
# examples/mpg_exten.csv: the free parameters in each of these groups.
SAMPLE = ("1", "-1'", "2'/m'", "m'm2'", "-41'", "4'/mm'm", "32'", "-6'm2'", "-43m")
PYTHMPG = {
    "polarization": (3, 0, 0, 1, 0, 0, 0, 0, 0),
    "magnetization": (3, 0, 2, 1, 0, 0, 1, 0, 0),
    "ferroaxial": (3, 3, 1, 0, 1, 0, 0, 0, 0),
    "toroidal-moment": (3, 3, 0, 1, 0, 0, 1, 1, 0),
    **dict.fromkeys(["piezomagnetic", "linear-magnetoresistance"], (18, 0, 10, 5, 0, 2, 4, 1, 0)),
    "natural-gyrotropy": (9, 0, 0, 2, 2, 0, 2, 0, 0),
    "gyrotropic-birefringence": (18, 18, 0, 5, 0, 0, 4, 3, 1),
    **dict.fromkeys(["ordinary-hall", "faraday"], (9, 9, 5, 3, 3, 2, 2, 2, 1)),
    **dict.fromkeys(["anomalous-hall", "moke"], (3, 0, 2, 1, 0, 0, 1, 0, 0)),
    "anomalous-ettingshausen": (9, 0, 4, 2, 0, 1, 1, 0, 1),
}
# From memory: the number of the 122 groups that allow each, and then free parameters.
RECALLED_GROUPS = {
    **dict.fromkeys(["nonlinear-hall", "intrinsic-nonlinear-hall", "berry-curvature-dipole"], 53),
    **dict.fromkeys(["antisymmetric-anomalous-nernst", "antisymmetric-anomalous-ettingshausen"], 31),
    "berry-curvature-quadrupole": 66,
}
LAUE = ("-1", "2/m", "mmm", "4/m", "4/mmm", "-3", "-3m", "6/m", "6/mmm", "m-3", "m-3m")
RECALLED_COUNTS = {
    "magnetization-induced-shg": {"4mm1'": 6, "mm21'": 13, "3m1'": 8},  # Pan, Wei and Shen, PRB 39, 1229
    "intrinsic-nonlinear-hall": {"m'-3'm'": 0, "Cr2O3": 1},
    "third-order-elastic": dict(zip(LAUE, (56, 32, 20, 16, 12, 20, 14, 12, 10, 8, 6))),
    "fourth-order-elastic": {"mmm": 42, "4/mmm": 25, "6/mmm": 19, "m-3m": 11},
    "gyration": {"321'": 2, "4321'": 1, "-42m1'": 1, "mm21'": 1, "4mm1'": 0, "-43m1'": 0},
    "shg": {"3m1'": 4, "-6m21'": 1, "-43m1'": 1, "4321'": 0, "Cr2O3": 0},
    "spin-hall": {"m-3m1'": 1, "6/mmm1'": 3, "mmm1'": 6},
}
# From memory: the Rashba, Dresselhaus and chiral forms of a spin that is tied to a direction.
SPIN_AND_DIRECTION = {
    "4mm1'": [{"xy": 1, "yx": -1}],
    "-42m1'": [{"xx": 1, "yy": -1}],
    "-43m1'": [],
    "231'": [{"xx": 1, "yy": 1, "zz": 1}],
}
LIFSHITZ = ("dzyaloshinskii-moriya", "edelstein")
QUADRATIC = (
    "second-order-conductivity",
    "magnetic-second-order-conductivity",
    "nonlinear-hall",
    "intrinsic-nonlinear-hall",
)


@cache
def point_groups():
    return [question(group, None, True, "crystal", None) for group in group_set("magnetic-point")]


def allowing(name):
    assert len(point_groups()) == 122
    return {each.crystal.name for each in point_groups() if allowed(tensor_kind(name), each).dof}


def counts(name, groups):
    return tuple(st.allowed_tensor(group, name).dof for group in groups)


@pytest.mark.slow
@pytest.mark.parametrize("name", POINT_GROUP_ATLAS)
def test_the_point_group_atlas(name):
    symbol, groups = POINT_GROUP_ATLAS[name]
    assert counts(name, SAMPLE[:3]) == counts(symbol, SAMPLE[:3])
    assert len(allowing(name)) == groups


@pytest.mark.parametrize("name", PYTHMPG)
def test_pythmpg(name):
    assert counts(name, SAMPLE) == PYTHMPG[name]


def test_the_berry_curvature_dipole_of_tellurium_has_no_trace():
    assert st.allowed_tensor("321'", "berry-curvature-dipole").basis == ({"xx": 1, "yy": 1, "zz": -2},)


def test_five_groups_have_a_quadratic_conductivity_that_is_purely_ohmic_and_time_even():
    even, *others = map(allowing, QUADRATIC)
    assert len(even.difference(*others)) == 5


def test_a_cubic_paramagnet_has_the_inverse_cotton_mouton_effect_in_a_field_only():
    """Measured in terbium gallium garnet, with the moment along the field and light polarized either way."""
    tensor = st.allowed_tensor("m-3m1'", "field-induced-inverse-cotton-mouton").array
    assert 0 != tensor[0, 0, 0, 0] != tensor[0, 1, 1, 0] != 0
    assert st.allowed_tensor("m-3m1'", "inverse-cotton-mouton").dof == 0


def test_strain_gives_a_pure_altermagnet_its_only_anomalous_hall_effect():
    assert st.allowed_tensor("MnF2", "anomalous-hall").dof == 0
    assert st.allowed_tensor("MnF2", "elasto-hall").array[0, 1, 0, 1] != 0
    assert st.allowed_tensor("sg:136", "elasto-hall").dof == 0


@pytest.mark.parametrize("name", RECALLED_GROUPS)
def test_recalled_numbers_of_groups(name):
    assert len(allowing(name)) == RECALLED_GROUPS[name]


def test_27_groups_have_an_anomalous_nernst_tensor_and_no_hall_vector():
    assert len(allowing("anomalous-nernst") - allowing("anomalous-hall")) == 27


@pytest.mark.parametrize("name", RECALLED_COUNTS)
def test_recalled_counts(name):
    assert counts(name, RECALLED_COUNTS[name]) == tuple(RECALLED_COUNTS[name].values())


@pytest.mark.parametrize("name", LIFSHITZ)
def test_recalled_forms(name):
    for group, basis in SPIN_AND_DIRECTION.items():
        assert list(st.allowed_tensor(group, name).basis) == basis


def test_the_c_type_shg_of_chromia_lies_along_its_two_fold_axis():
    assert st.allowed_tensor("Cr2O3", "shg-c-type").array[0, 0, 0] == sympy.Symbol("chi_11")


def test_the_record_of_comparisons_is_what_the_tests_compare():
    compared = {
        "A": {*POINT_GROUP_ATLAS},
        "P": {*PYTHMPG},
        "W": {"berry-curvature-dipole"},
        "T": {*QUADRATIC},
        "B": {"field-induced-inverse-cotton-mouton"},
        "E": {"elasto-hall"},
        "R": {*RECALLED_GROUPS, *RECALLED_COUNTS, *LIFSHITZ, *(case[0] for case in CASES)},
    }
    assert {key: set(source.names.split()) for key, source in SOURCES.items()} == compared
    page = (ROOT / "docs" / "properties.md").read_text("utf-8")
    assert f"holds {len(st.properties().names)}." in page
    assert f"{len(set().union(*compared.values()))} entries are also compared" in page
