"""Examples, groups, paths and the options of `load`."""

from collections import Counter
from fractions import Fraction

import numpy as np
import pytest

from symtensor.api.sources import as_crystal
from symtensor.crystals.examples import EXAMPLES
from symtensor.crystals.loading import load, load_named
from symtensor.errors import SymtensorError
from tests.crystals.samples import CELL, CIF, MCIF, SITES, assert_same_crystal, bns, edited, moment_at, read

ROCK_SALT = (
    edited(CELL, "3.31", "4.87")
    + "_symmetry_space_group_name_H-M 'F m -3 m'\n"
    + edited(SITES, "F1 F1- 0.3046(2) 0.3046(2) 0", "O1 O 0.5 0.5 0.5")
)
ANTIPARALLEL = ["Mn1=0,0,4.6", "Mn1@1/2,1/2,1/2=0,0,-4.6"]


@pytest.mark.parametrize(
    ("name", "number", "multiplicities"),
    [
        ("BaTiO3", "99.164", [1, 1, 1, 2]),
        ("PbZrO3", "55.354", [4, 4, 8, 4, 4, 8, 4, 4]),
        ("Cr2O3", "167.106", [12, 18]),
        ("MnF2", "136.499", [2, 4]),
        ("MnTe", "63.457", [2, 2]),
        ("Mn3IrSi", "198.9", [12, 4, 4]),
    ],
)
def test_example_has_the_papers_group_and_so_do_its_atoms(name, number, multiplicities):
    crystal = load(name.lower())
    assert (crystal.name, bns(crystal), crystal.warnings) == (name, number, ())
    assert list(Counter(as_crystal(crystal).structure.labels).values()) == multiplicities
    assert_same_crystal(crystal, load(name, find_symmetry=True))
    for site in EXAMPLES[name].sites:
        first = as_crystal(crystal).structure.labels.index((site.label,))
        assert np.allclose(as_crystal(crystal).structure.positions[first], np.mod(site.position, 1))


def test_moments_lie_along_unit_vectors_of_the_axes():
    along_110 = 4.6 * np.array([1 / 2, np.sqrt(3) / 2, 0])
    assert np.allclose(moment_at(load("MnTe"), (0, 0, 0)), along_110)
    assert np.allclose(moment_at(load("MnTe"), (0, 0, 0.5)), -along_110)
    turned = load("MnTe", moments={"Mn1": (1, -1, 0), "Mn1@0,0,1/2": (-1, 1, 0)})
    assert as_crystal(turned).setting.type.symbol == "Cm'c'm"
    assert np.allclose(moment_at(turned, (0, 0, 0)), (3 / 2, -np.sqrt(3) / 2, 0))


def test_groups_paths_and_crystals(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "a.mcif").write_text(MCIF)
    (tmp_path / "MnTe").mkdir()
    crystal = load("a.mcif")
    assert (crystal.name, crystal.understood) == ("a.mcif", "magnetic CIF")
    assert_same_crystal(load(tmp_path / "a.mcif"), load("MnF2"))
    assert load(crystal) is crystal
    assert load("MnTe").understood == "built-in example"
    assert bns(load("P4_2'/mnm'")) == "136.499"
    assert as_crystal(load("4'/mm'm")).setting is None
    with pytest.raises(SymtensorError):
        load_named("a.mcif")


@pytest.mark.parametrize(
    "moments",
    [ANTIPARALLEL, ANTIPARALLEL[::-1], {"mn": "0 0 −4.6", "Mn1@1,0,0": np.array([0, 0, 4.6])}],
)
def test_moments_on_a_plain_cif(moments):
    assert bns(read(CIF)) == "136.496"
    assert_same_crystal(read(CIF, moments=moments), load("MnF2"))


def test_collinear_moments_have_no_setting_until_an_axis_is_given():
    moments = {"Mn1": 4.6, "Mn1@0.5,0.5,0.5": -4.6}
    crystal = read(CIF, moments=moments)
    assert (as_crystal(crystal).setting, as_crystal(crystal).structure.oriented) == (None, False)
    for axis in ("c", "[001]", "0,0,2", (0, 0, 1)):
        assert_same_crystal(read(CIF, moments=moments, axis=axis), load("MnF2"))
    assert as_crystal(read(CIF, moments=moments, axis="a")).setting.type.symbol == "Pnn'm'"


def test_a_site_that_the_moments_split_gets_a_label_for_each_orbit():
    labels = as_crystal(read(CIF, moments=["Mn1@0,0,0=0,0,4.6"])).structure.labels
    assert Counter(labels) == {("Mn1_1",): 1, ("Mn1_2",): 1, ("F1_1",): 2, ("F1_2",): 2}


@pytest.mark.parametrize("vector", ["1/2,1/2,1/2", (0.5, 0.5, Fraction(1, 2))])
def test_propagation_reaches_the_centring_translations(vector):
    """The type II order of MnO, whose group is recalled as C_c2/c."""
    crystal = read(ROCK_SALT, moments="Mn1=1,1,-2", propagation=vector)
    assert (bns(crystal), len(as_crystal(crystal).structure.positions), crystal.warnings) == ("15.90", 64, ())
    assert np.allclose(moment_at(crystal, (0, 0, 0)), (1, 1, -2))
    assert np.allclose(moment_at(crystal, (1 / 4, 1 / 4, 0)), (-1, -1, 2))


def test_a_long_period_is_a_cosine_and_says_so():
    crystal = read(CIF, moments=ANTIPARALLEL, propagation="0,0,0.333")
    assert [moment_at(crystal, (0, 0, z / 3))[2] for z in range(3)] == pytest.approx([4.6, -2.3, -2.3])
    assert "cosine" in crystal.warnings[0]


def test_positions_and_directions_refer_to_the_cell_before_the_supercell():
    by_hand = read(CIF, moments=["Mn1@0,0,0=1,0,0", "Mn1@0,0,1=-1,0,0"], supercell="1,1,2")
    assert_same_crystal(by_hand, read(CIF, moments=["Mn1@0,0,0=1,0,0"], propagation="0,0,1/2"))
    for options in ({"moments": "Mn=2,0,0"}, {"moments": "Mn=2", "axis": "a"}):
        turned = read(CIF, supercell=[[1, 1, 0], [-1, 1, 0], [0, 0, 1]], **options)
        assert np.allclose(moment_at(turned, (0, 0, 0)), (np.sqrt(2), -np.sqrt(2), 0))
        assert np.allclose(moment_at(turned, (0, 0, 0)) @ as_crystal(turned).structure.input_axes, (2, 0, 0))


def test_any_supercell_keeps_the_group():
    generator = np.random.default_rng(1)
    cells = [cell for cell in generator.integers(-2, 3, (40, 3, 3)) if 0.5 < np.linalg.det(cell) < 8.5]
    assert len(cells) > 8
    for cell in cells:
        crystal = load("MnTe", supercell=cell)
        assert (bns(crystal), len(as_crystal(crystal).structure.positions)) == (
            "63.457",
            round(4 * np.linalg.det(cell)),
        )


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("missing.cif", {}, "does not exist"),
        (".", {}, "not a regular file"),
        ("MnF3", {}, "one of the examples"),
        (136.499, {}, 'type "float"'),
        ("136.499", {"moments": "Mn=1"}, "moments does not apply"),
        ("136.499", {"tolerance": 0.1}, "tolerance does not apply"),
        ("MnF2", {"magmom": "6*0"}, "magmom does not apply"),
        ("MnF2", {"block": "a"}, "block does not apply"),
        ("Mn3IrSi", {"axis": "a"}, "rotates collinear moments"),
        ("BaTiO3", {"axis": "a"}, "all zero"),
        ("MnF2", {"axis": "0,0,0"}, "not a lattice direction"),
        ("MnF2", {"moments": "Fe=1"}, '"Mn1", "F1"'),
        ("MnF2", {"moments": "Mn1=1,2"}, "cannot read the moment"),
        ("MnF2", {"moments": {"Mn1": float("nan")}}, "cannot read the moment"),
        ("MnF2", {"moments": "Mn1@0.4,0.5,0.5=1"}, "nearest of that name is at 0.5,0.5,0.5"),
        ("MnF2", {"moments": ["Mn1=1", "F1=0,0,1"]}, "one form"),
        ("MnF2", {"moments": ["Mn1@0,0,0=1", "Mn1@0,0,1=-1"]}, "give a supercell"),
        ("MnF2", {"propagation": "0,0,1/2"}, "needs the moments"),
        ("MnF2", {"moments": "Mn=1", "propagation": "0,0,0.137"}, "incommensurate"),
        ("MnF2", {"moments": "Mn=1", "propagation": "0,0,1/2", "supercell": "2,1,1"}, "does not repeat"),
        ("MnF2", {"supercell": "2,2,0"}, "cannot use the supercell"),
        ("MnF2", {"supercell": "60,60,60"}, "limit is 20000"),
        ("MnF2", {"tolerance": -1}, "must lie between"),
    ],
)
def test_refusals(source, options, message):
    with pytest.raises(SymtensorError, match=message):
        load(source, **options)


def test_a_loaded_crystal_takes_no_options():
    with pytest.raises(SymtensorError, match="already loaded"):
        load(load("MnF2"), find_symmetry=True)
