"""Bonds in the cell, each with its direction and its Dzyaloshinskii-Moriya vector."""

from __future__ import annotations

import itertools
from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from symtensor.crystals.sites import Site
from symtensor.errors import SymtensorError
from symtensor.exact.floats import Floats
from symtensor.figures import shapes
from symtensor.figures.amplitudes import Links
from symtensor.figures.cell import Additions, with_face_copies
from symtensor.figures.neighbours import distinct
from symtensor.figures.scene import GROUP_COLOURS, INK, NOISE, Drawing, Mesh, Stage, clearest_camera
from symtensor.figures.views.view import Settings, View, amplitude_line
from symtensor.models.spin_models.bonds import BondSet
from symtensor.models.spin_models.exchange import DM_ENTRIES, MORIYA
from symtensor.results.spin_models.bond import copies, count_of, parameter_symbols
from symtensor.wording import and_more
from symtensor.writing.document import Line, Math

MAX_DRAWN_BONDS = 1500
_VECTOR_COLOUR = "#c8242f"
_BOND_COLOURS = tuple(GROUP_COLOURS[n] for n in (1, 2, 3, 4, 6, 7))  # none that looks like the vectors
_MOST_DESCRIBED = 6


def first_with_vector(found: BondSet) -> BondSet:
    """The shortest orbit that allows a D vector, or else the shortest of all."""
    allowing = [shown for shown in found.shown if count_of(shown.exchange.form, MORIYA)]
    return replace(found, shown=(allowing or found.shown)[:1])


class ExchangeView(View):
    """A bond is drawn if its middle lies in the cell."""

    name = "exchange"

    def __init__(self, found: BondSet) -> None:
        network = found.network
        first = Site(network.seeds[0].label, tuple(network.points[0].tolist()))
        super().__init__(found.symmetry.at(first if network.atoms is None else None))
        self._found = found
        self._symbols: dict[str, Math] = {}
        for shown in found.shown:
            pairs = zip(parameter_symbols(shown.exchange), shown.exchange.form)
            self._symbols |= {symbol.text: symbol for symbol, term in pairs if term.part == MORIYA}
        count = sum(shown.exchange.orbit.size for shown in found.shown) * network.cells.size
        if count > MAX_DRAWN_BONDS:
            raise SymtensorError(
                f"these are {count} bonds, and the limit for a figure is {MAX_DRAWN_BONDS}: "
                "give a shorter length, one orbit or a smaller cell"
            )
        self.links = Links({"D": tuple(self._symbols)}, np.eye(len(self._symbols)))
        self._starts, self._ends, self._orbits, self._atoms, self._vectors = map(
            np.array, zip(*self._bonds())
        )
        self._length = 0.45 * found.shown[0].exchange.orbit.length

    def _bonds(self) -> Iterator[tuple[Floats, Floats, int, tuple[int, int], Floats]]:
        """The Cartesian ends, the orbit, the atoms, and the D vector for each amplitude."""
        network, lattice, done = self._found.network, self.cell.lattice, 0
        for number, shown in enumerate(self._found.shown):
            count = count_of(shown.exchange.form, MORIYA)
            for each, pairs in copies(shown):
                terms = [term.matrix for term in shown.exchange.on(each.member) if term.part == MORIYA]
                own = np.array([[float(m[i][j]) for i, j in DM_ENTRIES] for m in terms]).reshape(-1, 3)
                vectors, step = np.zeros((len(self._symbols), 3)), network.step(each.member.link)
                vectors[done : done + count] = own @ shown.exchange.axes(each.member)
                middles, which = with_face_copies(network.positions[[i for i, _, _ in pairs]] + step / 2)
                for middle, n in zip(middles, which):
                    start, end = (middle - step / 2) @ lattice, (middle + step / 2) @ lattice
                    yield start, end, number, pairs[n][:2], vectors
            done += count

    def start(self) -> dict[str, float]:
        """The first parameter of each orbit's D vector."""
        return {name: 1.0 for _, (name, *_) in itertools.groupby(self._symbols, lambda each: each[:-2])}

    @cached_property
    def _legend(self) -> list[tuple[str, str]]:
        names = (f"orbit {shown.exchange.orbit.name}" for shown in self._found.shown)
        return list(zip(names, itertools.cycle(_BOND_COLOURS)))

    @cached_property
    def additions(self) -> Additions:
        meshes, steps = [], self._ends - self._starts
        for number, (name, colour) in enumerate(self._legend):
            starts, own = self._starts[self._orbits == number], steps[self._orbits == number]
            meshes.append(Mesh(shapes.rods(starts, own, 0.018 * self._length, sides=8), colour, name))
            heads = 0.22 * self._length * shapes.unit(own)
            meshes.append(Mesh(shapes.cones(starts + 0.79 * own - heads / 2, heads, 0.3), colour, name))
        places, atoms = np.concatenate([self._starts, self._ends]), self._found.network.atoms
        if atoms is None:
            return Additions([*meshes, Mesh(shapes.balls(places, 0.1 * self._length, 12), INK, "site")])
        return Additions(meshes, places, atoms[self._atoms.T.ravel()])

    def _oblique(self) -> Floats:
        points = np.stack([self._starts, (self._starts + self._ends) / 2, self._ends], 1).reshape(-1, 3)
        return clearest_camera(points[distinct(points)], self._length / 3)

    def _stage(self, camera: Floats) -> Stage:
        stage = self.cell.stage(camera, 0.55, additions=self.additions)
        middles = ((self._starts + self._ends) / 2)[:, None] + self._length * shapes.sphere(8).vertices / 2
        outline = np.concatenate([stage.outline, self._starts, self._ends, middles.reshape(-1, 3)])
        vectors = [("D vector", _VECTOR_COLOUR)] if self._symbols else []
        legend = [*stage.legend, *self._legend[:_MOST_DESCRIBED], *vectors]
        return replace(stage, outline=outline, legend=legend)

    def draw(self, settings: Settings) -> Drawing:
        vectors = np.einsum("p,bpi->bi", settings.parameters, self._vectors)
        sizes = np.linalg.norm(vectors, axis=1)
        names = np.array([shown.exchange.orbit.name for shown in self._found.shown])[self._orbits]
        data = {
            **self.cell_data,
            "starts": self._starts,
            "ends": self._ends,
            "orbits": names,
            "dm_vectors": vectors,
        }
        meshes = []
        if (shown := sizes > NOISE * sizes.max()).any():
            drawn = vectors[shown] * self._length / settings.limit(float(sizes.max()))
            middles = (self._starts + self._ends)[shown] / 2
            meshes.append(Mesh(shapes.arrows(middles - drawn / 2, drawn, 0.035), _VECTOR_COLOUR, "D vector"))
        return Drawing(data, meshes, list(self._caption(settings)))

    def _caption(self, settings: Settings) -> Iterator[Line]:
        orbits = [shown.exchange.orbit for shown in self._found.shown]
        described = ", ".join(f"{orbit.name} at {orbit.length:.3f} Å" for orbit in orbits[:_MOST_DESCRIBED])
        more = and_more(len(orbits), _MOST_DESCRIBED)
        yield f"Bonds of the paramagnet: orbit {described}{more}. Cones point from i to j."
        if not self._symbols:
            limit = "" if self._found.soc else " without SOC"
            yield f"Symmetry allows no Dzyaloshinskii-Moriya vector on them{limit}."
            return
        yield "An arrow is the Dzyaloshinskii-Moriya vector in D·(Si × Sj), and reverses with its bond."
        yield amplitude_line(self.links.values(settings.parameters), self._symbols.__getitem__)

    def _subject(self) -> Line:
        return ": bonds and their D vectors" if self._symbols else ": bonds"

    def _conditions(self) -> Iterator[Line]:
        found = self._found
        if found.is_along_bonds:
            yield "The amplitudes are components in the axes of each orbit's first bond, with z along it."
        yield from super()._conditions()
        yield from found.notes

    def _model(self) -> str:
        return ""
