"""The result of `invariants`."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symtensor.arguments import ParametersLike
from symtensor.exact.monomials import MonomialValues, Role, Variable
from symtensor.exact.polynomials import Polynomial
from symtensor.models.invariants.expansion import BasicTerm, CoupledExpansion
from symtensor.results import values
from symtensor.results.context import Context
from symtensor.results.invariants import spelling
from symtensor.results.invariants.statement import CouplingStatement
from symtensor.results.models.terms import numbered, with_coefficients
from symtensor.results.solved import SolvedResult
from symtensor.results.tensors.form import component_symbol, kind_title, tensor_letter
from symtensor.tensors.arrays import full_layout, symbolic_array
from symtensor.tensors.components import components
from symtensor.writing import notation, polynomials
from symtensor.writing.document import (
    Block,
    Equations,
    Facts,
    Heading,
    Line,
    Paragraph,
    Part,
    Table,
    listed,
    pieces,
)

_MOST_IN_SUM = 60


@dataclass(frozen=True)
class Invariant:
    """One term that is new at its degree.

    name:     such as "I3" for an invariant, "T1" for a term of a tensor, and "G1" for one with a gradient.
    degree:   the total degree in the variables.
    degrees:  the degree in each.
    coupling: "bilinear", "trilinear", "improper", "biquadratic", "cubic", "Lifshitz", "gradient" or empty.
    value:    the polynomial, in the form of the result's `array`.
    """

    name: str
    degree: int
    degrees: tuple[int, ...]
    coupling: str
    value: Any


class Invariants(SolvedResult):
    """The free energy, or a tensor, as a polynomial in several orders.

    >>> import symtensor as st
    >>> found = st.invariants("sg:221", "R4+")
    >>> found.dof, [term.value for term in found.terms]
    ((1, 0, 1, 0, 2), [Q1**2 + Q2**2 + Q3**2, Q1**4 + Q2**4 + Q3**4])
    """

    _kind = "invariants"
    _expansion: CoupledExpansion
    _statement: CouplingStatement

    def __init__(self, statement: CouplingStatement) -> None:
        expansion = statement.expansion
        super().__init__(_symmetry=expansion.couplings.symmetry, _expansion=expansion, _statement=statement)

    @cached_property
    def _names(self) -> dict[BasicTerm, str]:
        """A tensor's terms, and then the invariants that multiply them, or the terms of the energy."""
        expansion = self._expansion
        factors = {each for product in expansion.products for each in product.invariants}
        groups = {
            "T": [each for each in expansion.terms if not (expansion.is_energy or each.gradient)],
            "I": [each for each in expansion.invariants if each in factors],
            "G": [each for each in expansion.terms if each.gradient],
        }
        return {term: name for letter, own in groups.items() for name, term in numbered(own, letter).items()}

    @property
    def _parameter_names(self) -> list[str]:
        return list(numbered(self._expansion.products))

    @property
    def dof(self) -> tuple[int, ...]:
        """The number of all terms without a gradient, for each total degree. Products count too."""
        return tuple(self._expansion.dof())

    @cached_property
    def _symbols(self) -> list[Variable]:
        couplings = self._expansion.couplings
        own = [each for variable in couplings.variables for each in variable.symbols]
        used = [
            *couplings.values.values(),
            *(each.polynomial for each in self._expansion.terms if each.gradient),
        ]
        found = {each for polynomial in used for monomial in polynomial.terms for each, _ in monomial}
        return sorted(
            {*([] if couplings.values else own), *(x for x in found if x.role is not Role.COMPONENT)}
        )

    @cached_property
    def variables(self) -> tuple[Any, ...]:
        """The symbols of the partners and components, or on a direction its amplitudes; then derivatives."""
        return values.symbols([each.name for each in self._symbols])

    def _shaped(self, polynomial: Polynomial) -> Any:
        import sympy

        jahn, parts = self._expansion.couplings.kind.jahn, spelling.by_component(polynomial)
        entries = [parts[x].expression() if x in parts else sympy.S.Zero for x in components(jahn.tree)]
        return symbolic_array(jahn.tree, entries) if jahn.rank else entries[0]

    def _coupling(self, term: BasicTerm) -> str:
        return spelling.coupling_kind(term) if self._expansion.is_energy else ""

    @cached_property
    def terms(self) -> tuple[Invariant, ...]:
        """The terms that are no sums of products of lower ones, by rising degree."""
        return tuple(
            Invariant(self._names[x], x.degree, x.degrees, self._coupling(x), self._shaped(x.polynomial))
            for x in self._expansion.terms
        )

    @cached_property
    def array(self) -> Any:
        """The sum of all terms, each with its coefficient: a scalar, or a Cartesian SymPy array."""
        return self._shaped(with_coefficients(numbered(each.polynomial for each in self._expansion.products)))

    def to_numpy(self, parameters: ParametersLike) -> Callable[[Any], NDArray[Any]]:
        """Give `array` as a function, for these `parameters`. It takes the `variables` along a last axis."""
        jahn, products = self._expansion.couplings.kind.jahn, self._expansion.products
        weights = values.amplitudes(parameters, self._parameter_names)
        parts = [(x, spelling.by_component(each.polynomial)) for x, each in zip(weights, products)]
        columns, signs = np.array(full_layout(jahn.tree)).T

        def evaluate(given: Any) -> NDArray[Any]:
            points = values.points_of(given, self.variables)
            at = MonomialValues(dict(zip(self._symbols, np.moveaxis(points, -1, 0))))
            zeros = np.zeros(points.shape[:-1])
            sums = [
                sum((x * own[index].evaluate(at) for x, own in parts if index in own), zeros)
                for index in components(jahn.tree)
            ]
            return (np.stack(sums, axis=-1)[..., columns] * signs).reshape(zeros.shape + (3,) * jahn.rank)

        return evaluate

    @cached_property
    def _context(self) -> Context:
        return self._statement.context()

    @cached_property
    def _named(self) -> dict[BasicTerm, Variable]:
        places = {term: (name[0] != "I", int(name[1:])) for term, name in self._names.items()}
        return {term: Variable(Role.MIXED, places[term], name) for term, name in self._names.items()}

    @cached_property
    def _sum(self) -> Polynomial:
        """The whole expansion, in the names of the new terms."""
        factors = ((each.basic, *each.invariants) for each in self._expansion.products)
        products = (Polynomial.of(*(self._named[x] for x in own if x in self._named)) for own in factors)
        return with_coefficients(numbered(products))

    @cached_property
    def _polar(self) -> dict[BasicTerm, Polynomial]:
        polar = self._expansion.polar
        planar = (
            x for x in self._names if not x.gradient and any(x.degrees[y.place] for y in polar.variables)
        )
        return {term: polar.of(term.polynomial) for term in planar}

    def _line(self, polynomial: Polynomial) -> Line:
        kind = self._expansion.couplings.kind
        parts = spelling.by_component(polynomial).items()
        return listed(
            [
                (component_symbol(kind, i) + " = " if i else notation.NOTHING) + spelling.written(x)
                for i, x in parts
            ]
        )

    def _table(self, forms: Mapping[BasicTerm, Polynomial], with_kinds: bool) -> Table:
        variables, terms = self._expansion.couplings.variables, list(forms)
        columns: dict[str, list[Line]] = {"Name": [polynomials.symbol(self._named[each]) for each in terms]}
        if with_kinds:
            columns["Degree"] = [str(each.degree) for each in terms]
        if with_kinds and len(variables) > 1:
            powers = (
                (notation.raised(spelling.letter(v), n) for v, n in zip(variables, x.degrees) if n)
                for x in terms
            )
            columns["Couples"] = [*map(notation.juxtaposed, powers)]
        if with_kinds and any(map(self._coupling, terms)):
            columns["Kind"] = [*map(self._coupling, terms)]
        columns["Term"] = [*map(self._line, forms.values())]
        return Table(list(columns), list(zip(*columns.values())))

    def _blocks(self) -> Iterator[Block]:
        expansion, kind = self._expansion, self._expansion.couplings.kind
        letters = listed([*map(spelling.letter, expansion.couplings.variables)])
        subject = "Free energy" if expansion.is_energy else kind_title(kind)
        title = [*pieces(subject), f", to degree {expansion.highest} in ", *letters]
        yield from (Heading(title), Facts(list(self._statement.summary())))
        if self._names:
            yield Part("terms", title, [self._table({x: x.polynomial for x in self._names}, with_kinds=True)])
        else:
            yield Part(
                "terms", title, [Paragraph("Symmetry allows no term in the variables up to this degree.")]
            )
        if self._names and len(self._sum) <= _MOST_IN_SUM:
            name = notation.plain("F") if expansion.is_energy else tensor_letter(kind)
            yield Part("sum", title, [Equations([name + " = " + polynomials.written(self._sum)])])
        if self._polar:
            blocks: list[Block] = [
                self._table(self._polar, False),
                Paragraph(self._statement.polar_definition()),
            ]
            yield Heading("In amplitude and phase", 2)
            yield Part("polar", [*title, ", in amplitude and phase"], blocks)
        yield from self._statement.induced_blocks()
        yield Facts(self._context.facts())

    def _term_data(self, term: BasicTerm) -> dict[str, Any]:
        def strings(polynomial: Polynomial) -> dict[str, str]:
            return {index: polynomials.string(x) for index, x in spelling.by_component(polynomial).items()}

        return {
            "name": self._names[term],
            "degree": term.degree,
            "degrees": list(term.degrees),
            "gradient": term.gradient,
            "coupling": self._coupling(term) or None,
            "components": strings(term.polynomial),
            "polar": strings(self._polar[term]) if term in self._polar else None,
        }

    def _data(self) -> dict[str, Any]:
        expansion = self._expansion
        return {
            **self._context.data(),
            **self._statement.data(),
            "order": expansion.highest,
            "dof": list(self.dof),
            "gradient_dof": expansion.dof(gradient=True) if expansion.gradient else None,
            "terms": [*map(self._term_data, expansion.terms)],
            "factors": [self._term_data(each) for each in self._names if each not in expansion.terms],
            "sum": polynomials.string(self._sum),
        }
