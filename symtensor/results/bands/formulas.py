"""The terms of a band model as papers write them: in Pauli or J matrices, by blocks, and as one matrix."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from typing import Any

from symtensor.exact import sparse
from symtensor.exact.numbers import reciprocal
from symtensor.models.bands.basis import Bands
from symtensor.models.bands.fields import STRAIN
from symtensor.models.bands.model import BandModel, BandTerm, Entries
from symtensor.models.bands.operators import Sector, Style, pauli_letters, whole_style
from symtensor.models.kp import Polynomial, tidy_scale
from symtensor.results.irreps.spelling import UNIT
from symtensor.results.models.polynomials import H_OF_K, Scaled, coefficient_symbol, scaled_sum
from symtensor.writing import notation
from symtensor.writing.document import Block, Equations, Grid, Line, Math, listed
from symtensor.writing.notation import NOTHING

GREEK = {"s": r"\sigma", "t": r"\tau", "r": r"\rho"}
_MOST_COLUMNS = 10  # of a matrix in amsmath
Combination = tuple[tuple[str, Any], ...]


def shell_letter(n: int) -> str:
    return chr(ord("a") + n)


def field_symbol(symbol: str) -> Math:
    """Of a component such as exy or Bz."""
    if not symbol:
        return NOTHING
    letter = r"\varepsilon" if symbol[0] == STRAIN.symbol else symbol[0]
    return Math(symbol, f"{letter}_{{{symbol[1:]}}}")


def momentum_product(name: str, letter: str) -> Math:
    powers = Counter(name).items()
    product = notation.juxtaposed(
        notation.raised(Math(letter + a, f"{letter}_{{{a}}}"), n) for a, n in powers
    )
    return Math(f"{{{product.text}}}", rf"\{{{product.latex}\}}") if len(powers) > 1 else product


def _operator(name: str, sector: Sector, bands: Bands) -> Math:
    """Nothing for the identity."""
    if sector.style is Style.MOMENTUM:
        return momentum_product(name, bands.shells[sector.shells[0] if sector.shells else 0].letter)
    name = name.removeprefix("i")
    factors = zip(pauli_letters(len(name), bands), name) if name.strip("0") else ()
    return notation.juxtaposed(Math(letter + a, f"{GREEK[letter]}_{{{a}}}") for letter, a in factors)


def _normal(combination: Mapping[str, Any]) -> tuple[Any, Combination]:
    """A number, and the same tidy combination for all its multiples."""
    ordered = sorted(combination.items())
    scale = tidy_scale([x for _, x in ordered])
    return reciprocal(scale), tuple((name, x * scale) for name, x in ordered)


def _as_factor(combination: Combination, written: Callable[[str], Math]) -> Math:
    if len(combination) == 1:
        return written(combination[0][0])
    return notation.bracketed(notation.linear((x, written(name)) for name, x in combination))


def _scaled(
    parts: Iterable[tuple[bool, str, str, str, Any]], operator: Callable[[str], Math], by_k: bool = False
) -> Scaled:
    """From (is imaginary, matrix, field, monomial, coefficient). What shares its other factors is joined."""
    polynomials: dict[tuple[bool, str, str], Polynomial] = {}
    for is_imaginary, name, symbol, monomial, x in parts:
        polynomials.setdefault((is_imaginary, name, symbol), {})[monomial] = x
    fields: dict[tuple[bool, Combination, str], dict[str, Any]] = {}
    for (is_imaginary, name, symbol), polynomial in sorted(polynomials.items()):
        size, in_k = _normal(polynomial)
        fields.setdefault((is_imaginary, in_k, name), {})[symbol] = size
    operators: dict[tuple[bool, Combination, Combination], dict[str, Any]] = {}
    for (is_imaginary, in_k, name), form in fields.items():
        size, in_field = _normal(form)
        operators.setdefault((is_imaginary, in_k, in_field), {})[name] = size
    rows = [(*key, *_normal(form)) for key, form in operators.items()]
    if by_k:
        rows.sort(key=lambda row: [monomial for monomial, _ in row[1]])
    shared = [len({row[n] for row in rows}) == 1 for n in range(5)]
    units = [UNIT if row[0] else NOTHING for row in rows]
    symbols = [(_as_factor(row[2], field_symbol), _as_factor(row[4], operator)) for row in rows]
    size, middle = scaled_sum(
        [
            (
                NOTHING if shared[0] else unit,
                sparse.times(dict(row[1]), row[3]),
                notation.juxtaposed([NOTHING if shared[2] else field, NOTHING if shared[4] else matrix]),
            )
            for row, unit, (field, matrix) in zip(rows, units, symbols)
        ]
    )
    field, matrix = (each if is_shared else NOTHING for each, is_shared in zip(symbols[0], shared[2::2]))
    return size, notation.juxtaposed([units[0] if shared[0] else NOTHING, field, middle, matrix])


def scaled_band_term(term: BandTerm, bands: Bands) -> Scaled:
    """For a term whose matrices have names."""
    parts = (
        (name.startswith("i"), name, term.field.symbol + component, monomial, x)
        for (name, component, monomial), x in term.parts.items()
    )
    return _scaled(
        parts, lambda name: _operator(name, term.sector, bands), term.sector.style is Style.MOMENTUM
    )


def _with_coefficient(name: Math, scaled: Scaled) -> Scaled:
    """A leading i stays in front."""
    size, formula = scaled
    if formula.text.split(" ")[0] == UNIT.text:
        return size, notation.juxtaposed([UNIT, name, Math(formula.text[2:], formula.latex[2:])])
    return size, notation.juxtaposed([name, formula])


def term_formula(terms: Mapping[str, BandTerm], bands: Bands) -> Math:
    return notation.linear(
        _with_coefficient(coefficient_symbol(name), scaled_band_term(term, bands))
        for name, term in terms.items()
    )


@lru_cache(maxsize=4096)
def _entry(parts: tuple[Any, ...]) -> Scaled:
    """Most entries of a large model are multiples of a few."""
    return _scaled(parts, lambda _: NOTHING)


def matrix_cells(terms: Iterable[tuple[Math, Entries]], size: int) -> list[list[Math]]:
    """Of a sum of matrices, each with the symbol that multiplies it."""
    cells: list[list[list[Scaled]]] = [[[] for _ in range(size)] for _ in range(size)]
    for name, entries in terms:
        parts: dict[tuple[int, int], list[tuple[bool, str, str, str, Any]]] = {}
        for (i, j, p, symbol, monomial), x in entries.items():
            parts.setdefault((i, j), []).append((bool(p), "", symbol, monomial, x))
        for (i, j), own in parts.items():
            first, scale = own[0][-1], reciprocal(own[0][-1])
            number, formula = _entry(tuple((*part[:-1], part[-1] * scale) for part in own))
            cells[i][j].append(_with_coefficient(name, (first * number, formula)))
    return [[notation.linear(cell) for cell in row] for row in cells]


def term_line(term: BandTerm, bands: Bands) -> Line:
    """One term alone: in named matrices if the whole model is, or else by its entries."""
    if whole_style(bands):
        return notation.linear([scaled_band_term(term, bands)])
    cells = matrix_cells([(NOTHING, term.entries)], bands.size)
    return listed(_entry_formulas(cells, notation.plain("H"), True))


def _entry_formulas(cells: Sequence[Sequence[Math]], letter: Math, is_hermitian: bool) -> list[Math]:
    return [
        notation.subscripted(letter, f"{i},{j}") + " = " + cell
        for i, row in enumerate(cells, 1)
        for j, cell in enumerate(row, 1)
        if cell != notation.ZERO and not (is_hermitian and j < i)
    ]


def model_cells(model: BandModel) -> list[list[Math]]:
    terms = ((coefficient_symbol(name), term.entries) for name, term in model.named.items())
    return matrix_cells(terms, model.bands.size)


def matrix_block(
    name: Math, cells: Sequence[Sequence[Math]], letter: Math, is_hermitian: bool = False, claim: bool = False
) -> Block:
    """Where it is too wide, it is a list of the entries of `letter`."""
    entries = Equations(_entry_formulas(cells, letter, is_hermitian) or [name + " = 0"], claim)
    return Grid(name, cells, [], entries) if len(cells[0]) <= _MOST_COLUMNS else entries


def whole_matrix(cells: Sequence[Sequence[Math]], claim: bool = False) -> Block:
    return matrix_block(H_OF_K, cells, notation.plain("H"), True, claim)


def by_blocks(model: BandModel, cells: Sequence[Sequence[Math]]) -> Iterator[Block]:
    """The blocks on and above the diagonal. Those in named matrices come first."""
    bands, count = model.bands, len(model.bands.shells)
    pairs = sorted(((a, b) for a in range(count) for b in range(a, count)), key=lambda p: p[0] != p[1])
    formulas, grids = [], []
    for a, b in pairs:
        terms = {name: term for name, term in model.named.items() if term.sector.shells == (a, b)}
        letters = shell_letter(a) + shell_letter(b)
        name = Math(f"H^{letters}", f"H^{{{letters}}}")
        if all(term.sector.style is not Style.ENTRIES for term in terms.values()):
            formulas.append(name + " = " + term_formula(terms, bands))
        else:
            own = [[cells[i][j] for j in bands.places[b]] for i in bands.places[a]]
            grids.append(matrix_block(name, own, name, a == b))
    yield from [Equations(formulas)] * bool(formulas)
    yield from grids
