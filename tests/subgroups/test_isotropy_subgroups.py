"""The rows against published values, a second algorithm, and their own definitions."""

import random
import re
import warnings
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

import symtensor as st
from symtensor.api.sources import as_crystal
from symtensor.crystals.sites import find_site, wyckoff_label
from symtensor.exact import matrices
from symtensor.groups.database import standard_group
from symtensor.groups.operations import Operation
from symtensor.groups.xyz import parse_operation, parse_transform
from symtensor.models.irreps.moments import moment_analysis
from symtensor.models.subgroups.choice import grey_parent, irreps_at
from symtensor.questions.standard_names import special_points
from symtensor.questions.symmetry import symmetry_of
from tests.builders import poscar
from tests.shared_data import MAGNDATA, needs_shared
from tests.subgroup_support import PEROVSKITE, dense, in_random_cell, kinds, perovskite, rock_salt

slow = pytest.mark.slow
KNOWN = {
    (221, "R4+"): "140.542 6, 167.104 8, 74.555 12, 12.59 24, 15.86 24, 2.5 48",
    (221, "M3+"): "127.388 6, 204.31 8, 139.532 12, 71.534 24",
    (194, "K3"): "165.92 6, 185.198 6, 158.58 12",
    (194, "mGM5+"): "63.457 6, 63.462 6, 11.50 12",
    (225, "mX3+"): "128.410 6, 224.113 8, 134.481 12, 134.475 24, 48.263 24, 48.257 48",
    (191, "mM2+"): "55.363 6, 191.240 8, 65.489 12, 10.47 24, 65.485 24, 10.42 48",
    # Howard and Stokes's tilts, as CrystOD 0.4.5 lists them.
    (221, "R4+ M3+"): "127.388 12, 62.442 24, 63.458 24, 137.508 24, 63.458 48, 148.18 64, 11.51 48, "
    "12.59 48, 14.76 48, 15.86 96, 59.406 48, 2.5 96, 11.51 96, 2.5 192",
}


def known(case):
    return sorted((bns, int(index)) for bns, index in map(str.split, KNOWN[case].split(",")))


@pytest.mark.parametrize("case", KNOWN, ids=str)
def test_known_subgroups(case):
    assert kinds(st.subgroups(f"sg:{case[0]}", case[1])) == known(case)


def test_known_rows_of_longer_tables():
    found = st.subgroups("sg:225", "mL3+")
    with pytest.warns(st.SymtensorWarning, match="rows numbered 2, 30"):
        assert len(found) == 33 and found["15.90"].index == 24
    with pytest.raises(st.SymtensorError, match="rows numbered 15, 16, 31"):
        found["12.64"]
    assert "Cmc2_11'" in [row.symbol for row in st.subgroups("sg:139", ["X2+", "X3-"])]


def test_directions_are_exact():
    rows = st.subgroups("sg:194", "K3", at="K").to_dict()["subgroups"]
    rows += st.subgroups("sg:6", at="0,1/5,0").to_dict()["subgroups"]
    assert not any("." in entry for row in rows for entry in row["direction"])


def random_k(crystal, chooser):
    k = list(chooser.choice([*special_points(crystal).values()]))
    if chooser.random() < 0.3:
        k[chooser.randrange(3)] += Fraction(1, chooser.choice((3, 4, 5)))
    return matrices.vector(k)


def random_operation(group, chooser):
    shift = matrices.apply(matrices.transpose(group.primitive_cell), [chooser.randint(-2, 2) for _ in "abc"])
    return Operation(matrices.IDENTITY, matrices.vector(shift)).after(chooser.choice(group.cosets))


@pytest.mark.parametrize("seeds", [range(4), pytest.param(range(4, 64), marks=slow)], ids=str)
def test_star_irreps_are_real_orthogonal_representations_in_any_cell(seeds):
    visited = 0
    for chooser in map(random.Random, seeds):
        number = chooser.randint(1, 230)
        crystal, moved = in_random_cell(number, chooser)
        symmetry, k = symmetry_of(crystal._data), moved(random_k(as_crystal(f"sg:{number}"), chooser))
        for irrep in irreps_at(symmetry, k):
            a, b = (random_operation(symmetry.crystal.group, chooser) for _ in "ab")
            left, right = dense(irrep, a), dense(irrep, b)
            assert np.allclose(left @ right, dense(irrep, a.after(b))), (number, k)
            assert np.allclose(left @ left.T, np.eye(irrep.dim)), (number, k)
            visited += 1
    assert visited >= 2 * len(seeds)


def assert_transform(row, data):
    """The generators lie in the standard group, and the index leaves no room for a smaller one."""
    change, parent = Operation(*parse_transform(row.transform)), row._row.search.symmetry.crystal
    standard = standard_group(row._row.subgroup.setting.type.uni)
    operations = {each[:3] for each in standard.operations()}
    for text in data["generators"]:
        assert change.inverse().after(parse_operation(text)).after(change).shifted()[:3] in operations
    volume = matrices.determinant(change.rotation)
    assert abs(volume) * parent.group.size == row.index * standard.size
    assert volume * (np.linalg.det(parent.structure.lattice) if parent.structure else 1) > 0


@pytest.mark.parametrize("seeds", [range(2), pytest.param(range(2, 26), marks=slow)], ids=str)
def test_any_cell_gives_the_same_rows_and_each_transform_leads_to_the_standard_group(seeds):
    def summary(data):
        names = (sorted(each["standard_label"] for each in row["secondary"]) for row in data)
        return sorted((x["irreps"], x["bns"], x["index"], x["maximal"], y) for x, y in zip(data, names))

    visited = 0
    for chooser in map(random.Random, seeds):
        standard = st.load(f"sg:{(number := chooser.randint(1, 230))}")
        crystal, moved = in_random_cell(number, chooser)
        k = chooser.choice([*special_points(standard._data).values()])
        label = str(chooser.choice(irreps_at(symmetry_of(standard._data), k)).label.standard)
        found = st.subgroups(crystal, label, at=moved(k), single_k=number > 200)
        data = found.to_dict()["subgroups"]
        assert summary(data) == summary(
            st.subgroups(standard, label, single_k=number > 200).to_dict()["subgroups"]
        )
        for row, plain in zip(found, data):
            assert_transform(row, plain)
        visited += bool(data)
    assert visited == len(seeds)


@pytest.mark.parametrize(
    ("given", "standard", "irrep"),
    [
        (lambda: "Pbnm", "sg:62", "mGM4+"),
        (lambda: "Pbnm", "sg:62", "X1"),
        (lambda: "R-3c:R", "sg:167", "mF1+"),
        (lambda: perovskite((3.9, 3.9, -3.9)), "sg:221", "R4+"),
        pytest.param(lambda: perovskite(supercell=(2, 1, 3)), "sg:221", "M3+", marks=slow),
        (lambda: perovskite(strain="zz"), "sg:123", "mA5+"),
        (rock_salt, "sg:225", "mX3+"),
        (lambda: poscar(np.diag([3, 3, 25]), PEROVSKITE[:1], layer=True), "sg:123", "mX2+"),
    ],
)
def test_settings_that_users_give(given, standard, irrep):
    found = st.subgroups(given(), irrep)
    assert kinds(found) == kinds(st.subgroups(standard, irrep))
    for row, data in zip(found, found.to_dict()["subgroups"]):
        assert_transform(row, data)


def block_diagonal(irreps, operation):
    return np.block(
        [[dense(a, operation) if a is b else np.zeros((a.dim, b.dim)) for b in irreps] for a in irreps]
    )


def by_characters(irreps, group, period):
    """List every subgroup of the image, and keep those that fix more than any larger one does."""

    def key(matrix):
        return (matrix.round(6) + 0.0).tobytes()

    shifts = (Operation(matrices.IDENTITY, t) for t in product(range(period), repeat=3))
    every = (t.after(each) for t in shifts for each in group.operations())
    image = [*{key(m): m for m in (block_diagonal(irreps, g) for g in every)}.values()]
    place = {key(each): n for n, each in enumerate(image)}
    table = np.array([[place[key(a @ b)] for b in image] for a in image])
    identity, image = place[key(np.eye(len(image[0])))], np.array(image)
    inverse = (table == identity).argmax(axis=1)

    def closed(members):
        while len(more := np.unique(table[np.ix_(members, members)])) > len(members):
            members = more
        return min(map(tuple, np.sort(table[table[:, members], inverse[:, None]]).tolist()))

    def fixed(members):
        diagonal = np.diag(image[[*members]].mean(axis=0))
        return [round(x.sum()) for x in np.split(diagonal, np.cumsum([x.dim for x in irreps])[:-1])]

    classes, found = [(identity,)], []
    for members in classes:
        larger = {closed([*members, n]) for n in range(len(image)) if n not in members}
        larger = [each for each in larger if all(fixed(each))]
        classes += [each for each in larger if each not in classes]
        if all(fixed(each) != fixed(members) for each in larger):
            found.append((len(image) // len(members), sum(fixed(members)), not larger))
    return sorted(found)


@pytest.mark.parametrize(
    ("number", "irrep", "period"),
    [
        (123, "mX2+ M3+", 2),
        (99, "mX1", 2),
        *(
            pytest.param(*case, marks=slow)
            for case in [(198, "mR1R3", 2), (176, "mK1", 3), (62, "mU1+U4+", 2), (161, "mF2", 2)]
        ),
        pytest.param(75, "DT1@0,1/3,0", 3, marks=slow),
        pytest.param(221, "M3+", 2, marks=slow),
    ],
)
def test_a_search_through_all_subgroups_agrees(number, irrep, period):
    found = st.subgroups(f"sg:{number}", irrep)
    ours = sorted((row.index, len(row._row.subgroup.direction.basis), row.maximal) for row in found)
    assert ours == by_characters(found[0]._row.irreps, as_crystal(f"sg:{number}").group, period)


@pytest.mark.parametrize(
    ("number", "irrep", "options"),
    [
        pytest.param(194, "mK5", {"maximal": True}, marks=slow),
        (123, "mDT2@0,1/4,0", {"single_k": True}),
        pytest.param(221, "R4+ M3+", {"maximal": True}, marks=slow),
    ],
)
def test_secondary_irreps_are_those_with_a_fixed_vector(number, irrep, options):
    found = st.subgroups(f"sg:{number}", irrep, **options)
    symmetry, visited = found._search.symmetry, 0
    group, period = symmetry.crystal.group, max(max(row._row.subgroup.repeats) for row in found)
    grid = (matrices.vector(Fraction(x, period) for x in k) for k in product(range(period), repeat=3))
    stars = {min(group.star(k)) for k in grid}
    for row in found:
        subgroup = row._row.subgroup
        own = type(group)(tuple(subgroup.cosets))
        vars(own)["primitive_cell"] = subgroup.lattice  # which is larger than the cell
        free = [each for k in stars for each in irreps_at(symmetry, k) if each.fixed_by(own)]
        listed = [*found._search.secondary[subgroup], *subgroup.order.irreps]
        assert sorted((str(x.label.standard), min(group.star(x.star.arms[0]))) for x in free) == sorted(
            (str(x.label.standard), min(group.star(x.star.arms[0]))) for x in listed
        )
        visited += 1
    assert visited >= 3


def all_matrices(found):
    order = found[0]._row.subgroup.order
    operations = map(order.quotient.operation, range(order.quotient.order))
    return np.array([block_diagonal(order.irreps, each) for each in operations])


def direction_columns(row):
    subgroup = row._row.subgroup
    return np.array(
        [[float(x.get(n, 0)) for x in subgroup.direction.basis] for n in range(subgroup.order.dim)]
    )


def by_one_arm(row, images):
    """Say whether a random vector of the direction, with one arm of each star, has the row's own index."""
    columns, irreps = direction_columns(row), row._row.irreps
    arms = [(n, m // each.arm_dim) for n, each in enumerate(irreps) for m in range(each.dim)]
    for chosen in product(*(range(len(each.star.arms)) for each in irreps)):
        others = columns[[chosen[n] != arm for n, arm in arms]]
        free = np.eye(columns.shape[1]) - np.linalg.pinv(others, 1e-9) @ others
        vector = columns @ free @ np.random.default_rng(0).normal(size=len(free))
        present = {n for (n, _), x in zip(arms, vector) if abs(x) > 1e-9}
        kept = (abs(images @ vector - vector).max(axis=1) < 1e-9).sum()
        if len(present) == len(irreps) and kept * row.index == len(images):
            return True
    return False


@pytest.mark.parametrize(
    ("source", "irrep"),
    [
        pytest.param("sg:221", "M3+ M2+", marks=slow),
        pytest.param("sg:47", "mGP1@1/4,1/3,1/5", marks=slow),
        ("sg:75", "mD1@1/5,2/5,0"),
        ("sg:123", "X1+ mM3+"),
        pytest.param("sg:225", "mL3+", marks=slow),
        pytest.param("sg:191", "mSM2@1/3,0,0 K1", marks=slow),
    ],
)
def test_filters_keep_rows_of_the_whole_table(source, irrep):
    def rows(**options):
        return sorted((x.bns, x.index, x.maximal) for x in st.subgroups(source, irrep, **options))

    found = st.subgroups(source, irrep)
    whole, images = rows(), all_matrices(found)
    assert rows(single_k=True) == sorted((x.bns, x.index, x.maximal) for x in found if by_one_arm(x, images))
    assert rows(maximal=True) == [each for each in whole if each[2]]
    for bns in (whole[0][0], whole[len(whole) // 2][0], whole[-1][0]):
        assert rows(to=bns) == [each for each in whole if each[0] == bns]


def test_supergroups_are_the_nearest_rows_with_a_domain_inside_the_direction():
    found = st.subgroups("sg:123", "mX2+ GM5-")
    images, spaces = all_matrices(found), [*map(direction_columns, found)]
    outside = [np.eye(len(each)) - each @ np.linalg.pinv(each) for each in spaces]
    holds = np.array(
        [[abs(low @ images @ top).max(axis=(1, 2)).min() < 1e-9 for top in spaces] for low in outside]
    )
    np.fill_diagonal(holds, False)
    nearest = [(np.flatnonzero(each) + 1).tolist() for each in holds & ~(holds @ holds)]
    assert [row["supergroups"] for row in found.to_dict()["subgroups"]] == nearest
    assert sum(map(len, nearest)) > 3


@slow
def test_which_irreps_lead_to_a_subgroup():
    assert [row.irreps for row in st.subgroups("sg:194", to="P6_3cm")] == [("K3",)]
    assert not st.subgroups("sg:123", to="R3")


def test_a_parent_with_a_mirror_has_domains_of_both_hands():
    one, other = (st.subgroups("sg:131", at="0,0,1/2", to=f"sg:{number}") for number in (91, 95))
    assert kinds(one) == kinds(other) != []
    assert all(
        {row["bns"], row["enantiomorph"]} == {"91.104", "95.136"} for row in one.to_dict()["subgroups"]
    )
    assert "half of the domains" in str(one)
    assert not any(row["enantiomorph"] for row in st.subgroups("sg:93", at="Z").to_dict()["subgroups"])


@pytest.mark.parametrize(
    ("source", "irrep", "site"),
    [
        ("MnTe", "mM2+", "Mn1"),
        pytest.param("MnTe", "mK5", "Mn1", marks=slow),
        ("sg:136", "mX1", "4f"),
        pytest.param(rock_salt, "mX5+", "Ni", marks=slow),
        pytest.param(perovskite, "mR4+ M3+", "O", marks=slow),
    ],
)
def test_split_sites(source, irrep, site):
    parent = st.load(source() if callable(source) else source, parent=True)
    found = st.subgroups(parent, irrep, site=site)
    data, visited = found.to_dict(), 0
    in_cell = len(st.orbit_order(parent, "M1", site).sites)
    for row, plain in zip(found, data["subgroups"]):
        volume = abs(matrices.determinant(parse_transform(row.transform)[0]))
        assert sum(int(re.match("[0-9]+", each["wyckoff"])[0]) for each in plain["sites"]) == in_cell * volume
        for split, each in zip(row._row.sites, plain["sites"]):
            generic = matrices.apply(split.site.matrix, (Fraction(1, 17), Fraction(2, 19), Fraction(3, 23)))
            place = [
                (x + y) / Fraction(n)
                for x, y, n in zip(split.site.offset, generic, row._row.subgroup.repeats)
            ]
            moment = st.allowed_tensor(row, "M1", site=place)
            ours = [[float(vector.get(n, 0)) for n in range(3)] for vector in split.moments]
            assert each["dof"] == moment.dof
            assert all(np.allclose(x, moment.to_numpy(y)) for x, y in zip(ours, np.eye(moment.dof)))
            assert wyckoff_label(row._data, find_site(row._data, place)) == each["wyckoff"]
            visited += 1
    assert visited > len(found) > 2


@slow
@needs_shared
def test_a_structure_of_magndata_is_among_the_subgroups_of_its_stated_irrep():
    stated = re.compile(rb"^_irrep_id\s*\n(?:_irrep\w+\s*\n)*(m[A-Z]+[1-9]\S*) .*\n\s*\n", re.MULTILINE)
    cases = [
        (path, x[1]) for path in sorted(MAGNDATA.glob("*.mcif")) if (x := stated.search(path.read_bytes()))
    ]
    missed = []
    for path, label in random.Random(0).sample(cases, 60):
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            crystal = st.load(path)
        index = grey_parent(crystal._data).group.size // crystal._data.group.size
        at = moment_analysis(crystal._data).irreps(soc=True)[0].k
        try:
            assert (crystal.bns, index) in kinds(st.subgroups(crystal, label.decode(), at=at))
        except (AssertionError, st.SymtensorError):
            missed.append(path.name)
    # The atoms of these two have less symmetry than the parent that their labels belong to.
    assert sorted(missed) == ["1.614_Bi4Fe5O13F.mcif", "1.781_CsMn(NCS)3.mcif"]
