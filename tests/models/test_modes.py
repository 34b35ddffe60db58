"""Modes on sites, and the irreps of a structure's moments."""

import itertools
import random
import re
from fractions import Fraction

import numpy as np
import pytest
import sympy

import symtensor as st
from symtensor.api.sources import as_crystal
from symtensor.exact.complexes import IMAGINARY_UNIT, phased
from symtensor.groups.wyckoff.positions import wyckoff_positions
from symtensor.results.irreps.spelling import number_string
from tests.builders import helix, structure
from tests.irrep_support import cartesian, fractions, lattice_of, numbers, random_point, table_of
from tests.shared_data import MAGNDATA, needs_shared

X = sympy.symbols("x y z")


def local_matrix(kind, names, turn, primed):
    """How the amplitudes on one atom turn. Orbitals are fitted from their values on random points."""
    if kind in ("phonon", "magnetic"):
        return turn * (np.linalg.det(turn) * (-1) ** primed if kind == "magnetic" else 1)
    points = np.random.default_rng(0).normal(size=(20, 3))
    return np.linalg.lstsq(orbitals(names, points), orbitals(names, points @ turn), rcond=None)[0]


def orbitals(names, points):
    x, y, z = points.T
    r2, root = x * x + y * y + z * z, np.sqrt
    values = {
        "s": 1 + 0 * x, "x": x, "y": y, "z": z,
        "z2": (3 * z * z - r2) / root(12), "x2-y2": (x * x - y * y) / 2,
        "xz": x * z, "yz": y * z, "xy": x * y,
        "z3": z * (5 * z * z - 3 * r2) / root(60), "xyz": x * y * z, "z(x2-y2)": z * (x * x - y * y) / 2,
        "xz2": x * (5 * z * z - r2) / root(40), "yz2": y * (5 * z * z - r2) / root(40),
        "x(x2-3y2)": x * (x * x - 3 * y * y) / root(24), "y(3x2-y2)": y * (3 * x * x - y * y) / root(24),
    }  # fmt: skip
    return np.array([values[name.rpartition("_")[2]] for name in names]).T


def placed(position):
    free = dict(zip(X, (0.1137, 0.2719, 0.3571)))
    return [float(sympy.sympify(re.sub(r"(\d)([xyz])", r"\1*\2", str(x))).subs(free)) for x in position]


def wave_operator(move, atoms, k, centrings):
    """The amplitude on the atom at r goes to the atom at move(r), which is a listed one plus a period."""
    operator = np.zeros((len(atoms),) * 2, dtype=complex)
    for n, image in enumerate(atoms @ move.rotation.T + move.shift):
        gaps = image - atoms[:, None] - centrings
        m, c = np.argwhere(np.abs(gaps - gaps.round()).max(axis=2) < 5e-3)[0]
        operator[m, n] = np.exp(-2j * np.pi * k @ (gaps[m, c].round() + centrings[c]))
    return operator


def assert_modes(source, kind, at, site=None, layer_height=None):
    """Each set of partners transforms by the matrices that `irreps` gives, and all sets span the space."""
    data, crystal = st.modes(source, kind, at=at, site=site).to_dict(), as_crystal(source)
    is_wave = any(fractions(at.split(","))) and data["irreps"][0]["function"] is None
    table = table_of(source, at=at) if is_wave else table_of(source, "multipoles", rank=0)
    lattice, centrings = lattice_of(source), np.array(crystal.group.centrings, dtype=float)
    is_flipped = is_wave and kind == "magnetic" and crystal.setting.type.kind == 2
    for orbit in data["sites"]:
        atoms, vectors = np.array([*map(placed, orbit["positions"])]), []
        if layer_height is not None:
            atoms[:, 2] -= np.rint(atoms[:, 2] - layer_height)
        operators = [
            np.kron(
                wave_operator(move, atoms, table.k, centrings),
                local_matrix(kind, data["components"], cartesian(move.rotation, lattice), move.primed),
            )
            for move in table.moves
        ]
        for each in data["irreps"]:
            matrices = table.matrices.get(each["label"], table.matrices.get(each["label"] + "+"))
            for copy in (copy for copy in each["basis"] if copy["site"] == orbit["label"]):
                partners = numbers(copy["partners"]).reshape(each["dim"], -1).T
                vectors.append(partners)
                for move, operator, matrix in zip(table.moves, operators, matrices):
                    image = operator @ (partners.conj() if move.primed else partners)
                    sign = -1 if is_flipped and move.primed else 1
                    assert np.allclose(image, sign * partners @ matrix, atol=1e-3), (
                        source,
                        at,
                        each["label"],
                    )
        together = np.hstack(vectors)
        assert together.shape == operators[0].shape and np.linalg.matrix_rank(together) == len(together)


@pytest.mark.parametrize("step", [97, pytest.param(5, marks=pytest.mark.slow)])
def test_modes_on_wyckoff_positions_transform_as_their_irreps_and_are_complete(step):
    for uni in range(3, 1652, step):
        chooser, crystal = random.Random(uni), as_crystal(f"uni:{uni}")
        letter = chooser.choice(wyckoff_positions(crystal.group, crystal.setting)).label
        kind = chooser.choice(["phonon", "magnetic", "magnetic", "s", "p", "d", "f"])
        assert_modes(f"uni:{uni}", kind, random_point(chooser), letter)


@pytest.mark.parametrize(
    ("name", "kind", "at"),
    [
        ("MnTe", "magnetic", "0,0,0"),
        ("MnF2", "phonon", "1/2,1/2,0"),
        ("Cr2O3", "d", "0,0,3/2"),
        ("MnTe", "f", "1/3,1/3,0"),
    ],
)
def test_modes_of_structures_and_of_their_parents(name, kind, at):
    assert_modes(name, kind, at)
    assert_modes(st.load(name, parent=True), kind, at)


def test_the_phonons_of_rutile():
    """The decomposition is recalled from the literature on TiO2."""
    found = st.modes(st.load("MnF2", parent=True))
    assert found.multiplicities == {
        "A1g": 1,
        "A2g": 1,
        "B1g": 1,
        "B2g": 1,
        "Eg": 1,
        "A2u": 2,
        "B1u": 2,
        "Eu": 4,
    }
    assert (found.raman, found.infrared) == (("A1g", "B1g", "B2g", "Eg"), ("A2u", "Eu"))
    assert [list(each.amplitudes) for each in found.basis("B1u") if each.site == "Mn1"] == [
        [0, 0, 1, 0, 0, -1]
    ]


def test_an_acoustic_mode_alone_is_not_active():
    """Diamond has one Raman line and no infrared one, and a metal with one atom has neither."""
    faces = [(0, 0, 0), (0, 0.5, 0.5), (0.5, 0, 0.5), (0.5, 0.5, 0)]
    metal = [("Si", x, (0, 0, 0)) for x in faces]
    diamond = st.modes(
        structure(5.4 * np.eye(3), metal + [("Si", np.add(x, 0.25), (0, 0, 0)) for x in faces])
    )
    assert (dict(diamond.multiplicities), diamond.raman, diamond.infrared) == (
        {"T2g": 1, "T1u": 1},
        ("T2g",),
        (),
    )
    assert st.modes(structure(4 * np.eye(3), metal)).infrared == ()


def named(source, limit):
    return [(each["label"], each["standard_k"]) for each in st.info(source).to_dict()["moment_irreps"][limit]]


def test_the_irreps_of_the_examples():
    zero = ["0"] * 3
    assert (named("MnF2", "soc"), named("MnF2", "no_soc")) == ([("B1g-", zero)], [("B2g", zero)])
    assert (named("MnTe", "soc"), named("MnTe", "no_soc")) == ([("E2g-", zero)], [("B2g", zero)])
    assert named("Cr2O3", "soc") == [("A1u-", zero)]
    assert st.info("BaTiO3").to_dict()["moment_irreps"] is None
    for result in (st.info("MnF2"), st.report("MnF2", brief=True)):
        assert "B1g- at k = 0 with SOC" in " ".join(str(result).split())


def test_a_cone_is_a_helix_and_a_ferromagnet():
    found = st.info(helix(5, cone=1.0)).to_dict()["moment_irreps"]["soc"]
    assert [(each["standard_k"], each["share"]) for each in found] == [
        (["0", "0", "1/5"], 0.8),
        (["0"] * 3, 0.2),
    ]
    assert found[1]["label"] == "A2g-"


def test_the_moments_lie_in_the_span_of_the_modes_of_their_irrep():
    for name, label in [("MnF2", "B1g-"), ("MnTe", "E2g-"), ("Mn3IrSi", "A-")]:
        given, found = (
            as_crystal(name).structure,
            st.modes(st.load(name, parent=True), "magnetic", site="Mn1"),
        )
        assert [each for each, _ in named(name, "soc")] == [label]
        gaps = np.array(found.positions["Mn1"])[:, None] - given.positions
        moments = given.moments[np.abs(gaps - gaps.round()).sum(axis=2).argmin(axis=1)].ravel()
        span = np.array([np.array(each.amplitudes, dtype=float).ravel() for each in found.basis(label)]).T
        assert np.allclose(span @ np.linalg.lstsq(span, moments, rcond=None)[0], moments, atol=1e-3)


# The label in these files does not fit their own group, parent, cell or direction of the moments.
CONTRADICTED = {
    "0.1071", "0.215", "0.233", "0.300", "0.359", "0.395", "0.524", "0.971", "1.0.28", "1.0.29", "1.244",
    "1.256", "1.471", "1.579", "1.580",
}  # fmt: skip


@needs_shared
@pytest.mark.parametrize("step", [60, pytest.param(5, marks=pytest.mark.slow)])
def test_the_irreps_that_magndata_states(step):
    """Its labels are Bilbao's, so only k = 0, the parity there and the small dimension can be compared."""
    compared = 0
    for path in sorted(MAGNDATA.glob("*.mcif"))[::step]:
        text = path.read_text(encoding="utf-8", errors="replace")
        stated = re.findall(r"^(m[A-Z]+\d+[+-]?) +\d+ +(\d+) ", text, re.MULTILINE)
        parent = re.search(r"_parent_space_group.IT_number +(\d+)", text)
        data = st.info(st.load(path)).to_dict()
        found = data["moment_irreps"]["soc"]
        if len(stated) != 1 or len(found) != 1 or not parent or int(parent[1]) != data["parent"]["number"]:
            continue
        (label, dim), ours = stated[0], found[0]
        is_zero = set(ours["standard_k"]) == {"0"}
        agrees = (
            label.startswith("mGM") == is_zero
            and int(dim) in (ours["dim"], ours["dim"] * (2 - is_zero))  # Some files count k and -k.
            and not (is_zero and label[-1] in "+-" and "gu"["+-".index(label[-1])] not in ours["label"])
        )
        assert agrees != (path.name.removeprefix("revised_").partition("_")[0] in CONTRADICTED), path.name
        compared += 1
    assert compared > 800 / step


def test_every_complex_number_is_written_as_what_it_is():
    for real, imaginary, turn in itertools.product((-2, 0, 1), (-1, 0, 3), range(24)):
        value = phased(real + imaginary * IMAGINARY_UNIT, Fraction(turn, 24))
        assert complex(sympy.sympify(number_string(value))) == pytest.approx(value.approximate())
