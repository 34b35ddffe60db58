"""The laws that irreps obey, a second program, and recalled tables."""

import random
import re

import numpy as np
import pytest
import sympy

import symtensor as st
from symtensor.api.sources import as_crystal
from symtensor.app.cli import main
from symtensor.groups.names.point_groups import all_point_groups, crystal_classes
from tests.irrep_support import cartesian, lattice_of, number, random_point, spinor, table_of

NORMS = {"a": 1, "b": 4, "c": 2}
CLASSES = [each.symbol for each in crystal_classes()]


def products(table, source):
    """The number of each product of two operations, and the phase that the conventions give it."""
    moves, place = table.moves, {move.key: n for n, move in enumerate(table.moves)}
    rotations, shifts, primed = (np.array(column) for column in zip(*moves))
    turned = np.einsum("aij,bjk->abik", rotations, rotations)
    index = np.array(
        [
            [
                place[a._replace(rotation=turned[i, j], primed=a.primed != b.primed).key]
                for j, b in enumerate(moves)
            ]
            for i, a in enumerate(moves)
        ]
    )
    rest = np.einsum("aij,bj->abi", rotations, shifts) + shifts[:, None] - shifts[index]
    phases = np.exp(-2j * np.pi * rest @ table.k)
    if table.data["double"]:
        lattice = lattice_of(source)
        spinors = np.array([spinor(move, lattice) for move in moves])
        phases *= (
            np.einsum("abij,abij->ab", composed(spinors, primed), spinors[index].conj()).real.round() / 2
        )
    return index, phases, primed


def composed(matrices, primed):
    second = np.where(primed[:, None, None, None], matrices.conj()[None], matrices[None])
    return matrices[:, None] @ second


def assert_laws(source, **options):
    table = table_of(source, **options)
    index, phases, primed = products(table, source)
    for each in table.data["irreps"]:
        matrices = table.matrices[each["label"]]
        assert np.allclose(composed(matrices, primed), phases[..., None, None] * matrices[index])
        assert np.allclose(matrices @ matrices.conj().transpose(0, 2, 1), np.eye(each["dim"]))
        for text, matrix in zip(each["characters"], matrices):
            assert text is None or np.isclose(number(text), np.trace(matrix))
    is_signed = primed.any() and table.data["irreps"][0]["type"] is None
    chosen = range(len(primed)) if is_signed else table.unprimed
    characters = np.array([np.trace(each[chosen], axis1=1, axis2=2) for each in table.matrices.values()])
    overlaps = characters @ characters.conj().T / len(chosen)
    norms = overlaps.diagonal().real.round()
    assert np.allclose(overlaps, np.diag(norms))
    if is_signed:  # A real irrep is one complex irrep, or a conjugate pair.
        assert set(norms) <= {1, 2}
    else:
        assert list(norms) == [NORMS[each["type"] or "a"] for each in table.data["irreps"]]
        assert_wigner_types(table, index, phases, primed)
    assert sum(each["dim"] ** 2 / norm for each, norm in zip(table.data["irreps"], norms)) == len(chosen)


def assert_wigner_types(table, index, phases, primed):
    """Herring's test: the characters of the squares of the primed operations give the type."""
    for each in table.data["irreps"] if primed.any() else ():
        matrices = table.matrices[each["label"]]
        total = sum(phases[n, n] * np.trace(matrices[index[n, n]]) for n in np.flatnonzero(primed))
        assert np.isclose(total / primed.sum(), {"a": 1, "b": -2, "c": 0}[each["type"]])


@pytest.mark.parametrize("step", [9, pytest.param(1, marks=pytest.mark.slow)])
def test_the_irreps_of_point_groups_obey_the_group_law_and_are_complete(step):
    for symbol in all_point_groups()[::step]:
        assert_laws(symbol)
        assert_laws(symbol, double=True)


@pytest.mark.parametrize(
    "numbers",
    [range(7, 1652, 67), *(pytest.param(range(n, 1652, 4), marks=pytest.mark.slow) for n in (1, 2, 3, 4))],
    ids=str,
)
def test_the_irreps_of_little_groups_obey_the_group_law_and_are_complete(numbers):
    for uni in numbers:
        chooser = random.Random(uni)
        for double in (False, True):
            assert_laws(f"uni:{uni}", at=random_point(chooser), double=double)


@pytest.mark.parametrize("source", ["MnTe", "Mn3IrSi", "Cr2O3", "PbZrO3"])
def test_structures_obey_the_laws_in_their_own_cells(source):
    assert_laws(source, at="0,0,1/2", double=True)
    assert_laws(st.load(source, parent=True), at="1/2,1/2,0")


def test_the_little_group_holds_every_operation_that_keeps_k():
    for uni in range(5, 1652, 41):
        crystal = as_crystal(f"uni:{uni}")
        table = table_of(crystal, at=random_point(random.Random(uni)))
        periods = np.array(crystal.group.primitive_cell, dtype=float)
        gaps = [
            periods @ ((-1) ** primed * table.k @ np.array(rotation, dtype=float) - table.k)
            for rotation, primed in crystal.group.point_operations
        ]
        assert len(table.moves) == sum(np.allclose(gap, gap.round()) for gap in gaps)


def rounded(rows):
    return sorted(tuple(np.round(np.asarray(row, dtype=complex).view(float), 5) + 0.0) for row in rows)


@pytest.mark.parametrize("count", [12, pytest.param(150, marks=pytest.mark.slow)])
def test_characters_agree_with_spgrep(count):
    spgrep = pytest.importorskip("spgrep")
    chooser = random.Random(count)
    for group in chooser.sample(range(1, 231), count):
        source = f"{group}.{colourless_number(group)}"
        at, periods = (
            random_point(chooser),
            np.array(as_crystal(source).group.primitive_cell, dtype=float),
        )
        single, double = table_of(source, at=at), table_of(source, at=at, double=True)
        inverse = np.linalg.inv(periods.T)
        rotations = np.rint([inverse @ move.rotation @ periods.T for move in single.moves]).astype(int)
        shifts, k = np.array([inverse @ move.shift for move in single.moves]), periods @ single.k
        theirs, order = spgrep.get_spacegroup_irreps_from_primitive_symmetry(rotations, shifts, k)
        assert list(order) == list(range(len(rotations)))
        traces = (np.trace(each, axis1=1, axis2=2) for each in theirs)
        assert rounded(traces) == rounded(map(single.characters, single.matrices)), (source, at)

        lattice = lattice_of(source)
        theirs, _, spinors, _ = spgrep.get_spacegroup_spinor_irreps_from_primitive_symmetry(
            periods @ lattice, rotations, shifts, kpoint=k
        )
        signs = [np.vdot(spinor(move, lattice), each).real / 2 for move, each in zip(double.moves, spinors)]
        assert np.allclose(np.abs(signs), 1)  # The sign of each SU(2) matrix is a choice.
        traces = (np.trace(each, axis1=1, axis2=2) * np.sign(signs) for each in theirs)
        assert rounded(traces) == rounded(map(double.characters, double.matrices)), (source, at)


def colourless_number(group):
    return int(st.load(f"sg:{group}").bns.partition(".")[2]) - 1


@pytest.mark.parametrize(
    ("group", "at", "single", "double", "with_time_reversal"),
    [
        (136, "0,1/2,0", [2, 2], [2, 2], [4]),
        (194, "0,0,1/2", [2, 2, 4], [2, 2, 4], [4, 4]),
        (198, "1/2,1/2,1/2", [2, 2, 2], [1, 1, 1, 3], [2, 2, 6]),
        (223, "1/2,1/2,1/2", [2, 2, 2, 6], [4, 4, 4], [4, 8]),
        (130, "1/2,1/2,1/2", [2, 2, 2, 2], [4], [8]),
    ],
)
def test_known_degeneracies_at_the_zone_boundary(group, at, single, double, with_time_reversal):
    """The dimensions are spgrep's."""

    def dimensions(source, **options):
        return sorted(each.dim for each in st.irreps(source, at=at, **options))

    colourless = f"{group}.{colourless_number(group)}"
    assert dimensions(colourless) == single and dimensions(colourless, double=True) == double
    assert dimensions(f"sg:{group}", double=True) == with_time_reversal


# Mulliken's labels with their usual functions, recalled from the standard character tables.
USUAL = {
    "222": {"B1": "z", "B2": "y", "B3": "x"},
    "mm2": {"A1": "z", "A2": "x*y", "B1": "x", "B2": "y"},
    "mmm": {"B1g": "x*y", "B2g": "x*z", "B3g": "y*z", "Au": "x*y*z", "B1u": "z"},
    "2/m": {"Au": "y", "Bu": "x", "Bg": "x*y"},
    "m": {"A'": "x", "A''": "y"},
    "-4": {"B": "z"},
    "422": {"A2": "z", "B1": "x**2 - y**2", "B2": "x*y"},
    "-42m": {"B1": "x**2 - y**2", "B2": "z", "A1": "x*y*z"},
    "4/mmm": {"A2u": "z", "B1g": "x**2 - y**2", "B2g": "x*y", "B1u": "x*y*z", "Eu": "x", "Eg": "x*z"},
    "-3m": {"A2u": "z", "Eg": "x*y", "Eu": "x"},
    "-6m2": {"A2''": "z", "E'": "x", "E''": "x*z"},
    "6/mmm": {"E1u": "x", "E2g": "x*y", "E1g": "x*z", "A2u": "z", "B2g": "y*z*(3*x**2 - y**2)"},
    "-43m": {"T2": "x", "E": "x**2 - y**2", "A1": "x*y*z"},
    "432": {"T1": "x", "T2": "x*y", "A2": "x*y*z"},
    "m-3m": {"T1u": "x", "T2g": "x*y", "Eg": "x**2 - y**2", "A2u": "x*y*z", "T2u": "z*(x**2 - y**2)"},
}


@pytest.mark.parametrize("symbol", USUAL)
def test_mulliken_labels_hold_their_usual_functions(symbol):
    table, lattice = table_of(symbol), lattice_of(symbol)
    point = np.array([0.3, 0.7, 1.1])
    for label, text in USUAL[symbol].items():
        function = sympy.lambdify(sympy.symbols("x y z"), sympy.sympify(text))
        values = [function(*cartesian(move.rotation, lattice).T @ point) for move in table.moves]
        characters = table.characters(label)
        assert np.isclose(characters[0] * np.vdot(characters, values) / len(values), function(*point)), label


def test_the_labels_of_complex_grey_and_double_irreps():
    assert st.irreps("3").labels == ("A", "1E", "2E")
    assert st.irreps("3m1'").labels == ("A1+", "A1-", "A2+", "A2-", "E+", "E-")
    assert st.irreps("432", double=True).labels == ("E1/2", "G3/2", "E5/2")
    assert st.irreps("622", double=True).labels == ("E1/2", "E3/2", "E5/2")
    assert st.irreps("4/mmm1'")["A2g-"].function == (sympy.Symbol("Mz"),)


def test_our_own_labels_are_stable():
    """Papers quote them, so neither a release nor the way k is written may reorder them."""
    found = st.irreps("221.92", at="1/2,0,0")
    chosen = [found.operations.index(each) for each in ("-x,-y,-z,+1", "x,-z,y,+1", "-x,y,-z,+1")]
    signs = ["".join("0+-"[sympy.sign(each.characters[n])] for n in chosen) for each in found]
    assert found.labels == tuple(f"r{n}" for n in range(1, 11))
    assert " ".join(signs) == "+++ +-+ ++- +-- -++ --+ -+- --- +00 -00"
    assert [each.characters for each in st.irreps("221.92", at="-1/2,1,0")] == [
        each.characters for each in found
    ]


@pytest.mark.parametrize("step", [7, pytest.param(1, marks=pytest.mark.slow)])
def test_each_basis_function_transforms_by_the_matrices_of_its_irrep(step):
    names = sympy.symbols("x y z Rx Ry Rz Mx My Mz")
    point = np.random.default_rng(0).normal(size=(3, 3))
    for symbol in all_point_groups()[::step]:
        table, lattice = table_of(symbol), lattice_of(symbol)
        for each in table.data["irreps"]:
            function = sympy.lambdify(names, [*map(sympy.sympify, each["function"])])
            values = np.array(function(*point.ravel()), dtype=complex)
            assert np.linalg.norm(values) > 1e-6
            for move, matrix in zip(table.moves, table.matrices[each["label"]]):
                turn = cartesian(move.rotation, lattice)
                signs = np.array([1, *[np.linalg.det(turn)] * 2]) * [1, 1, (-1) ** move.primed]
                moved = np.array(function(*(point @ turn * signs[:, None]).ravel()), dtype=complex)
                assert np.allclose(moved.conj() if move.primed else moved, values @ matrix), (
                    symbol,
                    each["label"],
                )


def test_b1_and_b2_follow_the_frame():
    xy, square = sympy.sympify("x*y"), sympy.sympify("x**2 - y**2")
    plain, turned = st.irreps("4mm"), st.irreps("4mm", frame="x=[110],z=[001]")
    assert plain["B1"].function == turned["B1"].function == (square,) and turned["B2"].function == (xy,)
    assert plain["B1"].characters == turned["B2"].characters


def test_a_point_group_has_the_same_labels_in_any_orientation():
    seen = {}
    for site, source in [
        ("4f", "136.495"),
        ("12i", "221.92"),
        ("6h", "194.263"),
        ("8g", "221.92"),
        ("2a", "194.263"),
    ]:
        seen[site] = st.irreps(source, site=site).labels
        assert_laws(source, site=site, double=True)
    assert seen["4f"] == seen["12i"] == seen["6h"] == st.irreps("mm2").labels
    assert seen["8g"] == st.irreps("3m").labels and seen["2a"] == st.irreps("-3m").labels


def test_the_subgroups_of_a_perovskite():
    """BaTiO3's tetragonal, orthorhombic and rhombohedral phases, and the three of lower symmetry."""
    found = st.irreps("sg:221", irrep="T1u+").directions
    assert sorted((each.symbol, each.domains) for each in found) == [
        ("Amm21'", 12), ("Cm1'", 24), ("P11'", 48), ("P4mm1'", 6), ("Pm1'", 24), ("R3m1'", 8),
    ]  # fmt: skip


def test_the_order_of_a_magnet_leads_from_its_parent_to_its_own_group():
    for name, label in [("MnF2", "B1g-"), ("Cr2O3", "A1u-"), ("MnTe", "E2g-")]:
        directions = st.irreps(st.load(name, parent=True), irrep=label).directions
        assert st.load(name).bns in [each.bns for each in directions]


@pytest.mark.parametrize("step", [11, pytest.param(1, marks=pytest.mark.slow)])
def test_the_directions_are_one_for_each_class_of_isotropy_subgroups(step):
    """By brute force: the fixed spaces of single operations, closed under intersection."""
    for symbol in [each for each in all_point_groups() if each.endswith("1'") or each in CLASSES][::step]:
        table = table_of(symbol)
        for label, matrices in table.matrices.items():
            listed = [each for each in table.data["directions"] if each["label"] == label]
            if listed and np.allclose(matrices.imag, 0):
                assert sorted(each["domains"] for each in listed) == domain_counts(matrices.real), (
                    symbol,
                    label,
                )


def domain_counts(matrices):
    size = matrices.shape[1]

    def keeping(members):
        _, values, rows = np.linalg.svd(np.vstack([matrices[n] - np.eye(size) for n in members]))
        fixed = rows[values < 1e-8].T
        kept = np.flatnonzero(np.abs(matrices @ fixed - fixed).sum(axis=(1, 2)) < 1e-8)
        return (frozenset(kept), fixed @ fixed.T) if fixed.size else None

    singles = dict(filter(None, (keeping([n]) for n in range(len(matrices)))))
    spaces = dict(filter(None, (keeping(a | b) for a in singles for b in singles)))
    classes = {
        frozenset(
            tuple(image.round(5).ravel() + 0.0) for image in matrices @ space @ matrices.transpose(0, 2, 1)
        ): len(kept)
        for kept, space in spaces.items()
    }
    return sorted(len(matrices) // order for order in classes.values())


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("irreps sg:1 --at sqrt(2),0,0", "not three numbers.*1/2,0,0"),
        ("irreps sg:1 --at 1/0,0,0", "not three numbers"),
        ("irreps 3m --irrep T2", "give one of A1, A2, E"),
        ("irreps 3m --at 1/2,0,0", "point group.*space group"),
        ("irreps 3m elastic --double", "no spinor"),
        ("irreps sg:221 elastic --at 1/2,0,0", "k = 0"),
        ("irreps sg:221 --site 1a --at 1/2,0,0", "use `modes`"),
        ("irreps 3m multipoles --rank 99", "limit"),
        ("irreps MnF2 --no-soc", "spin groups"),
        ("modes sg:221", "need atoms"),
        ("modes MnF2 g", "phonon, magnetic, s, p, d, f"),
    ],
)
def test_refusals_name_the_cause(arguments, cause, capsys):
    assert main(arguments.split()) == 2
    assert re.search(cause, capsys.readouterr().err)


def test_labels_are_read_as_people_write_them():
    found = st.irreps("-6m2")
    assert found["A_2''"].label == found["a2″"].label == found['A2"'].label == "A2''"
    with pytest.raises(st.SymtensorError, match="needs its sign"):
        st.irreps("3m1'")["E"]


def test_matrices_and_characters_are_exact():
    for each in st.irreps("sg:198", at="1/7,1/7,1/7", double=True):
        assert not any(matrix.has(sympy.Float) for matrix in each.matrices)
        assert all(sympy.simplify(m * m.H) == sympy.eye(each.dim) for m in each.matrices)
