"""Every result as text, LaTeX, Markdown and JSON."""

import json
import shutil
import subprocess

import pytest
import sympy

import symtensor as st
from tests.builders import helix
from tests.latex_support import compile_latex, needs_latex

HOSTILE = r"a_b%c&d\input{x}#$e$^~<b>*[é漢]"
RESULTS = {
    "matrix": lambda: st.allowed_tensor("-3'm", "magnetoelectric"),
    "wide voigt": lambda: st.allowed_tensor("MnTe", "elastic"),
    "relations": lambda: st.allowed_tensor("MnTe", "M5", "Mn1"),
    "compact": lambda: st.allowed_tensor("Cr2O3", "M4", compact=True),
    "long relations": lambda: st.allowed_tensor("Mn3IrSi", "M6", frame="magnetic"),
    "forbidden": lambda: st.allowed_tensor("mmm", "{V2}V"),
    "scalar": lambda: st.allowed_tensor("23", "e"),
    "no components": lambda: st.allowed_tensor("23", "{V4}"),
    "linked": lambda: st.allowed_tensor("3m'", "nernst"),
    "turned": lambda: st.allowed_tensor("32", "shg", frame=sympy.rot_axis3(sympy.pi / 12)),
    "multipoles": lambda: st.allowed_multipoles("MnTe", "M5"),
    "multipoles of a property": lambda: st.allowed_multipoles("-3m", "elastic"),
    "multipoles of a scalar": lambda: st.allowed_multipoles("23", "G0"),
    "multipoles of a linked pair": lambda: st.allowed_multipoles("4/mm'm'", "seebeck"),
    "order": lambda: st.orbit_order("Cr2O3", "M3", "O1"),
    "order without soc": lambda: st.orbit_order("MnTe", "T4", "Mn1", soc=False),
    "order of a helix": lambda: st.orbit_order(helix(7), "M3", "Fe1", soc=False),
    "order in a bare group": lambda: st.orbit_order("62.450", "D2", "8f"),
    "hamiltonian": lambda: st.spin_hamiltonian("MnTe", 6),
    "hamiltonian elsewhere": lambda: st.spin_hamiltonian("MnTe", 3, False, at="1/3,1/3,0"),
    "empty hamiltonian": lambda: st.spin_hamiltonian("Cr2O3"),
    "classification": lambda: st.classify("MnTe"),
    "order parameters": lambda: st.order_parameters("Mn3IrSi"),
    "info": lambda: st.info("PbZrO3"),
    "info of a group": lambda: st.info("227.131"),
    "info of a point group": lambda: st.info("-6m2"),
    "responses": lambda: st.responses("MnTe", soc=False),
    "brief report": lambda: st.report("Mn3IrSi", "Mn1", brief=True),
    "report": lambda: st.report("MnTe"),
    "report of a site": lambda: st.report("136.499", "4f", frame="site", rank=3),
    "properties": st.properties,
}
EXACT_KEYS = {
    "basis",
    "relations",
    "matrix",
    "terms",
    "dispersion",
    "weights",
    "value",
    "values",
    "components",
}


def exact_values(data, inside=False):
    if isinstance(data, dict):
        return [x for key, value in data.items() for x in exact_values(value, inside or key in EXACT_KEYS)]
    if isinstance(data, list):
        return [x for value in data for x in exact_values(value, inside)]
    return [data] if inside and data is not None else []


def labelled_crystal():
    text = st.to_mcif("MnF2").replace("Mn1", f"'Mn{HOSTILE}'")
    return st.load_bytes(text.encode(), HOSTILE + ".mcif")


@pytest.mark.parametrize("name", RESULTS)
def test_json_is_versioned_and_exact_and_text_fits_a_terminal(name):
    result = RESULTS[name]()
    data = result.to_dict()
    assert json.loads(json.dumps(data)) == data and data["format_version"] == 1
    for value in list(dict.fromkeys(exact_values(data)))[:60]:
        assert isinstance(value, str) and not sympy.sympify(value).atoms(sympy.Float)
    assert max(map(len, str(result).splitlines())) <= 100
    if name != "properties":
        assert len(data["frame"]["axes"]) == 3 and "**Group:**" in result._repr_markdown_()


@needs_latex
@pytest.mark.parametrize("standalone", [pytest.param(False, marks=pytest.mark.slow), True])
@pytest.mark.parametrize("name", RESULTS)
def test_latex_compiles_and_fits_the_page(name, standalone, tmp_path):
    assert compile_latex(RESULTS[name]().to_latex(standalone), tmp_path).stat().st_size > 1000


@needs_latex
@pytest.mark.skipif(shutil.which("pdftotext") is None, reason="pdftotext is not installed")
def test_labels_stay_text_in_latex(tmp_path):
    pdf = compile_latex(st.report(labelled_crystal(), rank=2).to_latex(standalone=True), tmp_path)
    printed = subprocess.run(["pdftotext", pdf, "-"], capture_output=True, text=True, check=True).stdout
    assert r"%c&d\input{x}#$e$" in printed


def test_labels_stay_text_in_markdown():
    markdown = st.info(labelled_crystal()).to_markdown()
    assert "input" in markdown and not any(markup in markdown for markup in ("<b>", "$e$", "\\input", "*["))


def test_results_are_immutable():
    result = st.allowed_tensor("MnF2", "M3")
    result.to_dict()["basis"][0].clear()
    assert result.to_dict()["basis"][0] == {"xyz": "1"}
    with pytest.raises(AttributeError):
        result.dof = 3
    with pytest.raises(TypeError):
        result.basis[0]["xyz"] = 2


def test_the_compact_shorthand_is_the_papers():
    assert "M_1,4 = M_2,5" in str(st.allowed_tensor("MnF2", "M3", compact=True))
    # M_xyyy,z = M_xxxy,z: the moment index, the leading indices, and the last pair as one digit.
    assert "M_3,122 = M_3,116" in str(st.allowed_tensor("MnF2", "M5", compact=True))


def test_a_report_marks_what_only_soc_permits():
    text = " ".join(str(st.report("MnF2", rank=3)).split())
    assert "Channel: d_xy M_z; only with SOC: d_yz M_x, d_xz M_y M3, without SOC" in text
    assert "Only SOC permits these further terms: H'(k) = B1 kz (ky sx + kx sy)" in text


@pytest.mark.parametrize(
    ("numbers", "cause"),
    [
        ([1], "give 2 numbers"),
        ({"M_xyz": 1}, "no value was given for M_xzy"),
        ({"M_q": 1}, "not a free"),
        (["1", 2], "a number"),
    ],
)
def test_substituting_the_wrong_numbers_is_refused(numbers, cause):
    with pytest.raises(st.SymtensorError, match=cause):
        st.allowed_tensor("MnF2", "M3").to_numpy(numbers)
