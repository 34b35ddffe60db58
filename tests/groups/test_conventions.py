"""The frames of Birss and of IEEE 176, against transcribed and recalled axes, and against pymatgen."""

import numpy as np
import pytest

import symtensor as st
from symtensor.api.sources import as_crystal
from symtensor.crystals.structure.cells import lattice_from_parameters
from symtensor.groups.names.lookup import find_group
from symtensor.groups.names.point_groups import (
    crystal_classes,
    oriented_point_groups,
    point_group_class,
    point_group_operations,
)
from tests.builders import structure
from tests.groups.test_frames import assert_is_turned_crystal_result

UNCHANGED = np.eye(3)
SKEWED = np.array([[0, 1, 1], [1, 0, 0], [1, 1, 0]])


def components(source, tensor, frame):
    return {
        index for form in st.allowed_tensor(source, tensor, frame=frame).to_dict()["basis"] for index in form
    }


def notes(source, frame):
    return " ".join(st.allowed_tensor(source, "V", frame=frame).to_dict()["notes"])


def crystal_of(symbol, lengths, angles=(90, 90, 90), change=UNCHANGED):
    """Three species on the general position, perhaps in another cell of the same lattice."""
    seeds = {"Si": (0.11, 0.23, 0.37), "O": (0.31, 0.07, 0.19), "N": (0.43, 0.36, 0.08)}
    atoms = [
        (element, tuple(np.array(op.apply(seed), dtype=float) @ np.linalg.inv(change) % 1), (0, 0, 0))
        for element, seed in seeds.items()
        for op in find_group(symbol).group.operations()
    ]
    return structure(change @ lattice_from_parameters(lengths, angles), atoms)


def ieee_axes(symbol, lengths, angles=(90, 90, 90), change=UNCHANGED):
    """Rows x, y, z in the crystal frame of the cell before its change."""
    crystal = crystal_of(symbol, lengths, angles, change)
    axes = st.allowed_tensor(crystal, "V", frame="ieee").frame.axes
    return (
        axes
        @ np.linalg.inv(as_crystal(crystal).structure.lattice)
        @ change
        @ lattice_from_parameters(lengths, angles)
    )


def test_the_time_odd_shg_of_chromia_is_yyy_for_birss():
    assert components("Cr2O3", "aV[V2]", "crystal") >= {"xxx"}
    for source in ("Cr2O3", "-3'm'", "-3'1m'", "R-3'c'", "R-3'c':R"):
        assert components(source, "aV[V2]", "birss") == {"yyy", "yxx", "xxy", "xyz", "yxz"}


# A two-fold axis (+) or a mirror normal (-) along an axis. Birss's are from the transcription of his Table 4a
# that docs/frames.md names, and those of IEEE 176 are recalled.
BIRSS = {"2": "+z", "m": "-z", "2/m": "+z", "mm2": "+z", "-42m": "+y", "32": "+y", "3m": "-y", "-3m": "+y"}
BIRSS |= {"-6m2": "-y"}
IEEE = {"2": "+y", "m": "-y", "2/m": "+y", "mm2": "+z", "-42m": "+x", "32": "+x", "3m": "-x", "-3m": "+x"}
IEEE |= {"-6m2": "+x"}


@pytest.mark.parametrize(("frame", "table"), [("birss", BIRSS), ("ieee", IEEE)])
def test_each_class_has_one_form_in_all_its_orientations(frame, table):
    classes = [each for each in crystal_classes() if each.orientations[1:]]
    assert [each.symbol for each in classes] == list(table)
    for each in classes:
        sign, axis = table[each.symbol]
        element = int(sign + "1") * np.diag([1 if name == axis else -1 for name in "xyz"])
        for symbol in each.orientations:
            result = st.allowed_tensor(symbol, "V4", frame=frame)
            turns = [space for space, _ in result._symmetry.measured_operations()]
            assert any(np.allclose(turn, element) for turn in turns), symbol
            assert result.basis == st.allowed_tensor(each.symbol, "V4", frame=frame).basis


@pytest.mark.parametrize("frame", ["birss", "ieee"])
@pytest.mark.parametrize(
    "source", ["MnTe", "PbZrO3", "Mn3IrSi", "Pb'n'm", "P2_1'/b11", "P-4m2", "P-6m2", "C-1"]
)
def test_a_convention_turns_the_result(source, frame):
    result = st.allowed_tensor(source, "[V2][V2]", frame=frame)
    assert result.frame.name == frame
    assert_is_turned_crystal_result(result, source, "[V2][V2]")


@pytest.mark.parametrize(
    ("symbol", "lengths", "angles"),
    [
        ("P2/m", (5.1, 7.3, 6.2), (90, 104, 90)),
        ("P2_1", (7.4, 5.3, 6.2), (90, 99, 90)),
        ("Pnma", (8.1, 7.3, 9.4), (90, 90, 90)),
        ("P222", (5.1, 7.3, 6.2), (90, 90, 90)),
        ("P-42m", (7.3, 7.3, 9.2), (90, 90, 90)),
    ],
)
def test_ieee_axes_are_pymatgens_in_any_cell(symbol, lengths, angles):
    core = pytest.importorskip("pymatgen.core")
    from pymatgen.core.tensors import Tensor

    crystal = crystal_of(symbol, lengths, angles)
    assert crystal.bns == st.load(f"sg:{symbol}").bns
    atoms = as_crystal(crystal).structure
    theirs = core.Structure(
        lattice_from_parameters(lengths, angles),
        [next(iter(dict(o))) for o in atoms.occupants],
        atoms.positions,
    )
    expected = np.array(Tensor.get_ieee_rotation(theirs))
    for change in (UNCHANGED, SKEWED):
        overlaps = np.abs(ieee_axes(symbol, lengths, angles, change) @ expected.T)
        assert np.allclose(overlaps, UNCHANGED, atol=1e-6) or (
            lengths[0] == lengths[1] and np.allclose(overlaps[[1, 0, 2]], UNCHANGED, atol=1e-6)
        )


@pytest.mark.parametrize("change", [UNCHANGED, SKEWED])
def test_the_triclinic_ieee_cell_has_the_shortest_c_and_obtuse_angles(change):
    """pymatgen puts z along the longest edge instead."""
    lengths, angles = (5.2, 6.1, 7.3), (81, 103, 86)
    c, a, b = lattice_from_parameters(lengths, angles) @ ieee_axes("P1", lengths, angles, change).T
    c, a, b = c * np.sign(c[2]), a * np.sign(a[0]), b * np.sign(b[1])
    assert np.allclose([c[0], c[1], a[1]], 0) and a @ c < 0 and b @ c < 0


def test_the_polar_axis_of_mm2_is_z_whatever_its_length():
    assert np.allclose(np.abs(ieee_axes("Pna2_1", (12.8, 6.4, 10.6))), [[0, 1, 0], [1, 0, 0], [0, 0, 1]])


def test_notes_say_what_was_left_open():
    assert "bare group has none" in notes("Pbnm", "ieee") and "bare group has none" in notes("2", "ieee")
    assert "c < a < b" not in notes("PbZrO3", "ieee") + notes("3m", "ieee")
    assert "agree within" in notes(crystal_of("P222", (6.2, 6.203, 7.3)), "ieee")
    assert "signs of piezoelectric constants" in notes("BaTiO3", "ieee")
    assert "not piezoelectric" in notes("-3m", "ieee")
    assert "fixes only z" in notes("2/m", "birss") and "refer to the cell" in notes("2/m", "birss")


def test_a_table_gives_each_note_once():
    text = " ".join(str(st.table("piezoelectric", "point", frame="birss")).split())
    assert text.count("refer to the cell") == text.count("fixes only z") == 1
    assert "2, m, 2/m: Birss fixes only z" in text


def test_domains_name_a_point_group_parent_once():
    line = st.domains("m'm'm", "M1", parent="4/mmm").to_dict()["parent"]["description"]
    assert line == "4/mmm1' (magnetic point group), taken as grey"
    with pytest.raises(st.SymtensorError, match="point group 4'/mmm' is no subgroup of the parent's mmm1'"):
        st.domains("4'/mmm'", "M1", parent="mmm")


def test_birss_has_one_form_for_each_magnetic_group_however_its_primes_lie():
    forms = {}
    for symbol in oriented_point_groups():
        result = (
            st.allowed_tensor(symbol, "aV3", frame="birss"),
            st.allowed_tensor(symbol, "aeV3", frame="birss"),
        )
        group = point_group_class(point_group_operations(symbol))
        assert forms.setdefault(group, [each.basis for each in result]) == [each.basis for each in result], (
            symbol
        )
    assert len(forms) == 122
    # A moment lies along the normal of the unprimed mirror, which is z in his m'm'm and 2'm'm.
    assert components("Pn'ma'", "M1", "birss") == {"z"} and components("m'2'm", "M1", "birss") == {"z"}


def test_the_ieee_frame_of_a_magnet_is_that_of_its_atoms():
    frame = st.allowed_tensor("MnTe", "M3", frame="ieee").frame
    assert np.allclose(np.abs(frame.axes), UNCHANGED) and "class of the atoms alone" in notes("MnTe", "ieee")
