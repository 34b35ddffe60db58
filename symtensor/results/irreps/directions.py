"""The direction of an order parameter, such as (a, a, 0): its partners in terms of free amplitudes."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from symtensor.exact import sparse
from symtensor.exact.sparse import Row
from symtensor.representations.isotropy import amplitude_names
from symtensor.representations.stars import StarIrrep
from symtensor.writing import notation
from symtensor.writing.document import Line, Math, listed


def partner_forms(basis: Sequence[Row], irreps: Sequence[StarIrrep]) -> Iterator[list[Row]]:
    """For each irrep, give each partner as a sum over the amplitudes, which are the rows of the basis."""
    forms = iter(sparse.transposed(basis, sum(each.dim for each in irreps)))
    return ([next(forms) for _ in range(each.dim)] for each in irreps)


def direction_line(basis: Sequence[Row], irreps: Sequence[StarIrrep]) -> Line:
    """Each irrep has its brackets. Semicolons part the arms, where these have several partners."""
    names = [notation.subscripted(notation.plain(a[0]), a[1:]) if a[1:] else notation.plain(a)
             for a in amplitude_names(len(basis))]  # fmt: skip
    written: list[list[str | Math]] = []
    for irrep, forms in zip(irreps, partner_forms(basis, irreps)):
        entries = [notation.linear((x, names[n]) for n, x in form.items()) for form in forms]
        arms = [listed(entries[n : n + irrep.arm_dim]) for n in range(0, irrep.dim, irrep.arm_dim)]
        written.append(["(", *listed(arms, "; " if irrep.arm_dim > 1 else ", "), ")"])
    return listed(written, " ")


def direction_strings(basis: Sequence[Row], irreps: Sequence[StarIrrep]) -> list[str]:
    """Write each partner of each irrep in turn, so that `sympy.sympify` reads it."""
    names = amplitude_names(len(basis))
    forms = (form for each in partner_forms(basis, irreps) for form in each)
    return [notation.linear_string((x, names[n]) for n, x in form.items()) for form in forms]
