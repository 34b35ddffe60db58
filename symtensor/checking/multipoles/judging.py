"""Tensor moments as quantities on ions, each multiplet for itself."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from symtensor.checking.axes.structures import main_elements
from symtensor.checking.claims import ION, Ions, Place, TensorSeries
from symtensor.checking.judging.atom_order import order_doubt
from symtensor.checking.judging.judgement import CheckQuestion
from symtensor.checking.judging.series import NOISE_FLOOR
from symtensor.checking.multipoles import formats
from symtensor.checking.multipoles.atoms import laid_atoms
from symtensor.checking.multipoles.components import AtomicMoments, real_components, uncoupled
from symtensor.checking.multipoles.formats import FileAtom, WrittenMoments
from symtensor.checking.multipoles.spins import compared_spins
from symtensor.checking.outputs.judging import Finding, JudgedOutput, judge_output
from symtensor.checking.outputs.quantities import OutputQuantity, OutputReader, ProgramOutput
from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.readers.stream import FileOrBytes, numbered_lines
from symtensor.crystals.sites import find_site
from symtensor.crystals.structure.atoms import has_open_shell
from symtensor.errors import SymtensorError
from symtensor.exact.floats import Floats
from symtensor.multipoles.tensor_moments import TensorMoment, coupling, to_real
from symtensor.questions.models import Model
from symtensor.tensors.components import components

MULTIPOLES = "multipoles"


class _ReadMoments(NamedTuple):
    moments: AtomicMoments
    step: float
    path: Path | None


@dataclass(frozen=True, eq=False, kw_only=True)
class MomentFinding(Finding):
    """`spin_rotation` was applied to the file's spins, as `spins @ spin_rotation`."""

    moment: TensorMoment
    spin_rotation: Floats | None

    def real_components(self, tensors: Floats) -> Floats:
        return tensors @ np.linalg.pinv(self.moment.tensors)

    @property
    def symmetrised(self) -> NDArray[Any]:
        """Give the complex w_t from t = -r to r. Without SOC those of each r follow one another."""
        moment, real = self.moment, self.real_components(self.nearest[self.members])
        _, _, _, k, p, r = moment
        if r is not None:
            return moment.phase * real @ to_real(r).conj()
        if p and self.spin_rotation is not None:
            real = real @ np.kron(np.eye(2 * k + 1), self.spin_rotation.T)
        rows = np.vstack([coupling(k, p, r) for r in range(abs(k - p), k + p + 1)])
        return moment.phase * real @ np.kron(to_real(k), to_real(p)).conj() @ rows.T


def _quantities(moments: AtomicMoments, ions: dict[FileAtom, int], step: float) -> list[OutputQuantity]:
    """Each is a tensor with the norm of its w. One that symmetry forbids entirely needs a floor for noise."""
    tensors = {moment: np.array([*values.values()]) @ moment.tensors for moment, values in moments.items()}
    floor = NOISE_FLOOR * max(np.linalg.norm([*each.values()], axis=1).max() for each in moments.values())
    found = []
    for moment, values in moments.items():
        kind, own = moment.kind, [ions[atom] for atom in values]
        labels = tuple(str(n + 1) for n in own)
        series = TensorSeries(tensors[moment], ION, labels, components(kind.jahn.tree), step)
        found.append(
            OutputQuantity(moment.name, kind, series, tuple(Place((n,)) for n in own), scale=float(floor))
        )
    return found


def _read(
    parse: Callable[[formats.Lines], WrittenMoments], source: FileOrBytes, _: CrystalData
) -> ProgramOutput:
    """The atoms are numbered as in the file, until `_judge` knows the site that was asked for."""
    written = parse(numbered_lines(source))
    if not (moments := real_components(written)):
        return ProgramOutput(written.program, [])
    ions = {atom: atom.number for values in moments.values() for atom in values}
    read = _ReadMoments(moments, written.step, source if isinstance(source, Path) else None)
    return ProgramOutput(
        written.program, _quantities(moments, ions, 0), notes=(*written.notes,), details=read
    )


def _judge(question: CheckQuestion, output: ProgramOutput) -> JudgedOutput:
    (coupled, step, path), crystal = output.details, question.crystal
    if crystal.structure is None:
        raise SymtensorError(
            f"{crystal.name} is a bare group, and does not say which atoms of the {output.program} are "
            "equivalent: give the run's structure with its moments as the source"
        )
    atom = None if question.site is None else find_site(crystal, question.site).atom
    wanted = None if atom is None else main_elements(crystal.structure)[atom]
    if wanted and not has_open_shell(wanted) and all(moment.l1 > 1 for moment in coupled):
        wanted = None
    ions, run, note = laid_atoms(coupled, crystal, path, wanted)
    output = replace(output, notes=(note, *output.notes), details=None)
    if run:
        own = Ions(run.positions, tuple(main_elements(run)))
        output = replace(output, lattice=run.lattice @ run.input_axes, ions=own)
    moments = coupled if question.model is Model.SOC else uncoupled(coupled)
    if question.model is Model.PARENT:
        moments = {moment: values for moment, values in moments.items() if moment.nu == moment.p}
        output = replace(output, notes=(*output.notes, "The parent model does not judge orbital currents."))

    def judged(values: AtomicMoments) -> JudgedOutput:
        return judge_output(question, replace(output, quantities=_quantities(values, ions, step)))

    result = judged(moments)
    placed = result.findings[0].placed
    assert placed is not None
    rotation, note, doubt = compared_spins(coupled, ions, placed.run, run is None)
    if rotation is not None:
        spins = {m: np.kron(np.eye(2 * m.k + 1), rotation if m.p else 1) for m in moments}
        result = judged({m: {atom: x @ spins[m] for atom, x in each.items()} for m, each in moments.items()})
    named = {moment.name: moment for moment in moments}
    findings = [
        MomentFinding(**vars(each), moment=named[each.quantity.name], spin_rotation=rotation)
        for each in result.findings
    ]
    notes = (*output.notes, note) if note else output.notes
    # A structure beside the file gives positions, but need not have the order of this run either.
    order = order_doubt([each.placed for each in findings if each.placed]) if run else ""
    placement = result.placement.doubting(order, doubt)
    return JudgedOutput(replace(result.output, notes=notes), placement, findings)


def _has_table(text: str) -> bool:
    return any(map(formats.table_header, text.split("\n")))


MOMENT_READERS = [
    OutputReader(recognises, partial(_read, parse), MULTIPOLES, _judge)
    for recognises, parse in (
        (formats.VASP_LINE.search, formats.read_vasp),
        (formats.ELK_RANKS.search, formats.read_elk),
        (_has_table, formats.read_table),
    )
]
