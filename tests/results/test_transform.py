"""A tensor in other axes, against recalled formulas and against NumPy."""

import json

import numpy as np
import pytest
import sympy as sp
from sympy import cos, sin, sqrt

import symtensor as st
from symtensor.app.cli import main
from symtensor.exact.series import cosine, series_to_sympy, sine
from tests.builders import helix, poscar, structure, turned
from tests.latex_support import compile_latex, needs_latex

c11, c12, c44, s11, s12, s44 = sp.symbols("c_11 c_12 c_44 s_11 s_12 s_44")
d14, d15, d22, d31, d33 = sp.symbols("d_14 d_15 d_22 d_31 d_33")
theta, phi = sp.symbols("theta phi")
STIFFNESS = st.allowed_tensor("m-3m", "elastic")
TRICLINIC = np.array([[3.1, 0, 0], [0.7, 4.3, 0], [-1.1, 0.9, 5.2]])


def same(left, right):
    return sp.expand((left - right).rewrite(sp.exp)) == 0


def random_values(result):
    return np.random.default_rng(1).normal(size=len(result.parameters)).tolist()


def about(axis, angle):
    """Rows are the axes after an anticlockwise turn, by Rodrigues's formula."""
    n = np.eye(3)["xyz".index(axis)]
    return np.array([v * np.cos(angle) + np.cross(n, v) * np.sin(angle) + n * (n @ v) * (1 - np.cos(angle))
                     for v in np.eye(3)])  # fmt: skip


def unit(vector):
    return vector / np.linalg.norm(vector)


def assert_turned(result, new, spin_turns=True):
    """`new` is `result` turned by NumPy from its own axes to those that `new` states."""
    rotation, values = np.array(new.frame.axes) @ np.array(result.frame.axes).T, random_values(result)
    assert np.isclose(np.linalg.det(rotation), 1) and np.allclose(rotation @ rotation.T, np.eye(3))
    before = result.to_numpy(values)
    matrices = [rotation] * (before.ndim - 1) + [rotation if spin_turns else np.eye(3)]
    assert before.any() and np.allclose(new.subs(new.cell_angles).to_numpy(values), turned(before, matrices))


def test_series_multiply_as_their_values_do():
    waves = [f(k * theta + phi) for f in (cosine, sine) for k in (1, 2, -3)] + [sine(theta), cosine(theta)]

    def value(series):
        return float(series_to_sympy(series).subs({theta: 0.4, phi: 1.3}))

    assert np.isclose(value(waves[2]), np.cos(-1.2 + 1.3))
    for left, right in zip(waves, waves[3:] + waves[:3]):
        assert np.isclose(value(left * right - left), value(left) * (value(right) - 1))
    assert waves[0] * waves[0] + waves[3] * waves[3] == 1


def test_the_moduli_of_sound_in_a_cubic_crystal():
    along_110, along_111 = STIFFNESS.transform("x=[110]"), STIFFNESS.transform("z=[111]")
    assert [along_110[n] for n in ("11", "55", "66")] == [(c11 + c12) / 2 + c44, c44, (c11 - c12) / 2]
    assert [along_111[n] for n in ("33", "44")] == [(c11 + 2 * c12 + 4 * c44) / 3, (c11 - c12 + c44) / 3]


def test_youngs_modulus_has_the_voigt_factors_of_a_compliance():
    compliance = st.allowed_tensor("m-3m", "compliance")
    mixed = sp.Rational(1 * 4 + 4 * 9 + 9 * 1, 14**2)
    assert compliance.transform("x=[123]")["11"] == sp.expand(s11 - 2 * (s11 - s12 - s44 / 2) * mixed)
    # The inverse of a stiffness is a compliance only if both have their factors right.
    stiffness = STIFFNESS.subs({c11: 5, c12: 2, c44: 3})
    inverse = stiffness.matrix.inv()
    compliance = compliance.subs({s11: inverse[0, 0], s12: inverse[0, 1], s44: inverse[3, 3]})
    assert (
        stiffness.transform("z=[111]").matrix * compliance.transform("z=[111]").matrix
    ).expand() == sp.eye(6)


def test_the_effective_nonlinear_coefficients_of_class_3m():
    """Midwinter and Warner's, under Kleinman symmetry. Their extraordinary ray is polarised along -x'."""
    d = st.allowed_tensor("3m", "shg").subs({d15: d31}).transform("phi about z, theta about y")
    assert same(-d["xyy"], d31 * sin(theta) - d22 * cos(theta) * sin(3 * phi))
    assert same(d["xxy"] ** 2, (d22 * cos(theta) ** 2 * cos(3 * phi)) ** 2)


def test_turns_are_anticlockwise_and_each_is_about_the_axes_so_far():
    result = st.allowed_tensor("2", "piezoelectric")
    new, values = result.transform("a about z, 20 deg about x, -b/2 about y"), random_values(result)
    rotation = about("y", -0.35) @ about("x", np.radians(20)) @ about("z", 0.3)
    assert np.allclose(new.to_numpy([*values, 0.3, 0.7]), turned(result.to_numpy(values), [rotation] * 3))
    assert result.transform("90 deg about z").rotation.tolist() == [[0, 1, 0], [-1, 0, 0], [0, 0, 1]]
    assert new.frame.axes == () and np.allclose(new.subs({"a": 0.3, "b": 0.7}).frame.axes, rotation)


def test_other_ways_to_give_one_turn():
    real = sp.Symbol("phi", real=True)
    expected = STIFFNESS.transform("φ about z").array
    assert STIFFNESS.transform("cos(phi),sin(phi),0; -sin(phi),cos(phi),0; 0,0,1").array == expected
    assert STIFFNESS.transform(sp.rot_axis3(real)).subs({"phi": phi}).array == expected
    at_30 = STIFFNESS.transform("phi about z").subs({real: "30°"})
    assert (
        at_30.array
        == STIFFNESS.transform("pi/6 about z").array
        == expected.subs(phi, sp.pi / 6).applyfunc(sp.expand)
    )
    assert STIFFNESS.transform("phi about z").transform("-phi about z").array == STIFFNESS.array
    hexagonal = st.allowed_tensor("6/mmm", "elastic")
    assert hexagonal.transform("phi about z").array == hexagonal.array
    assert st.allowed_tensor("3m", "shg").transform("20 deg about z")["22"] == d22 / 2


@pytest.mark.parametrize(
    ("axes", "given"),
    [
        ("z=[1-23]", {2: (1, -2, 3)}),
        ("x=(211)", {0: "211"}),
        ("y=[0,1,1]", {1: (0, 1, 1)}),
        ("z=(101), x=[010]", {2: "101", 0: (0, 1, 0)}),
        ({"z": "(00-1)"}, {2: (0, 0, -1, "plane")}),
        ({"x": "(001)"}, {0: "001"}),
    ],
)
@pytest.mark.parametrize("hand", [1, pytest.param(-1, marks=pytest.mark.slow)])
def test_axes_in_a_triclinic_cell(axes, given, hand):
    atoms = [("Fe", (0, 0, 0)), ("O", (0.1, 0.2, 0.3)), ("N", (0.6, 0.3, 0.1))]
    lattice = TRICLINIC * [1, hand, 1]
    result = st.allowed_tensor(poscar(lattice, atoms), "eV2")
    new = result.transform(axes)
    for axis, indices in given.items():
        is_plane = isinstance(indices, str) or len(indices) == 4
        cell = np.linalg.inv(lattice).T if is_plane else lattice
        assert np.allclose(new.frame.axes[axis], unit(np.array([*map(int, indices[:3])]) @ cell))
    assert_turned(result, new)
    assert not new.array.has(sp.Float)


@pytest.mark.parametrize(
    ("source", "tensor", "options"),
    [
        ("Cr2O3", "magnetoelectric", {}),
        ("MnF2", "piezomagnetic", {"frame": "0,1,0;0,0,1;1,0,0"}),
        ("MnF2", "M3", {"soc": False, "frame": "x=[110],z=[001]"}),
        ("MnF2", "T2", {"soc": False}),
        ("MnF2", "M3", {"soc": False, "model": "parent", "site": "Mn1"}),
        ("BaTiO3", "e{V2}V", {}),
        ("MnTe", "hall", {"frame": "magnetic"}),
    ],
)
def test_axial_and_spin_indices(source, tensor, options):
    result = st.allowed_tensor(source, tensor, **options)
    new = result.transform("z=(112), 30 deg about x")
    assert_turned(result, new)
    assert new.frame.spin_axes == (None if options.get("soc", True) else new.frame.axes)


def test_a_spin_index_without_axes_in_the_lattice_is_not_turned():
    cone = helix(5, cone=0.5)
    result = st.allowed_tensor(cone, "[V2]M", soc=False)
    new = result.transform("z=[110]")
    assert result.frame.spin_axes == new.frame.spin_axes != new.frame.axes
    assert_turned(result, new, spin_turns=False)
    assert "keep their own axes" in str(new)
    charge = st.allowed_tensor(cone, "N1", soc=False)
    assert charge.dof and charge.transform("z=[110]").array == charge.array
    with pytest.raises(st.SymtensorError, match="spin index"):
        result.contract("x", "x", "[001]")


def test_a_direction_that_depends_on_c_over_a_keeps_a_symbol():
    new, angle = st.allowed_tensor("BaTiO3", "piezoelectric").transform("z=[101]"), sp.Symbol("theta_0")
    # The usual orientation dependence of class 4mm, from memory.
    assert same(new["33"], cos(angle) * ((d15 + d31) * sin(angle) ** 2 + d33 * cos(angle) ** 2))
    a, _, c = st.load("BaTiO3").cell.lengths
    assert new.cell_angles == {angle: pytest.approx(np.arctan(a / c))}
    bare = st.allowed_tensor("4mm", "piezoelectric").transform("z=[101]")
    assert (bare.angles, bare.cell_angles, bare.frame.axes, bare.array) == ((angle,), {}, (), new.array)


def test_the_free_angle_of_a_bare_monoclinic_group_is_not_taken_for_a_right_one():
    result = st.allowed_tensor("2", "[V2]")
    assert result.transform("z=(001)").array == result.array
    assert [*map(str, result.transform("z=[001]").angles)] == ["theta_0"]


def test_hexagonal_indices():
    d = st.allowed_tensor("3m", "piezoelectric")
    assert d.transform("x=[11-20]") == d.transform("x=[110]")
    assert d.transform("x=[10-10]") == d.transform("x=[210]") == d.transform("x=(10-10)")
    assert d.transform("x=(100)").rotation[0, :].tolist() == [[sqrt(3) / 2, sp.S.Half, 0]]
    # The magnetic group of MnTe is orthorhombic, and its cell is hexagonal all the same.
    assert st.allowed_tensor("MnTe", "M3").transform("x=[12-30]").angles == ()


def test_named_frames_and_rhombohedral_axes():
    result = st.allowed_tensor("Cr2O3", "aV[V2]")
    new = result.transform("birss")
    assert np.allclose(new.frame.axes, result.rotate("birss").frame.axes) and new.frame.name == "birss"
    assert_turned(result, new)
    assert new.transform("crystal").array == result.array
    cell = np.full((3, 3), 0.6) + 3 * np.eye(3)
    atoms = [("Ge", (0, 0, 0), (0, 0, 0)), ("Te", (0.45, 0.45, 0.45), (0, 0, 0))]
    rhombohedral = st.allowed_tensor(structure(cell, atoms), "shg")
    in_cell = rhombohedral.transform("crystal")
    assert in_cell.angles and np.allclose(in_cell.frame.axes, np.eye(3))
    assert_turned(rhombohedral, in_cell)


def test_rotate_says_that_its_parameters_are_new():
    for new in (STIFFNESS.rotate("x=[110],z=[001]"), STIFFNESS.rotate("magnetic")):
        assert "differ from those of the same names" in " ".join(str(new).split())
        assert any("--transform" in note for note in new.to_dict()["notes"])
    assert "--transform" not in str(STIFFNESS)


def test_printed_values_cannot_be_misread():
    assert "  T_yyyy = T_zzzz = T_xxxx\n" in str(st.allowed_tensor("m-3m", "[V4]").subs({"T_xxyy": 1}))
    assert "= (a/3) cos(phi)^4" in str(STIFFNESS.subs({c11: "a/3"}).transform("phi about z"))


def test_indexing():
    d = st.allowed_tensor("3m", "piezoelectric")
    assert d["16"] == d["d_16"] == d.matrix[0, 5] == -2 * d22
    assert d["xxy"] == d["xyx"] == d["112"] == d[0, 0, 1] == d["x", "x", "y"] == -d22
    moment = st.allowed_tensor("MnF2", "M3")
    assert moment["xy,z"] == moment["3,6"] == moment.matrix[2, 5] == sp.Symbol("M_xyz")
    antisymmetric = st.allowed_tensor("1", "{V2}")
    assert (antisymmetric["21"], antisymmetric["xx"]) == (-antisymmetric["xy"], 0)
    assert st.allowed_tensor("1", "1")[()] == sp.Symbol("T_0")
    assert st.allowed_tensor("3m", "shg", numeric=True)["16"] == -1.0 * d22


def test_contraction():
    result = st.allowed_tensor("2", "V{V2}V")
    values, (u, v, w) = random_values(result), np.random.default_rng(2).normal(size=(3, 3))
    found = result.subs(dict(zip(result.parameters, values))).contract(u, None, tuple(v), sp.Matrix(w))
    assert np.allclose(np.array(found, float), np.einsum("ijkl,i,k,l", result.to_numpy(values), u, v, w))
    longitudinal = (c11 + c12) / 2 + c44
    assert STIFFNESS.contract(*["[110]"] * 4) == STIFFNESS.contract(*[(1, 1, 0)] * 4) / 4 == longitudinal
    assert STIFFNESS.transform("z=[123]").contract(*["(110)"] * 4) == longitudinal


def test_json_is_read_back_whatever_the_angle_is_called(capsys):
    assert main(["tensor", "4mm", "piezoelectric", "--transform", "beta about y", "--format", "json"]) == 0
    data, new = (
        json.loads(capsys.readouterr().out),
        st.allowed_tensor("4mm", "piezoelectric").transform("beta about y"),
    )
    assert same(sp.sympify(data["components"]["zzz"]), new["33"])
    assert sp.Matrix(sp.sympify(data["rotation"])) == new.rotation
    assert (data["angles"], data["parameter_frame"]["name"]) == (["beta"], "crystal")


@pytest.mark.parametrize(
    ("axes", "message"),
    [
        ("", "cannot read the axes"),
        ("[111]", "z=\\[111\\]"),
        (None, "cannot read the axes"),
        ("z=[000]", "not all zero"),
        ("z=[11]", "as a direction"),
        ("z=[111],z=[100]", "cannot read the axes"),
        ("z=[1111]", "add up to 0"),
        ("z=[11-20]", "hexagonal axes"),
        ("z=(1,0,1)", "could mean two axes"),
        ("x=[101],z=[-101]", "perpendicular"),
        ("x=[100],y=[010],z=[00-1]", "not x cross y"),
        ("30 about z", "needs a unit"),
        ("phi + 30 deg about z", "cannot read"),
        ("phi about z, z=[111]", "cannot read the axes"),
        ("len('a') about z", "cannot read"),
        ("9**9**9 about z", "cannot read"),
        ("1/0 deg about z", "finite"),
        ("sqrt(-1)*a about z", "is real"),
        ("theta_0 about z", "another name"),
        ("d_33 about z", "another name"),
        ("0,1,0;1,0,0;0,0,1", "left-handed"),
        ("a,b,0;-b,a,0;0,0,1", "not an exact number"),
        (about("z", 0.3), "not an exact number"),
        (sp.rot_axis3(sp.Symbol("\\input{a}")), "letters and digits"),
        (", ".join(f"a{n} about {'xy'[n % 2]}" for n in range(6)), "too large"),
    ],
)
def test_bad_axes_are_refused(axes, message):
    with pytest.raises(st.SymtensorError, match=message):
        st.allowed_tensor("4mm", "piezoelectric").transform(axes)


@pytest.mark.parametrize(
    ("use", "message"),
    [
        (lambda: STIFFNESS[1, 1], 'such as "66"'),
        (lambda: STIFFNESS["17"], "no component"),
        (lambda: STIFFNESS.subs({"c_22": 1}), "symmetry makes it c_11"),
        (lambda: STIFFNESS.subs([1, 2, 3]), "mapping"),
        (lambda: STIFFNESS.subs({"c_11": float("nan")}), "finite"),
        (lambda: STIFFNESS.transform("phi about z").subs({"phi": "30"}), "needs a unit"),
        (lambda: STIFFNESS.contract("x"), "rank 4"),
        (lambda: STIFFNESS.contract("x", "x", "x", (1, 0)), "three Cartesian"),
        (lambda: st.allowed_tensor("4mm", "V").contract("[101]"), "depends on the cell"),
        (lambda: st.allowed_tensor("4mm", "V", numeric=True).transform("z=[100]"), "without --numeric"),
    ],
)
def test_bad_uses_are_refused(use, message):
    with pytest.raises(st.SymtensorError, match=message):
        use()


@pytest.mark.slow
@needs_latex
def test_the_latex_fits_the_page(tmp_path):
    shg = st.allowed_tensor("BaTiO3", "shg")
    results = [STIFFNESS.transform("z=[111], 35.25 deg about x"), STIFFNESS.transform("phi about z")]
    results += [
        results[1].subs({c11: 1.5e-12, c12: "sqrt(a + b)"}),
        shg.transform("z=(111)"),
        shg.pattern("112"),
    ]
    compile_latex("\n".join(result.to_latex() for result in results), tmp_path)
