import re
import shutil
import subprocess
from pathlib import Path

import pytest

import symtensor as st
from symtensor.errors import SymtensorError
from symtensor.tensors.catalogue import all_properties, find_property, nearest_properties
from symtensor.tensors.jahn import Bracket, Index, IndexSymmetry, walk
from symtensor.tensors.jahn_reading import parse_jahn
from symtensor.tensors.kinds import tensor_kind

PAPER_NAMES = """Polarization, Dielectric, strain, longitudinal conductivity, Piezoelectricity,
second-harmonic generation, Pockels effect, Flexoelectricity, Kerr effect, Axial toroidal moment, Gyration,
optical activity, magnetotoroidic effect, Electrogyration, piezoaxiality, Magnetization, anomalous Hall,
Magnetoelectric, Piezomagnetic, spin Hall, orbital Hall, magneto-optic Kerr effect, Flexomagnetic,
piezomagnetoelectric, Polar toroidal moment, Electrotoroidic tensor, Nernst effect, piezotoroidic,
Charge order, Ferroelectric, Ferroelastic, nematic, electric quadrupole, electric octupole,
electric hexadecapole, electric triakontadipole, Structural chirality, Ferroaxial, ferro-rotational,
uniaxial chirality, axion, Ferromagnetic, ferrimagnetic, magnetic quadrupole, linear magnetoelectricity,
magnetic octupole, d-wave altermagnetic, magnetic hexadecapole, magnetic triakontadipole,
g-wave altermagnetic, magnetic toroidal monopole, Ferrotoroidic, anapole, magnetic toroidal quadrupole,
Born effective charge, dynamical magnetic charge"""


def parities(name):
    """Whether the property is odd under inversion and under time reversal, with SOC."""
    jahn = parse_jahn(find_property(name).jahn)
    spins = sum(index.spin for index in jahn.indices)
    return (jahn.rank - spins + jahn.axial) % 2, (spins + jahn.time_odd) % 2


def is_pair(node):
    return isinstance(node, Bracket) and (node.copies, node.symmetry, type(node.part)) == (
        2,
        IndexSymmetry.SYMMETRIC,
        Index,
    )


def test_every_name_finds_its_own_property_and_is_no_other_tensor():
    assert len({entry.name for entry in all_properties()}) == len(all_properties()) >= 150
    for entry in all_properties():
        for name in (entry.name, *entry.aliases):
            assert tensor_kind(name).named is entry
            assert find_property(name.upper().replace("-", "_") + " effect tensor") is entry
            assert not re.fullmatch(r"[aevm\d]*|[qndmgteh]\d+", name.replace("-", ""))


def test_every_released_name_finds_the_same_property():
    lines = (Path(__file__).parents[1] / "stored" / "properties-1.txt").read_text("utf-8").splitlines()
    assert len(lines) == 177
    for names in map(str.split, lines):
        assert {tensor_kind(name).name for name in names} == {names[0]}


def test_each_title_is_prose_that_heads_results_and_captions():
    titles = [entry.title for entry in all_properties()]
    assert len(set(titles)) == len(titles)
    assert [title for title in titles if not re.fullmatch(r"[A-Z][a-z-][\w ,()-]+", title)] == []
    assert str(st.allowed_tensor("3m1'", "shg")).startswith("Second-harmonic generation\n")
    assert "caption{Second-harmonic generation" in st.table("shg", ["3m1'"]).to_latex()


def test_the_papers_tables_are_covered():
    names = PAPER_NAMES.split(",")
    assert len(names) == 56
    assert [name for name in names if not find_property(name)] == []


def test_rank_is_the_number_of_indices_in_the_equation():
    for entry in all_properties():
        written = re.findall(rf"(?<![A-Za-z_]){entry.letter}(?![A-Za-z])(?:_([a-z]+))?", entry.equation)
        assert {len(indices) for indices in written} == {parse_jahn(entry.jahn).rank}, entry.name


def test_voigt_factors_match_the_pairs():
    with_factors = [entry for entry in all_properties() if entry.voigt]
    assert len(with_factors) >= 15
    for entry in with_factors:
        assert len(entry.voigt) == sum(map(is_pair, walk(parse_jahn(entry.jahn).tree))), entry.name


def test_a_pair_contracted_with_stress_carries_a_factor_of_two():
    checked = 0
    for entry in all_properties():
        indices = re.search(rf"{entry.letter}_([a-z]{{3,}}) .*sigma_([a-z]{{2}})", entry.equation)
        if indices and indices[1].endswith(indices[2]):
            assert entry.voigt[-1] == 2, entry.name
            checked += 1
    assert checked >= 12


def test_linked_pairs_name_each_other():
    linked = [entry for entry in all_properties() if parse_jahn(entry.jahn).has(IndexSymmetry.LINKED)]
    assert linked == [entry for entry in all_properties() if entry.partner]
    assert len(linked) == 8
    for entry in linked:
        partner = find_property(entry.partner)
        assert (partner.partner, partner.jahn) == (entry.name, entry.jahn)


@pytest.mark.parametrize(
    ("names", "expected"),
    [
        ("kerr faraday electrogyration spin-hall orbital-hall ordinary-hall inverse-faraday", (0, 0)),
        ("shg pockels gyration edelstein cpge shift-current nonlinear-hall chirality", (1, 0)),
        ("moke anomalous-hall anomalous-nernst magnetic-spin-hall linear-magnetoresistance", (0, 1)),
        ("axion anapole shg-c-type directional-dichroism nonlinear-drude magnetogyration", (1, 1)),
    ],
)
def test_recalled_parities(names, expected):
    assert {name: parities(name) for name in names.split()} == dict.fromkeys(names.split(), expected)


def test_near_misses_are_suggested():
    assert nearest_properties("peizoelectric")[0] == "piezoelectric"
    assert "piezoelectric" in nearest_properties("piezoel")
    assert nearest_properties("qqqq" * 10**5) == nearest_properties("") == []
    assert find_property("tensor") is None
    with pytest.raises(SymtensorError, match="Did you mean seebeck"):
        tensor_kind("sebeck")


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex")
def test_every_equation_compiles(tmp_path):
    equations = [entry.equation_latex for entry in all_properties()]
    for equation in equations:
        words = re.sub(r"\\operatorname\{\w+\}|\\[A-Za-z]+|_\{\w+\}", " ", equation)
        assert not re.search("[A-Za-z]{3}", words), equation
    body = "\n\n".join(f"${equation}$" for equation in equations)
    source = rf"\documentclass{{article}}\usepackage{{amsmath}}\begin{{document}}{body}\end{{document}}"
    (tmp_path / "all.tex").write_text(source)
    command = ["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "all.tex"]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout[-1000:]


def test_without_soc_the_hyperfine_tensor_is_symmetric():
    with_soc, without = (st.allowed_tensor("Cr2O3", "hyperfine", "O1", soc) for soc in (True, False))
    assert (with_soc.dof, without.dof) == (5, 4) and without.matrix.is_symmetric() and without.verify()
    assert st.allowed_tensor("Cr2O3", "hyperfine", "O1", False, model="parent").dof == 4
    assert st.allowed_tensor("Cr2O3", "hyperfine", "O1", False, numeric=True).dof == 4
    assert not st.check("Cr2O3", "hyperfine", [[1, 0, 0], [0, 2, 5], [0, 1, 3]], "O1", soc=False)
    assert st.landau("^{1}1", "hyperfine", 0, soc=False).dof == (6,)


@pytest.mark.parametrize(
    ("whole", "parts"),
    [
        ("hall", "ordinary-hall linear-magnetoresistance"),
        ("nernst", "ordinary-nernst linear-magneto-seebeck"),
        ("spin-conductivity", "spin-hall magnetic-spin-hall"),
        ("magnetic-second-order-conductivity", "intrinsic-nonlinear-hall nonlinear-drude"),
    ],
)
def test_a_note_that_calls_a_property_a_sum_is_right(whole, parts):
    assert all(part in find_property(whole).note for part in parts.split())
    sources = [(name, True) for name in ("2'/m", "4'/mmm'", "-3'm'", "6m'm'", "m'-3'", "11'")]
    for source, soc in [*sources, ("MnF2", False), ("Cr2O3", False)]:
        counts = [st.allowed_tensor(source, name, soc=soc).dof for name in (whole, *parts.split())]
        assert counts[0] == sum(counts[1:]), source
