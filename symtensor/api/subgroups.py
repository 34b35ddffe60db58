"""The subgroups that an order parameter leaves, each of which is a crystal."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

from symtensor.api.crystal import Crystal, SiteLike, Source
from symtensor.api.sources import as_crystal
from symtensor.arguments import FrameLike, VectorLike
from symtensor.crystals.crystal import CrystalData
from symtensor.errors import SymtensorError, SymtensorWarning, quoted, true_or_false
from symtensor.exact import sparse
from symtensor.groups.database import unis_of
from symtensor.groups.names.group_types import GroupType, group_type
from symtensor.models.spin_models.parent import parent_site
from symtensor.models.subgroups.choice import grey_parent
from symtensor.models.subgroups.phases import irrep_names
from symtensor.models.subgroups.search import SubgroupSearch
from symtensor.models.subgroups.sites import ParentSite
from symtensor.questions.standard_names import wave_vector_of
from symtensor.questions.symmetry import symmetry_of
from symtensor.representations.isotropy import amplitude_names
from symtensor.results import values
from symtensor.results.irreps.standard import standard_facts
from symtensor.results.subgroups.rows import SubgroupRow
from symtensor.results.subgroups.table import SubgroupTable
from symtensor.tensors.kinds import tensor_kind
from symtensor.writing.document import Line, pieces
from symtensor.writing.notation import group_symbol
from symtensor.writing.text import line_text

_GRAPH = (
    "A box has the number of its row and the BNS number. Shaded ones are maximal. A line leads down from a "
    "group to those that it holds, in one of their domains."
)


class IsotropySubgroup(Crystal):
    """One row of `subgroups`. It is a `Crystal`, in a multiple of the parent's cell and in the parent's axes.

    A structure keeps its atoms, and a time-odd order gives them one example of its moments.

    >>> import symtensor as st
    >>> row = st.subgroups("MnTe", "mGM5+")["63.462"]
    >>> row.bns, row.direction, row.index, st.allowed_tensor(row, "anomalous-hall").dof
    ('63.462', (0, a), 6, 1)
    """

    _row: SubgroupRow

    def __init__(self, row: SubgroupRow) -> None:
        object.__setattr__(self, "_row", row)

    @cached_property
    def _data(self) -> CrystalData:
        return self._row.search.crystal(self._row.subgroup, line_text(self._row.direction_line()))

    @property
    def bns(self) -> str:
        """The BNS number. A subgroup that keeps time reversal has that of its grey group."""
        return self._row.subgroup.setting.type.bns

    @property
    def symbol(self) -> str:
        """The BNS symbol."""
        return self._row.subgroup.setting.type.symbol

    @property
    def irreps(self) -> tuple[str, ...]:
        """The standard labels of the irreps of the order parameter."""
        return tuple(irrep_names(self._row.irreps))

    @cached_property
    def direction(self) -> tuple[Any, ...]:
        """The partners of each irrep in turn, in the free amplitudes a, b, c."""
        basis = self._row.subgroup.direction.basis
        amplitudes = values.symbols(amplitude_names(len(basis)))
        forms = sparse.transposed(basis, self._row.subgroup.order.dim)
        return tuple(values.linear_expression(form, amplitudes) for form in forms)

    @property
    def index(self) -> int:
        """The index in the grey parent, which is the number of domains."""
        return self._row.subgroup.index

    @property
    def maximal(self) -> bool:
        """Whether no other direction of the same irreps has a subgroup that holds this one."""
        return self._row.subgroup.is_maximal

    @property
    def transform(self) -> str:
        """The cell and the origin of the BNS setting, in the parent's cell as given."""
        return self._row.transform

    def __repr__(self) -> str:
        direction = line_text(self._row.direction_line())
        return f"<IsotropySubgroup {' '.join(self.irreps)} {direction}: {self.symbol}, BNS {self.bns}>"


def row_of(subgroup: IsotropySubgroup) -> SubgroupRow:
    return subgroup._row


class Subgroups(SubgroupTable):
    """The isotropy subgroups of some irreps. `result[0]` is the first row, and `result["15.90"]` is by type.

    >>> import symtensor as st
    >>> [(row.bns, row.index) for row in st.subgroups("sg:194", "K3")]
    [('185.198', 6), ('165.92', 6), ('158.58', 12)]
    """

    @cached_property
    def rows(self) -> tuple[IsotropySubgroup, ...]:
        return tuple(map(IsotropySubgroup, self._rows))

    def __len__(self) -> int:
        return len(self._rows)

    def __iter__(self) -> Iterator[IsotropySubgroup]:
        return iter(self.rows)

    def __getitem__(self, row: int | str) -> IsotropySubgroup:
        if not isinstance(row, str):
            return self.rows[row]
        found = [n for n, each in enumerate(self.rows) if row.strip() in (each.bns, each.symbol)]
        if not found:
            known = ", ".join(dict.fromkeys(each.bns for each in self.rows)) or "none"
            raise SymtensorError(f"no row has the group {quoted(row)}: the BNS numbers are {known}")
        first, *others = sorted(found, key=lambda n: self.rows[n].index)
        if others:
            alike = (
                f"the rows numbered {', '.join(str(n + 1) for n in found)} all have the group {quoted(row)}"
            )
            if self.rows[first].index == self.rows[others[0]].index:
                raise SymtensorError(f"{alike}: choose one by its number, or in Python by that minus 1")
            message = f"{alike}, and row {first + 1} was taken, which has the lowest index"
            warnings.warn(message, SymtensorWarning, stacklevel=2)
        return self.rows[first]

    def save_graph(self, path: str | os.PathLike[str]) -> None:
        """Draw the rows by their index, each joined to the nearest rows of the same irreps that hold it.

        path: a .pdf, .png, .svg or .html file.
        """
        from symtensor.figures.subgroup_graph import GraphNode, SubgroupGraph

        parent = self._search.symmetry.crystal
        nodes = [GraphNode([group_symbol(str(parent.symbol)), str(parent.bns)], 1)]
        for row, own in zip(self._rows, self.rows):
            lines: list[Line] = [group_symbol(own.symbol), f"{row.number}: {own.bns}"]
            if self._search.irrep is None:
                lines.append(row.irrep_line())
            nodes.append(
                GraphNode(lines, own.index, own.maximal, row.supergroups or [0], row.direction_line())
            )
        setting = [[f"{name}: ", *pieces(line)] for name, line in standard_facts(parent, self._labels)][:1]
        SubgroupGraph(self._title(), [_GRAPH, *setting], nodes).save(path)


def _target(to: Source) -> tuple[GroupType, ...]:
    """A symbol without primes names the space group, whether or not it keeps time reversal."""
    crystal = as_crystal(to)
    if crystal.setting is None:
        raise SymtensorError(f"the subgroup to look for must be a space group, and {crystal.name} names none")
    types = [crystal.setting.type]
    if types[0].kind == 1 and isinstance(to, str) and to.strip() != types[0].bns and not crystal.structure:
        types.append(group_type(unis_of(types[0].space_group)[1]))
    return tuple(types)


def subgroups(
    crystal: Source,
    irrep: str | Sequence[str] | None = None,
    *,
    at: VectorLike | None = None,
    site: SiteLike | None = None,
    maximal: bool = False,
    single_k: bool = False,
    to: Source | None = None,
    tensor: str | Sequence[str] = (),
    frame: FrameLike = "crystal",
) -> Subgroups:
    """List the isotropy subgroups of an order parameter, one for each class of its directions.

    The parent is the paramagnet of the source, and an irrep is that of the whole star of its wave vector.

    crystal:  a space group or a structure: a `Crystal`, or anything that `load` takes.
    irrep:    a standard label such as "R4+" or "mL3+", or a list of those that are all present. One on a
              line needs `at`, or its own wave vector as in "DT5@0,1/4,0". By default each irrep in turn.
    at:       the wave vector, by its name or in fractions of the reciprocal of the given cell. By default
              it is that of the source's moments, or zero.
    site:     show how this site splits. Without `irrep`, keep to the irreps that its moments can take.
    maximal:  keep only the maximal subgroups.
    single_k: keep only the subgroups that one arm of each star can leave.
    to:       keep only the subgroups of this type. Without `irrep` or `at`, search every special point.
    tensor:   a tensor as for `allowed_tensor`, or several. Each gets a column.
    frame:    the Cartesian axes of the moments and the tensors.

    >>> [row.symbol for row in subgroups("sg:221", "R4+", maximal=True)]
    ["I4/mcm1'", "R-3c1'", "Imma1'"]
    >>> subgroups("sg:221", ["R4+", "M3+"], to="Pnma")[0].transform
    'a+c,2b,-a+c;0,0,0'
    """
    source = as_crystal(crystal)
    parent = grey_parent(source)
    own_site = None if site is None else parent_site(source, site)
    symmetry = symmetry_of(parent, own_site, frame=frame).at(None)
    names: Any = tensor if isinstance(tensor, (list, tuple)) else [] if tensor is None else [tensor]
    tensors = [*map(tensor_kind, names)]
    search = SubgroupSearch(
        source,
        symmetry,
        irrep,
        None if at is None else wave_vector_of(parent, at),
        None if own_site is None else ParentSite(symmetry, own_site),
        true_or_false("maximal", maximal),
        true_or_false("single_k", single_k),
        () if to is None else _target(to),
    )
    return Subgroups(search, tensors)
