"""A crystal field as it is written: Stevens operators, Wybourne parameters and the matrix on a multiplet."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from symtensor.exact import sparse
from symtensor.exact.matrices import Matrix
from symtensor.exact.numbers import reciprocal
from symtensor.exact.sparse import Row
from symtensor.exact.surds import Rational
from symtensor.models.spin_models import stevens
from symtensor.models.spin_models.crystal_field import CrystalField, SiteField
from symtensor.models.spin_models.stevens import OPERATORS, Operator
from symtensor.representations.angular_momentum import projections
from symtensor.results.places import position
from symtensor.results.spin_models.forms import Parameters
from symtensor.writing import notation
from symtensor.writing.document import Block, Equations, Grid, Line, Math, Paragraph, Table, listed

_H = notation.plain("H")
CONVENTIONS: list[str | Math] = [
    Math("H = sum Bkq Okq", r"H = \sum B_k^q O_k^q"),
    ", with Stevens' operators, such as ",
    Math("O20 = 3 Jz^2 - J(J+1)", r"O_2^0 = 3J_z^2 - J(J+1)"),
    " and ",
    Math("O22 = Jx^2 - Jy^2", r"O_2^2 = J_x^2 - J_y^2"),
    ". A negative q marks the sine partner, as in ",
    Math("O2m2 = Jx Jy + Jy Jx", r"O_2^{-2} = J_xJ_y + J_yJ_x"),
    ".",
]
WYBOURNE: list[str | Math] = [
    "Wybourne's form is ",
    Math("H = sum Wkq Ckq", r"H = \sum W^k_q C^k_q"),
    " over all q and all electrons, with ",
    Math("Wk,-q = (-1)^q conj(Wkq)", r"W^k_{-q} = (-1)^q W^{k*}_q"),
    ". Most papers write B for W.",
]
FACTOR: list[str | Math] = [" The Stevens factor of the ion is ", Math("theta_k", r"\theta_k"), "."]
_ODD_Q = "In PyCrystalField's conversion, Wybourne's parameters of odd q have the other sign."


def wybourne_notes(field: CrystalField) -> list[str]:
    has_odd = any(operator.q % 2 and form for operator, form in zip(OPERATORS, field.first.forms))
    return [_ODD_Q] if has_odd else []


def stevens_symbol(operator: Operator, letter: str = "B") -> Math:
    return Math(letter + operator.label, f"{letter}_{{{operator.k}}}^{{{operator.q}}}")


def wybourne_symbol(operator: Operator) -> Math:
    """The real part of the parameter, or for q < 0 its imaginary part."""
    k, q = operator
    part = "Re" * (q > 0) + "Im" * (q < 0)
    return Math(f"{part}W{k}{abs(q)}", rf"\mathrm{{{part}}}\," * bool(q) + f"W^{{{k}}}_{{{abs(q)}}}")


def stevens_parameters(field: CrystalField) -> Parameters:
    return Parameters([*map(stevens_symbol, field.free)])


def wybourne_forms(field: CrystalField) -> tuple[Parameters, list[Row]]:
    """The free Wybourne parameters, and each real or imaginary part as a row over them."""
    scales = [*map(stevens.wybourne_factor, field.free)]
    forms = [
        {n: x * scales[n] * reciprocal(stevens.wybourne_factor(operator)) for n, x in form.items()}
        for operator, form in zip(OPERATORS, field.first.forms)
    ]
    return Parameters([*map(wybourne_symbol, field.free)]), forms


def hamiltonian(field: CrystalField, on: SiteField) -> Equations:
    """Each parameter with the operators that it multiplies."""
    terms = []
    for free, row in zip(field.free, on.basis):
        first, *others = operators = [(x, stevens_symbol(OPERATORS[n], "O")) for n, x in sorted(row.items())]
        if others:
            terms.append(
                (
                    1,
                    notation.juxtaposed(
                        [stevens_symbol(free), notation.bracketed(notation.linear(operators))]
                    ),
                )
            )
        else:
            terms.append((first[0], notation.juxtaposed([stevens_symbol(free), first[1]])))
    return Equations([_H + " = " + notation.linear(terms)])


def parameter_table(field: CrystalField) -> Table:
    own, (others, forms) = stevens_parameters(field), wybourne_forms(field)

    def value(parameters: Parameters, operator: Operator, form: Row) -> Line:
        return "free" if operator in field.free else parameters.written(form)

    rows: list[list[Line]] = []
    for operator, form, other in zip(OPERATORS, field.first.forms, forms):
        if form:
            theta = Math(f"theta_{operator.k}", rf"\theta_{{{operator.k}}}")
            ratio = notation.linear([(stevens.wybourne_factor(operator), theta)])
            rows.append([stevens_symbol(operator), value(own, operator, form)])
            rows[-1] += [wybourne_symbol(operator), value(others, operator, other), ratio]
    return Table(["Stevens", "Value", "Wybourne", "Value", notation.plain("B/W")], rows)


def axes_line(axes: Matrix) -> list[str | Math]:
    rows = (notation.linear((x, notation.plain(b)) for x, b in zip(row, "xyz") if x) for row in axes)
    return listed([f"{name}' = " + row for name, row in zip("xyz", rows)])


def orbit_blocks(field: CrystalField) -> Iterator[Block]:
    """Sites with the same field stand together."""
    alike: dict[Any, list[SiteField]] = {}
    for each in field.orbit:
        alike.setdefault(tuple(frozenset(row.items()) for row in each.basis), []).append(each)
    for number, sites in enumerate(alike.values()):
        places = listed([position(each.site) for each in sites if each.site])
        local = [", whose local axes are ", *axes_line(sites[0].axes)] if number else []
        yield Paragraph(["On ", *places, *local, ":"])
        yield hamiltonian(field, sites[0])


class MatrixElement(NamedTuple):
    """An entry of the Hamiltonian, with each part as a row over the parameters."""

    real: Row
    imaginary: Row

    def terms(self, symbols: Sequence[Any], with_unit: Any) -> Iterable[tuple[Any, Any]]:
        yield from ((x, symbols[n]) for n, x in sorted(self.real.items()))
        yield from ((x, with_unit(symbols[n])) for n, x in sorted(self.imaginary.items()))

    def written(self, parameters: Parameters) -> Math:
        return notation.linear(self.terms(parameters.symbols, lambda symbol: "i " + symbol))

    def string(self, parameters: Parameters) -> str:
        return notation.linear_string(self.terms(parameters.names, lambda name: f"I*{name}"))


def matrix_of(forms: Sequence[Row], j: Rational) -> list[list[MatrixElement]]:
    """For the coefficient of each operator as a row over some parameters."""
    size = len(projections(j))
    weights: list[list[tuple[Row, Row]]] = [[({}, {}) for _ in range(size)] for _ in range(size)]
    for n, operator in enumerate(OPERATORS):
        for (row, column), x in stevens.matrix_entries(operator, j).items() if forms[n] else ():
            weights[row][column][operator.q < 0][n] = x
    return [
        [MatrixElement(*(sparse.combine(part, forms) for part in cell)) for cell in row] for row in weights
    ]


def matrix_block(field: CrystalField, j: Rational) -> Grid:
    """Where the matrix is too wide, its entries are listed."""
    parameters, ms = stevens_parameters(field), projections(j)
    cells = [[entry.written(parameters) for entry in row] for row in matrix_of(field.first.forms, j)]
    entries = [
        Math(f"<{m}|H|{other}>", rf"\langle{m}|H|{{{other}}}\rangle") + " = " + cell
        for m, row in zip(ms, cells)
        for other, cell in zip(ms, row)
        if cell != notation.ZERO
    ]
    return Grid(_H, cells, [], Equations(entries or [_H + " = 0"]))
