"""Quantum ESPRESSO. Values marked "pw.x" are what version 7.5 printed for the same input."""

import numpy as np
import pytest

import symtensor as st
from symtensor.api.sources import as_crystal
from symtensor.crystals.readers.programs.espresso_cards import coordinate
from symtensor.crystals.readers.programs.espresso_input import input_account
from tests.crystals.readers import program_files as files
from tests.crystals.readers.program_files import case
from tests.crystals.samples import input_moments, read, said

pytest.importorskip("ase")

PLAIN = case("position_with_comment.in")


def with_system(variables, text=PLAIN):
    return text.replace("=-0.5\n/", f"=-0.5\n {variables}\n/")


@pytest.mark.parametrize(
    "text",
    [
        *map(case, ("case_labels.in", "false_no_dot.in", "position_with_comment.in", "cell_with_commas.in")),
        with_system("noncolin = .F, tot_magnetization = 0, tefield = .true., eamp = 0"),
        case("cell_with_commas.in").replace("5.8d0, 0, 0", "5.8 2*0 # a"),
        PLAIN.replace("ATOMIC_POSITIONS crystal", "atomic_positions(Crystal) ! bohr before"),
    ],
    ids=range(7),
)
def test_each_spelling_gives_the_same_antiferromagnet(text):
    crystal = read(text)
    assert np.allclose(input_moments(crystal), [5, -5]) and not crystal.warnings
    assert np.allclose(as_crystal(crystal).structure.lattice, np.diag([3.069, 3.069, 3.376]), atol=1e-3)


def test_a_small_fraction_of_the_valence_charge_is_a_moment():
    crystal = read(case("FeF2.in"), axis="c")
    assert crystal.bns == "136.499" and "only nominal" in said(crystal)


def test_one_value_of_one_or_more_makes_all_bohr_magnetons():
    assert np.allclose(input_moments(read(PLAIN.replace("(1)=0.5", "(1)=3"))), [3, -0.5])  # pw.x


@pytest.mark.parametrize(("run", "second"), [("nscf", (-5, 0, 0)), ("scf", (0, 0, -5))])
def test_lforcet_turns_all_moments_of_a_density_that_is_read(run, second):
    text = case("lforcet.nscf.in").replace("nscf", run).replace(", startingpot='file'", "")
    assert np.allclose(input_moments(read(text)), [(5, 0, 0), second])


@pytest.mark.parametrize(
    ("word", "value"),  # pw.x
    [
        *(("1/2/2", 0.25), ("-2^2/16", -0.25), ("2^-2", 0.25), ("2^3^2/1000", 0.512)),
        *(("1-1/2-1/4", 0.25), ("1d-1*3", 0.3), ("1/2*-1/2", -0.25), ("2.5-1", 1.5)),
    ],
)
def test_a_formula_has_the_value_that_espresso_gives_it(word, value):
    assert coordinate(word) == pytest.approx(value)
    positions = input_account(case("position_as_formula.in").replace("1/2/2", word), None).cell.positions
    assert positions[1, 2] == pytest.approx(value)


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        (case("totmag.in"), "tot_magnetization fixes the net moment at 4"),
        (with_system("tot_magnetization = 0").replace("=-0.5", "=0.5"), "do not cancel"),
        (with_system("angle1(1) = 90"), "angle1 does nothing"),
        (with_system("starting_charge(1) = 1"), "different starting charges"),
        (with_system("Hubbard_J0 = 1, 0"), "Hubbard_J0"),
        (with_system("starting_ns_eigenvalue(3,2,1) = 1"), "starting_ns_eigenvalue"),
        (with_system("occupations = 'from_input'"), "OCCUPATIONS"),
        (with_system("assume_isolated = 'm-t'"), "molecule"),
        (PLAIN.replace("='scf'", "='scf', gate=.true."), "field with gate"),
        (PLAIN.replace("=-0.5", "=-0.0001"), "counts as zero"),
        (PLAIN.replace("Fe2 55.8", "Fe2 57"), "different masses"),
        (PLAIN.replace("Fe1", "Cu").replace("Fe2", "Cd"), "share a potential"),
        (PLAIN.replace("K_POINTS", "Fe2 0 0 0.5\nK_POINTS"), "more rows than nat"),
        (PLAIN + "CELL_PARAMETERS\n1 0 0\n0 1 0\n0 0 1\n", "CELL_PARAMETERS was not used"),
        (PLAIN + "HUBBARD atomic\nV Fe1-3d Fe2-3d 1 2 0.5\n", "Hubbard V"),
        (case("FePt.bands.out"), "lists no moments"),
        (case("FePt.bands.out").replace("with spin", "without spin"), "may be magnetic"),
        (files.espresso_output("new") + "     the spin up/dw Fermi energies are 2.0 1.0 ev", "net moment"),
        (files.espresso_output("vector") + "     constraint energy (Ry) = 0.01", "constrains"),
        (files.espresso_output("new") + "     U(Mn1-3d) =  3.0000\n", "Hubbard_U"),
    ],
    ids=lambda value: value[-15:].strip(),
)
def test_what_is_not_applied_is_named(text, warning):
    assert warning in " ".join(read(text).warnings)


def test_a_run_that_says_it_is_nonmagnetic_gets_no_warning():
    assert not read(case("FePt.bands.out").replace("Noncollinear", "Non magnetic")).warnings


def test_a_truncated_coulomb_interaction_marks_a_layer():
    text = with_system("assume_isolated = '2D'").replace("celldm(3)=1.1", "celldm(3)=8")
    assert input_account(text.replace("0.5 ! down", "0"), None).layer


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("nat=2,", "", "needs nat"),
        ("nat=2", "nat=3", "2 of the 3 rows"),
        ("ibrav=6,", "", "needs ibrav"),
        ("celldm(3)=1.1", "", "make no cell"),
        ("celldm(3)=1.1", "celldm(3)=1.1, A=3", "both celldm"),
        ("(1)=0.5", "(1)=half", r"starting_magnetization\(1\) in the input"),
        ("Fe2 0.5", "Co 0.5", '"Co" of ATOMIC_POSITIONS'),
        ("Fe2 55", "Fe1 55", "one label"),
        ("S crystal", "S nm", 'unit "nm"'),
        ("S crystal", "S crystal_sg", "space_group"),
        *(("Fe2 0.5", f"Fe2 {word}", "neither a number") for word in ("1/0", "9^9^9", "(-1)^.5", "abs(1)")),
    ],
)
def test_a_fault_is_named(old, new, cause):
    with pytest.raises(st.SymtensorError, match=cause):
        read(PLAIN.replace(old, new))


def by_space_group(variables, row):
    return (
        f"&system\n {variables}, A=9, B=10, C=11, cosAB=.2, cosAC=.15, nat=1, ntyp=1\n/\n"
        f"ATOMIC_SPECIES\nFe 1 Fe.upf\nATOMIC_POSITIONS crystal_sg\nFe {row}\n"
    )


def test_a_space_group_is_applied():
    assert read(case("MgO.in")).bns == "225.117"
    with pytest.raises(st.SymtensorError, match="give x, y and z"):
        read(by_space_group("space_group=230", "48g 0.1"))


@pytest.mark.parametrize(
    ("variables", "row", "count", "place"),  # pw.x: the number of atoms, and the last one in units of A
    [
        ("space_group=136", "4f 0.301", 4, (0.301, 0.301, 0.0)),
        ("space_group=227", "32e .11", 8, (-0.89, 0.61, 0.61)),
        ("space_group=227, origin_choice=2", "32e .11", 8, (-0.89, 0.61, 0.61)),
        ("space_group=38", ".1 .2 .15", 4, (0.9, 0.22222, -0.18333)),
        ("space_group=161", ".1 .2 .15", 6, (-0.06325, -0.0, 1.3321)),
        ("space_group=161, rhombohedral=.false.", ".1 .2 .15", 6, (0.18974, -0.10954, 0.71729)),
        ("space_group=9", ".1 .2 .15", 2, (0.75556, 0.76206, 0.42778)),
        ("space_group=15, uniqueb=.true.", "4e 1/7", 2, (0.1375, 0.95238, 0.9063)),
    ],
)
def test_a_space_group_puts_the_atoms_where_espresso_does(variables, row, count, place):
    cell = input_account(by_space_group(variables, row), None).cell
    steps = cell.positions - 9 * np.array(place) @ np.linalg.inv(cell.lattice)
    assert len(steps) == count and np.abs(steps - np.rint(steps)).max(axis=1).min() < 1e-4
