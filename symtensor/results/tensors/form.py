"""A tensor's components as linear forms in its free parameters, laid out for reading."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cached_property
from typing import TYPE_CHECKING, Any

from numpy.typing import NDArray

from symtensor.errors import SymtensorError, quoted
from symtensor.exact import sparse
from symtensor.exact.sparse import Row
from symtensor.questions.allowed import AllowedTensor
from symtensor.questions.verification import float_echelon
from symtensor.results import values
from symtensor.tensors import voigt
from symtensor.tensors.arrays import float_rows, symbolic_array
from symtensor.tensors.components import AXES, components
from symtensor.tensors.jahn import IndexSymmetry
from symtensor.tensors.kinds import FAMILY_NAMES, TensorKind
from symtensor.tensors.property import Property
from symtensor.tensors.voigt import VoigtEntry
from symtensor.writing import notation, renaming
from symtensor.writing.document import Block, Equations, Fact, Grid, Line, Math, Paragraph, listed
from symtensor.writing.facts import NOT_LISTED, Aside, Condition, as_notes
from symtensor.writing.text import line_text

if TYPE_CHECKING:
    from symtensor.multipoles.multipole import Multipole

NONZERO = Math(" != 0", r" \neq 0")
_LACKS = {
    IndexSymmetry.TRACE_FREE: "The trace of its last two indices vanishes.",
    IndexSymmetry.SYMMETRIC: "Its totally symmetric part vanishes.",
    IndexSymmetry.ANTISYMMETRIC: "Its totally antisymmetric part vanishes.",
}


def tensor_letter(kind: TensorKind, apart: bool = False) -> Math:
    """Moment tensors are calligraphic, as in the paper, and so is any that is set `apart` from multipoles."""
    return notation.letter(kind.letter, calligraphic=apart or bool(kind.family))


def shares_letter(kind: TensorKind, multipoles: Iterable[Multipole]) -> bool:
    """Whether a component could be taken for one of these multipoles, as M_xyz could."""
    return any(each.family == kind.letter for each in multipoles)


def shown_label(kind: TensorKind, label: str, compact: bool = False) -> str:
    """Write `xy,z` or `14`, from a Cartesian or a Voigt label."""
    if compact and not label.isdigit():
        label = voigt.compact_label(kind, label)
    has_comma = kind.has_moment_index and label.isalpha()
    return f"{label[:-1]},{label[-1]}" if has_comma else label


def _indexed(name: Math, index: str, apart: bool) -> Math:
    """Plain text has no calligraphic letters, so an index without a comma is set apart in brackets."""
    symbol = notation.subscripted(name, index)
    return Math(f"{name.text}[{index}]", symbol.latex) if apart and index and "," not in index else symbol


def component_symbol(kind: TensorKind, label: str, compact: bool = False, apart: bool = False) -> Math:
    return _indexed(tensor_letter(kind, apart), shown_label(kind, label, compact), apart)


def component_name(kind: TensorKind, label: str) -> str:
    """The name of a component in SymPy and JSON: `M_xyz`, `d_14`, and `T_0` for a scalar."""
    return f"{kind.letter}_{label or 0}"


def _refuse_false_name(
    names: renaming.ParameterChange, what: str, symbol: Math, value: Row, as_text: Callable[[Row], str]
) -> None:
    for new in names.own_names:
        if (new == symbol.text or renaming.symbol_of(new).latex == symbol.latex) and as_text(value) != new:
            raise SymtensorError(
                f"the name {quoted(new)} would be taken for the {what} {symbol.text}, which has "
                "another value: choose another"
            )


class TensorForm:
    """An allowed tensor with its free parameters chosen and named.

    apart: write the components so that they cannot be taken for multipoles with the same letter.
    by_spin: write a spin conductivity as three matrices, and in LaTeX with its spin index raised.
    """

    def __init__(
        self, tensor: AllowedTensor, compact: bool = False, apart: bool = False, by_spin: bool = False
    ) -> None:
        self.by_spin = by_spin and tensor.kind.is_by_spin and not compact
        self.tensor, self.kind, self.compact, self.apart = tensor, tensor.kind, compact, apart
        echelon = float_echelon if tensor.is_numeric else sparse.echelon
        self.free, self.basis = voigt.parametrised(tensor.kind, tensor.basis, echelon)

    @cached_property
    def forms(self) -> list[Row]:
        """Each Cartesian component over the free parameters."""
        return sparse.transposed(self.basis, len(components(self.kind.jahn.tree)))

    @cached_property
    def names(self) -> list[str]:
        return [component_name(self.kind, entry.label) for entry in self.free]

    @cached_property
    def _own_symbols(self) -> list[Math]:
        return [self.symbol(entry) for entry in self.free]

    @property
    def symbols(self) -> list[Math]:
        """The parameters as they are written, which follows a renaming, as `written` and `string` do."""
        if names := renaming.active(self.names):
            self.refuse_false_names(names, lambda row: self.written(row).text)
        return renaming.parameter_symbols(self.names, self._own_symbols)

    def refuse_false_names(self, names: renaming.ParameterChange, as_text: Callable[[Row], str]) -> None:
        """A parameter may be named after a component only if it is that component, as c_66 can be."""
        for entry in voigt.entries(self.kind):
            symbol = renaming.symbol_of(component_name(self.kind, entry.label))
            _refuse_false_name(names, "component", symbol, self.value(entry), as_text)

    def refuse_multipole_names(self, multipoles: Iterable[tuple[Multipole, Row]]) -> None:
        """The same holds for these multipoles, each of which comes with its value."""
        if names := renaming.active(self.names):
            for each, value in multipoles:
                symbol = notation.multipole_name(each.name)
                _refuse_false_name(names, "multipole", symbol, value, lambda row: self.written(row).text)

    def symbol(self, entry: VoigtEntry) -> Math:
        symbol = component_symbol(self.kind, entry.label, self.compact, self.apart)
        if not self.by_spin:
            return symbol
        index = self.tensor.components[entry.column]
        return Math(symbol.text, f"{tensor_letter(self.kind).latex}^{{{index[2]}}}_{{{index[:2]}}}")

    def spin_grid(self, name: Math, written: Callable[[VoigtEntry], Math], instead: Equations) -> Grid:
        """Write a matrix for each direction of the spin."""
        name = Math(name.text, f"({name.latex})") if "^" in name.latex else name
        (first, cells), *others = (
            (
                name + Math(f"^{k}", f"^{{{k}}}"),
                [[written(voigt.entry_at(self.kind, i + j + k)) for j in AXES] for i in AXES],
            )
            for k in AXES
        )
        return Grid(first, cells, [], instead, others)

    def value(self, entry: VoigtEntry, forms: Sequence[Row] | None = None) -> Row:
        form = (self.forms if forms is None else forms)[entry.column] if entry.factor else {}
        return form if entry.factor == 1 else sparse.times(form, entry.factor)

    def written(self, form: Row) -> Math:
        return renaming.written_form(form, self.names, self._own_symbols)

    def string(self, form: Row) -> str:
        return renaming.form_string(form, self.names) if form else "0"

    @property
    def _non_zero(self) -> list[VoigtEntry]:
        return voigt.entries_in(self.kind, set().union(*self.basis))

    @cached_property
    def dependent(self) -> list[VoigtEntry]:
        """The entries that are not zero and not free."""
        free = set(self.free)
        return [entry for entry in self._non_zero if entry not in free]

    def _not_parameters(self) -> list[VoigtEntry]:
        """List the dependent entries, and the free ones that a renaming has replaced."""
        if not (names := renaming.active(self.names)):
            return self.dependent
        return [
            entry for entry in self._non_zero if component_name(self.kind, entry.label) not in names.names
        ]

    @property
    def related(self) -> list[VoigtEntry]:
        """The entries that have a relation. A matrix shows by itself what was renamed."""
        if not voigt.matrix_layout(self.kind):
            return self._not_parameters()
        return [entry for entry in self._not_parameters() if entry not in self.free]

    @property
    def relations(self) -> list[Math]:
        """One chain for each value, such as `d_16 = -2 d_22`."""
        chains: dict[Math, list[Math]] = {}
        for entry in self._not_parameters():
            chains.setdefault(self.written(self.value(entry)), []).append(self.symbol(entry))
        return [
            sum((symbol + " = " for symbol in symbols), notation.NOTHING) + value
            for value, symbols in chains.items()
        ]

    def cells(self, kind: TensorKind | None = None, forms: Sequence[Row] | None = None) -> list[list[Math]]:
        """The printed matrix; empty where there is none."""
        layout = voigt.matrix_layout(kind or self.kind) or []
        return [[self.written(self.value(entry, forms)) for entry in row] for row in layout]

    def listing(self, claim: bool = False) -> Equations:
        """Write the whole tensor as relations: every component that it does not name is zero."""
        forms, names = [self.forms[e.column] for e in self._not_parameters()], renaming.active(self.names)
        related = {n for x in forms for n in ([n for _, n in names.terms(x, self.names)] if names else x)}
        alone = [symbol + NONZERO for n, symbol in enumerate(self.symbols) if n not in related]
        return Equations([*self.relations, *alone] or [tensor_letter(self.kind) + " = 0"], claim)

    def blocks(self, claim: bool = False) -> Iterator[Block]:
        cells = self.cells() if self.free else None
        if self.by_spin and self.free:
            yield self.spin_grid(
                tensor_letter(self.kind), lambda e: self.written(self.value(e)), self.listing(claim)
            )
        elif cells:
            yield Grid(
                tensor_letter(self.kind),
                cells,
                self.relations if self.kind.jahn.rank > 2 and not renaming.active(self.names) else [],
                self.listing(claim),
            )
        else:
            yield self.listing(claim)

    def brief(self) -> Iterator[Block]:
        """Write the tensor without a line for each unrelated component."""
        if self.free and voigt.matrix_layout(self.kind):
            yield Grid(tensor_letter(self.kind), self.cells(), [], self.listing())
        else:
            yield Paragraph(["Independent: ", *listed(self.symbols)])
            yield Equations(self.relations)

    def data(self) -> dict[str, Any]:
        indices, layout = self.tensor.components, voigt.matrix_layout(self.kind)
        return {
            "basis": [
                {indices[n]: notation.value_string(x) for n, x in row.items()} for row in self.tensor.basis
            ],
            "parameters": list(self.names),
            "relations": {
                component_name(self.kind, e.label): self.string(self.value(e)) for e in self.related
            },
            "matrix": [[self.string(self.value(entry)) for entry in row] for row in layout or ()] or None,
        }

    def other_blocks(
        self, name: Math, forms: Sequence[Row], kind: TensorKind | None = None
    ) -> Iterator[Block]:
        """Write another tensor in these parameters, such as another site's, perhaps of another `kind`."""
        kind = kind or self.kind
        rows = [
            _indexed(name, shown_label(kind, entry.label, self.compact), self.apart)
            + " = "
            + self.written(value)
            for entry in voigt.entries(kind)
            if (value := self.value(entry, forms))
        ]
        if rows and self.by_spin:
            yield self.spin_grid(name, lambda e: self.written(self.value(e, forms)), Equations(rows))
        elif rows and (cells := self.cells(kind, forms)):
            yield Grid(name, cells, [], Equations(rows))
        else:
            yield Equations(rows or [name + " = 0"])

    @cached_property
    def parameters(self) -> tuple[Any, ...]:
        return values.symbols(self.names)

    def array(self, forms: Sequence[Row], kind: TensorKind | None = None) -> Any:
        """Give such a tensor as a SymPy array."""
        distinct = [values.linear_expression(form, self.parameters) for form in forms]
        return symbolic_array((kind or self.kind).jahn.tree, distinct)

    def numbers(self, parameters: Any, forms: Sequence[Row], kind: TensorKind | None = None) -> NDArray[Any]:
        """Evaluate such a tensor as a NumPy array, with a number for each parameter."""
        jahn = (kind or self.kind).jahn
        basis = float_rows(jahn.tree, sparse.transposed(forms, len(self.names)))
        return (values.amplitudes(parameters, self.names) @ basis).reshape((3,) * jahn.rank)

    def other_data(self, forms: Sequence[Row], kind: TensorKind | None = None) -> dict[str, str]:
        """Give {Cartesian index: value} of such a tensor."""
        return {
            index: self.string(form)
            for index, form in zip(components((kind or self.kind).jahn.tree), forms)
            if form
        }


def parameters_fact(form: TensorForm, which: str = "") -> Fact:
    free = len(form.free)
    return "Parameters", [f"{free} free{which}: " if free else "0 free", *listed(form.symbols)]


def kind_title(kind: TensorKind) -> Line:
    if kind.family:
        return f"{kind.name}: {FAMILY_NAMES[kind.family]} moment tensor of rank {kind.jahn.rank}"
    if kind.named:
        return kind.named.title
    return ["Tensor ", notation.jahn_symbol(kind.name)]


def _factors(kind: TensorKind) -> str:
    factors = kind.named.voigt if kind.named else ()
    scaled = [
        f"a factor {factor} on entries 4 to 6" + (f" of pair {n}" if len(factors) > 1 else "")
        for n, factor in enumerate(factors, 1)
        if factor != 1
    ]
    return " and ".join(scaled) or "no factors"


def conventions(kind: TensorKind, compact: bool = False) -> list[str]:
    found = []
    has_matrix = voigt.has_matrix(kind)
    if compact and kind.jahn.rank > 2:
        first = "the moment index first, and " if kind.has_moment_index else ""
        found.append(f"Compact indices: {first}a last symmetric pair as 1 to 6 for xx, yy, zz, yz, xz, xy.")
    elif kind.has_moment_index:
        found.append("The moment index is last, after the comma.")
    if kind.jahn.lacks:
        found.append(_LACKS[kind.jahn.lacks])
    elif kind.mixed_traces_vanish:
        found.append("As a dual, its traces with the moment index vanish.")
    if voigt.uses_voigt_labels(kind) or (has_matrix and kind.jahn.rank > 2):
        rows = "Matrix rows are the moment index. " if kind.has_moment_index and has_matrix else ""
        found.append(f"{rows}Voigt pairs run xx, yy, zz, yz, xz, xy, with {_factors(kind)}.")
    elif has_matrix and kind.jahn.rank == 2:
        found.append("Matrix rows are the first index. Components are Cartesian, with no factors.")
    if kind.jahn.has(IndexSymmetry.ONSAGER) or kind.jahn.has(IndexSymmetry.ONSAGER_ODD):
        found.append("A primed operation transposes the starred pair (Onsager).")
    if not has_matrix:
        found.append(NOT_LISTED)
    return found or ["Components are Cartesian."]


def stated_conventions(form: TensorForm) -> Line:
    """Give the conventions of a tensor as it is printed."""
    found = conventions(form.kind, form.compact)
    if not form.by_spin:
        return " ".join(found)
    letter = tensor_letter(form.kind)
    entry = letter + Math("^k_ij", "^{k}_{ij}") + " = " + notation.subscripted(letter, "ijk")
    rest = (f" {each}" for each in found if each != NOT_LISTED)
    return [
        "Each matrix is for one direction of the spin, and its rows are the first index: ",
        entry,
        ". Matrices that are too wide give way to a list of what is not zero.",
        *rest,
    ]


def kind_facts(kind: TensorKind, with_note: bool = True) -> list[Fact]:
    symbol = str(kind.jahn)
    spins = "; M is a spin index, which is aeV with SOC" if "M" in symbol else ""
    field = "; without SOC the field acts on both orbits and spins" if kind.named and kind.named.field else ""
    line: list[str | Math] = [notation.jahn_symbol(symbol), spins, field]
    if kind.named and kind.named.without_soc:
        line += ["; without SOC it is ", notation.jahn_symbol(kind.named.without_soc)]
    symbol_fact = Aside("Jahn symbol", line)
    if kind.named is None:
        return [symbol_fact]
    return [symbol_fact, definition_fact(kind.named), *as_notes(kind.named.note if with_note else None)]


def definition_fact(named: Property) -> Fact:
    return Condition("Definition", Math(named.equation, named.equation_latex))


def kind_data(kind: TensorKind) -> dict[str, Any]:
    data = {
        "name": kind.name,
        "title": line_text(kind_title(kind)),
        "jahn": str(kind.jahn),
        "rank": kind.jahn.rank,
        "letter": kind.letter,
    }
    return (
        {**data, "equation": kind.named.equation, "voigt_factors": list(kind.named.voigt)}
        if kind.named
        else data
    )
