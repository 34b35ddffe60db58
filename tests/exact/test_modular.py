import random
from fractions import Fraction

import numpy as np

from symtensor.exact import sparse
from symtensor.exact.cyclotomics import cos_2pi
from symtensor.exact.modular import LARGEST_PRIME, integer_echelon
from symtensor.exact.residues import Residues, independent_rows
from symtensor.exact.surds import sqrt
from symtensor.exact.whole_rows import whole_null_space


def test_residues_give_the_echelon_form_that_fractions_give():
    chooser = random.Random(7)
    for size in (3, 50, 10**6, 10**25) * 5:
        width, rank = chooser.randint(2, 9), chooser.randint(1, 6)
        basis = [{n: x for n in range(width) if (x := chooser.randint(-size, size))} for _ in range(rank)]
        mixtures = ({n: chooser.randint(1, 4) for n in range(rank)} for _ in range(3))
        rows = [row for row in (*basis, *(sparse.combine(each, basis) for each in mixtures)) if row]
        assert list(integer_echelon(rows).values()) == sparse.echelon(rows)


def test_a_prime_that_hides_a_pivot_is_passed_over():
    for rows in ([{0: LARGEST_PRIME, 1: 1}], [{0: 1, 1: 1, 2: 5}, {0: 1, 1: 1 + LARGEST_PRIME, 2: 5}]):
        assert list(integer_echelon(rows).values()) == sparse.echelon(rows)


def test_residues_keep_sums_and_products():
    numbers = [Fraction(-2, 3), sqrt(3), sqrt(5) + 1, cos_2pi(Fraction(1, 5)), cos_2pi(Fraction(2, 7))]
    pairs = [(x, y) for x in numbers for y in numbers]
    residues = Residues([*numbers, *(x * y for x, y in pairs), *(x + y for x, y in pairs)])
    for x, y in pairs:
        assert residues.of(x * y) == residues.of(x) * residues.of(y) % residues.prime
        assert residues.of(x + y) == (residues.of(x) + residues.of(y)) % residues.prime


def test_independent_rows_are_the_first_that_add_something():
    assert independent_rows(np.array([[0, 0, 0], [1, 2, 3], [2, 4, 6], [0, 1, 1], [1, 3, 4]]), 101) == [1, 3]


def test_whole_numbers_give_the_null_space_that_fractions_give():
    chooser = random.Random(3)
    for _ in range(150):
        width = chooser.randint(1, 30)
        rows = [
            {
                chooser.randrange(width): chooser.choice([-6, -2, -1, 1, 3, 4])
                for _ in range(chooser.randint(1, 4))
            }
            for _ in range(chooser.randint(0, width))
        ]
        assert whole_null_space(rows, width) == sparse.null_space(rows, width)
