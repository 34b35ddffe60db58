"""The option that rotates all moments rigidly."""

import numpy as np
import pytest

import symtensor as st
from symtensor.api.crystal import unwrapped
from symtensor.app.cli import main
from tests.models.landau.test_expansion import magndata
from tests.shared_data import needs_shared


def moments(crystal):
    return unwrapped(crystal).structure.moments


@pytest.mark.parametrize(
    "rotation", ["90 about b", "90° around y", "-90 deg about [0-10]", (90, (0, 2, 0)), ("450", "y")]
)
def test_the_rotation_is_right_handed(rotation):
    rotated, expected = st.load("MnF2", rotate=rotation), st.load("MnF2", axis="a")
    assert rotated.bns == expected.bns and np.allclose(moments(rotated), moments(expected))


def test_it_follows_the_axis_and_refers_to_the_cell_of_the_source():
    assert np.allclose(moments(st.load("MnF2", axis="a", rotate="90 about c"))[0], [0, 4.6, 0])
    with pytest.warns(st.SymtensorWarning, match="direction in the source's cell"):
        large = st.load("MnF2", supercell="1,1,0; -1,1,0; 0,0,1", rotate="90 about b")
    assert np.allclose(moments(large)[0], np.array([1, -1, 0]) * 4.6 / np.sqrt(2))


def test_rotations_add_up_and_each_is_stated(capsys):
    twice = st.load(st.load("MnF2", rotate="45 about b", strain="xx"), rotate="45 about b")
    assert np.allclose(moments(twice)[0], [4.6, 0, 0])
    assert (
        sum("rotated rigidly by 45" in note for note in st.allowed_tensor(twice, "M1").to_dict()["notes"])
        == 2
    )
    assert "rigidly" not in str(st.allowed_tensor(st.load(twice, axis="c"), "M1"))
    assert main(["tensor", "MnF2", "M1", "--rotate", "-90 about a"]) == 0
    assert "58.398" in capsys.readouterr().out


@needs_shared
def test_the_two_structures_of_mn3sn_are_one_rotation_apart():
    found = [st.load(magndata("0.199"), rotate=(degrees, "c")).bns for degrees in (15, 30, 60)]
    assert found == ["11.54", magndata("0.200").bns, magndata("0.199").bns]


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("MnF2", {"rotate": "about c"}, "cannot read the rotation"),
        ("MnF2", {"rotate": "30 about 0,0,0"}, "cannot read the rotation"),
        ("MnF2", {"rotate": 30}, "cannot read the rotation"),
        ("MnF2", {"rotate": ("nan", "c")}, "cannot read the rotation"),
        ("BaTiO3", {"rotate": "30 about c"}, "all zero"),
        ("BaTiO3", {"rotate": "30 about c", "moments": "Ti=1"}, "no direction"),
        ("136.499", {"rotate": "30 about c"}, "does not apply"),
        ("Mn3IrSi", {"axis": "c"}, "give --rotate"),
    ],
)
def test_refusals(source, options, message):
    with pytest.raises(st.SymtensorError, match=message):
        st.load(source, **options)
