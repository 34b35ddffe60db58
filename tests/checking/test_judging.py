"""Residuals, relations, nearest tensors and completeness."""

import json

import numpy as np
import pytest
import sympy

import symtensor as st
from symtensor.api.sources import as_crystal
from symtensor.app.cli import main
from symtensor.checking.judging.components import labelled_components
from symtensor.checking.judging.vectors import claim_vectors
from symtensor.checking.judging.verdict import DEFAULT_RTOL, AllowedBasis, CheckTolerance, Verdict
from symtensor.groups.names.point_groups import all_point_groups
from symtensor.questions.models import Model
from symtensor.questions.symmetry import symmetry_of
from symtensor.tensors.kinds import tensor_kind
from symtensor.tensors.numeric import numeric_basis
from tests.checking.claimed import contracted, generic
from tests.latex_support import compile_latex, needs_latex

a, b, c = sympy.symbols("a b c")
kx, ky, kz = sympy.symbols("kx ky kz")


def test_residual_and_nearest_match_the_eigensolver():
    rng, tensors = np.random.default_rng(1), ("aeV2", "M3", "T2", "hall", "elastic", "<V3>", "seebeck")
    for n, group in enumerate(all_point_groups()):
        kind = tensor_kind(tensors[n % len(tensors)])
        span = numeric_basis(kind, symmetry_of(as_crystal(group), None, Model.SOC).measured_operations())
        given = rng.normal(size=(3,) * kind.jahn.rank)
        nearest = (span.T @ span @ given.ravel()).reshape(given.shape)
        result = st.check(group, kind.name, given)
        assert result.residual == pytest.approx(np.linalg.norm(given - nearest) / np.linalg.norm(given))
        assert np.allclose(result.nearest, nearest)
        assert st.check(group, kind.name, result.nearest, rtol=0).worst == ()
    assert n == 121


@pytest.mark.parametrize(
    ("tensor", "factors"), [("piezoelectric", [2]), ("compliance", [2, 2]), ("piezoresistance", [1, 2])]
)
def test_a_voigt_matrix_has_the_norm_of_its_full_tensor(tensor, factors):
    full = generic("1", tensor)
    matrix = contracted(full, *factors)
    expected, result = st.check("32", tensor, full), st.check("32", tensor, matrix)
    assert result.residual == pytest.approx(expected.residual)
    assert np.allclose(result.nearest, contracted(expected.nearest, *factors))
    assert dict(result.multipoles) == pytest.approx(dict(expected.multipoles))
    assert st.check("32", tensor, matrix.ravel()).residual == pytest.approx(expected.residual)


def test_other_layouts():
    octupole = generic("3m'", "M3")
    rows = contracted(np.moveaxis(octupole, 2, 0), 1)
    assert st.check("3m'", "M3", rows) and st.check("3m'", "M3", rows.T)
    assert st.check("3m", "shg-kleinman", contracted(generic("3m", "shg-kleinman"), 1))
    assert "transpose" in st.check("3m", "V[V2]", contracted(generic("3m", "V[V2]"), 1).T).notes[0]
    nearest = st.check("m-3m", "elastic", {"11": 3.0, "12": 6.0}).nearest
    assert dict(nearest) == pytest.approx({"11": 1, "22": 1, "33": 1, "12": 2, "13": 2, "23": 2})


def test_exact_and_float_judgements_agree():
    rng = np.random.default_rng(2)
    for group in ("3m'", "-6'", "4'/m", "23"):
        whole = rng.integers(-9, 10, (3, 3, 3))
        exact, rough = st.check(group, "M3", sympy.Array(whole.tolist())), st.check(group, "M3", whole)
        assert (exact.exact, rough.exact, exact.complete) == (True, False, None)
        assert exact.residual == pytest.approx(rough.residual)
        assert np.allclose(np.array(exact.nearest.tolist(), dtype=float), rough.nearest)
        assert exact.worst[0].relation == rough.worst[0].relation


def test_amplitudes_have_the_weights_of_the_paper():
    result = st.check("Cr2O3", "M2", sympy.diag(a, a, b))
    assert dict(result.multipoles) == {"M_s": 2 * a / 3 + b / 3, "M_z2": b / 2 - a / 2}


def test_a_small_forbidden_component_is_reported():
    given = [[1e5, 12.0, 0], [-12.0, 1e5, 0], [0, 0, 2e5]]
    result = st.check("4/mmm1'", "conductivity", given)
    assert result.ok and result.hints == ()
    assert result.worst[0] == ("sigma_xy", "sigma_xy = 0", 12.0, 0.0)
    assert "sigma_xy = 0 is off by 12, within the tolerance" in str(result)
    assert not st.check("4/mmm1'", "conductivity", given, rtol=1e-6)
    tiny = st.check("4/mmm", "[V2]", sympy.diag(1, 1 + sympy.Rational(1, 10**30), 2))
    assert not tiny and 0 < tiny.residual < 1e-30 and tiny.hints == ()


@pytest.mark.parametrize("scale", [1e-300, 1e-12, 1e99])
def test_units_do_not_matter(scale):
    assert st.check("4", "V", scale * np.array([3.0, 0, 4])).residual == pytest.approx(0.6)


def test_zero_and_noise():
    zero = st.check("4mm", "V", np.zeros(3))
    assert (zero.ok, zero.residual, zero.worst) == (True, 0, ()) and "zero" in zero.notes[0]
    assert st.check("4mm", "V", sympy.zeros(3, 1)).complete is False
    noise = st.check("-1", "V", [3e-9, 4e-9, 0])
    assert (noise.ok, noise.residual) == (False, 1) and "atol" in noise.notes[0]
    assert [st.check("-1", "V", [3e-9, 4e-9, 0], atol=atol).ok for atol in (4.9e-9, 5.1e-9)] == [False, True]


def test_rounded_numbers_get_the_tolerance():
    assert st.check("6mm", "dielectric", "5000 0 0\n0 5001 0\n0 0 7000")
    assert st.check("32", "piezoelectric", "d11 = 2.333; d12 = -d11; d26 = -4.667")
    assert not st.check("32", "piezoelectric", "d11 = a; d12 = -d11; d26 = -2.0001 a")


@pytest.mark.parametrize(
    ("tensor", "values", "relation"),
    [
        ("[V2]", [[1.0, 2, 0], [0, 1, 0], [0, 0, 1]], "T_yx = T_xy"),
        ("{V2}", np.diag([0, 0, 1.0]), "T_zz = 0"),
        ("<V2>", np.eye(3), "T_zz = -T_xx - T_yy"),
        ("T2", sympy.diag(a, b, c), "T_z,z = -T_x,x - T_y,y"),
        ("elastic", {"14": 1.0, "41": 2.0}, "c_41 = c_14"),
    ],
)
def test_a_tensor_that_breaks_its_own_symmetry(tensor, values, relation):
    result = st.check("1", tensor, values)
    assert not result and result.worst[0].relation == relation
    assert "its own index symmetry" in str(result)
    assert "its own index symmetry" not in str(st.check("-1", "V", [1.0, 0, 0]))


def test_completeness():
    lacking = st.check("32", "piezoelectric", "d_{11} = -d_{12} = -d_{26}/2")
    assert (lacking.ok, lacking.complete) == (True, False)
    assert [dict(term) for term in lacking.missing] == [{"d_14": 1, "d_25": -1}]
    assert len(st.check("mmm", "[V2]", sympy.diag(a, a, a + b)).missing) == 1
    assert st.check("mmm", "[V2]", sympy.diag(a + b, a - b, sympy.pi * a * c)).complete
    assert st.check("mmm", "[V2]", sympy.diag(a, a**2, b)).complete is None
    assert st.check("4mm", "[V2]", sympy.diag((a + b) ** 2, a**2 + 2 * a * b + b**2, c))


def test_hamiltonians():
    rashba = r"H = \alpha (k_x \sigma_y - k_y \sigma_x)"
    assert st.check("4mm1'", "kp", rashba).complete
    assert len(st.check("4mm1'", "hamiltonian", rashba, order=3).missing) == 3
    assert not st.check("4mm1'", "kp", rashba + r" + b k_z^3 \sigma_z", order=1)
    assert st.check("MnF2", "kp", r"a k_x k_y \sigma_z").missing == ((ky * kz, kx * kz, 0),)
    wrong = st.check("4mm1'", "kp", r"H = 3.0 k_x \sigma_y - k_y \sigma_x")
    assert wrong.residual == pytest.approx(0.2**0.5)
    assert [float(h.subs({kx: 1, ky: 1})) for h in wrong.nearest] == pytest.approx([-2, 2, 0])


@pytest.mark.parametrize(
    ("tensor", "values", "options", "message"),
    [
        ("V", [1.0, float("nan"), 0], {}, "finite"),
        ("V", np.array([np.inf, 0, 0]), {}, "finite"),
        ("elastic", np.eye(3), {}, r"\(3, 3\).*\(6, 6\)"),
        ("{V4}", np.ones((3,) * 4), {}, "no components"),
        ("V", {"format_version": 1, "result": "order"}, {}, '"order" result'),
        ("V3", np.ones((3, 6)), {}, r"\(3, 3, 3\)"),
        ("piezoelectric", {"xy": 1}, {}, '"xy" is no index'),
        ("piezoelectric", {"41": 1}, {}, '"41" is no index'),
        ("M4", {"12,3": 1}, {}, '"12,3" is no index'),
        ("V", [1 / (a + b), 0, 0], {}, "no product"),
        ("V", [sympy.Integer(10) ** 400, 0, 0], {}, "limits"),
        ("V", "p_x = 1; p_x = 2 p_y; p_y = 1", {}, "contradict"),
        ("V", [0, 0, 1], {"rtol": float("nan")}, "rtol"),
        ("V", [0, 0, 1], {"atol": -1}, "atol"),
        ("V", [0, 0, 1], {"order": 2}, "kp"),
        ("V", [0, 0, 1], {"frame": "input"}, "bare group"),
        ("kp", r"k_x \sigma_x", {"site": "1a"}, "whole crystal"),
        ("kp", r"k_x^{21} \sigma_x", {}, "limit is 20"),
        ("kp", r"k_x \sigma_x", {"order": -1}, "order"),
        ("kp", r"k_x \sigma_x", {"soc": False}, "odd powers"),
    ],
)
def test_refusals(tensor, values, options, message):
    with pytest.raises(st.SymtensorError, match=message):
        st.check("sg:99", tensor, values, **options)


def test_assert_allowed():
    st.assert_allowed("MnF2", "M1", [0, 0, 4.6], "Mn1")
    with pytest.raises(AssertionError, match=r"(?s)NOT allowed.*M_z = 0"):
        st.assert_allowed("MnF2", "M1", [0, 0, 4.6])


def test_command(tmp_path, capsys):
    def run(text, *options):
        (tmp_path / "values").write_text(text)
        return main(["check", "4mm", "V", str(tmp_path / "values"), *options])

    assert run("0.01 0 1", "--format", "json") == 1
    data = json.loads(capsys.readouterr().out)
    assert (data["ok"], data["residual"]) == (False, pytest.approx(0.01, rel=1e-3))
    assert [run("0 0 1"), run("0.01 0 1", "--rtol", "0.1"), run("nan 0 1")] == [0, 0, 2]
    with pytest.raises(SystemExit):
        main(["check", "--help"])
    assert f"(default {DEFAULT_RTOL})" in " ".join(capsys.readouterr().out.split())


def test_symbols_in_json_read_back():
    data = st.check("MnF2", "M3", r"M_{xy,z} \neq 0").to_dict()
    assert sympy.sympify(data["nearest"]["xy,z"]) == sympy.Symbol("M_xy,z")


@needs_latex
def test_latex_compiles(tmp_path):
    rng, odd = np.random.default_rng(3), sympy.Symbol(r"\input{x}_%&$#")
    results = [
        st.check("32", "elastic", 1e-12 * rng.normal(size=(6, 6))),
        st.check("3m'", "M5", rng.normal(size=(3,) * 5)),
        st.check("31m", "piezoelectric", st.allowed_tensor("3m1", "piezoelectric")),
        st.check("3", "piezoelectric", st.allowed_tensor("1", "piezoelectric").matrix),
        st.check("4mm", "[V2]", sympy.diag(odd, a / b**2, odd + sympy.sqrt(c))),
        st.check("4mm", "1", 2.0),
        st.check("4mm", "V", [1.0, 0, 0]),
        st.check("6mm", "kp", st.spin_hamiltonian("3m", 4)),
        st.check("4mm", "kp", r"1.5e-9 k_x \sigma_y + k_y \sigma_x"),
    ]
    for result in results:
        json.dumps(result.to_dict(), allow_nan=False)
    compile_latex("\n\n".join(result.to_latex() for result in results), tmp_path)
    compile_latex(results[0].to_latex(standalone=True), tmp_path)
    assert st.check("32", "elastic", results[0].to_latex())


def test_the_judge_takes_any_labelled_components():
    hoppings = labelled_components({"t_x": 1, "t_y": 1, "t_z": 2})
    basis, tolerance = AllowedBasis([{0: 1, 1: 1, 2: 1}, {2: 3}]), CheckTolerance(1e-3, 0)
    floats = Verdict(claim_vectors(hoppings, [1.0, 3.0, 5.0], numeric=True), basis, tolerance)
    exact = Verdict(
        claim_vectors(hoppings, list(map(sympy.Integer, (1, 3, 5))), numeric=False), basis, tolerance
    )
    for verdict in (floats, exact):
        assert (verdict.ok, verdict.residual) == (False, pytest.approx((2 / 60) ** 0.5))
        assert verdict.nearest == [pytest.approx({0: 2, 1: 2, 2: 5})]
        assert [(breach.cell, breach.relation) for breach in verdict.breaches] == [(1, {0: 1})]
    form = Verdict(claim_vectors(hoppings, [sympy.Symbol("t")] * 3, numeric=False), basis, tolerance)
    assert (form.ok, form.missing([0, 1])) == (True, [1])


def test_a_spin_hamiltonian_has_the_limit_of_every_claim():
    with pytest.raises(st.SymtensorError, match="above the limit"):
        st.check("4mm1'", "kp", r"H = 1.5e120 k_x \sigma_y")
