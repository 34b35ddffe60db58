"""Real files, against the reference table and against other programs."""

import re
import warnings
from functools import cache

import numpy as np
import pytest

from symtensor.api.sources import as_crystal
from symtensor.crystals.loading import load, load_bytes
from symtensor.crystals.search.averaging import orbits
from symtensor.crystals.search.hidden_symmetry import may_have_more_symmetry
from symtensor.crystals.search.magnetic import find_magnetic_group
from symtensor.crystals.structure.labels import split_by_orbit
from symtensor.crystals.writing import to_mcif
from symtensor.groups.group import Group
from tests.crystals.samples import assert_same_crystal, bns, read
from tests.shared_data import DATA, MAGNDATA, magndata_rows, needs_shared

pytestmark = needs_shared


@cache
def loaded(name):
    return load(MAGNDATA / name)


def tidy_files(step):
    return [row["file"] for row in magndata_rows()[::step] if not loaded(row["file"]).warnings]


@pytest.mark.parametrize("step", [10, pytest.param(1, marks=pytest.mark.slow)])
def test_magndata_gives_the_reference_groups_and_rarely_warns(step):
    rows = [row for row in magndata_rows() if not row["note"]][::step]
    assert len(rows) == 1750 // step
    assert [row["file"] for row in rows if bns(loaded(row["file"])) != row["bns"]] == []
    assert sum(bool(loaded(row["file"]).warnings) for row in rows) < 0.07 * len(rows)


def test_every_noted_defect_is_named():
    rows = [row for row in magndata_rows() if row["note"]]
    assert len(rows) == 12
    for row in rows:
        crystal = loaded(row["file"])
        assert any(row["note"] in re.sub(r' ".*?"', "", warning) for warning in crystal.warnings), row
        assert row["bns"] in ("", bns(crystal))


def test_plain_cifs_agree_with_gemmi():
    import gemmi

    paths = sorted((DATA / "cif").iterdir())
    crystals = [load(path) for path in paths]
    warned = [crystal.name for crystal in crystals if crystal.warnings]
    # The second has one atom in its cell, with 13 Angstrom between planes, and so is read as a layer.
    assert (len(crystals), warned) == (32, ["NaCoO2_stripe_supercell.cif", "triclinic.cif"])
    compared = 0
    for path, crystal in zip(paths, crystals):
        if path.suffix == ".cif" and not crystal.warnings and "found" not in crystal.understood:
            block = gemmi.cif.read_string(path.read_bytes(), check_level=0)[-1]
            theirs = gemmi.make_small_structure_from_block(block)
            assert as_crystal(crystal).setting.type.space_group == theirs.spacegroup.number
            compared += 1
    assert compared == 26


def test_atoms_and_moments_agree_with_pymatgen():
    core = pytest.importorskip("pymatgen.core")
    compared = 0
    for name in tidy_files(20):
        ours = as_crystal(loaded(name)).structure
        if any(occupants[0][1] != 1 for occupants in ours.occupants):
            continue
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            theirs = core.Structure.from_file(MAGNDATA / name)
        to_our_axes = np.linalg.inv(theirs.lattice.matrix) @ ours.lattice
        steps = theirs.frac_coords[:, None] - ours.positions
        gaps = np.linalg.norm((steps - np.rint(steps)) @ ours.lattice, axis=2)
        moments = (
            np.array([moment.global_moment for moment in theirs.site_properties["magmom"]]) @ to_our_axes
        )
        assert max(gaps.min(axis=0).max(), gaps.min(axis=1).max()) < 0.02, name
        assert np.allclose(moments, ours.moments[gaps.argmin(axis=1)], atol=0.02), name
        compared += 1
    assert compared > 60


def test_the_declared_group_and_its_transform_stand_in_for_the_operations():
    names = tidy_files(12)
    assert len(names) > 130
    for name in names:
        text = (MAGNDATA / name).read_bytes().replace(b"_space_group_symop", b"_unread")
        assert set(as_crystal(load_bytes(text, name)).group.operations()) == set(
            as_crystal(loaded(name)).group.operations()
        ), name


def test_written_files_read_back():
    names = tidy_files(12)
    assert len(names) > 130
    for name in names:
        again = read(to_mcif(loaded(name)))
        assert_same_crystal(again, loaded(name))
        assert again.warnings == ()


@pytest.mark.parametrize("step", [20, pytest.param(2, marks=pytest.mark.slow)])
def test_the_quick_test_for_more_symmetry_misses_none(step):
    """Each structure is given its unprimed operations alone, a subgroup of index 2."""
    visited = 0
    for name in tidy_files(step):
        crystal = loaded(name)
        structure, group = as_crystal(crystal).structure, as_crystal(crystal).group
        assert len(find_magnetic_group(structure).cosets) == len(group.cosets)
        unprimed = Group(tuple(coset for coset in group.cosets if not coset.primed), group.centrings)
        if unprimed != group:
            split = split_by_orbit(structure, orbits(structure, unprimed).tolist())
            assert may_have_more_symmetry(split, unprimed, 0.02, 0.02), name
            visited += 1
    assert visited > 1300 // step
