"""Whole outputs of DFT programs, against tensors that are made, rotated and broken with NumPy alone."""

import gzip
import json
import shlex
from functools import cache
from pathlib import Path

import gemmi
import numpy as np
import pytest
import spglib

import symtensor as st
from symtensor.app.cli import main
from tests.checking import programs
from tests.checking.calculations import SITES, Calculation, calculation, primitive_rows
from tests.checking.claimed import contracted, turned
from tests.checking.programs import dielectric, loaded, rows
from tests.shared_data import DATA, needs_shared

CASES = Path(__file__).parents[1] / "cases" / "outputs"
BORN = "born-effective-charge"
QUIET_SPGLIB = pytest.mark.filterwarnings("ignore:Set OLD_ERROR_HANDLING")
WRITERS = {
    programs.pw: ["stress"],
    programs.ph: ["dielectric", BORN],
    programs.thermo_pw: ["elastic"],
    programs.dynamical_matrix: [f"{BORN}-from-polarization"],
    programs.castep: [
        "stress",
        "elastic",
        "piezoelectric-stress",
        "dielectric",
        "dielectric-electronic",
        BORN,
    ],
    programs.vasprun: [
        "dielectric",
        "dielectric-electronic",
        "dielectric-ionic",
        "optical-permittivity",
        BORN,
        "stress",
    ],
    programs.phonopy_yaml: [BORN, "dielectric"],
    Calculation.outcar: ["elastic", "piezoelectric-stress", BORN, "electric-field-gradient"],
}


@cache
def trigonal():
    """A crystal of P3_121, and a run of it with other axes, another origin and another order of ions."""
    crystal = calculation(152, {"Si": SITES["Si"], "O": (0.41, 0, 1 / 3)})
    return loaded(crystal.poscar()), crystal.in_cell(np.array([[1, 1, 0], [0, 1, 0], [0, 0, 1]]), 3)


def expected(run, name):
    if name.startswith(BORN):
        return run.born
    known = {
        "elastic": contracted(run.elastic, 1, 1),
        "piezoelectric-stress": contracted(run.piezoelectric, 1),
    }
    return (known | {"dielectric": dielectric(run)}).get(name)


@pytest.mark.parametrize(
    "arguments",
    [
        pytest.param("Sb.scf.out stress Sb.scf.out", marks=pytest.mark.slow),  # It imports ASE.
        "sg:166 stress Sb.scf.out",
        "GaP.vasp born GaP.ph.out --site Ga1",
        "GaP.vasp dielectric GaP.vasprun.xml",
        "GaP.vasp dielectric GaP.BORN",
        "GaP.vasp --rtol 1e-6 GaP.BORN",
        "GaP.vasp born --site P1 GaP.BORN",
    ],
)
def test_the_cases(arguments, monkeypatch):
    if arguments.startswith("Sb"):
        pytest.importorskip("ase")
    monkeypatch.chdir(CASES)
    assert main(["check", *shlex.split(arguments)]) == 0


@pytest.mark.parametrize("write", WRITERS, ids=lambda write: write.__name__)
def test_each_program_is_judged_in_its_own_axes(write):
    if write is programs.phonopy_yaml:
        pytest.importorskip("yaml")
    source, run = trigonal()
    result = st.check(source, write(run))
    assert result and result.subgroup is None and list(result.to_numpy()) == WRITERS[write]
    for name, values in result.to_numpy().items():
        if (wanted := expected(run, name)) is not None:
            assert values == pytest.approx(wanted, abs=2e-4), name
    stretch = np.diag([1.1, 1, 1])
    broken = run._replace(born=run.born @ stretch, elastic=turned(run.elastic, stretch))
    assert not st.check(source, write(broken))


def test_one_tensor_has_the_verdict_of_its_row():
    source, run = trigonal()
    born = run.born.copy()
    born[-1] *= 1.2  # It keeps the symmetry of its site, and differs from its equivalents.
    text = programs.castep(run._replace(born=born))
    whole, alone = st.check(source, text), st.check(source, "born", text)
    failed = [[part["label"] for part in each.parts if not part["ok"]] for each in (whole, alone)]
    assert failed == [["ion 9 (Si)"], ["ion 9 (Si)"]] and st.check(source, "born", text, site="O1")
    assert whole.to_numpy()[BORN] == pytest.approx(alone.to_numpy()[BORN])
    assert whole.to_numpy()[BORN][3:] == pytest.approx(run.born[3:] * (1 + 0.2 / 6), abs=1e-4)
    assert st.check(source, "piezoelectric", text) and "NOT allowed (1 of 6)" in str(whole)
    assert json.loads(json.dumps(whole.to_dict()))["subgroup"]["symbol"] == "P11'"


def test_an_internal_strain_is_judged_on_each_ion():
    source, run = trigonal()
    # Products and contractions of tensors that obey the symmetry obey it too.
    vectors = np.einsum("ijk,njk->ni", run.piezoelectric, run.born)
    strains = np.einsum("ni,jk->nijk", vectors, dielectric(run))

    def printed(tensors):
        atoms = (f"   {name}   1\n" + rows(contracted(x, 1)) for name, x in zip(run.elements, tensors))
        title = "  Force-response internal strain tensor (eV/A)\n  xx  yy  zz  zy  zx  yx\n"
        return programs.castep(run) + title + "".join(atoms)

    assert st.check(source, "internal-strain", printed(strains))
    strains[0] *= -1
    assert not st.check(source, "internal-strain", printed(strains))


def test_the_stress_belongs_to_its_own_step_and_run():
    source, run = trigonal()
    other = run.in_cell(np.eye(3), 8)

    def cards(step):
        atoms = "".join(rows(x, start=name) for name, x in zip(step.elements, step.positions))
        return f"CELL_PARAMETERS (angstrom)\n{rows(step.lattice)}\nATOMIC_POSITIONS (crystal)\n{atoms}\n"

    relaxation = programs.espresso_header(other, "PWSCF") + programs.espresso_stress(other)
    assert st.check(source, relaxation.replace("\n!", "\n  ATOMIC_POSITIONS: units set to alat\n!"))
    result = st.check(source, relaxation + cards(run) + programs.espresso_stress(run) + cards(other))
    assert result and "unfinished" in " ".join(result.notes)
    both = programs.pw(other) + programs.ph(run)
    assert st.check(source, "stress", both) and "Run 2 is judged" in " ".join(st.check(source, both).notes)


def test_a_file_without_a_cell_is_in_the_axes_of_the_source():
    _, run = trigonal()
    source, firsts = loaded(run.poscar()), [0, 3]
    values = rows([dielectric(run).ravel(), *run.born[firsts].reshape(-1, 9)])
    for heading in ("# epsilon and Z* of atoms 1 4", "14.400"):
        assert st.check(source, f"{heading}\n{values}").to_numpy()[BORN] == pytest.approx(run.born[firsts])
    assert not st.check(source, f"# epsilon and Z* of atoms 2 4\n{values}")
    pasted = "Dielectric" + programs.ph(run).partition("Dielectric")[2]
    assert st.check(source, pasted) and not st.check(source, "dielectric", pasted, frame="standard")
    one_atom = "\n".join(pasted[pasted.index("Effective") :].split("\n")[:6])
    assert st.check(source, "born", one_atom, site="O1")
    with pytest.raises(st.SymtensorError, match="are not the 2 of"):
        st.check(CASES / "GaP.vasp", pasted)


def test_symmetrised_components_include_those_not_listed():
    assert st.check("4mm", "dielectric", {"xx": 5.0}).to_numpy()["dielectric"] == pytest.approx(
        [2.5, 0, 0, 2.5, 0, 0]
    )


def test_a_lattice_beyond_all_bounds_is_refused():
    text = (CASES / "GaP.vasprun.xml").read_text().replace("2.72500000", "1.0E+99", 1)
    with pytest.raises(st.SymtensorError, match="a lattice vector"):
        st.check(CASES / "GaP.vasp", text)


def test_the_model_is_stated_in_the_axes_of_a_program():
    source = st.load(CASES / "GaP.vasp", magmom="0 0 1 0 0 0")
    assert st.check(source, "dielectric", CASES / "GaP.BORN", soc=False).model == "spin-group"


def test_the_symmetrised_values_are_written(tmp_path, capsys):
    _, run = trigonal()
    (tmp_path / "POSCAR").write_text(run.poscar())
    (tmp_path / "run.json").write_text(
        text := programs.ph(run._replace(born=run.born + 0.1 * np.eye(3)[::-1]))
    )
    command = ["check", str(tmp_path / "POSCAR"), str(tmp_path / "run.json"), "--symmetrised"]
    names = ("a.json", "a.npz", "a.npy", "a.txt", "run.json")
    assert [main([*command, str(tmp_path / name)]) for name in names] == [1, 1, 2, 2, 2]
    assert "is the input" in capsys.readouterr().err and (tmp_path / "run.json").read_text() == text
    stored, archive = json.loads((tmp_path / "a.json").read_text()), np.load(tmp_path / "a.npz")
    assert stored["format_version"] == json.loads(str(archive["description"]))["format_version"] == 1
    assert stored["quantities"][1]["labels"][0] == "ion 1 (O)" and stored["frame"]["name"] == "ph.x output"
    assert archive[BORN].tolist() == stored["symmetrised"][BORN]
    assert st.check(tmp_path / "POSCAR", programs.ph(run._replace(born=archive[BORN])), rtol=1e-4)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (".Version 9.10.3 of ABINIT\n a b\n", "an output of ABINIT"),
        ('<qes:espresso xmlns="x">\n', "the XML file of Quantum ESPRESSO"),
        ("#No.   Fermi energy(eV)   SHC((hbar/e)*S/cm)\n 1 1.0 x\n", "spin Hall table of postw90"),
        ("<modeling>\n</modeling>\n<modeling>\n", "goes on after </modeling>"),
        ("Program PWSCF v.7\n", "holds no"),
    ],
)
def test_a_file_that_is_not_read_is_named(text, message, tmp_path):
    (path := tmp_path / "output").write_text(text)
    for arguments in ([path], ["stress", path]):
        with pytest.raises(st.SymtensorError, match=message):
            st.check("m-3m", *arguments)


@pytest.mark.slow
@pytest.mark.parametrize("write", WRITERS, ids=lambda write: write.__name__)
def test_a_file_as_people_save_it(write, tmp_path):
    """Wherever it breaks off, it is refused or its numbers are right."""
    pytest.importorskip("yaml")
    source, run = trigonal()
    text, path = write(run), tmp_path / "output"
    whole = st.check(source, text).to_numpy()
    for content in (text.replace("\n", "\r\n").encode("utf-8-sig"), gzip.compress(text.encode())):
        path.write_bytes(content)
        assert all(np.array_equal(x, whole[name]) for name, x in st.check(source, path).to_numpy().items())
    ends = np.linspace(0, len(text), 25).astype(int)[1:]
    for end in ends:
        path.write_text(text[:end])
        try:
            found = st.check(source, path).to_numpy()
        except st.SymtensorError:
            continue
        for name in set(found) - {"dielectric"}:  # That may lack its ionic part.
            assert found[name] == pytest.approx(whole[name], abs=1e-4), (name, end)
    assert len(ends) == 24


def lowered(number, seed):
    """Keep the atoms, and give them charges that obey only what two random operations generate."""
    crystal, rng = calculation(number, {"Si": SITES["Si"], "O": SITES["O"]}), np.random.default_rng(seed)
    everything = list(gemmi.find_spacegroup_by_number(number).operations())
    generators = [everything[n] for n in rng.integers(len(everything), size=rng.integers(1, 3))]
    kept = [gemmi.Op("x,y,z")]
    for member in kept:
        kept += {
            op.triplet(): op for op in ((member * g).wrap() for g in generators) if op not in kept
        }.values()
    rotations, shifts = (np.array([getattr(op, part) for op in kept]) / 24 for part in ("rot", "tran"))
    random, born = rng.normal(size=crystal.born.shape), np.zeros_like(crystal.born)
    for rotation, shift in zip(rotations, shifts):
        gaps = (crystal.positions @ rotation.T + shift)[:, None] - crystal.positions
        cartesian = crystal.lattice.T @ rotation @ np.linalg.inv(crystal.lattice.T)
        born[np.abs(gaps - gaps.round()).sum(axis=2).argmin(axis=1)] += cartesian @ random @ cartesian.T
    named = spglib.get_spacegroup_type_from_symmetry(
        rotations.round().astype("intc"), shifts, crystal.lattice
    )
    return crystal._replace(born=born), named.number, len(everything) // len(kept)


def check_subgroup(number, seed):
    crystal, wanted, index = lowered(number, seed)
    result = st.check(loaded(crystal.poscar()), programs.ph(crystal.in_cell(np.eye(3), seed)))
    found = result.subgroup or {"bns": f"{number}.", "index": 1}
    assert (int(found["bns"].partition(".")[0]), found["index"], result.ok) == (wanted, index, index == 1)
    return index > 1


@QUIET_SPGLIB
def test_the_subgroup_may_lose_a_centring():
    assert check_subgroup(63, 1)


@pytest.mark.slow
@QUIET_SPGLIB
def test_the_subgroup_is_that_of_spglib():
    numbers = (14, 15, 43, 62, 70, 88, 122, 136, 148, 161, 186, 194, 198, 205)
    assert sum(check_subgroup(number, seed) for number in numbers for seed in range(2)) >= 24


@pytest.mark.slow
def test_a_run_in_a_larger_cell_may_break_translations():
    crystal = calculation(5)
    primitive = crystal.in_cell(primitive_rows(5), 0)
    born = crystal.born.copy()
    born[0] *= 2
    assert "give the run's cell" in " ".join(
        str(st.check(loaded(primitive.poscar()), programs.ph(crystal._replace(born=born)))).split()
    )


@needs_shared
@pytest.mark.slow
def test_real_runs():
    pytest.importorskip("ase")
    phonopy = DATA / "runs" / "phonopy"
    from_born = st.check(phonopy / "SnO2-phonopy_disp.yaml", phonopy / "SnO2-BORN").to_numpy()
    from_vasp = st.check("sg:136", phonopy / "SnO2-vasprun.xml.gz").to_numpy()
    # phonopy made its file by symmetrising this run, and then imposed the sum rule.
    assert from_vasp[BORN][[0, 2]] == pytest.approx(from_born[BORN], abs=2e-3)
    verdicts = {
        path.name.split(".")[1]: st.check(path, path, soc=False) for path in (DATA / "vasp").glob("OUTCAR*")
    }
    assert len(verdicts) == 6 and [name for name, each in verdicts.items() if not each] == ["LOPTICS"]
    assert len(verdicts["lepsilon"].to_numpy()) == 8
    assert verdicts["total_tensor"].to_numpy()["stress"] == pytest.approx(-1.25672 * np.eye(3))
    castep = DATA / "runs" / "castep" / "CuP-thermo-test.castep.gz"
    assert st.check(castep, "stress", castep).given[0] == pytest.approx([0.235989, 0.011189, 0.012999])
