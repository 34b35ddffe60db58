import math
import random
from fractions import Fraction

import pytest
import sympy

from symtensor import SymtensorError
from symtensor.exact import sparse
from symtensor.exact.cyclotomics import Cyclotomic, cos_2pi, sin_2pi
from symtensor.exact.numbers import from_sympy, reciprocal, to_sympy
from symtensor.exact.parsing import exact_number
from symtensor.exact.surds import Surd, sqrt
from symtensor.writing.notation import number, value_string


def random_number(rng, period):
    parts = [
        1,
        sqrt(rng.choice([2, 3, 6, Fraction(1, 3)])),
        cos_2pi(Fraction(rng.randrange(period), period)),
    ]
    return sum(Fraction(rng.randint(-4, 4), rng.randint(1, 3)) * part for part in parts)


@pytest.mark.parametrize("period", [4, 5, 7, 9, 12, 16])
def test_field_laws_hold_exactly_and_agree_with_floats_and_sympy(period):
    rng = random.Random(period)
    for _ in range(4):
        a, b, c = (random_number(rng, period) for _ in range(3))
        assert a * (b + c) == a * b + a * c
        assert (a - b) + b == a and hash((a - b) + b) == hash(a)
        assert float(a * b) == pytest.approx(float(a) * float(b))
        assert not a or a * reciprocal(a) == 1
        for text in (value_string(a), number(a).text):
            assert float(sympy.sympify(text)) == pytest.approx(float(a))
        assert float(to_sympy(a)) == pytest.approx(float(a))


@pytest.mark.parametrize("period", range(1, 25))
def test_sines_and_cosines(period):
    cosine, sine = cos_2pi(Fraction(1, period)), sin_2pi(Fraction(1, period))
    assert float(cosine) == pytest.approx(math.cos(math.tau / period), abs=1e-12)
    assert cosine * cosine + sine * sine == 1
    assert isinstance(cosine, Cyclotomic) == (period not in (1, 2, 3, 4, 5, 6, 8, 10, 12, 24))


def test_a_value_has_one_form():
    assert sqrt(12) == 2 * sqrt(3) == 4 * cos_2pi(Fraction(1, 12))
    assert sqrt(Fraction(9, 4)) == Fraction(3, 2) and isinstance(sqrt(2), Surd)
    assert sum(cos_2pi(Fraction(k, 7)) for k in range(7)) == 0
    assert value_string(-sin_2pi(Fraction(1, 7))) == "-cos(3*pi/14)"


@pytest.mark.parametrize("value", [sqrt(2), cos_2pi(Fraction(1, 7))])
def test_floats_do_not_mix_in(value):
    with pytest.raises(TypeError):
        value * 0.5
    with pytest.raises(TypeError):
        value + 0.5


@pytest.mark.parametrize("denominator", [5, 7, 8, 10, 12, 24])
def test_reads_the_nested_radicals_that_sympy_makes(denominator):
    assert from_sympy(sympy.sin(sympy.pi / denominator)) == sin_2pi(Fraction(1, 2 * denominator))


@pytest.mark.parametrize("text", ["0.7071", "__import__('os')", "9**9**9", "1/0", "sqrt(-1)", "pi", "x", 0.5])
def test_refuses_what_is_not_exact(text):
    with pytest.raises(SymtensorError, match="not an exact number"):
        exact_number(text)


@pytest.mark.parametrize("seed", range(20))
def test_null_space_is_sympys_in_echelon_form(seed):
    rng = random.Random(seed)
    dense = sympy.Matrix(rng.randint(1, 5), 6, lambda *_: rng.choice([0, 0, 1, -1, 2, 3]))
    rows = [{j: int(x) for j, x in enumerate(row) if x} for row in dense.tolist()]
    ours = sympy.Matrix([[row.get(j, 0) for j in range(6)] for row in sparse.null_space(rows, 6)])
    assert ours == sympy.Matrix.hstack(*dense.nullspace()).T.rref()[0]


@pytest.mark.parametrize("period", [7, 64, 149, 150])
def test_long_sums_of_roots_are_divided_and_multiplied_exactly(period):
    cos, sin = cos_2pi(Fraction(1, period)), sin_2pi(Fraction(1, period))
    # The last is no product of sines, so its reciprocal cannot be guessed.
    for value in (sin, 1 + cos, 3 * sin * cos, *[3 + cos] * (period < 100)):
        inverse = reciprocal(value)
        assert value * inverse == 1 and inverse * inverse * value == inverse
        assert math.isclose(float(inverse), 1 / float(value), rel_tol=1e-6)
