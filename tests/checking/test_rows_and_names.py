"""No row with a value is skipped, labels and comments change no value, and multipoles are read by name."""

import random
import re
from pathlib import Path

import numpy as np
import pytest

import symtensor as st
from symtensor.checking.reading import read_claim
from symtensor.tensors.kinds import tensor_kind

pytestmark = pytest.mark.filterwarnings("ignore::symtensor.SymtensorWarning")

CLAIMS = Path(__file__).parents[1] / "cases" / "claims"
DIAGONAL = "xx,5.1\nyy,5.1\nzz,6.2\n"
MATRIX = "5.1 0 0\n0 5.1 0\n0 0 6.2\n"


def tetragonal(text):
    return st.check("4mm1'", "dielectric", text)


@pytest.mark.parametrize(
    ("source", "tensor", "name", "ok", "note"),
    [
        ("4mm1'", "dielectric", "first_row_dropped.csv", False, "is read as the component xy"),
        ("Cr2O3", "M2", "Cr2O3-multipoles.txt", True, "read as multipoles"),
        ("4/mmm", "dielectric", "exponent_or_symbol.txt", True, ""),
        ("m-3m", "elastic", "lower_triangle.csv", True, "lower triangle"),
        ("4mm1'", "dielectric", "error_column.csv", True, 'column "error"'),
        ("m-3m", "crystal-field", "field_decimal_comma.txt", False, "decimal points"),
    ],
)
def test_files(source, tensor, name, ok, note):
    result = st.check(source, tensor, CLAIMS / name, site="Cr1" if source == "Cr2O3" else None)
    assert (result.ok, result.exact) == (ok, False)
    assert note in " ".join(result.notes)


@pytest.mark.parametrize(
    "row",
    [
        "xy (fit),0.8", "xy fitted,0.8", "shear,0.8", "xy at 300 K,0.8", "Hall xy,2000", "xy (fit #2),0.8",
        "xy site,0.8", "shear,<0.8", "shear,sqrt(2)", "xy,about 0.8", "shear,a", "in-plane shear,-1/2",
    ],
)  # fmt: skip
def test_a_row_with_a_value_is_read_or_refused(row):
    texts = [f"{row}\n{DIAGONAL}", f"component,value\n{row}\n{DIAGONAL}", DIAGONAL + row]
    for text in (text.replace(",", gap) for text in texts for gap in (",", " ", "\t", ";", ": ")):
        try:
            assert not tetragonal(text), text
        except st.SymtensorError as error:
            assert "line" in str(error)


@pytest.mark.parametrize(
    "text",
    [
        f"{MATRIX}and also eps_xy is 0.8",
        "fitted eps_xy = a\neps_xx = b\neps_yy = b",
        r"$\epsilon_{xx} = \epsilon_{yy} = 5$, $\epsilon_{xy}$ = 0.8",
        r"\begin{tabular}{lll} \multicolumn{2}{c}{xy} & 0.8 \\ xx & 5 \\ yy & 5 \end{tabular}",
        "xx,5.1,0.1\nyy,5.1,0.2\nzz,6.2,0.1",
    ],
)
def test_a_value_that_has_no_place_is_refused(text):
    with pytest.raises(st.SymtensorError, match=r"a value|no index|two cells"):
        tetragonal(text)


@pytest.mark.parametrize(
    "text",
    [
        f"Dielectric tensor at 300 K\n{DIAGONAL}Measured at 10 kHz",
        f"Table 2. Constants of BaTiO3 (Smith 1998)\n{DIAGONAL}",
        f"Tensor of a 4mm crystal\ncomponent,value (1e-12 F/m)\n{DIAGONAL}",
        f"Sample 3, xy plane, T = 300 K\n{MATRIX}",
        "# component value error\nxx 5.1 0.1\nyy 5.1 0.2\nzz 6.2 0.1",
        "ij;eps;std dev\nxx;5,1;0,1\nyy;5,1;0,2\nzz;6,2;0,1",
        "component,error,value,unit\nxx,0.1,5.1,GPa\nyy,0.2,5.1,GPa\nzz,0.2,6.2,GPa",
        "index,value,sigma,note\n11,5.1,0.1,fit\n22,5.1,0.2,\n33,6.2,,",
        "| component | value | ± |\n|---|---|---|\n| xx | 5.1 | 0.1 |\n| yy | 5.1 | 0.2 |\n| zz | 6.2 | 1 |",
        ",xx,yy,zz\nvalue,5.1,5.1,6.2\nerror,0.1,0.2,0.1",
        "T,xx,xx_err,yy,yy_err,zz\n300,5.1,0.1,5.1,0.2,6.2",
        "eps_xx = 5,1; eps_yy = 5,1, eps_zz = 6,2",
        "5,1\n0;5,1\n0;0;6,2",
        "5,1 0 0\n5,1 0\n6,2",
        "5.1,0,0\n5.1,0\n6.2",
    ],
)
def test_titles_errors_and_commas(text):
    result = tetragonal(text)
    assert result.ok
    assert result.multipoles["Q_s"] == pytest.approx((5.1 + 5.1 + 6.2) / 3)


@pytest.mark.parametrize(
    "text",
    [
        "e11 = 2.5e11\ne22 = 2.5e11",
        "e11 2.5e11\ne22 2.5e11",
        "# e11\nxx = 2.5e11\nyy = 2.5e11",
        "Constants e11 and e22\n2.5e11 0 0\n0 2.5e11 0\n0 0 0",
        "! d11 in $\\mu$m\n2.5d11 0 0\n0 2.5d11 0\n0 0 0",
    ],
)
def test_a_label_makes_no_symbol_of_an_exponent(text):
    assert tetragonal(text).multipoles["Q_s"] == pytest.approx(5e11 / 3)


def test_a_product_that_could_be_a_number_gets_a_note():
    assert "-2*d11" in st.check("32", "piezoelectric", "d12 = -d11\nd26 = -2d11").notes[-1]


@pytest.mark.parametrize(
    "text",
    [
        "B40 0,01\nB44 0,05",
        "4;0;0,01\n4;4;0,05",
        "B40 = 0,01, B44 = 0,05",
        "parameter,value,error\nB40,0.01,0.001\nB44,0.05,0.001",
        "H = 0.01 (O40 + 5 O44)",
        "$B_4^0 = 0.01$, $B_4^4 = 0.05$",
    ],
)
def test_crystal_fields(text):
    assert dict(st.check("m-3m", "crystal-field", text).given) == {"B40": 0.01, "B44": 0.05}


def in_latex(name):
    return re.sub(r"_(\S+)", lambda index: "_{" + re.sub("([xyz])([0-9])", r"\1^\2", index[1]) + "}", name)


SPELLINGS = [
    dict,
    lambda pairs: "\n".join(f"{name} = {x}" for name, x in pairs),
    lambda pairs: "\n".join(f"{name}  {x}" for name, x in pairs),
    lambda pairs: "\n".join(f'"{name}",{x}' for name, x in pairs),
    lambda pairs: ", ".join(f"${in_latex(name)} = {x}$" for name, x in pairs),
]


@pytest.mark.parametrize(
    "tensor",
    [
        *(f"{family}{rank}" for family in "QNDMGTEH" for rank in (2, 3)),
        "M1",
        "M4",
        "Q6",
        "V3",
        "hall",
        "[V2]*",
    ],
)
def test_the_weights_of_each_multipole_give_back_its_value(tensor):
    result, rng = st.allowed_multipoles("1", tensor), random.Random(tensor)
    assert result.irreducible
    for multipoles in filter(None, (result.irreducible, result.channel)):
        pairs = [(each.name, round(rng.uniform(1, 2), 3)) for each in multipoles]
        for spelling in SPELLINGS:
            read = read_claim(spelling(pairs), tensor_kind(tensor)).layout.values
            found = [sum(float(w) * read[index] for index, w in each.weights.items()) for each in multipoles]
            assert np.allclose(found, [x for _, x in pairs]), spelling(pairs)


@pytest.mark.parametrize("claim", [CLAIMS / "octupole.txt", "M_xyz,0.1", {"M_xyz": 0.1}, "$M_{xyz} = 0.1$"])
def test_a_name_with_two_readings_is_refused(claim):
    with pytest.raises(st.SymtensorError, match=r"multipole.*component M_xy,z"):
        st.check("m-3m'", "M3", claim)


@pytest.mark.parametrize(
    ("text", "ok", "note"),
    [
        ("M_xyz = 0.1\nM_z3 = 0", True, "read as multipoles"),
        ("multipole,value\nM_xyz,0.1", True, "read as multipoles"),
        ("d_xy M_z = d_yz M_x = d_xz M_y = 0.1", True, "read as multipoles"),
        ("M_xyz = 0.1\nT_x2-y2 = 0.1", False, "read as multipoles"),
        ("M_xyz = M_xzy = M_yzx = 0.1", True, "not as the multipole"),
        ("M_xy,z = 0.1", False, "not listed"),
        (r"\mathcal{M}_{xyz} = 0.1", False, "not listed"),
    ],
)
def test_other_names_settle_it(text, ok, note):
    result = st.check("m-3m'", "M3", text)
    assert result.ok == ok
    assert note in " ".join(result.notes)


@pytest.mark.parametrize(
    ("text", "reason"),
    [
        ("M_z3 = 1", "has no multipole"),
        ("M_x,x = 1\nM_z2 = 1", "either multipoles or components"),
        ("M_z2 = 1\np_z M_z = 1", "either irreducible or channel"),
        ("M_z2,1\nM_z2,2", "given twice"),
        ("T M_xx M_z2\n1 2 3\n2 3 4", "a spectrum needs components"),
    ],
)
def test_multipoles_that_are_refused(text, reason):
    with pytest.raises(st.SymtensorError, match=reason):
        st.check("Cr2O3", "M2", text)


IN_LATEX = r"\epsilon = \begin{pmatrix} 5.1 & 0 & 0 \\ 0 & 5.1 & 0 \\ 0 & 0 & 6.2 \end{pmatrix}"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (f"0.8,xy\n{DIAGONAL}", '"0.8" is no index'),
        (f"{DIAGONAL}off-diagonal elements are 0.8\n", "may hold a value"),
        (rf"\[ {IN_LATEX}, \quad \epsilon_{{xy}} = 0.8 \]", "xy gets a value beside the tensor"),
        (rf"\[ {IN_LATEX} \] and $\epsilon_{{xy}} = 0.8$.", "xy gets a value beside the tensor"),
        (r"\[ \epsilon_{xx} = \epsilon_{yy} = 5.1 \] and $\epsilon_{xy} = 0.8$.", "xy gets a value beside"),
        ("component,PBE,HSE,exp\nxx,5.1,4.8,4.9\nyy,5.1,4.8,4.9\nzz,6.2,5.8,5.9\n", "one column at a time"),
    ],
)
def test_a_value_beside_the_claim_is_refused(text, cause):
    with pytest.raises(st.SymtensorError, match=cause):
        tetragonal(text)


@pytest.mark.parametrize("title", ["PBE+U, U = 4 eV", "MnF2, 8x8x8 k-points"])
def test_the_settings_of_a_run_make_a_title(title):
    result = tetragonal(f"{title}\n{DIAGONAL}")
    assert result.ok and f'"{title}", was skipped as a title' in " ".join(result.notes)


def test_a_multipole_without_its_underscore_is_a_component_with_a_note():
    assert "read as a Cartesian component" in st.check("m-3m'", "M3", "Mxyz = 0.1").notes[0]
