"""Landau expansions, by substitution into them and against counts from characters."""

import itertools
import json
import random
import re
import warnings

import numpy as np
import pytest
import sympy

import symtensor as st
from symtensor.app.cli import main
from symtensor.results.result import blocks_of
from symtensor.writing.document import Equations, Table
from tests.shared_data import MAGNDATA, magndata_rows, needs_shared

NX, NY, NZ, THETA, PHI, C1, C2 = sympy.symbols("Nx Ny Nz theta phi C1 C2")
TENSORS = ("M1", "[V2]*", "magnetoelectric", "seebeck", "T2", "piezomagnetic", "<V2>", "hall")


def magndata(number):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return st.load(next(MAGNDATA.glob(f"{number}_*")))


def values_at(data, point, only=lambda term: True):
    """Each term of a stored result as {index: number}."""
    names = {**dict(zip(data["variables"], point)), "sqrt": np.sqrt, "cos": np.cos, "pi": np.pi}
    return [
        {index: eval(text, {"__builtins__": {}}, names) for index, text in term["components"].items()}
        for term in data["terms"]
        if only(term)
    ]


def rank(*tensors):
    indices = sorted({index for each in tensors for index in each})
    rows = np.array([[float(each.get(index, 0)) for index in indices] for each in tensors])
    return np.linalg.matrix_rank(rows, tol=1e-8) if indices else 0


def assert_same_span(found, tensor):
    assert rank(*found) == rank(*found, *tensor.basis) == tensor.dof


def unit(crystal, direction, frame):
    vector = np.array(frame.axes) @ (np.array(direction) @ np.array(crystal.cell.vectors))
    return vector / np.linalg.norm(vector)


def assert_spans_each_turned_structure(crystal, tensors, degree):
    results = {name: st.landau(crystal, name, degree) for name in tensors}
    stored = {name: result.to_dict() for name, result in results.items()}
    for row in st.directions(crystal).rows:
        turned = st.load(crystal, axis=row.example)
        assert turned.bns == row.bns
        for name, result in results.items():
            tensor = st.allowed_tensor(turned, name)
            assert np.allclose(tensor.frame.axes, result.frame.axes)
            assert_same_span(values_at(stored[name], unit(crystal, row.example, result.frame)), tensor)


@pytest.mark.parametrize("name", ["MnF2", "MnTe", "Cr2O3"])
@pytest.mark.parametrize("tensors", [TENSORS[:3], pytest.param(TENSORS[3:], marks=pytest.mark.slow)])
def test_at_each_direction_the_terms_span_the_tensor_of_the_turned_structure(name, tensors):
    assert_spans_each_turned_structure(st.load(name), tensors, 7)


@needs_shared
@pytest.mark.slow
def test_substitution_on_magndata():
    chooser, counts = random.Random(16), dict.fromkeys(("collinear", "coplanar", "noncoplanar"), 0)
    for row in chooser.sample([row for row in magndata_rows() if not row["note"]], 60):
        crystal = magndata(row["file"].partition("_")[0])
        order, tensor = st.classify(crystal).spin_order, chooser.choice(TENSORS[:4])
        result = st.landau(crystal, tensor, 4)
        if not np.allclose(result.frame.axes, st.allowed_tensor(crystal, tensor).frame.axes):
            continue
        data = result.to_dict()
        found = values_at(data, np.ravel(data["order_parameter"]["state"]))
        assert (
            rank(*found, *st.allowed_tensor(crystal, tensor).basis) == st.allowed_tensor(crystal, tensor).dof
        )
        if order == "collinear" and counts[order] < 10 and result.frame.name == "crystal":
            assert_spans_each_turned_structure(crystal, [tensor], 9)
        counts[order] += 1
    assert min(counts.values()) >= 5 and sum(counts.values()) >= 55


def test_several_vectors_span_the_tensor_of_their_own_state_with_and_without_soc():
    for name in ("M1", "M2", "[V2]*", "T2", "hall"):
        data = st.landau("Mn3IrSi", name, 3).to_dict()
        point = np.ravel(data["order_parameter"]["state"])
        assert_same_span(values_at(data, point), st.allowed_tensor("Mn3IrSi", name))
        without = st.allowed_tensor("Mn3IrSi", name, soc=False)
        assert_same_span(values_at(data, point, lambda term: term["without_soc"]), without)
        assert_same_span(values_at(st.landau("Mn3IrSi", name, 3, soc=False).to_dict(), point), without)


@pytest.mark.parametrize("name", ["MnF2", "MnTe"])
def test_the_hamiltonian_at_the_source_s_direction_is_that_of_kp(name):
    for soc in (True, False):
        result = st.landau(name, "kp", 5 if soc else 1, soc, k_order=4)
        found = values_at(result.to_dict(), result.to_dict()["order_parameter"]["state"][0])
        own = [
            {axis + "".join(a * n for a, n in zip("xyz", powers)): c for axis, h in zip("xyz", term) if h
             for powers, c in sympy.Poly(h, *sympy.symbols("kx ky kz")).terms()}
            for terms in st.spin_hamiltonian(name, 4, soc).terms
            for term in terms
        ]  # fmt: skip
        assert rank(*found) == rank(*found, *own) == len(own)


@needs_shared
@pytest.mark.parametrize(
    ("number", "energy", "moment", "quadrupole"),
    [
        ("0.15", "1 0 2 0 4 0 6", "0 1 0 4 0 8 0", "2 0 7 0 15 0 26"),
        ("0.800", "1 0 2 0 3 0 5", "0 0 0 2 0 5 0", "2 0 6 0 11 0 19"),
        ("0.66", "1 0 2 0 4 0 7", "0 1 0 4 0 9 0", "2 0 8 0 18 0 32"),
        ("1.6", "1 0 2 0 4 0 7", "0 0 0 0 0 0 0", "2 0 8 0 18 0 32"),
        pytest.param(
            "0.199", "1 0 4 0 15 0 47", "0 1 0 14 0 64 0", "2 0 15 0 72 0 247", marks=pytest.mark.slow
        ),
        ("0.2", "1 0 4 0 27 0 141", "0 1 0 21 0 162 0", "1 0 15 0 135 0 777"),
    ],
)
def test_counts_from_a_floating_point_average(number, energy, moment, quadrupole):
    crystal = magndata(number)
    found = [" ".join(map(str, st.landau(crystal, name, 6).dof)) for name in ("1", "M1", "[V2]")]
    assert found == [energy, moment, quadrupole]


@pytest.mark.parametrize(
    ("group", "irrep"), [("4/mmm", "B2g"), ("6/mmm", "E2g"), ("m-3m", "T1g"), ("3", "E")]
)
def test_the_new_terms_are_a_basis_of_the_invariants_at_fixed_lengths_and_angles(group, irrep):
    result = st.landau(group, "1", 4, irrep=irrep)
    data, chooser = result.to_dict(), np.random.default_rng(0)
    turns = [np.linalg.qr(chooser.normal(size=(3, 3)))[0] for _ in range(60)]
    sampled = [values_at(data, turn.ravel()) for turn in turns]
    new = [{n: at[m][""] for n, at in enumerate(sampled)} for m in range(len(data["terms"]))]
    assert rank(*new) == len(new)
    # The averages of all monomials over the group, in floats, span the invariants.
    order = result._expansion.order
    pairs = [
        (order.mixing(op.spin), order.symmetry.frame.cartesian(op.rotation)) for op in order.group.cosets
    ]
    moves = [
        np.kron(np.array(u, float), np.array(r, float) * np.linalg.det(np.array(r, float))) for u, r in pairs
    ]
    images = np.array([[move @ turn.ravel()[: len(move)] for move in moves] for turn in turns])
    choices = (c for n in (0, 2, 4) for c in itertools.combinations_with_replacement(range(len(moves[0])), n))
    averages = [dict(enumerate(images[..., list(each)].prod(axis=2).mean(axis=1))) for each in choices]
    assert rank(*averages) == rank(*averages, *new) == len(new)


def test_recalled_couplings():
    """Attributed to Schiff, McClarty, Rau and Romhányi, arXiv:2412.18025, with no table or equation noted."""
    assert list(st.landau("MnF2", "M1", 1).array) == [C1 * NY, C1 * NX, 0]
    assert list(st.landau("sg:167", "M1", 1, irrep="A2g").array) == [C1 * NY, -C1 * NX, 0]
    hall = st.landau("MnTe", "anomalous-hall", 3)
    assert [term.degree for term in hall.terms] == [3, 3]
    assert hall.in_angles[0, 1] == C1 * sympy.sin(THETA) ** 3 * sympy.sin(3 * PHI)
    marked = [term for term in st.landau("MnF2", "kp", 1, k_order=2).terms if term.without_soc]
    assert [list(term.value) for term in marked] == [[sympy.sympify("kx*ky") * n for n in (NX, NY, NZ)]]


@pytest.mark.parametrize(
    ("name", "group", "irrep", "site", "signs"),
    [
        ("MnF2", "sg:136", "B2g", "2a", "+-"),
        ("MnTe", "P6_3/mmc", "b2g", "2a", [1, -1]),
        ("MnF2", "136.499", "B_{2g}", "2a", "-, +"),
    ],
)
def test_a_structure_an_irrep_and_signs_give_one_theory(name, group, irrep, site, signs):
    for tensor in ("1", "M1", "piezomagnetic"):
        own = st.landau(name, tensor, 3).array
        assert st.landau(group, tensor, 3, irrep=irrep).array == own
        assert st.landau(group, tensor, 3, site=site, signs=signs).array == own
        assert st.landau(name, tensor, 3, irrep=irrep).array == own


def test_a_spin_point_group_and_moments_without_a_direction_have_a_theory_with_soc():
    own = st.landau("MnF2", "M1", 3).array
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        bare = st.load("MnF2", moments=["Mn1=4.6", "Mn1@1/2,1/2,1/2=-4.6"])
    assert st.landau(bare, "M1", 3).array == st.landau("²4/¹m²m¹m", "M1", 3).array == own


def test_signs_that_break_the_symmetry_use_the_smaller_group_and_say_so():
    result = st.landau("sg:225", "1", 2, site="4a", signs="++--")
    data = result.to_dict()["order_parameter"]
    assert (data["group"], data["larger_parent"], result.dof) == ("I4/mmm", "Fm-3m", (1, 0, 2))
    assert "though the parent is Fm-3m" in " ".join(str(result).split())
    assert st.landau("sg:225", "M1", 3, site="4a", signs="++--").terms == ()


def test_a_long_helix_needs_no_cosines():
    from symtensor.crystals.crystal import CrystalData
    from symtensor.crystals.search.magnetic import find_magnetic_group
    from symtensor.crystals.search.spin import find_spin_group
    from tests.crystals.search.test_spin_search import helix

    def counts(steps):
        structure = helix(steps, 1, 0)
        assert len(find_spin_group(structure).translations) == steps
        return st.landau(
            CrystalData("helix", "", find_magnetic_group(structure), None, structure), "M1", 5
        ).dof

    assert counts(7) == counts(37) == (0,) * 6
    assert counts(5)[5] > 0


def test_a_strain_marks_the_terms_that_it_switches_on():
    data = st.landau(st.load("MnF2", strain="xy"), "M1", 1).to_dict()
    marks = [(term["components"], term["without_soc"], term["switched_on"]) for term in data["terms"]]
    assert marks[:2] == [
        ({"x": "Ny", "y": "Nx"}, False, False),
        ({"x": "Nx", "y": "Ny", "z": "Nz"}, True, True),
    ]
    in_field = st.landau(st.load("MnF2", magnetic_field="x"), "1", 1)
    assert in_field.array == C1 + C2 * NY


def read(formula):
    """A printed formula as SymPy reads it."""
    text = re.sub(r"(?<=[\w)])(?: (?=[\w(])|(?<=\))(?=\())", "*", formula.replace("^", "**"))
    return sympy.sympify(text, {name: sympy.Symbol(name) for name in re.findall(r"[A-Za-z]+_\w+", text)})


@pytest.mark.parametrize(
    ("source", "irrep", "degree"), [("MnTe", None, 4), ("m-3m", "A2g", 4), ("32", "E", 1)]
)
def test_what_is_printed_stored_and_returned_is_one_polynomial(source, irrep, degree):
    result = st.landau(source, "[V2]*", degree, irrep=irrep)
    data, blocks = json.loads(json.dumps(result.to_dict())), blocks_of(result)
    polynomials, angles = (block.rows for block in blocks if isinstance(block, Equations))
    theta, phi, psi = 0.7, 1.9, 0.4
    turn = sympy.rot_ccw_axis3(phi) * sympy.rot_ccw_axis2(theta) * sympy.rot_ccw_axis3(psi)
    point = dict(zip(result.variables, turn[:, 2] if len(result.variables) == 3 else turn.T))
    point |= {THETA: theta, PHI: phi, sympy.Symbol("psi"): psi}
    point |= {term.coefficient: 1 / n for n, term in enumerate(result.terms, 2)}
    for index, plain, in_angles in zip(data["components"], polynomials, angles, strict=True):
        place = tuple(map("xyz".index, index))
        forms = [
            result.array[place],
            result.in_angles[place],
            *(read(row.text.partition(" = ")[2]) for row in (plain, in_angles)),
        ]
        forms += [sympy.sympify(data[key][index]) for key in ("components", "angles")]
        assert np.ptp([float(form.xreplace(point)) for form in forms]) < 1e-9
    table = next(block for block in blocks if isinstance(block, Table))
    for term, row in zip(result.terms, table.rows, strict=True):
        contracted = sum(
            term.value[i, j] * sympy.Symbol(f"T_{a}{b}")
            for i, a in enumerate("xyz")
            for j, b in enumerate("xyz")
        )
        assert sympy.expand(read(row[2].text) - contracted) == 0


def test_the_printed_hamiltonian_is_the_returned_one():
    result = st.landau("MnTe", "kp", 1, k_order=4)
    table = next(block for block in blocks_of(result) if isinstance(block, Table))
    for term, row in zip(result.terms, table.rows, strict=True):
        assert sympy.expand(read(row[2].text) - term.value.dot(sympy.symbols("sx sy sz"))) == 0


@pytest.mark.parametrize(
    ("source", "options", "message"),
    [
        ("sg:136", {}, "no moments to define the order"),
        ("BaTiO3", {}, "no moments to define the order"),
        ("sg:136", {"irrep": "B1g-"}, "no time parity"),
        ("sg:136", {"irrep": "T1g"}, r"give one of GM1\+ \(A1g\), GM2\+"),
        ("sg:136", {"irrep": "B2g", "site": "2a"}, "give one of the two"),
        ("sg:136", {"site": "2a"}, "they lie at 0,0,0; 1/2,1/2,1/2"),
        ("sg:136", {"site": "2a", "signs": "+-+"}, "each of its 2 atoms"),
        ("sg:136", {"site": "2a", "signs": [1, 0]}, "each of its 2 atoms"),
        ("sg:136", {"signs": "+-"}, "give it with --site"),
        ("MnF2", {"order": 17}, "limit of 16"),
        ("MnF2", {"order": 2.5}, "limit of 16"),
        ("MnF2", {"k_order": 2}, "is for the Hamiltonian"),
        ("MnF2", {"soc": "no"}, "True or False"),
        ("Mn3IrSi", {"tensor": "elastic", "order": 10}, "too large"),
        ("1", {"tensor": "V6", "order": 6, "irrep": "A"}, "too large"),
    ],
)
def test_refusals(source, options, message):
    with pytest.raises(st.SymtensorError, match=message):
        st.landau(source, **options)


def test_the_command_takes_signs_that_begin_with_a_minus(capsys):
    assert main(["landau", "sg:62", "M1", "--site", "4b", "--signs", "--++", "--order", "1"]) == 0
    assert "- at (0, 0, 1/2)" in capsys.readouterr().out


def test_the_angular_plot_follows_the_formula(tmp_path):
    figure = st.plot("MnTe", "anomalous-hall", view="angular")
    assert set(figure.data) == {"angles", "xy"}
    assert np.allclose(figure.data["xy"], np.sin(3 * figure.data["angles"]))
    tilted = st.plot("sg:136", "1", view="angular", irrep="B2g", plane="zx", amplitudes={"C2": 2})
    assert np.allclose(tilted.data["value"], 2 * np.cos(tilted.data["angles"]) ** 2)
    assert "raise the order" in repr(st.plot("MnTe", "1", view="angular"))
    with pytest.raises(st.SymtensorError, match="plane xy, yz or zx"):
        st.plot("MnTe", "1", view="angular", plane="kz=0")
    pytest.importorskip("matplotlib")
    for suffix in ("png", "html"):
        figure.save(tmp_path / f"hall.{suffix}")
        assert (tmp_path / f"hall.{suffix}").stat().st_size > 10_000


def test_an_irrep_comes_with_the_function_that_fixes_its_axes():
    assert st.landau("sg:136", irrep="B2g").to_dict()["order_parameter"]["description"].endswith("like x y")


def test_the_atoms_that_need_signs_are_listed_plainly():
    with pytest.raises(st.SymtensorError, match=r"0,0,0.8476; 0.33333,0.66667,0.01427; "):
        st.landau("Cr2O3", site="Cr1")


def test_an_array_in_place_of_one_value_is_refused():
    pair = np.array([1, 2])
    for call in (
        lambda: st.landau("MnF2", order=pair),
        lambda: st.switch_on("MnF2", "M1", soc=pair),
        lambda: st.plot("MnF2", "M1", view="angular", plane=pair),
    ):
        with pytest.raises(st.SymtensorError, match=r'not "\[1 2\]"'):
            call()
