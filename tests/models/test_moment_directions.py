"""The standard label and the direction of a magnetic order."""

import random
import re

import numpy as np
import pytest
import sympy

import symtensor as st
from symtensor.api.sources import as_crystal
from symtensor.results.irreps.moments import moment_data, moment_facts
from symtensor.writing.text import line_text
from tests.builders import helix, structure
from tests.irrep_support import fractions, lattice_of, numbers
from tests.shared_data import MAGNDATA, needs_shared


def with_soc(source):
    return moment_data(as_crystal(source))["soc"]


def stated(source, name):
    return line_text(dict(moment_facts(as_crystal(source)))[name])


def patterns(parent, entry, positions):
    """The moments on all atoms, for each free amplitude of a direction and each copy of its irrep."""
    options = {"at": ",".join(entry["at"]), "irrep": entry["standard_label"], "star": True}
    data = st.modes(parent, "magnetic", **options).to_dict()
    (irrep,), arms = data["irreps"], np.array([*map(fractions, data["arms"])])
    direction = sympy.Matrix(entry["direction"])
    amplitudes = np.array(direction.jacobian(sorted(direction.free_symbols, key=str)), dtype=float)
    centrings = np.array(as_crystal(parent).group.centrings, dtype=float)
    for copy in irrep["basis"]:
        (atoms,) = (each["positions"] for each in data["sites"] if each["label"] == copy["site"])
        gaps = positions[:, None, None] - np.array(atoms)[:, None] - centrings
        point, atom, centring = np.nonzero(np.abs(gaps - gaps.round()).max(axis=3) < 2e-3)
        phases = np.exp(2j * np.pi * arms @ (gaps[point, atom, centring].round() + centrings[centring]).T)
        fields = np.zeros((irrep["dim"], len(positions), 3))
        fields[:, point] = (
            numbers(copy["partners"])[:, atom] * phases[irrep["arm_of_partner"], :, None]
        ).real
        yield from np.tensordot(amplitudes.T, fields, 1)


def assert_directions(source):
    """Put into the basis of the star, the directions give the moments, and nothing that breaks the group."""
    crystal, parent = as_crystal(source), st.load(source, parent=True)
    positions, lattice = as_crystal(parent).structure.positions, lattice_of(parent)
    found = np.array([field for entry in with_soc(source) for field in patterns(parent, entry, positions)])
    span, moments = found.reshape(len(found), -1).T, crystal.structure.moments.ravel()
    assert np.abs(span @ np.linalg.lstsq(span, moments, rcond=None)[0] - moments).max() < 0.05, crystal.name
    along_edges = found @ np.linalg.inv(lattice)
    for operation in (*crystal.group.cosets, *crystal.group.translations):
        rotation = np.array(operation.rotation, dtype=float)
        gaps = (positions @ rotation.T + np.array(operation.translation, dtype=float))[:, None] - positions
        images = np.abs(gaps - gaps.round()).sum(axis=2).argmin(axis=1)
        sign = np.linalg.det(rotation) * (-1 if operation.primed else 1)
        assert np.allclose(along_edges[:, images], sign * along_edges @ rotation.T, atol=1e-3), crystal.name


@pytest.mark.parametrize("source", ["MnTe", "Cr2O3", helix(5, cone=1.0), helix(4)], ids=range(4))
def test_the_direction_gives_the_moments(source):
    assert_directions(source)


def test_an_origin_anywhere_gives_a_direction():
    """With this seed, the origins of the group and of its parent are rounded differently."""
    chooser = np.random.default_rng(11)
    origin, angles = chooser.random(3), 2 * np.pi * np.arange(6) / 6
    places = origin + np.outer(range(6), [0, 0, 1 / 6]) + chooser.normal(size=(6, 3)) * 2e-4
    atoms = [("Fe", place, (2 * np.cos(x), 2 * np.sin(x), 0)) for place, x in zip(places, angles)]
    assert_directions(st.load(structure(np.diag([4.0, 4.0, 18.0]), atoms)))


def test_the_labels_and_the_direction_are_stated():
    assert "mGM5+ (E2g-) at k = 0 with SOC; GM3+ (B2g) at k = 0 without" in stated("MnTe", "Irreps")
    assert stated("MnTe", "Direction") == "with SOC, mGM5+ (a, -sqrt(3) a), special"
    assert "Direction" not in dict(moment_facts(as_crystal("MnTe"), soc=False))
    (entry,) = moment_data(as_crystal("MnTe"))["no_soc"]
    assert (entry["label"], entry["standard_label"], entry["direction"]) == ("B2g", "GM3+", None)


def test_two_irreps_have_different_letters():
    wave, uniform = with_soc(helix(5, cone=1.0))
    assert (wave["direction"], uniform["direction"]) == (["0", "a", "0", "b"], ["c"])


def test_long_sums_stay_in_the_json_and_a_very_long_period_has_no_direction():
    angles = 2 * np.pi * (np.arange(13) + 1) / 13
    atoms = [("Fe", (0, 0, n / 13), (2 * np.cos(x), 2 * np.sin(x), 0)) for n, x in enumerate(angles)]
    shifted = st.load(structure(np.diag([4.0, 4.0, 39.0]), atoms))
    assert (
        stated(shifted, "Direction")
        == "with SOC, mLD5 special, with long sums of cosines that the JSON gives"
    )
    assert_directions(shifted)
    long = st.load(helix(101))
    assert [(each["standard_label"], each["direction"]) for each in with_soc(long)] == [("mLD5", None)]
    assert "left out, as its period is 101 cells" in stated(long, "Direction")


@pytest.mark.slow
@needs_shared
@pytest.mark.filterwarnings("ignore::symtensor.SymtensorWarning")
@pytest.mark.parametrize(
    ("number", "labels"),
    [
        ("1.6", {"mL3+": "special"}),
        ("0.59", {"mGM1-": "general"}),
        ("0.800", {"mGM5+": "special"}),
        ("0.199", {"mGM6+": "special"}),
        ("1.23", {"mY4+": "general"}),
        ("2.35", {"mK5": "special", "mGM4+": "general"}),
    ],
)
def test_known_structures(number, labels):
    (path,) = MAGNDATA.glob(f"{number}_*")
    crystal = st.load(path)
    assert {each["standard_label"]: each["direction_type"] for each in with_soc(crystal)} == labels
    assert_directions(crystal)


# These call a direction general that is so within one arm, or but for a phase; or special though it is not.
OTHER_TYPE = {"0.523", "0.66", "1.108", "1.109", "1.113", "1.335", "1.455", "1.67", "1.764", "1.98", "2.107"}


@needs_shared
@pytest.mark.filterwarnings("ignore::symtensor.SymtensorWarning")
@pytest.mark.parametrize(("size", "count"), [(6, 2), pytest.param(80, 70, marks=pytest.mark.slow)])
def test_the_types_of_direction_that_magndata_states(size, count):
    """Only irreps with several partners have a type there."""
    pattern, compared = re.compile(r"^(m\S+) +\S+ +\S+ +(special|general) +primary", re.MULTILINE), 0
    paths = random.Random(0).sample(sorted(MAGNDATA.glob("*.mcif")), 3 * size)
    types = [
        (path, dict(pattern.findall(path.read_text(encoding="utf-8", errors="replace")))) for path in paths
    ]
    for path, kinds in [each for each in types if each[1]][:size]:
        crystal = st.load(path)
        for entry in with_soc(crystal):
            if entry["standard_label"] in kinds and len(entry["direction"]) > 1:
                agrees = entry["direction_type"] == kinds[entry["standard_label"]]
                assert agrees or path.name.partition("_")[0] in OTHER_TYPE, path.name
                compared += 1
        if len(as_crystal(crystal).structure.positions) < 100:
            assert_directions(crystal)
    assert compared == count
