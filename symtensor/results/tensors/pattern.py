"""The result of `pattern`: the light from an optical tensor as the polarisation turns."""

from __future__ import annotations

import itertools
from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from types import MappingProxyType
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symtensor.arguments import ParametersLike
from symtensor.errors import SymtensorError
from symtensor.exact import sparse
from symtensor.exact.sparse import Row
from symtensor.groups.frames.rotations import AxialRotation, RotationRequest, lattice_axis, rotation_request
from symtensor.results import values
from symtensor.results.frame_axes import Axes
from symtensor.results.solved import SolvedResult
from symtensor.results.tensors.form import kind_title
from symtensor.results.tensors.rotated_facts import new_axes, rotated_data, rotated_facts
from symtensor.results.tensors.rotated_form import RotatedForm
from symtensor.results.tensors.trigonometry import expression_math, expression_string
from symtensor.tensors.indexing import entry_at
from symtensor.tensors.polarisation import analysers
from symtensor.writing import notation
from symtensor.writing.document import Block, Equations, Facts, Heading, Line, Math, Part, pieces
from symtensor.writing.text import line_text

INTENSITIES = {"parallel": Math("I_parallel", r"I_{\parallel}"), "crossed": Math("I_crossed", r"I_{\perp}")}


class Pattern:
    """The amplitudes behind a parallel and a crossed analyser. `on_face` has z along the beam."""

    def __init__(self, turned: RotatedForm, face: Any) -> None:
        import sympy

        form = turned.form
        self.analysers = analysers(form.kind)
        if not form.tensor.symmetry.rules.spins_in_lattice and any(i.spin for i in form.kind.jahn.indices):
            raise SymtensorError(
                f"{form.kind.name} has a spin index, and without SOC no symmetry fixes the spin axes in the "
                "lattice, so it has no pattern"
            )
        if isinstance(face, Mapping) or (isinstance(face, str) and ("=" in face or "about" in face)):
            start = rotation_request(face)
        else:
            start = RotationRequest(along=() if face is None else ((2, lattice_axis(face, planes=True)),))
        stays = all(isinstance(turn, AxialRotation) and turn.axis == 2 for turn in start.steps)
        self.face = dict(start.along).get(2) if stays else None
        self.on_face = turned.then(start)
        names = itertools.chain(("phi", "psi"), (f"phi_{n}" for n in itertools.count(1)))
        taken = set(map(str, self.on_face.symbols))
        self.angle = sympy.Symbol(next(name for name in names if name not in taken))
        self.turning = self.on_face.then(RotationRequest(steps=(AxialRotation(2, self.angle),)))

    @cached_property
    def rows(self) -> dict[str, Row]:
        kind = self.turning.form.kind
        return {
            name: sparse.times(self.turning.row(entry_at(kind, index)), sign)
            for name, (sign, index) in zip(INTENSITIES, self.analysers[:2])
        }

    @cached_property
    def amplitudes(self) -> dict[str, Any]:
        return {name: self.turning.expression(row) for name, row in self.rows.items()}

    def equations(self) -> list[Math]:
        """One for each intensity."""
        found = []
        for name, row in self.rows.items():
            amplitude = self.turning.written(row)
            if amplitude.text.startswith("-"):
                amplitude = self.turning.written(sparse.times(row, -1))
            squared = Math(" = |", r" = \bigl|") + amplitude + Math("|^2", r"\bigr|^{2}")
            found.append(INTENSITIES[name] + (" = 0" if amplitude == notation.ZERO else squared))
        return found

    @property
    def where(self) -> Line:
        if self.face is None:
            return ""
        if self.face.is_normal:
            return [" on ", notation.indices(self.face.indices, "()")]
        return [" along ", notation.indices(self.face.indices)]

    @property
    def geometry(self) -> Line:
        prime = "'" * self.on_face.orientation.is_turned
        x, y, z = (notation.plain(axis + prime) for axis in "xyz")
        return [
            *("The light travels along ", z, " and is polarised at the angle ", expression_math(self.angle)),
            *(
                " from ",
                x,
                " towards ",
                y,
                ". The analyser turns with it. Intensities are up to one factor, ",
            ),
            f"and leave out birefringence and reflection. {self.analysers.remark}".rstrip(),
        ]


class PatternResult(SolvedResult):
    """The light that an optical tensor sends through an analyser, at normal incidence on a face.

    `parallel` and `crossed` are amplitudes, and an intensity is the squared modulus of one.
    """

    _kind = "pattern"
    _pattern: Pattern

    def __init__(self, turned: RotatedForm, face: object) -> None:
        super().__init__(_pattern=Pattern(turned, face), _symmetry=turned.orientation.symmetry)

    @property
    def parallel(self) -> Any:
        """The amplitude with the analyser along the incoming polarisation."""
        return self._pattern.amplitudes["parallel"]

    @property
    def crossed(self) -> Any:
        """The amplitude with the analyser 90 degrees further on."""
        return self._pattern.amplitudes["crossed"]

    @property
    def angle(self) -> Any:
        """The symbol for the angle of the polarisation, from x towards y of `frame`."""
        return self._pattern.angle

    @property
    def frame(self) -> Axes:
        """The axes of the face, with z along the beam."""
        return new_axes(self._pattern.on_face.orientation)

    @property
    def cell_angles(self) -> Mapping[Any, float]:
        """In radians, the measured value of each angle that the cell of a structure decides."""
        return MappingProxyType(self._pattern.on_face.orientation.measured)

    @property
    def _parameter_names(self) -> list[str]:
        return [*map(str, self.parameters)]

    @cached_property
    def parameters(self) -> tuple[Any, ...]:
        """The parameters of the tensor that have no value yet, whether this face shows them or not."""
        return self._pattern.on_face.parameters

    def to_numpy(self, parameters: ParametersLike = ()) -> Callable[[Any], NDArray[Any]]:
        """Give a function from angles in radians to the amplitudes (parallel, crossed), along a last axis.

        parameters: a number for each and then for any angle of the axes, in their order or by name.
        """
        symbols = self._pattern.on_face.symbols
        amplitudes = values.numeric_function([self.parallel, self.crossed], symbols, parameters, [self.angle])
        return lambda angle: amplitudes(np.asarray(angle)[..., None])

    def _blocks(self) -> Iterator[Block]:
        pattern, form = self._pattern, self._pattern.on_face.form
        title = [*pieces(kind_title(form.kind)), ": polarisation pattern", *pieces(pattern.where)]
        yield Heading([*pieces(kind_title(form.kind)), ": pattern", *pieces(pattern.where)])
        yield Part("pattern", title, [Equations(pattern.equations())])
        yield Facts([("Geometry", pattern.geometry), *rotated_facts(pattern.on_face)])

    def _data(self) -> dict[str, Any]:
        pattern = self._pattern
        return {
            **rotated_data(pattern.on_face),
            "geometry": line_text(pattern.geometry),
            "angle": str(pattern.angle),
            **{name: expression_string(amplitude) for name, amplitude in pattern.amplitudes.items()},
        }
