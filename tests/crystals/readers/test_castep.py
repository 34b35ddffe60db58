"""CASTEP's cell files and outputs."""

import numpy as np
import pytest

import symtensor as st
from symtensor.api.sources import as_crystal
from tests.crystals.readers import program_files as files
from tests.crystals.readers import vasp_runs as vasp
from tests.crystals.readers.program_files import case
from tests.crystals.samples import input_moments, read, said
from tests.shared_data import DATA, needs_shared

pytest.importorskip("ase")

PLAIN = case("number.cell")


def structure(text):
    return as_crystal(read(text)).structure


@pytest.mark.parametrize(("unit", "a"), [("a0", 3.0692), ("BOHR", 3.0692), ("nm", 58), ("Ang", 5.8)])
def test_a_unit_of_length_is_applied(unit, a):
    assert structure(case("a0.cell").replace("a0", unit)).lattice[0, 0] == pytest.approx(a, abs=1e-4)


@pytest.mark.parametrize(
    "row", ["26 0.5 0.5 0.5 SPIN=-2", "FE 1/2 5d-1 .5 magmom -2 FIX_SPIN", "Fe .5 .5 .5 LABEL=spin spin:(-2)"]
)
def test_each_spelling_of_an_atom(row):
    crystal = read(PLAIN.replace("26 0.5 0.5 0.5 SPIN=-2", row), axis="c")
    assert crystal.bns == "128.410" and not crystal.warnings
    assert as_crystal(crystal).structure.occupants == ((("Fe", 1.0),),) * 2


def test_the_weights_of_a_mixture_are_occupancies():
    text = case("mixture_vacancy.cell")
    assert structure(text).occupants[1] == (("Fe", 0.6),) and read(text, axis="c").bns == "123.345"
    alloy = text.replace("%ENDBLOCK POS", "Co .5 .5 .5 MIXTURE=(1 0.4) SPIN=-1\n%ENDBLOCK POS")
    assert structure(alloy).occupants[1] == (("Co", 0.4), ("Fe", 0.6))
    assert np.allclose(input_moments(read(alloy)), [2, -1.6])


def block(name, body):
    return f"{PLAIN}%block {name}\n{body}\n%endblock {name}\n"


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (case("species.cell"), "different potentials"),
        (case("species.cell"), "different values of HUBBARD_U"),
        (case("species.cell"), '"Fe:1", "Fe:2"'),
        (
            case("species.cell").replace("HUBBARD_U", "SPECIES_MASS").replace("d: 5.0", "57"),
            "different masses",
        ),
        (block("hubbard_u", "eV\nFe 2 d: 4"), "different values of HUBBARD_U"),
        (block("external_bfield", "tesla\n0 0 2"), "EXTERNAL_BFIELD"),
        (block("external_pressure", "1 0 0\n1 0\n2"), "EXTERNAL_PRESSURE"),
        (block("positions_frac_product", "Fe 0 0 0"), "transition state"),
        (block("lattice_cart", "3 0 0\n0 3 0\n0 0 4"), "LATTICE_ABC will be ignored"),
        (PLAIN + "positions_noise 0.1 ang", "POSITIONS_NOISE"),
        (PLAIN.replace("SPIN=2", "SPN=2"), '"spn" after the coordinates'),
        (PLAIN.replace("90 90 90", "90 90 120").replace("SPIN=", "SPIN=0 1 "), "LATTICE_CART settles"),
    ],
    ids=lambda value: value[-15:].strip(),
)
def test_what_is_not_applied_is_named(text, words):
    assert words in said(read(text))


@pytest.mark.parametrize(
    ("name", "body"),
    [("external_pressure", "1 0 0\n1 0\n1"), ("hubbard_u", "Fe 1 d: 4\nFe 2 d:4.0"), ("species_pot", "C19")],
)
def test_what_keeps_the_symmetry_gets_no_warning(name, body):
    assert not read(block(name, body)).warnings


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (case("a0.cell").replace("a0", "inch"), '"inch" is not a unit'),
        (PLAIN.replace("26 0 0 0", "126 0 0 0"), "atomic number 126"),
        (PLAIN.replace("0.5 0.5 0.5", "0.5 0.5"), "needs three numbers"),
        (PLAIN.partition("%BLOCK POS")[0], "POSITIONS_FRAC or POSITIONS_ABS"),
        (case("mixture_vacancy.cell").replace("0.6", "1.6"), "weights of MIXTURE 1"),
        (case("CsCl-unfinished.castep").partition("            x  Cl")[0], "all its atoms"),
    ],
    ids=range(6),
)
def test_a_fault_is_named(text, cause):
    with pytest.raises(st.SymtensorError, match=cause):
        read(text)


@pytest.mark.parametrize(("name", "warnings"), [("thermodynamics", 0), ("unfinished", 1)])
def test_an_output_of_any_task_is_read(name, warnings):
    crystal = read(case(f"CsCl-{name}.castep"))
    assert crystal.bns == "221.93" and len(crystal.warnings) == warnings


def test_an_output_has_its_own_units():
    text = files.castep_output().replace("Lattice(A)", "Lattice(Bohr)").replace("hbar/2", "hbar")
    assert np.allclose(structure(text).lattice, vasp.LATTICE * 0.529177)
    assert np.allclose(input_moments(read(text)), 2 * np.array(vasp.ANTIPARALLEL))


def test_a_relaxation_gives_its_last_computed_step():
    text = case("CsCl-unfinished.castep")
    step = text[text.index("        Real Lattice") :]
    text += step.replace("4.12", "4.20") + step.replace("4.12", "4.30").partition("Final energy")[0]
    assert structure(text).lattice[0, 0] == pytest.approx(4.2)


def test_a_mixture_in_an_output():
    table = (
        "  x  Mixture   Fractional coordinates of atoms  Components  Weights  x\n"
        "  x    1        0.500000   0.500000   0.500000   Cl        0.750000  x\n"
        "  x                                              Br        0.250000  x\n  xxxxxxxx\n"
    )
    text = case("CsCl-thermodynamics.castep").replace("Final energy", f"{table}Final energy")
    assert structure(text).occupants == ((("Cs", 1.0),), (("Br", 0.25), ("Cl", 0.75)))


@needs_shared
def test_real_runs():
    runs = DATA / "runs" / "castep"
    assert np.allclose(input_moments(st.load(runs / "Fe-spin.castep.gz")), 2.14)
    assert st.load(runs / "CuP-thermo-test.castep.gz").bns == "225.117"
    with pytest.raises(st.SymtensorError, match="atoms 2 and 9 lie within"):  # as the run itself has them
        st.load(runs / "TiO2_unconverged-MP-10101.castep.gz")
