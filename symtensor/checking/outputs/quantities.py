"""What a reader gives: labelled claims with their axes, and with their ions or bonds where that applies.

A reader converts to our order of indices and judges nothing. Every index, a spin index too, refers to the
Cartesian axes of `ProgramOutput.lattice`. Whatever the reader assumed goes into the notes.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from symtensor.checking.claims import Claim, Ions, Place, TensorSeries
from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.readers.stream import FileOrBytes
from symtensor.exact.floats import Floats
from symtensor.tensors.kinds import TensorKind

TENSORS = "tensors"  # the topic of every reader that has none of its own
_HELD_FOR = {"piezoelectric": "piezoelectric-stress", "dielectric": "optical-permittivity"}


@dataclass(frozen=True, eq=False)
class OutputQuantity:
    """One thing in a file: a tensor, one at each energy, or one on each of some ions or bonds.

    name:   its label in the table and its key among the symmetrised values, so it is unique in the file.
    kind:   how it transforms. Any Jahn symbol will do, such as `tensor_kind("M2")`.
    series: its values, each an array that `check` takes for the kind, or a row over the series' `indices`.
    places: the ion or the bond of each tensor. On a bond, reversing the ends reverses the indices.
    scale:  a norm that `rtol` also applies to, for a quantity that is only noise beside its fellows.
    doubt:  a caution, where the places of a file without a cell could not be settled.
    """

    name: str
    kind: TensorKind
    series: TensorSeries
    places: tuple[Place, ...] = ()
    unit: str = ""
    notes: tuple[str, ...] = ()
    scale: float = 0.0
    doubt: str = ""


def answers(kind: TensorKind, quantity: OutputQuantity) -> bool:
    """Tell whether a user who asks for this kind means the quantity. A Jahn symbol fits any that has it."""
    own = quantity.kind
    is_related = _HELD_FOR.get(kind.name) == own.name
    return kind.name == own.name or is_related or (not (kind.named or kind.family) and kind.jahn == own.jahn)


@dataclass(frozen=True, eq=False)
class ProgramOutput:
    """Everything that one reader found in a file.

    program: what sentences call the file, after "the": "OUTCAR" or "ph.x output".
    lattice: rows a, b, c in Angstrom. Without it the axes are the source's own Cartesian ones, or the frame
             that the user names, and a `Place` counts the atoms of the source.
    details: whatever the topic's own section needs.
    """

    program: str
    quantities: Sequence[OutputQuantity]
    lattice: Floats | None = None
    ions: Ions | None = None
    notes: tuple[str, ...] = ()
    details: Any = None

    def claim(self, quantity: OutputQuantity) -> Claim:
        return Claim(
            quantity.series.member(0),
            True,
            quantity.notes,
            quantity.kind.name,
            self.lattice,
            series=quantity.series,
            ions=self.ions,
            places=quantity.places,
            program=self.program,
            unit=quantity.unit,
            doubt=quantity.doubt,
        )


class OutputReader(NamedTuple):
    """Several readers may recognise one file, as they do an OUTCAR. One that finds nothing gives no quantity.

    recognises: is given the first 64 kB of the text.
    read:       is given the file, to be streamed with `numbered_lines`, and the source.
    topic:      the word that asks for this reader alone, as in `check SOURCE exchange FILE`.
    judge:      stands in for `judge_output`, with the same arguments, where a topic obeys another group.
    read_kind:  reads for `check SOURCE TENSOR FILE`, and is also given the tensor.
    file_name:  a pattern for the names of files that are known by nothing else.
    is_sure:    is given the same text, if `recognises` also takes what a person may have typed.
    """

    recognises: Callable[[str], object]
    read: Callable[[FileOrBytes, CrystalData], ProgramOutput]
    topic: str = TENSORS
    judge: Callable[..., Any] | None = None
    read_kind: Callable[[FileOrBytes, CrystalData, TensorKind], ProgramOutput] | None = None
    file_name: str = ""
    is_sure: Callable[[str], object] | None = None
