"""Seeded random polynomials obey the ring laws, and agree with SymPy in every form that they take."""

import math
import random
from fractions import Fraction

import numpy as np
import pytest
import sympy
from sympy.parsing import sympy_parser

from symtensor.exact.complexes import phase
from symtensor.exact.monomials import WAVE_VECTOR, MonomialValues, Role, Variable
from symtensor.exact.polynomials import IMAGINARY, ONE, ZERO, Polynomial
from symtensor.exact.surds import sqrt
from symtensor.writing import polynomials

PHASES = [Variable(Role.PHASE, name=name) for name in ("u", "v")]
REAL = [Variable(Role.PARAMETER, name="C1"), *WAVE_VECTOR.values()]
NUMBERS = [1, -1, 2, Fraction(-3, 2), sqrt(3), 1 - sqrt(2), phase(Fraction(1, 4)), phase(Fraction(1, 3))]
KX, KY, KZ = map(Polynomial.of, WAVE_VECTOR.values())
seeded = pytest.mark.parametrize("seed", range(20))


def random_term(chooser):
    factors = [Polynomial.of(each) ** chooser.randint(-2, 2) for each in chooser.sample(PHASES, 1)]
    return chooser.choice(NUMBERS) * math.prod(factors) * Polynomial.of(*chooser.choices(REAL, k=2))


def random_polynomials(seed, count):
    chooser = random.Random(seed)
    return [sum((random_term(chooser) for _ in range(chooser.randint(0, 4))), ZERO) for _ in range(count)]


def is_same(polynomial, expression):
    return sympy.expand(polynomial.expression() - expression) == 0


def read(formula):
    rules = (*sympy_parser.standard_transformations, sympy_parser.implicit_multiplication)
    return sympy_parser.parse_expr(formula.text.replace("^", "**"), {"i": sympy.I}, rules)


@seeded
def test_the_ring_laws_hold(seed):
    a, b, c = random_polynomials(seed, 3)
    assert a + b == b + a and a * b == b * a and hash(a * b) == hash(b * a)
    assert (a + b) + c == a + (b + c) and (a * b) * c == a * (b * c)
    assert a * (b + c) == a * b + a * c
    assert a + 0 == a == a * ONE and a - a == ZERO == a * 0 and 1 - a == -(a - 1)
    assert all((a * b).terms.values())


@seeded
def test_arithmetic_agrees_with_sympy(seed):
    a, b = random_polynomials(seed, 2)
    x, y = a.expression(), b.expression()
    assert is_same(a - b, x - y) and is_same(a * b, x * y) and is_same(a**2, x**2)
    for each in (PHASES[0], REAL[1]):
        assert is_same(a.derivative(each), x.diff(sympy.Symbol(each.name)))


@seeded
def test_the_string_the_text_and_the_numbers_agree_with_sympy(seed):
    a, b = random_polynomials(seed, 2)
    a, generator = a * b + 1, np.random.default_rng(seed)
    assert is_same(a, sympy.sympify(polynomials.string(a))) and is_same(a, read(polynomials.written(a)))
    point = {each: generator.normal() for each in REAL}
    point |= {each: np.exp(1j * generator.normal()) for each in PHASES}
    expected = complex(a.expression().subs({each.name: x for each, x in point.items()}))
    assert a.evaluate(MonomialValues(point)) == pytest.approx(expected)
    assert a.conjugate().evaluate(MonomialValues(point)) == pytest.approx(expected.conjugate())


@seeded
def test_the_parts_of_a_polynomial_add_up_to_it(seed):
    a, b = random_polynomials(seed, 2)
    a = (a * b + KY) * KX
    assert a == sum(part * rest for part, rest in a.separated(Role.COORDINATE).items())
    assert a == sum(part * Polynomial({rest: 1}) for rest, part in a.collected(Role.PHASE).items())
    assert a == math.prod(a.without_common_factor()) == a.sorted()


@seeded
def test_a_factored_form_equals_its_polynomial(seed):
    chooser = random.Random(seed)
    sums = [KX, KZ, KX - KY, KZ**2 - KX**2, KY**2 - 3 * KX**2, KX + sqrt(3) * KY, KX * KY + 2 * KZ**2]
    product = chooser.choice(NUMBERS) * math.prod(chooser.choices(sums, k=3))
    assert is_same(product, read(polynomials.written(polynomials.factored(product))))


def test_a_single_term_has_an_inverse_and_i_squares_to_minus_one():
    term = 2 * IMAGINARY * Polynomial.of(PHASES[0])
    assert term * term**-1 == ONE == -(IMAGINARY**2) == IMAGINARY**-4
    assert phase(Fraction(1, 3)) * ONE == Fraction(-1, 2) + IMAGINARY * sqrt(Fraction(3, 4))


def test_only_a_plain_sum_that_stands_alone_loses_its_brackets():
    def alone(polynomial):
        return polynomials.written_alone(polynomials.factored(polynomial)).text

    assert alone(KX**2 - KY**2) == "kx^2 - ky^2"
    assert alone(KY**2 - KX**2) == "-(kx^2 - ky^2)"
    assert alone(KZ * (KZ**2 - KX**2)) == "kz (kz^2 - kx^2)"
