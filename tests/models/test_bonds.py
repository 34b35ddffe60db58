"""The exchange on bonds, against Moriya's rules, recalled counts and an average in floating point."""

import json
import pickle

import numpy as np
import pytest
import sympy

import symtensor as st
from symtensor.api.sources import as_crystal
from symtensor.app.cli import main
from symtensor.models.spin_models.network import Network
from tests import spin_model_support as floats
from tests.builders import atoms_of, poscar, structure
from tests.shared_data import needs_shared

UP, DOWN, NONE = (0, 0, 3), (0, 0, -3), (0, 0, 0)


def counts(result):
    return [(each["symmetric"], each["antisymmetric"]) for each in result.to_dict()["bonds"]]


def nickel_arsenide(a, c):
    atoms = [("Cr", (0, 0, 0), UP), ("Cr", (0, 0, 0.5), DOWN)]
    atoms += [("Sb", (1 / 3, 2 / 3, 0.25), NONE), ("Sb", (2 / 3, 1 / 3, 0.75), NONE)]
    return structure([[a, 0, 0], [-a / 2, a * 0.75**0.5, 0], [0, 0, c]], atoms)


def test_the_shortest_orbits_of_known_magnets():
    assert counts(st.bonds("MnF2", 5)) == [(3, 0), (4, 1), (4, 0)]
    assert counts(st.bonds("MnTe", 5.5)) == [(2, 0), (4, 0), (4, 2)]
    assert [dict(each.coordination) for each in st.bonds("MnTe", 5.5)] == [{"Mn1": n} for n in (2, 6, 12)]


def test_two_orbits_of_one_length_stay_apart_in_the_pyrochlore():
    found = st.bonds("sg:227", site="16c")
    assert counts(found) == [(3, 1), (4, 2), (4, 0), (4, 0)]
    assert [(each.name, each.symmetry) for each in found][::3] == [("1", "mm2"), ("3b", "2/m")]
    assert found["3a"].length == pytest.approx(found["3b"].length)
    assert [len(each.equivalent) for each in found] == [48, 96, 48, 48]
    assert "edges count as 10 Angstrom" in found.to_dict()["notes"][0]


@pytest.mark.parametrize(
    ("group", "ends", "directions"),
    [
        ("sg:2", "0.1,0.2,0.05; -0.1,-0.2,-0.05", ""),  # a centre of inversion
        ("sg:6", "0.1,-0.1,0.2; 0.1,0.1,0.2", "xz"),  # a mirror across the bond: D lies in it
        ("sg:6", "0.1,0,0.2; 0.3,0,0.3", "y"),  # a mirror that holds the bond: D is normal to it
        ("sg:3", "0.1,0.2,0.15; -0.1,0.2,-0.15", "xz"),  # a two-fold axis across it: D is normal to that
        ("sg:3", "0,0.1,0; 0,0.3,0", "y"),  # an axis along the bond: so is D
        ("sg:143", "0,0,0.1; 0,0,0.3", "z"),
        ("sg:1", "0,0,0; 0.1,0.2,0.3", "xyz"),
    ],
)
def test_moriyas_rules(group, ends, directions):
    [orbit] = st.bonds(group, bond=ends)
    assert "".join(axis for axis, x in zip("xyz", orbit.dm_vector) if x != 0) == directions
    assert orbit.antisymmetric == len(directions)


def test_the_parts_add_up_and_the_sign_of_d_is_that_of_the_cross_product():
    first, second = (sympy.Matrix(sympy.symbols(f"{name}:3")) for name in "ab")
    for bond in st.bonds("Mn3IrSi", 3)["1"].equivalent[::5]:
        parts = bond.isotropic * first.dot(second) + first.dot(bond.anisotropic * second)
        assert (
            first.dot(bond.matrix * second) - parts - bond.dm_vector.dot(first.cross(second))
        ).expand() == 0
        assert bond.anisotropic.trace() == 0 and bond.anisotropic.is_symmetric()


def assert_agrees_with_floats(crystal, frames, operations=48):
    group = floats.FloatGroup.of(crystal)
    for frame in frames:
        found = st.bonds(crystal, frame=frame)
        assert counts(found) == [*map(group.averaged_counts, found)]
        assert group.worst_asymmetry(found, operations) < 1e-6
    within = found.to_dict()["within"]
    assert len(floats.model_of(found)) == floats.pairs_within(found.positions, group.lattice, within)


@pytest.mark.parametrize("name", ["MnF2", "MnTe", "Cr2O3"])
def test_the_whole_hamiltonian_has_the_symmetry_of_the_parent(name):
    assert_agrees_with_floats(name, ["crystal", "bond", "x=[110],z=[001]"])


def test_a_named_bond_keeps_the_parameters_and_its_reverse_is_the_transpose():
    for bond in st.bonds("MnTe", 5.5)["3"].equivalent[::3]:
        [forth], [back] = (
            st.bonds("MnTe", bond=ends) for ends in ((bond.start, bond.end), (bond.end, bond.start))
        )
        assert (forth.name, forth.start, forth.matrix, back.matrix) == (
            "3",
            bond.start,
            bond.matrix,
            bond.matrix.T,
        )
    assert (
        st.bonds("MnF2", bond="Mn1; 1/2,1/2,1/2") == st.bonds("MnF2", bond=2) == st.bonds("MnF2", bond="J2")
    )


@pytest.mark.parametrize("name", ["MnF2", "Cr2O3", "Mn3IrSi"])
def test_along_the_bond_z_runs_from_its_first_end_to_its_second(name):
    lattice, found = np.array(st.load(name).cell.vectors), st.bonds(name, frame="bond")
    whole, values = floats.model_of(found), np.random.default_rng(0).normal(size=len(found.parameters))
    for orbit in found.bonds[:3]:
        for bond in orbit.equivalent[:: len(orbit.equivalent) // 2]:
            [back] = st.bonds(name, bond=(bond.end, bond.start), frame="bond")
            axes, step = np.array(back.axes), np.subtract(back.end, back.start) @ lattice
            assert np.allclose(axes[2], step / back.length) and np.linalg.det(axes) == pytest.approx(1)
            matrix = np.array(back.matrix.xreplace(dict(zip(found.parameters, values))), dtype=float)
            cell = np.floor(np.round(bond.end, 6)).astype(int)
            i, j = (
                np.abs(np.array(found.positions) - x).sum(1).argmin() for x in (bond.start, bond.end - cell)
            )
            assert np.allclose(axes.T @ matrix @ axes, whole[i, j, tuple(cell)].T)
    assert not any(orbit.matrix.atoms(sympy.Float) for orbit in found)


def test_without_soc_only_the_isotropic_part_is_left():
    found = st.bonds("MnF2", 4, soc=False)
    assert counts(found) == [(1, 0)] * 2 and found["2"].matrix == sympy.Symbol("J2") * sympy.eye(3)
    assert found.to_dict()["frame"]["spin_axes"] == np.eye(3).tolist() and found != st.bonds("MnF2", 4)


def test_a_named_frame_has_the_axes_of_the_other_results():
    assert st.bonds("MnTe", frame="magnetic").frame == st.allowed_tensor("MnTe", "V", frame="magnetic").frame


def test_a_supercell_repeats_the_bonds_and_changes_nothing_else():
    lattice = np.array(st.load("MnF2").cell.vectors) * [[2], [1], [1]]
    atoms = [(e, ((x[0] + n) / 2, *x[1:]), m) for n in (0, 1) for e, x, m in atoms_of("MnF2")]
    large, small = st.bonds(structure(lattice, atoms)), st.bonds("MnF2")
    assert counts(large) == counts(small) and large.magnon_splitting == small.magnon_splitting
    assert [len(each.equivalent) for each in large] == [2 * len(each.equivalent) for each in small]


def test_several_sites_have_a_count_for_each_end():
    found = st.bonds("MnF2", 2.2, site="Mn,F")
    assert [dict(each.coordination) for each in found] == [{"Mn1": 2, "F1": 1}, {"Mn1": 4, "F1": 2}]
    assert st.bonds("MnF2", 2.2, site=st.load("MnF2").sites) == found
    assert st.bonds("MnF2", site="F").magnon_splitting == ()


def test_atoms_that_only_their_moments_tell_apart_share_their_bonds_and_keep_their_labels():
    found = st.bonds(structure(3 * np.eye(3), [("Fe", (0, 0, 0), UP), ("Fe", (0.5, 0.5, 0.5), (0, 0, -1))]))
    assert dict(found["1"].coordination) == {"Fe1": 8}
    assert "from Fe1 at (0, 0, 0) to Fe2 at (0.5, 0.5, 0.5)" in str(found)


def test_induced_moments_get_no_bonds_and_moments_need_no_direction():
    atoms = [(element, position) for element, position, _ in atoms_of("MnF2")]
    found = st.bonds(poscar(st.load("MnF2").cell.vectors, atoms, "4.6 -4.6 0.1 0.1 -0.1 -0.1"), 5)
    assert counts(found) == counts(st.bonds("MnF2", 5)) and "tiny or induced" in str(found)


def test_no_bond_crosses_a_vacuum():
    atoms = [("Fe", (0, 0, 0.95), UP), ("Fe", (0.5, 0.5, 0.05), DOWN)]
    found = st.bonds(structure(np.diag([4.0, 4.0, 12.0]), atoms), 13)
    assert max(abs(each.end[2] - each.start[2]) for each in found) == pytest.approx(0.1)


def test_each_orbit_is_visited_once(monkeypatch):
    """So the work is a constant times the number of bonds."""
    visits, images = [], Network.images
    monkeypatch.setattr(Network, "images", lambda *arguments: visits.append(1) or images(*arguments))
    assert len(st.bonds("MnTe", 25)) == len(visits) > 80


@pytest.mark.parametrize(
    ("source", "pair", "place"),
    [("MnF2", ("7a", "7b"), 7), ("MnTe", ("10a", "10b"), 10), ((4.103, 5.463), ("11a", "11b"), 11)],
)
def test_the_recalled_shells_split_the_magnons(source, pair, place):
    crystal = source if isinstance(source, str) else nickel_arsenide(*source)
    assert st.bonds(crystal).magnon_splitting == pair
    found = st.bonds(crystal, 10, soc=False)
    assert found.bonds[place - 1].name == pair[0]
    shorter = {f"J{each.name}": 1 / (n + 1) for n, each in enumerate(found.bonds[: place - 1])}
    first, second = (f"J{name}" for name in pair)
    assert floats.magnon_gap(found, [1, -1], shorter | {first: 0.3, second: 0.3}) < 1e-9
    assert floats.magnon_gap(found, [1, -1], shorter | {first: 0.3, second: 0.2}) > 1e-3


def test_other_orders_have_no_splitting():
    assert st.bonds("Cr2O3").magnon_splitting is None and "Magnons" not in str(st.bonds("Mn3IrSi"))


def test_json_holds_every_bond_as_strings_that_sympy_reads(capsys):
    assert main(["bonds", "MnTe", "--within", "5.5", "--format", "json"]) == 0
    data, found = json.loads(capsys.readouterr().out), st.bonds("MnTe", 5.5)
    assert data == found.to_dict() and pickle.loads(pickle.dumps(found)) == found
    for stored, bond in zip(data["bonds"][2]["equivalent"], found["3"].equivalent, strict=True):
        assert (
            sympy.Matrix(stored["matrix"]) == bond.matrix
            and sympy.Matrix(stored["dm_vector"]) == bond.dm_vector
        )
        assert np.allclose(np.add(data["sites"][stored["atoms"][1]]["position"], stored["cell"]), bond.end)


@pytest.mark.parametrize(
    ("source", "options", "cause"),
    [
        ("MnTe", {"within": 1e6}, "too many: the limit of 20000 .* at 62"),
        ("MnTe", {"within": 2}, "the shortest has 3.3550"),
        ("MnTe", {"within": float("nan")}, "a length in Angstrom"),
        ("MnTe", {"within": "5"}, "a length in Angstrom"),
        ("MnTe", {"within": 5, "bond": 1}, "not both"),
        ("MnTe", {"bond": "10"}, '"10a", "10b"'),
        ("MnTe", {"bond": "3a"}, "that shell has .3."),
        ("MnTe", {"bond": "0,0,0"}, "cannot read the bond"),
        ("MnTe", {"bond": 2.5}, "cannot read the bond"),
        ("MnTe", {"bond": "0,0,0; 0,0,0"}, "one atom"),
        ("MnTe", {"bond": "0,0,0; 0,0,0.3"}, "no atom of"),
        ("MnTe", {"bond": "0,0,0; 0,0,500"}, "too many"),
        ("MnTe", {"site": "Fe"}, "unknown site"),
        ("MnTe", {"site": "0,0"}, "0,0"),
        ("MnTe", {"site": "Mn,Te", "frame": "site"}, "needs one site"),
        ("MnTe", {"soc": "no"}, "True or False"),
        ("BaTiO3", {}, "carry moments"),
        ("sg:227", {}, "carry moments"),
        ("4mm", {}, "point group"),
    ],
)
def test_refusals(source, options, cause):
    with pytest.raises(st.SymtensorError, match=cause):
        st.bonds(source, **options)


@pytest.mark.slow
def test_the_bonds_of_a_general_position_in_every_space_group():
    checked = 0
    for number in range(1, 231):
        group = as_crystal(f"sg:{number}").group
        found = st.bonds(f"sg:{number}", site="0.11,0.27,0.06", frame=("crystal", "bond")[number % 2])
        lattice = np.linalg.cholesky(
            [[1, -0.5, 0], [-0.5, 1, 0], [0, 0, 1]] if 142 < number < 195 else np.eye(3)
        )
        rotations, shifts, *_ = zip(*group.cosets)
        assert (
            floats.FloatGroup(10 * lattice, 10 * lattice, rotations, shifts).worst_asymmetry(found, 7) < 1e-6
        )
        checked += 1
    assert checked == 230


def splits_as_named(crystal):
    """False unless it is an uncanted altermagnet with a named orbit."""
    names = st.bonds(crystal).magnon_splitting
    if not names or st.classify(crystal).kind != "altermagnet":
        return False
    found = st.bonds(crystal, st.bonds(crystal, bond=names[-1]).bonds[0].length, soc=False)
    atoms = as_crystal(crystal).structure
    gaps = np.array(found.positions)[:, None] - atoms.positions
    moments = atoms.moments[np.abs(gaps - np.rint(gaps)).sum(axis=2).argmin(axis=1)]
    spins = moments @ max(moments, key=np.linalg.norm)
    spins = spins / np.abs(spins).max()
    listed = [each.name for each in found]
    shorter = {f"J{name}": np.cos(n) for n, name in enumerate(listed[: listed.index(names[0])])}
    assert floats.magnon_gap(found, spins, shorter) < 1e-9
    assert floats.magnon_gap(found, spins, shorter | {f"J{names[0]}": 0.7}) > 1e-8
    assert names[1:] == () or floats.magnon_gap(found, spins, shorter | {f"J{n}": 0.7 for n in names}) < 1e-9
    return True


@needs_shared
@pytest.mark.slow
def test_magndata_against_an_average_in_floats():
    crystals = floats.magndata(0, 15)
    for crystal in crystals:
        assert_agrees_with_floats(crystal, ["crystal", "bond"], 13)
    assert len(crystals) > 100 and sum(map(splits_as_named, crystals)) >= 8
