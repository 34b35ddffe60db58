import pytest

import symtensor as st
from symtensor.groups.names.point_groups import all_point_groups


@pytest.mark.parametrize(
    ("allows", "forbids", "groups", "count"),
    [
        ("magnetoelectric", (), "magnetic-point", 58),
        (["M1", "D1"], (), "magnetic-point", 13),
        ("T_l=1", (), "magnetic-point", 31),
        ("G_s", (), "point", 11),
        ((), "piezoelectric", "point", 12),
        ("G_s", (), "space", 65),
        ("M1", (), "magnetic-space", 275),
    ],
)
def test_recalled_counts(allows, forbids, groups, count):
    assert len(st.find(allows, forbids, groups).groups) == count


@pytest.mark.parametrize(
    ("name", "tensor"), [("T_z", "M2"), ("M_xyz", "M3"), ("H_x", "M3"), ("G_x2-y2", "D3")]
)
def test_a_multipole_is_found_where_the_decomposition_has_it(name, tensor):
    expected = tuple(g for g in all_point_groups() if st.allowed_multipoles(g, tensor)[name].allowed)
    assert expected and st.find(name).groups == expected
    assert len(expected) + len(st.find(forbids=name).groups) == 122


def test_spellings_of_a_multipole():
    assert st.find("M_{x^2-y^2}").groups == st.find("M_2,2").groups == st.find("M_x2-y2").groups


def test_the_result_says_when_the_axes_matter():
    assert "this orientation only" in " ".join(str(st.find("M_z")).split())
    assert "orientation only" not in " ".join(str(st.find("M_l=1")).split())
    assert st.find("M3", "M1", ["MnF2", "Cr2O3"]).to_dict()["groups"][0]["dof"] == {"M3": 2}
    assert "Found 0 of 122" in st.find("M1", "M1").to_csv()


@pytest.mark.parametrize(
    ("allows", "message"),
    [
        ((), "nothing to look for"),
        ("M_zz", "M_z2"),
        ("M_l=13", "0 to 12"),
        ("H_s", "1 to 12"),
        (3, "named by text"),
    ],
)
def test_refusals(allows, message):
    with pytest.raises(st.SymtensorError, match=message):
        st.find(allows)
