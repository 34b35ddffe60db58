"""The terms and the variables of a Landau theory of coupled orders, as they are written."""

from __future__ import annotations

from collections.abc import Iterator

from symtensor.exact.monomials import Role
from symtensor.exact.polynomials import Polynomial
from symtensor.models.invariants.expansion import BasicTerm
from symtensor.models.invariants.variables import LandauVariable, typeset
from symtensor.results.irreps import spelling
from symtensor.tensors.components import components
from symtensor.tensors.kinds import TensorKind
from symtensor.writing import notation, polynomials
from symtensor.writing.document import Line, Math, listed, pieces

_COUPLINGS = {(1, 1): "bilinear", (1, 1, 1): "trilinear", (2, 2): "biquadratic", (3,): "cubic"}
_FIELDS = {"E": "electric field", "B": "magnetic field", "H": "magnetic field"}


def coupling_kind(term: BasicTerm) -> str:
    """Name a term of the energy. An improper one is linear in one order, which a power of others drives."""
    degrees = tuple(sorted(n for n in term.degrees if n))
    if term.gradient:
        return "Lifshitz" if term.degree == 2 else "gradient"
    return _COUPLINGS.get(degrees) or ("improper" if degrees[0] == 1 and degrees[-1] > 1 else "")


def letter(variable: LandauVariable) -> Math:
    return Math(variable.letter, typeset(variable.letter))


def by_component(term: Polynomial) -> dict[str, Polynomial]:
    parts = term.collected(*(role for role in Role if role is not Role.COMPONENT))
    return dict(sorted((index.name, part) for ((index, _),), part in parts.items()))


def written(polynomial: Polynomial) -> Math:
    """Put the factors that all terms share in front."""
    common, rest = polynomial.without_common_factor()
    return polynomials.written_alone(common * polynomials.bracket_with_size(rest, Role.MATRIX))


def quantity_line(variable: LandauVariable) -> Line:
    """Name the irrep with its wave vector, or the tensor."""
    if isinstance(kind := variable.quantity, TensorKind):
        name = kind.named.name if kind.named else _FIELDS.get(variable.letter) if kind.jahn.rank == 1 else ""
        return [f"{name or 'tensor'}, with the Jahn symbol ", notation.jahn_symbol(str(kind.jahn))]
    k = kind.star.arms[0]
    return [spelling.label(kind.label), " at ", spelling.point(k)] if any(k) else spelling.label(kind.label)


def definition(variable: LandauVariable) -> Iterator[str | Math]:
    symbols, kind = [*map(polynomials.symbol, variable.symbols)], variable.quantity
    yield from (*pieces(spelling.in_brackets(symbols)), ": ")
    if not isinstance(kind, TensorKind) and len(kind.star.arms) > 1:
        yield from (
            spelling.label(kind.label),
            ", on the arms ",
            *listed([*map(spelling.point, kind.star.arms)]),
        )
        return
    yield from pieces(quantity_line(variable))
    if isinstance(kind, TensorKind) and len(symbols) < len(components(kind.jahn.tree)):
        yield "; its other components follow from these"
