"""The standard labels, against the matrices of ISO-IR and the labels that MAGNDATA states."""

import random
import re
from fractions import Fraction
from itertools import product

import numpy as np
import pytest

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.loading import load
from symtensor.exact import matrices
from symtensor.exact.complexes import approximate
from symtensor.groups import database
from symtensor.groups.identify import Setting, identify
from symtensor.groups.names.group_types import group_type
from symtensor.models.irreps.groups import irrep_set
from symtensor.models.irreps.moments import moment_analysis
from symtensor.questions.symmetry import symmetry_of
from symtensor.representations.k_types import CONCORDANCE, GENERIC, k_types, named_k, space_group
from symtensor.representations.standard_labels import other_origins
from tests.groups.cell_changes import in_cell, random_change
from tests.iso_ir import generic_k, read_irreps
from tests.make_standard_labels import concordance
from tests.shared_data import DATA, MAGNDATA, needs_shared

ISO_IR = DATA / "iso-ir" / "CIR_data.txt.gz"


def tabulated(irrep, arm, operations, parameters):
    """The characters of ISO-IR on one arm of the star, for operations in its setting."""
    size = len(irrep.matrices[0]) // len(irrep.arms)
    k, block = (
        np.array(generic_k(irrep.arms[arm], parameters), dtype=float),
        slice(arm * size, (arm + 1) * size),
    )
    place = {rotation: n for n, (rotation, _) in enumerate(irrep.operations)}
    numbers = [place[rotation] for rotation, _ in operations]
    own = np.array([np.subtract(irrep.phase_shifts[n], irrep.operations[n][1]) for n in numbers], dtype=float)
    shifts = own + [translation for _, translation in operations]
    return np.trace(irrep.matrices[numbers, block, block], axis1=1, axis2=2) * np.exp(2j * np.pi * shifts @ k)


def in_standard_cell(group, setting):
    axes, origin = np.array(setting.matrix, dtype=float), np.array(setting.origin, dtype=float)
    back, found = np.linalg.inv(axes), []
    for n in group.unitary:
        rotation, shift = (np.array(each, dtype=float) for each in group.cosets[n][:2])
        whole = tuple(map(tuple, np.rint(back @ rotation @ axes).astype(int).tolist()))
        found.append((whole, back @ (rotation @ origin + shift - origin)))
    return found


def our_characters(group, irrep):
    phases = np.exp([2j * np.pi * float(group.bloch_phase(group.cosets[n])) for n in group.unitary])
    return phases * [approximate(irrep.characters[n]) for n in group.unitary]


def check_star(irreps_at, setting, table, rng, parameters=GENERIC, sign=-1):
    """Compare all labels of a star on a random arm, in a random zone. With sign 1, those of the opposite."""
    arm = rng.randrange(len(table[0].arms))
    far = np.array([6 * rng.randint(-1, 1) for _ in range(3)]) + generic_k(table[0].arms[arm], parameters)
    to_given = matrices.transpose(matrices.inverse(setting.matrix))
    irreps = irreps_at(matrices.vector(matrices.apply(to_given, (sign * far).tolist())))
    operations = in_standard_cell(irreps.group, setting)
    by_suffix = {each.label.removeprefix(each.point): each for each in table}
    seen = set()
    for label, irrep, _ in irreps.complex:
        names = [re.fullmatch(r"([A-Z]+)(.*)", name).groups() for name in label.standard.names]
        points = [point for point, _ in names]
        if len(set(points)) == 2:  # two stars that time reversal joins
            assert points[0] == table[0].point and names[0][1] == names[1][1]
            names = names[:1]
        parts = [by_suffix[suffix] for _, suffix in names]
        wanted = sum(tabulated(each, arm, operations, parameters) for each in parts)
        found = our_characters(irreps.group, irrep)
        assert np.allclose(found, wanted if sign < 0 else wanted.conj(), atol=1e-3), (setting, label)
        if setting.type.kind == 2:
            assert (len(points), len(set(label.standard.names))) == [(1, 1), (2, 1), (2, 2)][
                parts[0].reality - 1
            ]
        else:
            assert (points == [table[0].point]) == (sign < 0)
        seen |= {each.label for each in parts}
    assert len(seen) == len(table)
    return len(seen)


def check_group(number, kind, rng, in_random_cell, most=None):
    uni = database.unis_of(number)[kind - 1]
    group, setting = database.standard_group(uni), Setting(group_type(uni))
    if in_random_cell:
        group = in_cell(group, *random_change(group, rng))
        setting = identify(group)
        number = setting.type.space_group  # A left-handed cell exchanges two enantiomorphs.
        setting = rng.choice([setting, *other_origins(setting)])
    symmetry = symmetry_of(CrystalData("", "", group, setting))
    stars, count = list(read_irreps(ISO_IR, number).values()), 0
    for table in rng.sample(stars, min(most or len(stars), len(stars))):
        count += check_star(lambda k: irrep_set(symmetry, k), setting, table, rng)
        k, standard = generic_k(table[0].arms[0]), space_group(number)
        if standard.reduced_k(matrices.negated(k)) not in standard.star(k):
            check_star(lambda k: irrep_set(symmetry, k), setting, table, rng, sign=1)
    return count


@needs_shared
@pytest.mark.slow
def test_the_concordance_is_current():
    assert CONCORDANCE.read_text(encoding="utf-8") == concordance(ISO_IR)


@needs_shared
@pytest.mark.slow
def test_every_label_of_iso_ir_has_its_characters():
    rng = random.Random(1)
    assert sum(check_group(number, 1, rng, False) for number in range(1, 231)) == 11202


@needs_shared
@pytest.mark.slow
def test_the_real_irreps_of_every_group_in_a_random_cell():
    rng = random.Random(2)
    assert sum(check_group(number, 2, rng, True, most=4) for number in range(1, 231)) > 2000


@needs_shared
@pytest.mark.parametrize(("number", "kind"), [(14, 2), (82, 1), (144, 1), (152, 2), (199, 2)])
def test_some_labels_in_a_random_cell(number, kind):
    assert check_group(number, kind, random.Random(number), True, most=6) >= 6


@pytest.mark.parametrize("number", [5, 43, 76, 146, 169, 198])
def test_the_parameters_are_those_of_the_whole_star(number):
    rng, group = random.Random(number), space_group(number)
    for k_type in k_types(number):
        k = k_type.at([Fraction(rng.randint(-40, 40), 17) for _ in range(3)])
        arms = rng.choices(list(group.star(k)), k=2)
        assert {named_k(number, each)[:3] for each in arms} == {named_k(number, k)[:3]}
        opposite = named_k(number, matrices.negated(k))
        assert opposite[:2] == named_k(number, k)[:2]


@pytest.mark.slow
def test_every_wave_vector_has_the_little_group_of_its_type():
    steps, count = [Fraction(n, 12) for n in (0, 3, 4, 6, 8, 12, -1)], 0
    rng = random.Random(3)
    for number in range(1, 231):
        group = space_group(number)
        for k in rng.sample(list(product(steps, repeat=3)), 12):
            generic = named_k(number, k).k_type.at(GENERIC)
            assert len(group.little_group(k).cosets) == len(group.little_group(generic).cosets), (number, k)
            count += 1
    assert count == 2760


@pytest.mark.parametrize(
    ("number", "count"), [(1, 0), (2, 7), (22, 3), (99, 1), (187, 5), (227, 1), (229, 0)]
)
def test_the_origins_are_those_of_the_euclidean_normaliser(number, count):
    assert len(other_origins(Setting(group_type(database.unis_of(number)[0])))) == count


def stated_irreps(path):
    """The primary irreps of a file of MAGNDATA, without their m."""
    rows = re.findall(r"(?m)^ *m((?:m?[A-Z]+\d[+-]?)+)\S* .*\bprimary", path.read_text(errors="replace"))
    return {row.replace("m", "") for row in rows}


def found_irreps(path):
    return {"".join(each.label.standard.names) for each in moment_analysis(load(path)).irreps(True)}


@needs_shared
@pytest.mark.parametrize(
    "name", ["1.6", "0.199", "0.59", "1.23", "0.800", "2.35", "1.67", "1.743", "1.750", "1.831", "1.167"]
)
def test_the_moments_have_the_labels_that_magndata_states(name):
    (path,) = MAGNDATA.glob(f"{name}_*")
    assert set() < stated_irreps(path) <= found_irreps(path)
