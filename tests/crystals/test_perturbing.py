"""Strains, fields and turned moments, against structures that were really changed and searched again."""

import itertools
import random
import warnings
from dataclasses import replace

import numpy as np
import pytest
import sympy

import symtensor as st
from symtensor.api.sources import as_crystal
from symtensor.app.cli import main
from symtensor.crystals.group_sets import group_set
from symtensor.crystals.search.magnetic import find_magnetic_group
from symtensor.crystals.search.other_groups import spin_group_of
from symtensor.crystals.search.spin import find_spin_group
from symtensor.exact import matrices
from symtensor.groups.identify import identify
from symtensor.questions.models import Model
from symtensor.questions.symmetry import symmetry_of

MAGNETS = ("MnF2", "MnTe", "Cr2O3", "Mn3IrSi")
DIRECTIONS = ((1, 0, 0), (0, 0, 1), (1, 1, 0), (1, -1, 0), (1, 1, 1), (1, 0, 1), (1, 2, 0))
STRAINS = ("xx", "zz", "xy", "yz", "xx-yy", "xy+yz+xz")


def strain_matrix(text):
    found = np.zeros((3, 3))
    for term in text.replace("-", "+-").split("+"):
        i, j = map("xyz".index, term[-2:])
        found[i, j] = found[j, i] = -1 if term[0] == "-" else 1
    return found


def unit(direction, lattice):
    vector = np.array(direction) @ lattice
    return vector / np.linalg.norm(vector)


def really_changed(structure, option, value):
    """A strained cell, one element moved along the field, or a uniform moment on every atom."""
    lattice = structure.lattice
    if option == "strain":
        strain = strain_matrix(value) if isinstance(value, str) else np.outer(*[unit(value, lattice)] * 2)
        stretch = np.eye(3) + 0.05 * strain
        return replace(structure, lattice=lattice @ stretch, moments=structure.moments @ stretch)
    if option == "magnetic_field":
        return replace(structure, moments=structure.moments + 0.3 * unit(value, lattice))
    moved = np.array([who == structure.occupants[-1] for who in structure.occupants])
    shift = 0.05 * unit(value, lattice) @ np.linalg.inv(lattice)
    return replace(structure, positions=structure.positions + np.outer(moved, shift))


def cases():
    yield from (("strain", each) for each in (*STRAINS, *DIRECTIONS))
    yield from itertools.product(("electric_field", "magnetic_field"), DIRECTIONS)


@pytest.mark.parametrize("name", ["MnTe", *(pytest.param(n, marks=pytest.mark.slow) for n in MAGNETS[::2])])
def test_the_groups_are_those_of_a_structure_that_was_really_changed(name):
    plain, count = st.load(name), 0
    for option, value in cases():
        lowered = as_crystal(st.load(plain, **{option: value}))
        changed = really_changed(as_crystal(plain).structure, option, value)
        found = find_magnetic_group(changed, 1e-4, 1e-4)
        assert set(lowered.group.point_operations) == set(found.point_operations), (option, value)
        assert lowered.bns == identify(found, changed.lattice).type.bns
        if option != "magnetic_field":
            own, searched = spin_group_of(lowered), find_spin_group(changed, 1e-4, 1e-4)
            assert {(op.rotation, op.spin) for op in own.cosets} == {
                (op.rotation, op.spin) for op in searched.cosets
            }
        count += 1
    assert count == 27


@pytest.mark.parametrize("step", [9, pytest.param(1, marks=pytest.mark.slow)])
def test_a_bare_group_keeps_its_axes_and_just_the_operations_that_keep_the_perturbation(step):
    chooser = random.Random(16)
    for group in group_set("magnetic-point")[::step]:
        whole = symmetry_of(group, None, Model.SOC)
        for option, value in chooser.sample([*cases()], 6):
            lowered = symmetry_of(as_crystal(st.load(group, **{option: value})), None, Model.SOC)
            if isinstance(value, str):
                given = strain_matrix(value)
            else:
                given = unit(value, whole.frame.lattice)
                given = np.outer(given, given) if option == "strain" else given

            def keeps(action, option=option, given=given):
                turn = np.array(action.spin if option == "magnetic_field" else action.space, dtype=float)
                return np.allclose(turn @ given @ turn.T if option == "strain" else turn @ given, given)

            assert lowered.group.elements == {op: a for op, a in whole.group.elements.items() if keeps(a)}
            assert lowered.frame.directions == whole.frame.directions


def spans(wide, narrow):
    indices = sorted({index for each in (*wide.basis, *narrow.basis) for index in each})
    rows = [[float(each.get(index, 0)) for index in indices] for each in (*wide.basis, *narrow.basis)]
    return not rows or np.linalg.matrix_rank(np.array(rows)) == wide.dof


@pytest.mark.parametrize("name", [*MAGNETS, "BaTiO3"])
def test_a_magnetic_field_leaves_a_spin_group_between_the_old_one_and_the_new_magnetic_group(name):
    plain = st.load(name)
    for direction in DIRECTIONS[:5]:
        crystal = st.load(plain, magnetic_field=direction)
        group = spin_group_of(as_crystal(crystal))
        pairs = {(op.rotation, op.spin) for op in group.operations()}
        assert {tuple(map(matrices.multiply, g, h)) for g in pairs for h in pairs} == pairs
        for tensor in ("[V2]*", "aeV", "e[V2]"):
            without = st.allowed_tensor(crystal, tensor, soc=False)
            assert spans(st.allowed_tensor(crystal, tensor), without)
            assert spans(without, st.allowed_tensor(plain, tensor, soc=False))
        moment = st.allowed_tensor(crystal, "M1", soc=False)
        along = np.array(moment.frame.spin_axes) @ unit(direction, np.array(plain.cell.vectors))
        assert st.check(crystal, "M1", along, soc=False).ok
        assert st.allowed_tensor(crystal, "aeV", soc=False).dof


def test_known_answers():
    moment = st.allowed_tensor(st.load("MnF2", strain="xy"), "M1")
    assert (moment.basis, moment.switched_on) == (({"z": 1},), ("z",))
    assert st.classify(st.load("MnF2", strain="xy")).kind == "compensated ferrimagnet"
    assert st.classify(st.load("MnTe", strain="xx")).wave == "d"
    assert st.classify(st.load("MnF2", magnetic_field="x")).kind == "altermagnet"
    assert st.classify(st.load("Cr2O3", electric_field="z")).leading_power == 0
    rashba = st.spin_hamiltonian(st.load("4/mmm1'", electric_field="z"), 1)
    assert rashba.to_dict()["switched_on"] == ["C1"]
    assert rashba.terms[1] == (sympy.sympify("(ky, -kx, 0)"),)
    hall = st.allowed_tensor(st.load("m-3m1'", magnetic_field="z"), "[V2]*")
    assert (hall.switched_on, hall.to_dict()["unperturbed_dof"]) == (("xy", "yx"), 1)
    assert "some relations are lifted" in str(st.allowed_tensor(st.load("m-3m1'", strain="zz"), "[V2]"))
    assert (
        "M_z" in st.allowed_multipoles(st.load("MnF2", strain="xy"), "M3").to_dict()["switched_on_multipoles"]
    )
    switched = [
        r["name"]
        for r in st.responses(st.load("MnF2", strain="xy")).to_dict()["responses"]
        if "switched_on" in r
    ]
    assert "anomalous-hall" in switched and "piezomagnetic" not in switched


def test_a_result_without_a_perturbation_says_nothing_of_one():
    result = st.allowed_tensor("MnF2", "M3")
    assert result.switched_on == () and "switched_on" not in result.to_dict() and "erturb" not in str(result)


def test_the_ways_to_write_one_strain_agree():
    matrix = [[0, 0.01, 0], [0.01, 0, 0], [0, 0, 0]]
    spellings = ("xy", "YX", " -2*xy", "[110]", "1,1,0", (1, 1, 0), np.array(matrix), matrix, "1,1,0.0001")
    assert {st.load("MnF2", strain=each).bns for each in (*spellings, sympy.Matrix(matrix))} == {"65.485"}


def test_components_refer_to_the_frame_of_the_answers():
    crystal = st.load("R-3m1':R", strain="zz")
    assert crystal.point_group == st.load("R-3m1':R").point_group
    assert "in the standard frame" in str(st.allowed_tensor(crystal, "[V2]"))


def rhombohedral_magnet(direction):
    """In a primitive cell, so that the frame with a closed form depends on where the moments point."""
    cell = "4.1 .7 .7\n.7 4.1 .7\n.7 .7 4.1"
    text = f"x\n1\n{cell}\nNi O\n2 2\nDirect\n0 0 0\n.5 .5 .5\n.2 .2 .2\n.8 .8 .8\n"
    return st.load_bytes(text.encode(), "POSCAR", magmom="2 -2 0 0", axis=direction)


def test_a_strain_stays_the_same_when_the_moments_are_dropped_or_turned():
    strained = st.load(rhombohedral_magnet((1, 2, 4)), strain="xx")  # along a, which lies in a mirror
    along_a = st.load(rhombohedral_magnet((1, 2, 4)), strain="1,0,0")
    assert st.load(strained, parent=True).bns == "12.59"
    for change in ({"parent": True}, {"axis": "1,1,1"}):
        ours, theirs = (st.allowed_tensor(st.load(each, **change), "[V2]") for each in (strained, along_a))
        assert ours.basis == theirs.basis


def test_the_options_of_switch_on_hold_where_the_spin_group_needs_another_frame():
    crystal = rhombohedral_magnet((1, 2, 4))
    found = st.switch_on(crystal, "M1", soc=False), st.switch_on(crystal, "{V2}", soc=False)
    ways = [(result.to_dict()["tensor"]["name"], way) for result in found for way in result.to_dict()["ways"]]
    assert found[0].frame.name != "crystal" and any("strain" in way["option"] for _, way in ways)
    for name, way in ways:
        loaded = st.allowed_tensor(st.load(crystal, **way["option"]), name, soc=False)
        assert loaded.to_dict()["basis"] == way["form"]["basis"]


@pytest.mark.parametrize("name", ["MnF2", "MnTe", "Mn3IrSi"])
def test_a_spin_point_group_is_lowered_as_its_structure_is(name):
    symbol = st.classify(name).spin_point_group
    for options in ({"strain": "xy"}, {"strain": "1,1,1"}, {"electric_field": "z"}):
        named, structure = st.load(symbol, **options), st.load(name, **options)
        assert st.classify(named).spin_point_group == st.classify(structure).spin_point_group
        ours, theirs = (st.spin_hamiltonian(each, 3, soc=False) for each in (named, structure))
        assert ours.dof == theirs.dof
        assert ours.to_dict()["group"]["spin_point_group"] == st.classify(structure).spin_point_group


def test_a_shear_gives_a_net_moment_to_the_d_wave_altermagnets_that_go_as_xy():
    found = st.find("M1", groups=["²4/¹m²m¹m", "²4/¹m¹m²m"], soc=False, strain="xy")
    assert found.groups == ("²4/¹m²m¹m",) and "-> ¹m¹m¹m" in str(found)


def test_a_split_orbit_is_named_and_its_label_keeps_all_its_bonds():
    crystal = st.load("MnF2", strain="xy")
    assert [each.name for each in st.bonds(crystal, 4, site="Mn1")] == ["1a", "1b", "2a", "2b"]
    bare = st.load("sg:136", strain="xy")
    for result in (st.modes(crystal, site="Mn1"), st.bonds(bare, site="2a")):
        assert any("orbit of 2 sites, and this result is for 1" in each for each in result.to_dict()["notes"])
    assert "its 4f, give the site as x,x,0" in " ".join(
        st.allowed_tensor(bare, "V", site="4f").to_dict()["notes"]
    )
    assert "splits" not in str(st.orbit_order(st.load("MnF2", strain="zz"), "M1", site="Mn1"))


def test_spin_models_mark_what_was_switched_on():
    polar = st.load("sg:221", electric_field="z")
    orbits = st.bonds(polar, bond="0,0,0; 1,0,0").to_dict()["bonds"]
    assert [name.split("_")[1] for name in orbits[0]["switched_on"]] == ["y"]  # D along E x r
    assert orbits[0]["unperturbed_dof"] == 2
    field = st.crystal_field(st.load("m-3m1'", strain="zz")).to_dict()
    assert (field["switched_on"], field["unperturbed_dof"]) == (["B20"], 2)
    assert "Zeeman" in str(st.crystal_field(st.load("m-3m1'", magnetic_field="z"), j="5/2"))


def test_a_direction_that_differs_between_the_source_s_cell_and_the_supercell_warns():
    with pytest.warns(st.SymtensorWarning) as caught:
        st.load("MnF2", supercell="2,1,1", axis="1,1,0", magnetic_field="1,1,0", strain="0,0,1")
    first, second = (str(each.message) for each in caught)
    assert "is 0.5,1,0 in the supercell" in first and "is 1,0.5,0 in the source's cell" in second


def test_perturbations_add_up_and_outlast_a_turn_and_the_parent():
    both = st.load("MnF2", strain="xy", electric_field="z", axis="1,1,0")
    stepwise = st.load(st.load(st.load("MnF2", strain="xy"), electric_field="z"), axis="1,1,0")
    assert st.allowed_tensor(both, "M2") == st.allowed_tensor(stepwise, "M2")
    assert st.load(both, parent=True).symbol == "Cmm21'"


@pytest.mark.parametrize(
    ("name", "axis", "symbol"),
    [
        ("MnTe", "1,-1,0", "Cm'c'm"),
        ("MnTe", "0,0,1", "P6_3'/m'm'c"),
        ("MnF2", "[110]", "Cmm'm'"),
        ("Cr2O3", "a", "C2'/c"),
    ],
)
def test_axis_turns_moments_that_have_a_direction(name, axis, symbol):
    before, after = st.load(name), st.load(name, axis=axis)
    assert after.symbol == symbol
    sizes = (np.linalg.norm(as_crystal(each).structure.moments, axis=1) for each in (before, after))
    assert np.allclose(*sizes)
    assert st.classify(after).spin_point_group == st.classify(before).spin_point_group


def test_the_opposite_axis_gives_the_other_domain():
    assert st.load("MnF2", axis=(0, 0, -1)).sites[0].moment == (0, 0, -4.6)


def test_a_bare_label_that_makes_a_ferromagnet_points_to_axis():
    with pytest.warns(st.SymtensorWarning) as caught:
        st.load("MnF2", moments="Mn1=4.6,0,0")
    assert any(
        "as in a ferromagnet" in str(each.message) and "--axis" in str(each.message) for each in caught
    )
    with pytest.warns(st.SymtensorWarning) as caught:
        st.load("MnF2", moments=["Mn1=4.6,0,0", "Mn1@1/2,1/2,1/2=-4.6,0,0"])
    assert not any("ferromagnet" in str(each.message) for each in caught)


def test_a_magnetic_field_on_a_symbol_without_primes_warns():
    with pytest.warns(st.SymtensorWarning, match="grey group write 4/mmm1'"):
        st.allowed_tensor(st.load("4/mmm", magnetic_field="z"), "elastic")


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("MnF2", {"strain": "xw"}, "cannot read the strain"),
        ("MnF2", {"strain": "xy-yx"}, "cannot read the strain"),
        ("MnF2", {"strain": 0.01}, "cannot read the strain"),
        ("MnF2", {"strain": [[0, 1, 0], [0, 0, 0], [0, 0, 0]]}, "symmetric 3x3"),
        ("MnF2", {"electric_field": (0, 0, 0)}, "cannot be zero"),
        ("MnF2", {"magnetic_field": "xy"}, "cannot read the magnetic field"),
        ("MnF2", {"moments": ["Mn1=4.6", "Mn1@1/2,1/2,1/2=-4.6"], "magnetic_field": "z"}, "--axis"),
        ("litvin:195", {"magnetic_field": "z"}, "give a structure"),
        ("Mn3IrSi", {"axis": "0,0,1"}, "off one line. To rotate them all rigidly"),
        (
            "MnF2",
            {"moments": ["Mn1=4,0.1,0", "Mn1@1/2,1/2,1/2=-4,0.1,0"], "axis": "c"},
            "--moment-tolerance 0.2",
        ),
        ("BaTiO3", {"axis": "0,0,1"}, "all zero"),
        ("136.499", {"axis": "0,0,1"}, "no atoms"),
    ],
)
def test_refusals(source, options, message):
    with warnings.catch_warnings(), pytest.raises(st.SymtensorError, match=message):
        warnings.simplefilter("ignore")
        st.load(source, **options)


@pytest.mark.parametrize("option", ["--strain xy", "--electric-field 1,1,0", "--magnetic-field x"])
def test_every_command_takes_a_perturbation_and_states_it(option, capsys):
    commands = (
        "info MnF2; tensor MnF2 M3 --no-soc; multipoles MnF2 M2 --site Mn1; order MnF2 M1 --site Mn1; "
        "kp MnF2; responses MnF2; report MnF2 --rank 2; irreps MnF2; modes MnF2; domains MnF2 M3; "
        "tables M1 --groups 4/mmm1' 136.499; find --allows M3 --groups MnF2; "
        "tensor MnF2 M3 --transform z=[110]"
    )
    for command in commands.split("; "):
        assert main([*command.split(), *option.split()]) == 0
        assert "Perturbation:" in capsys.readouterr().out, command


def test_screening_stores_a_perturbation_and_resumes_only_with_it(tmp_path):
    (tmp_path / "a.mcif").write_text(st.to_mcif("MnF2"))
    output = tmp_path / "rows.csv"
    st.screen(tmp_path, output, "M1", strain="xy", workers=1, progress=False)
    (row,) = st.read_screening(output)
    assert (row["bns"], row["M1"], row["strain"]) == ("65.485", 1, "xy")
    with pytest.raises(st.SymtensorError, match='has strain "xy"'):
        st.screen(tmp_path, output, "M1", resume=True, workers=1, progress=False)


@pytest.mark.parametrize("magmom", ["2 -2 3*0", "-2 2 3*0"])
def test_the_axis_of_a_layer_in_a_slanting_cell_refers_to_the_upright_one(magmom):
    atoms = "V Se O\n2 2 1\nCartesian\n2 0 10\n0 2 10\n2 2 11.5\n2 2 8.5\n0 0 10\n"
    slanting, upright = (f"x\n1\n4 0 0\n0 4 0\n{c}\n{atoms}".encode() for c in ("3 1 25", "0 0 25"))
    with pytest.warns(st.SymtensorWarning, match="directions refer to the new cell"):
        ours = st.load_bytes(slanting, "POSCAR", magmom=magmom, axis="0,0,1")
    theirs = st.load_bytes(upright, "POSCAR", magmom=magmom, axis="0,0,1")
    assert ours.bns == theirs.bns == "123.342" and ours.sites[0].moment == theirs.sites[0].moment


def test_the_caption_of_a_table_for_a_paper_names_the_perturbation():
    written = st.directions(st.load("MnF2", strain="xy")).to_latex(bare=True)
    assert "strain" in written.partition("\\caption")[2]


def test_the_spin_point_group_of_a_perturbed_primitive_cell_has_a_name_and_a_frame():
    crystal = st.load(rhombohedral_magnet((1, 2, 4)), electric_field="1,0,0")
    found = st.classify(crystal).to_dict()
    own = st.allowed_tensor(crystal, "VV", soc=False, frame=found["spin_point_group_frame"]["option"])
    assert own.basis == st.allowed_tensor(found["spin_point_group"], "VV", soc=False).basis


def test_numbers_in_a_frame_without_a_closed_form_are_marked_too():
    crystal, frame = st.load("PbZrO3", electric_field="z"), "x=[110],z=[001]"
    assert st.allowed_tensor(crystal, "V", frame=frame, numeric=True).switched_on == ("z",)
