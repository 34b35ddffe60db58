"""Landau theories of coupled orders, against the Molien series, the operations and published forms."""

import json
import pickle
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy

import symtensor as st
from symtensor.api.sources import as_crystal
from symtensor.app.cli import main
from symtensor.models.subgroups.choice import irreps_at
from symtensor.models.subgroups.quotient import Quotient
from symtensor.questions.standard_names import special_points
from symtensor.questions.symmetry import symmetry_of
from tests.latex_support import compile_latex, needs_latex
from tests.shared_data import MAGNDATA, needs_shared


@pytest.mark.parametrize(
    ("parent", "variables", "dof"),
    [
        (194, "K3", (1, 0, 1, 0, 1, 0, 2)),
        (194, "K3, GM2-", (1, 0, 2, 0, 4, 0, 7)),
        (139, ["X2+", "X3-", "GM5-"], (1, 0, 3, 1, 12)),
        (221, "R4+ M3+", (1, 0, 2, 0, 6)),
        (191, ["M1+", "L2-"], (1, 0, 2, 2, 7)),
    ],
)
def test_the_counts_of_well_known_theories(parent, variables, dof):
    found = st.invariants(f"sg:{parent}", variables, len(dof) - 1)
    assert found.dof == dof == tuple(found.to_dict()["dof"])
    assert len(found.parameters) == sum(dof)


def terms(found):
    return {term["name"]: term for term in found.to_dict()["terms"]}


def test_the_improper_ferroelectricity_of_the_hexagonal_manganites():
    found = st.invariants("sg:194", ["K3", "P=GM2-"], 6)
    assert [(each["coupling"], each["polar"]) for each in terms(found).values()][2:] == [
        ("improper", {"": "Q_abs**3*P*cos(3*Phi)"}),
        (None, {"": "Q_abs**6*cos(6*Phi)"}),
    ]
    assert "Q^3 P cos(3 Phi)" in str(found)


def test_the_trilinear_term_of_a_hybrid_improper_ferroelectric():
    (cubic,) = (each for each in st.invariants("sg:139", "X2+ X3- GM5-").terms if each.degree == 3)
    assert (cubic.coupling, cubic.degrees) == ("trilinear", (1, 1, 1))


def dense(rows):
    return np.array([[float(row.get(j, 0)) for j in range(len(rows))] for row in rows])


def cartesian(symmetry, operation):
    lattice = symmetry.frame.lattice @ symmetry.frame.axes.T
    return lattice.T @ np.array(operation.rotation, dtype=float) @ np.linalg.inv(lattice.T)


def field_matrix(name, rotation, primed):
    """On the components as `variables` lists them. These are written out here, and not by the package."""
    if name == "1":
        return np.eye(1)
    if name in "PM":
        return rotation * (1 if name == "P" else np.linalg.det(rotation) * (-1 if primed else 1))
    rows, columns = np.triu_indices(3)
    basis = np.zeros((6, 3, 3))
    basis[range(6), rows, columns] = basis[range(6), columns, rows] = 1
    return (rotation @ basis @ rotation.T)[:, rows, columns].T


class Case:
    """A seeded question, with the matrices of its finite group in floats."""

    def __init__(self, seed, number=None, at=None):
        chooser = random.Random(seed)
        self.source = st.load(f"sg:{number or chooser.randint(1, 230)}")
        self.symmetry = symmetry_of(as_crystal(self.source))
        points = [at] if at else [*special_points(self.symmetry.crystal).values()]
        small = (
            [each for each in irreps_at(self.symmetry, chooser.choice(points)) if each.dim <= 6]
            for _ in range(chooser.randint(1, 2))
        )
        irreps = [chooser.choice(each) for each in small if each]
        self.fields = chooser.choice([[], ["P"], ["M"], ["strain"]] if irreps else [["P", "M"]])
        place = f"@{','.join(map(str, at))}" if at else ""
        self.variables = [*(f"{each.label.standard}{place}" for each in irreps), *self.fields]
        self.tensor = chooser.choice(["1", "1", "P", "M"])
        self.gradient = chooser.random() < 0.4
        self.order = 3 if self.gradient or self.tensor != "1" else 4
        self.found = st.invariants(
            self.source, self.variables, self.order, tensor=self.tensor, gradient=self.gradient
        )
        self.irreps = [each.irrep for each in self.found._expansion.couplings.variables if each.irrep]
        quotient = Quotient(self.symmetry.crystal.group, tuple(k for x in self.irreps for k in x.star.arms))
        self.operations = [quotient.operation(n) for n in range(quotient.order)]

    def matrices(self, operation):
        """On the variables, on the tensor, and on the gradient."""
        rotation = cartesian(self.symmetry, operation)
        blocks = [dense(each.matrix(operation)) for each in self.irreps]
        blocks += [field_matrix(name, rotation, operation.primed) for name in self.fields]
        whole, first = np.zeros((sum(map(len, blocks)),) * 2), 0
        for block in blocks:
            whole[first : first + len(block), first : first + len(block)] = block
            first += len(block)
        return whole, field_matrix(self.tensor, rotation, operation.primed), rotation

    def check_counts(self):
        """Molien's series. A term with a gradient is a 1-form, and the exact ones are the polynomials."""
        plain, with_gradient = np.zeros((2, self.order + 1))
        for operation in self.operations:
            matrix, tensor, rotation = self.matrices(operation)
            sums, powers = [np.trace(np.linalg.matrix_power(matrix, n)) for n in range(self.order + 1)], [1]
            for n in range(1, self.order + 1):
                powers.append(sum(sums[k] * powers[n - k] for k in range(1, n + 1)) / n)
            exact = powers if self.tensor == "1" else [0] * len(powers)
            forms = [0, *(powers[n - 1] * sums[1] - exact[n] for n in range(1, self.order + 1))]
            plain += np.trace(tensor) * np.array(powers) / len(self.operations)
            with_gradient += np.trace(tensor) * np.trace(rotation) * np.array(forms) / len(self.operations)
        assert np.allclose(self.found.dof, plain), self.variables
        assert not self.gradient or np.allclose(self.found.to_dict()["gradient_dof"], with_gradient)

    def check_polynomial(self):
        generator, found = np.random.default_rng(0), self.found
        function = found.to_numpy(generator.normal(size=len(found.parameters)))
        size = len(self.matrices(self.operations[0])[0])
        names = [str(each) for each in found.variables[:size]]
        every = [*names, *(f"d{axis}_{name}" for axis in "xyz" for name in names)]
        used, point = [every.index(str(each)) for each in found.variables], generator.normal(size=(4, size))
        before = function(point.ravel()[used])
        for operation in random.Random(0).choices(self.operations, k=8):
            matrix, tensor, rotation = self.matrices(operation)
            moved = np.vstack([point[0], rotation @ point[1:]]) @ matrix.T
            assert np.allclose(function(moved.ravel()[used]), tensor @ np.atleast_1d(before)), self.variables


@pytest.mark.parametrize("seed", range(4))
def test_counts_and_polynomials_of_seeded_questions(seed):
    case = Case(seed)
    case.check_counts()
    case.check_polynomial()


@pytest.mark.slow
@pytest.mark.parametrize("first", [1, 2])
def test_counts_and_polynomials_over_the_space_groups(first):
    cases = [Case(number, number) for number in range(first, 231, 4)]
    for case in cases:
        case.check_counts()
        case.check_polynomial()
    assert len(cases) == 58 and any(sum(case.found.dof) > 30 for case in cases)


@pytest.mark.slow
def test_counts_and_polynomials_of_waves_on_lines():
    chooser, visited = random.Random(0), 0
    for number in (4, 13, 14, 19, 33, 62, 76, 92, 129, 144, 152, 166, 169, 178, 194, 198):
        for at in ((0, 0, Fraction(1, chooser.choice([5, 7, 11]))), (Fraction(2, 5), 0, Fraction(1, 2))):
            case = Case(number, number, at)
            case.check_counts()
            case.check_polynomial()
            visited += bool(case.irreps)
    assert visited == 26  # The others have more than six partners.


def test_a_cycloid_of_any_period_is_polar():
    found = st.invariants("sg:62", "mSM2 mSM3 P", 3, at="0.276,0,0")  # TbMnO3
    assert [each.coupling for each in found.terms if each.degree == 3] == ["trilinear"]
    assert "sin(Phi_Q - Phi_R)" in str(found) or "cos(Phi_Q - Phi_R)" in str(found)


@pytest.mark.parametrize("variables", ["K3 GM2-", "K5", "GM5+ mGM6-"])
def test_the_terms_are_independent_and_equal_their_polar_forms(variables):
    found = st.invariants("sg:194", variables)
    generator = np.random.default_rng(1)
    points = generator.normal(size=(3 * len(found.parameters), len(found.variables)))
    whole = sympy.lambdify(found.variables, [found.array.coeff(each) for each in found.parameters])
    assert np.linalg.matrix_rank([whole(*point) for point in points]) == len(found.parameters)
    weights = generator.normal(size=len(found.parameters))
    assert np.allclose(found.to_numpy(weights)(points), [weights @ whole(*point) for point in points])
    planar = [each for each in found.to_dict()["variables"] if len(each["symbols"]) == 2]
    values = dict(zip(map(str, found.variables), points[0]))
    for each in planar:
        amplitude = complex(*(values[name] for name in each["symbols"]))
        angle = f"Phi_{each['letter']}" if planar[1:] else "Phi"
        values |= {f"{each['letter']}_abs": abs(amplitude), angle: np.angle(amplitude)}
    pairs = [(each["components"][""], each["polar"][""]) for each in terms(found).values() if each["polar"]]
    assert bool(pairs) == bool(planar)
    for plain, polar in pairs:
        assert float(sympy.sympify(f"{plain} - ({polar})").subs(values)) == pytest.approx(0, abs=1e-9)


def test_the_lifshitz_invariants_of_chiral_and_polar_magnets():
    m = sympy.Matrix(sympy.symbols("M_x M_y M_z"))
    d = sympy.Matrix(3, 3, lambda i, j: sympy.Symbol(f"d{'xyz'[i]}_M_{'xyz'[j]}"))
    curl = sympy.Matrix([d[1, 2] - d[2, 1], d[2, 0] - d[0, 2], d[0, 1] - d[1, 0]])
    for group, form in {"23": m.dot(curl), "4mm": m[2] * d.trace() - m.dot(d[:, 2])}.items():
        (term,) = (x for x in st.invariants(group, "M", 2, gradient=True).terms if x.coupling == "Lifshitz")
        assert sympy.simplify(term.value / form).is_number


def test_a_local_tensor_keeps_its_total_derivatives():
    def counts(variable, tensor, order):
        found = st.invariants("sg:221", variable, order, tensor=tensor, gradient=True)
        return found.to_dict()["gradient_dof"]

    assert counts("strain", "P", 1) == counts("P", "strain", 1) == [0, 3]
    assert st.allowed_tensor("sg:221", "flexoelectric").dof == 3
    assert counts("M", "P", 2) == [0, 0, st.allowed_tensor("sg:221", "VVVV").dof]


def test_a_direction_means_the_same_in_every_frame():
    for source, irrep, frame in (("sg:139", "mGM5+", "x=[110],z=[001]"), ("sg:221", "mGM4+", "z=[111]")):
        usual, rotated = (st.subgroups(source, irrep, frame=each) for each in ("crystal", frame))
        assert [(x.direction, x.operations) for x in usual] == [(x.direction, x.operations) for x in rotated]
        terms = [st.invariants(source, irrep, frame=each).array for each in ("crystal", frame)]
        assert terms[0] == terms[1]


@needs_shared
def test_a_label_and_the_moments_of_a_file_have_the_same_partners():
    crystal = st.load(MAGNDATA / "1.432_Ba2LuRuO6.mcif")
    assert st.invariants(crystal, "mX5+").array == st.invariants(crystal).array
    named = [(row.direction, row.bns) for row in st.subgroups(crystal, "mX5+", maximal=True)]
    default = st.subgroups(crystal, maximal=True)
    assert named == [(row.direction, row.bns) for row in default if row.irreps == ("mX5+",)]


def test_the_direction_of_a_source_is_that_of_its_own_domain():
    for text in ("(a, -sqrt(3) a)", "63.457", "moments"):
        found = st.invariants("MnTe", direction=text).to_dict()["direction"]
        assert (found["values"], found["bns"]) == ({"Q1": "a", "Q2": "-sqrt(3)*a"}, "63.457")


def test_every_name_of_a_variable_can_be_read_back():
    for letter in "ABDEHNOQS":
        found = st.invariants("sg:194", [f"{letter}=GM2-"], 2)
        assert sympy.sympify(terms(found)["I1"]["components"][""]) == found.terms[0].value


def test_the_conditions_of_landau_and_lifshitz():
    def conditions(parent, irrep, **options):
        (found,) = st.invariants(parent, irrep, 2, gradient=True, **options).to_dict()["conditions"]
        return found["landau"], found["lifshitz"]

    assert conditions("sg:221", "R4+") == (True, True)
    assert conditions("sg:191", "M1+") == (False, True)
    assert conditions("sg:198", "mGM4") == (True, False)  # MnSi
    assert conditions("sg:62", "mSM3", at="1/4,0,0") == (True, False)  # as on every line


def induced(found):
    rows = found.to_dict()["direction"]["induced"]
    return {each["symbol"] or each["standard_label"]: each["power"] for each in rows}


def test_a_direction_induces_orders_at_their_powers():
    polar, nonpolar = (st.invariants("sg:194", "K3 P", direction=each) for each in ("P6_3cm", "(0, a)"))
    assert induced(polar) == {"P_z": 3, "GM1+": 2, "K1": 2, "GM2-": 3}
    assert induced(nonpolar) == {"GM1+": 2, "K1": 2, "GM4+": 3}
    a, p = sympy.symbols("a P_z")
    assert [each.value for each in polar.terms] == [a**2, p**2, a**3 * p] and polar.variables == (a, p)
    row = st.subgroups("sg:221", "R4+ M3+")["62.442"]
    tilts = st.invariants("sg:221", "M3+ R4+ X5+", 3, direction=row)
    assert [each.coupling for each in tilts.terms if each.degree == 3] == ["trilinear"]
    assert induced(tilts)["R5+"] == 3 and tilts.to_dict()["direction"]["bns"] == "62.442"


@pytest.mark.slow
def test_a_tensor_on_a_direction_has_the_form_that_its_subgroup_allows():
    rows = st.subgroups("sg:194", "mGM5+")
    for row in rows:
        found = st.invariants("sg:194", "mGM5+", 5, tensor="piezomagnetic", direction=row)
        generator = np.random.default_rng(0)
        point = generator.normal(size=len(found.variables))
        samples = [found.to_numpy(generator.normal(size=len(found.parameters)))(point) for _ in range(20)]
        allowed = st.allowed_tensor(row, "piezomagnetic")
        basis = [allowed.to_numpy(each) for each in np.eye(allowed.dof)]
        ranks = [np.linalg.matrix_rank(np.reshape(each, (-1, 27))) for each in (samples, [*samples, *basis])]
        assert ranks == [allowed.dof] * 2
    assert len(rows) == 3


def test_the_default_variables_are_the_irreps_of_the_moments():
    found = st.invariants("MnTe", order=3, tensor="anomalous-hall")
    assert [each["standard_label"] for each in found.to_dict()["variables"]] == ["mGM5+"]
    assert found.dof == (0, 0, 0, 1)
    weak = st.invariants("Cr2O3", "moments E B", 3)
    assert sum(each.coupling == "trilinear" for each in weak.terms) == 2  # the magnetoelectric effect


@needs_shared
def test_the_moments_of_nickel_oxide_strain_the_lattice():
    found = st.invariants(MAGNDATA / "1.6_NiO.mcif", "moments strain", 3, direction="(0,a;0,0;0,0;0,0)")
    assert {power for name, power in induced(found).items() if name.startswith("epsilon")} == {2}
    assert induced(found)["mL2+"] == 3


def test_a_variable_without_a_trace_has_only_its_free_components():
    assert st.invariants("m-3m", "efg", 3).dof == st.invariants("sg:221", "GM3+ GM5+", 3).dof == (1, 0, 2, 3)
    assert st.invariants("6/mmm", "strain", 3).dof == (1, 2, 5, 10)  # 5 and 10 elastic constants


def test_a_wave_of_long_period_locks_in_at_its_degree():
    found = st.invariants("sg:47", "SM1", 7, at=(Fraction(1, 7), 0, 0))
    assert found.dof == (1, 0, 1, 0, 1, 0, 1, 1) and "Q^7 cos(7 Phi)" in str(found)


@pytest.mark.parametrize(
    ("arguments", "options", "cause"),
    [
        (("sg:221",), {}, "no moments"),
        (("sg:221", "R9+"), {}, "give one of R1\\+"),
        (("sg:221", "strian"), {}, "Did you mean strain"),
        (("sg:221", "M3"), {}, "needs its sign"),
        (("sg:221", "P P"), {}, "two variables are called P"),
        (("sg:221", r"\input=R4+"), {}, "cannot name a variable"),
        (("sg:221", 3), {}, "label"),
        (("sg:221", "R4+", 17), {}, "whole number"),
        (("sg:225", "mL3+ mW5 strain", 8), {}, "too large"),
        (("sg:221", "P"), {"at": "R"}, "no variable is an irrep"),
        (("sg:221", "R4+"), {"direction": "Pnma"}, "no direction"),
        (("m-3m", "P"), {"direction": "(a,0,0)"}, "needs a space group"),
        (("sg:191", "mSM2", 4), {"at": "0.137,0,0"}, "repeat after 1000 cells"),
        (("sg:221", "seebeck"), {}, "cannot be a variable"),
    ],
)
def test_bad_input_is_refused_with_its_cause(arguments, options, cause):
    with pytest.raises(st.SymtensorError, match=cause):
        st.invariants(*arguments, **options)


def test_a_row_must_be_of_the_same_parent_and_irrep():
    row = st.subgroups("sg:194", "K3")[0]
    for parent, variables, cause in (("sg:191", "K3", "another parent"), ("sg:194", "K1", "not among")):
        with pytest.raises(st.SymtensorError, match=cause):
            st.invariants(parent, variables, direction=row)


def test_the_command_and_a_pickle_give_the_same_result(capsys):
    found = st.invariants("sg:194", "K3 P", gradient=True, direction="185.198")
    assert (
        main(["invariants", "sg:194", "K3", "P", "--gradient", "--direction", "185.198", "--format", "json"])
        == 0
    )
    assert json.loads(capsys.readouterr().out) == found.to_dict()
    assert pickle.loads(pickle.dumps(found)) == found


@needs_latex
@pytest.mark.slow
def test_the_latex_compiles(tmp_path):
    found = st.invariants("sg:194", "eta=K3 mGM5+ strain", 4, gradient=True, direction="(a,b)")
    compile_latex(found.to_latex(standalone=True), tmp_path)
