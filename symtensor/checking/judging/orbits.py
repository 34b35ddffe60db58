"""Whether the values that a printed `order` gives for a whole orbit follow from those on its first site."""

from __future__ import annotations

from symtensor.checking.cells import written_cells
from symtensor.checking.claims import OrbitStatement
from symtensor.checking.judging.components import labelled_components, tensor_components
from symtensor.checking.judging.vectors import claim_vectors
from symtensor.checking.judging.verdict import AllowedBasis, CheckTolerance, Verdict
from symtensor.errors import SymtensorError
from symtensor.exact import sparse
from symtensor.multipoles.ordering import order_over_orbit
from symtensor.questions.allowed import allowed
from symtensor.questions.symmetry import Symmetry
from symtensor.tensors.kinds import TensorKind


def check_rest_of_orbit(stated: OrbitStatement, kind: TensorKind, symmetry: Symmetry) -> None:
    """Judge all values as one vector, against the allowed tensors of the site carried over its orbit."""
    tensor = allowed(kind, symmetry)
    orbit = order_over_orbit(tensor)
    by_group = dict(enumerate([orbit.total, *orbit.tensors]))
    lines, values, forms = [], [], []
    for line, group, sign, value, multipole in stated.values:
        if group not in by_group:
            raise SymtensorError(f"line {line}: the orbit of this site has no group {group}")
        if multipole:
            written, weights = [value], [multipole.weights]
        else:
            cells, written, _ = written_cells(value, kind)
            weights = [{column: multiple} for column, multiple in tensor_components(kind, cells).places]
        lines += [line] * len(weights)
        values += [sign * written[n] if n < len(written) else 0 for n in range(len(weights))]
        forms += [sparse.combine(row, by_group[group]) for row in weights]
    given = claim_vectors(labelled_components(dict.fromkeys(range(len(values)), 1)), values, numeric=False)
    basis = AllowedBasis(sparse.transposed(forms, (tensor.source or tensor).dof))
    if breaches := Verdict(given, basis, CheckTolerance(0, 0)).breaches:
        raise SymtensorError(
            f"line {lines[min(breach.cell for breach in breaches)]}: by the symmetry of this orbit, these "
            "values do not follow from the tensor in group 1, which is itself allowed"
        )
