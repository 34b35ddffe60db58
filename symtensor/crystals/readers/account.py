"""What a source that lists a whole cell says about it, before any option is applied."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

from symtensor.crystals.readers.cartesian import CartesianCell
from symtensor.errors import Option
from symtensor.exact.floats import Floats

_GUESS = "a starting guess: the run may have converged to another order."
NO_SOC_NOTE = (
    "The run has no spin-orbit coupling, so it does not tie the moments to the lattice as given here."
)
IN_FIELD = "the symmetry is that of the atoms and moments without it"
CUT_OFF = "the output ends before the run does, which was cut off or is still going"


@dataclass
class Moments:
    """A source's moments, with all that must be said of them. Both go when the user gives others.

    values:   a number or a Cartesian vector for each atom.
    origin:   completes "POSCAR with ...".
    notes:    sentences that every result repeats.
    cell:     the supercell of a spin spiral, to which the values then belong.
    """

    values: Floats | None = None
    origin: str = ""
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    cell: CartesianCell | None = None


@dataclass
class Account:
    """The moments are read on demand, so that a fault in them need not block the atoms.

    choices:    the values of the option moments_from that apply.
    layer:      True if the source is periodic in two directions only.
    properties: by name, a value for each atom that does not count in the symmetry, though it might.
    """

    understood: str
    cell: CartesianCell
    moments: Callable[[], Moments] = Moments
    warnings: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    choices: tuple[str, ...] = ("none",)
    layer: bool | None = None
    properties: dict[str, Sequence[float] | Sequence[str]] = field(default_factory=dict)


def starting_guess(what: str) -> str:
    return f"The moments are {what}, {_GUESS}"


def is_guess(note: str) -> bool:
    return note.endswith(_GUESS)


def no_moments(reason: str) -> str:
    options = f"{Option('magmom')} or {Option('moment')}"
    return f"{reason}, so the atoms were taken as nonmagnetic: give the moments with {options}"
