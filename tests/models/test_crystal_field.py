"""Crystal fields, against recalled operators and tables, other programs, and rotations in floating point."""

import json
import math
from collections import Counter

import numpy as np
import pytest
import sympy
from sympy import Rational, sqrt

import symtensor as st
from symtensor.app.cli import main
from symtensor.exact.numbers import to_sympy
from symtensor.groups.names.point_groups import crystal_classes
from symtensor.models.spin_models.stevens import Operator, wybourne_ratio
from tests import spin_model_support as floats
from tests.shared_data import needs_shared

B40, B60, W40, W60 = sympy.symbols("B40 B60 W40 W60")
ALONG_111 = "x=[11-2],z=[111]"


def random_values(field, seed=0):
    """Each rank gets about the same weight on a multiplet."""
    sizes = [{"2": 1, "4": 2e-2, "6": 4e-4}[str(name)[1]] for name in field.parameters]
    return np.random.default_rng(seed).normal(size=field.dof) * sizes


def test_the_cubic_field_along_an_edge_and_along_a_diagonal():
    assert dict(st.crystal_field("m-3m").stevens) == {
        (4, 0): B40,
        (4, 4): 5 * B40,
        (6, 0): B60,
        (6, 4): -21 * B60,
    }
    turned = st.crystal_field("Oh", frame=ALONG_111).stevens
    assert (turned[4, 3], turned[6, 3], turned[6, 6]) == (
        20 * sqrt(2) * B40,
        -35 * sqrt(2) / 4 * B60,
        77 * B60 / 8,
    )
    wybourne = st.crystal_field("m-3m").wybourne
    assert (wybourne[4, 4], wybourne[6, 4]) == (sqrt(Rational(5, 14)) * W40, -sqrt(Rational(7, 2)) * W60)


def test_the_pyrochlore_site_in_the_cubic_axes_as_sunny_prints_it():
    field = st.crystal_field("sg:227", "16c")
    assert (field.dof, dict(field.dof_by_rank)) == (6, {2: 1, 4: 2, 6: 3})
    fourth = {q: x.subs({"B40": 0, "B41": -1}) for (k, q), x in field.stevens.items() if k == 4}
    assert {q: x for q, x in fourth.items() if x} == {-3: 7, -2: 2, -1: -1, 1: -1, 3: -7}
    assert field.stevens[2, 1] == field.stevens[2, -1] == 2 * field.stevens[2, -2]


def test_a_magnet_has_the_field_of_its_paramagnet():
    assert st.crystal_field("MnTe", "Mn1").dof == st.crystal_field("sg:194", "2a").dof == 6


def test_the_operators_are_those_of_stevens():
    x, y, z = floats.spin_matrices(4)
    found = {key: np.array(each, dtype=complex) for key, each in st.crystal_field("1", j=4).operators.items()}
    one, m, s = np.eye(9), z.diagonal().real, 20
    polar = {
        (2, 0): 3 * m**2 - s, (2, 1): m, (2, 2): m**0,
        (4, 0): 35 * m**4 - (30 * s - 25) * m**2 + 3 * s * s - 6 * s, (4, 1): 7 * m**3 - (3 * s + 1) * m,
        (4, 2): 7 * m**2 - s - 5, (4, 3): m, (4, 4): m**0,
        (6, 0): 231 * m**6 - (315 * s - 735) * m**4 + (105 * s * s - 525 * s + 294) * m**2
        - 5 * s**3 + 40 * s * s - 60 * s,
        (6, 1): 33 * m**5 - (30 * s - 15) * m**3 + (5 * s * s - 10 * s + 12) * m,
        (6, 2): 33 * m**4 - (18 * s + 123) * m**2 + s * s + 10 * s + 102,
        (6, 3): 11 * m**3 - (3 * s + 59) * m, (6, 4): 11 * m**2 - s - 38, (6, 5): m, (6, 6): m**0,
    }  # fmt: skip
    assert len(found) == 27
    for (k, q), matrix in found.items():
        up = np.linalg.matrix_power(x + 1j * y, abs(q))
        azimuthal = (up - up.conj().T) / 2j if q < 0 else (up + up.conj().T) / 2
        diagonal = one * polar[k, abs(q)]
        assert np.allclose(matrix, (diagonal @ azimuthal + azimuthal @ diagonal) / 2), (k, q)


def test_the_ratios_of_the_two_normalisations_are_those_of_pycrystalfield():
    """The squares of its LambdaConstants, which its WybourneToStevens applies with no sign."""
    squares = {
        2: ["1/4", "6", "6/4"],
        4: ["1/64", "5/4", "10/16", "35/4", "70/64"],
        6: ["1/256", "42/64", "105/256", "105/64", "126/256", "693/64", "231/256"],
    }
    for k, row in squares.items():
        assert [to_sympy(wybourne_ratio(Operator(k, q))) for q in range(k + 1)] == [
            sqrt(Rational(x)) for x in row
        ]


def test_wybournes_parameters_give_the_same_matrix_on_an_f_electron():
    """<m|C_q^k|m'> comes from 3j symbols, and the Stevens factors are those of l = 3."""
    from sympy.physics.wigner import wigner_3j

    field = st.crystal_field("1", j=3)
    values = dict(zip(field.parameters, random_values(field)))
    given = values | dict(zip(sympy.symbols("theta_2 theta_4 theta_6"), (-2 / 45, 2 / 495, -4 / 3861)))
    parts = {
        name: sympy.sympify(text).xreplace(given)
        for name, text in field.to_dict()["wybourne_from_stevens"].items()
    }
    parts = {sympy.Symbol(name): value for name, value in parts.items()}
    matrix = np.zeros((7, 7), dtype=complex)
    for (k, q), parameter in field.wybourne.items():
        for m in range(q - 3, 4):
            element = 7 * (-1) ** m * float(wigner_3j(3, k, 3, 0, 0, 0) * wigner_3j(3, k, 3, -m, q, m - q))
            matrix[3 - m, 3 - m + q] += complex(parameter.xreplace(parts)) * element
    assert np.allclose(matrix + np.triu(matrix, 1).conj().T, field.to_numpy(values))


@pytest.mark.parametrize(
    ("group", "j", "levels"),
    [
        ("m-3m", "5/2", {"E5/2g": 1, "G3/2g": 1}),
        ("m-3m", 3.5, {"E1/2g": 1, "E5/2g": 1, "G3/2g": 1}),
        ("m-3m", "J=15/2", {"E1/2g": 1, "E5/2g": 1, "G3/2g": 3}),
        ("-43m", 6, {"A1": 1, "A2": 1, "E": 1, "T1": 1, "T2": 2}),
        ("-3m", 8, {"A1g": 3, "A2g": 2, "Eg": 6}),
        ("6/mmm", sympy.Rational(5, 2), {"E1/2g": 1, "E3/2g": 1, "E5/2g": 1}),
        ("mmm", 0, {"Ag": 1}),
    ],
)
def test_known_splittings(group, j, levels):
    assert dict(st.crystal_field(group, j=j).levels) == levels


@pytest.mark.slow
def test_the_levels_of_every_class_are_those_of_the_matrix():
    checked = 0
    for each in crystal_classes():
        for j in (6, "11/2"):
            field = st.crystal_field(each.symbol, j=j)
            energies = np.linalg.eigvalsh(field.to_numpy(random_values(field)))
            sizes = Counter(map(len, np.split(energies, np.flatnonzero(np.diff(energies) > 1e-7) + 1)))
            dims = {
                irrep.label: irrep.dim
                for irrep in st.irreps(
                    each.symbol + "1'" if each.symbol != "1" else "1'", at="0,0,0", double=j != 6
                )
            }
            assert sizes == Counter(dims[label] for label, n in field.levels.items() for _ in range(n)), (
                each.symbol
            )
            checked += 1
    assert checked == 64


def assert_agrees_with_floats(crystal, site, frame="crystal"):
    """Every operation takes the Hamiltonian of the first site to that of its image."""
    field, group = st.crystal_field(crystal, site, j=3, frame=frame), floats.FloatGroup.of(crystal)
    axes, values = np.array(field.frame.axes), random_values(field)
    places = np.array([each.position for each in field.equivalent], dtype=float) @ group.lattice
    images = [
        int((group.gaps(turn @ places[0] + shift, places) < 0.05).argmax())
        for turn, shift in group.operations
    ]
    cells = abs(np.linalg.det(group.lattice) / np.linalg.det(group.primitive))
    assert len(set(images)) * round(cells) == len(places)
    fixing = [
        turn for turn, shift in group.operations if group.gaps(turn @ places[0] + shift, places[0]) < 0.05
    ]
    assert list(field.dof_by_rank.values()) == floats.averaged_field_counts(fixing)
    for (turn, _), image in list(zip(group.operations, images))[:: 1 + len(images) // 7]:
        unitary, moved = floats.spin_rotation(axes @ turn @ axes.T, 3), field.to_numpy(values, image + 1)
        assert np.allclose(unitary @ field.to_numpy(values) @ unitary.conj().T, moved, atol=1e-6)
        local = floats.spin_rotation(np.array(field.equivalent[image].axes, dtype=float), 3)
        assert np.allclose(local @ moved @ local.conj().T, field.to_numpy(values))


@pytest.mark.parametrize(
    ("name", "site", "frame"),
    [
        ("MnF2", "F1", "crystal"),
        ("Cr2O3", "O1", "site"),
        ("Mn3IrSi", "Ir1", "site"),
        ("Mn3IrSi", "Mn1", "crystal"),
    ],
)
def test_each_site_of_the_orbit_has_the_image_of_the_first_field(name, site, frame):
    assert_agrees_with_floats(name, site, frame)


def test_json_numpy_and_sympy_agree(capsys):
    assert main(["crystal-field", "Cr2O3", "--site", "Cr1", "--j", "5/2", "--format", "json"]) == 0
    data, field = json.loads(capsys.readouterr().out), st.crystal_field("Cr2O3", "Cr1", j=2.5)
    assert data == field.to_dict() and data["dof"] == 9
    assert sympy.Matrix(data["matrix"]).expand() == field.matrix
    values = random_values(field)
    assert np.allclose(
        np.array(field.matrix.xreplace(dict(zip(field.parameters, values))), dtype=complex),
        field.to_numpy(values),
    )
    coefficients = st.crystal_field("m-3m").to_numpy({"B40": 2})
    assert {n: x for n, x in enumerate(coefficients) if x} == {9: 2, 13: 10} and len(coefficients) == 27
    assert math.isclose(sum(level["dim"] * level["multiplicity"] for level in data["levels"]), 6)


def test_no_soc_is_answered_with_a_warning_and_a_model_is_refused(capsys):
    assert (
        main(["crystal-field", "4mm", "--no-soc"]) == 0
        and "--no-soc changes nothing" in capsys.readouterr().err
    )
    assert main(["crystal-field", "4mm", "--no-soc", "--model", "parent"]) == 2


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: st.crystal_field("MnF2"), 'belongs to a site.*"Mn1", "F1"'),
        (lambda: st.crystal_field("4mm", "1a"), "has no sites"),
        (lambda: st.crystal_field("4mm", j="7/3"), "whole or half"),
        (lambda: st.crystal_field("4mm", j=2.4), "whole or half"),
        (lambda: st.crystal_field("4mm", j=-1), "whole or half"),
        (lambda: st.crystal_field("4mm", j=1000), "limit of 25"),
        (lambda: st.crystal_field("MnF2", "Mn1", frame="x=[101],y=[010]"), "no closed form"),
        (lambda: st.crystal_field("MnF2", "Mn1").to_numpy({"B21": 1}), "not a free parameter"),
        (lambda: st.crystal_field("MnF2", "Mn1").to_numpy({"B20": 1j}), "real and finite"),
        (lambda: st.crystal_field("MnF2", "Mn1").to_numpy({}, atom=3), "from 1 to 2"),
    ],
)
def test_refusals(call, cause):
    with pytest.raises(st.SymtensorError, match=cause):
        call()


@needs_shared
@pytest.mark.slow
def test_magndata_against_rotations_in_floats():
    crystals = floats.magndata(7, 15)
    for crystal in crystals:
        assert_agrees_with_floats(crystal, crystal.sites[0])
    assert len(crystals) > 100
