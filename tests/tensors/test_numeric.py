"""The eigensolver and the character formula, against each other and against recalled counts."""

import random

import numpy as np
import pytest

from symtensor.errors import SymtensorError
from symtensor.tensors.catalogue import all_properties
from symtensor.tensors.characters import character_count
from symtensor.tensors.kinds import tensor_kind
from symtensor.tensors.numeric import numeric_basis

ONE = np.eye(3)


def turn(axis, fold):
    cross = np.cross(ONE, np.array(axis) / np.linalg.norm(axis))
    angle = 2 * np.pi / fold
    return ONE + np.sin(angle) * cross + (1 - np.cos(angle)) * cross @ cross


def with_soc(rotation, primed=False):
    return rotation, (-1 if primed else 1) * np.linalg.det(rotation) * rotation


def closure(generators):
    group = [(ONE, ONE)]
    for space, spin in group:
        for new in ((space @ r, spin @ u) for r, u in generators):
            if np.abs(np.array(group) - np.array(new)).max(axis=(1, 2, 3)).min() > 1e-6:
                group.append(new)
    return group


X2, Z3, Z4, DIAGONAL3 = turn((1, 0, 0), 2), turn((0, 0, 1), 3), turn((0, 0, 1), 4), turn((1, 1, 1), 3)
GENERATORS = {
    "1": [],
    "1'": [with_soc(ONE, True)],
    "32": [with_soc(Z3), with_soc(X2)],
    "4'": [with_soc(Z4, True)],
    "42'2'": [with_soc(Z4), with_soc(X2, True)],
    "-3'm'": [with_soc(Z3), with_soc(X2), with_soc(-ONE, True)],
    "4'/mm'm": [with_soc(Z4, True), with_soc(X2, True), with_soc(-ONE)],
    "m-3m": [with_soc(Z4), with_soc(DIAGONAL3), with_soc(-ONE)],
    # An eightfold spin axis stands in for the continuous one.
    "d-wave": [(Z4, X2), (turn((1, 1, 0), 2), ONE), (-ONE, ONE), (ONE, turn((0, 0, 1), 8)), (ONE, -X2)],
}
GROUPS = {name: closure(generators) for name, generators in GENERATORS.items()}


def basis(tensor, group):
    kind = tensor_kind(tensor)
    return numeric_basis(kind, GROUPS[group]).reshape((-1,) + (3,) * kind.jahn.rank)


@pytest.mark.parametrize(
    ("group", "counts"),
    [
        (
            "1",
            {"elastic": 21, "T2": 8, "aV2": 9, "G3": 15, "H4": 24, "<V4>": 9, "{V3}": 1, "{V4}": 0, "ae": 1},
        ),
        ("1'", {"[V2]*": 6, "{V2}*": 3, "V2*": 9, "hall": 9, "nernst": 27, "M2": 0, "a": 0, "viscosity": 21}),
        ("32", {"piezoelectric": 2, "elastic": 6, "elasto-optic": 8, "gyration": 2, "e": 1}),
        ("42'2'", {"M1": 1, "conductivity": 3, "anomalous-hall": 1, "seebeck": 3}),
        ("-3'm'", {"M1": 0, "M2": 2, "M3": 0, "M4": 6, "M5": 0, "ae": 1, "T1": 0}),
        ("4'/mm'm", {"M1": 0, "M2": 0, "M3": 2, "M4": 0, "M5": 5}),
        ("m-3m", {"elastic": 3, "kerr": 3, "flexoelectric": 3, "V4": 4, "spin-hall": 1, "<V4>": 1}),
        ("d-wave", {"M1": 0, "M2": 0, "M3": 1, "spin-hall": 0, "spin-splitter": 1, "anomalous-hall": 0}),
    ],
)
def test_known_counts(group, counts):
    assert {name: character_count(tensor_kind(name), GROUPS[group]) for name in counts} == counts
    assert {name: len(basis(name, group)) for name in counts} == counts


def test_the_two_methods_agree_on_the_catalogue():
    symbols = {entry.jahn for entry in all_properties()} | {
        f + str(k) for f in "QNDMGTEH" for k in (1, 2, 3, 4)
    }
    kinds = [kind for kind in map(tensor_kind, sorted(symbols)) if kind.jahn.rank <= 4]
    assert len(kinds) >= 100
    for kind in kinds:
        for name in ("1'", "4'", "42'2'", "-3'm'"):
            assert len(numeric_basis(kind, GROUPS[name])) == character_count(kind, GROUPS[name]), kind.name


def random_tree(rng, rank):
    if rank == 1:
        return rng.choice("VVM")
    counts = [count for count in range(2, rank + 1) if rank % count == 0]
    count, style = rng.choice(counts), rng.choice(["[]", "{}", "<>", "[]*", "{}*", "", ""])
    if style == "<>":
        return f"<{rng.choice('VM')}{rank}>"
    if style and (count == 2 or "*" not in style):
        return f"{style[0]}({random_tree(rng, rank // count)}){count}{style[1:]}"
    split = rng.randrange(1, rank)
    return random_tree(rng, split) + random_tree(rng, rank - split)


def test_the_two_methods_agree_on_random_symbols():
    rng = random.Random(1)
    for _ in range(300):
        kind = tensor_kind(rng.choice(["", "a", "e", "ae"]) + random_tree(rng, rng.choice([2, 3, 4, 4])))
        name = rng.choice(list(GROUPS))
        rows = numeric_basis(kind, GENERATORS[name])
        assert len(rows) == character_count(kind, GROUPS[name]), (kind.name, name)
        assert np.allclose(rows @ rows.T, np.eye(len(rows)))


def test_signs_of_the_piezoelectric_tensor_in_class_32():
    for d in basis("piezoelectric", "32"):
        assert np.allclose([d[0, 1, 1], d[1, 0, 1], d[1, 0, 2]], [-d[0, 0, 0], -d[0, 0, 0], -d[0, 1, 2]])


def test_a_starred_pair_is_its_even_part_plus_its_odd_part():
    for group in GROUPS:
        for whole, *parts in (("[V2]*", "[V2]", "a{V2}"), ("e{V2}*V", "e{V2}V", "ae[V2]V")):
            rows = [numeric_basis(tensor_kind(name), GENERATORS[group]) for name in (whole, *parts)]
            projectors = [row.T @ row for row in rows]
            assert np.allclose(projectors[0], projectors[1] + projectors[2])


def test_mixed_traces_vanish():
    tensors = basis("T3", "1")
    assert np.allclose([np.einsum("niji->nj", tensors), np.einsum("njii->nj", tensors)], 0)
    assert not np.allclose(np.einsum("niij->nj", tensors), 0)


def test_characters_reach_the_highest_ranks():
    cubic_harmonics = [character_count(tensor_kind(f"<V{l}>"), GROUPS["m-3m"]) for l in range(2, 41, 2)]
    assert cubic_harmonics == [sum((l - 6 * b) % 4 == 0 for b in range(l // 6 + 1)) for l in range(2, 41, 2)]
    assert character_count(tensor_kind("M20"), GROUPS["1"]) == 630
    assert character_count(tensor_kind("{V4}V30"), GROUPS["32"]) == 0


def test_refusals():
    with pytest.raises(SymtensorError, match=r'"M8" has rank 8.* rank 7'):
        numeric_basis(tensor_kind("M8"), GROUPS["1"])
    with pytest.raises(SymtensorError, match="whole group"):
        character_count(tensor_kind("V"), GROUPS["32"][:2])
