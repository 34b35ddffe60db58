"""What the output of a VASP run says about its atoms. Vectors are in the run's own Cartesian axes."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

from symtensor.crystals.readers.vasp.tags import IncarTags
from symtensor.exact.floats import Floats


class Step(NamedTuple):
    """One geometry, with the electronic state that was found for it.

    lattice:   rows a, b, c in Angstrom.
    positions: fractional.
    moments:   as printed: a number an atom, or three in the axes of SAXIS. None if none were printed.
    converged: False if the electronic loop ran into NELM or was cut off.
    net:       the size of the cell's net moment, in Bohr magnetons.
    """

    lattice: Floats
    positions: Floats
    moments: Floats | None = None
    converged: bool = True
    net: float | None = None


@dataclass
class Run:
    """An excerpt of an OUTCAR leaves out whatever it does not hold.

    potentials:  for each atom, the name of its potential, such as "Ni_pv" or "H.75". Empty if unknown.
    counts:      the atoms of each group, as the POSCAR counts them.
    lattice:     the cell at the start. An excerpt may hold it without any atoms.
    first, last: the geometry at the start, and the last one that was calculated.
    steps:       how many geometries were calculated.
    spin_axes:   rows: the axes of SAXIS, as printed in a run with spin-orbit coupling.
    orbital:     the largest orbital moment, in Bohr magnetons.
    is_relaxed:  whether VASP says that a relaxation reached its accuracy.
    is_finished: whether the file reaches the end of the run.
    """

    tags: IncarTags = field(default_factory=IncarTags)
    potentials: tuple[str, ...] = ()
    counts: tuple[int, ...] = ()
    lattice: Floats | None = None
    first: Step | None = None
    last: Step | None = None
    steps: int = 0
    spin_axes: Floats | None = None
    orbital: float = 0.0
    is_relaxed: bool = False
    is_finished: bool = False

    @property
    def displaces_atoms(self) -> bool:
        """Whether the run takes derivatives at its first geometry, so that later ones are displaced."""
        return self.tags.number("IBRION") in (5, 6, 7, 8)

    @property
    def reference(self) -> Step | None:
        """The geometry that the run is about, and that its tensors belong to."""
        return self.first if self.displaces_atoms else self.last
