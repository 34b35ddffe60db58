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
from symtensor.checking.judging.judgement import CheckQuestion
from symtensor.checking.judging.series import NOISE_FLOOR
from symtensor.checking.multipoles import formats
from symtensor.checking.multipoles.atoms import laid_atoms
from symtensor.checking.multipoles.components import AtomicMoments, real_components, uncoupled
from symtensor.checking.multipoles.formats import FileAtom, WrittenMoments
from symtensor.checking.outputs.judging import Finding, JudgedOutput, judge_output
from symtensor.checking.outputs.quantities import OutputQuantity, OutputReader, ProgramOutput
from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.readers.stream import FileOrBytes, numbered_lines
from symtensor.crystals.sites import find_site
from symtensor.crystals.structure.atoms import has_open_shell
from symtensor.errors import Option, SymtensorError
from symtensor.exact.floats import Floats
from symtensor.multipoles.tensor_moments import TensorMoment, coupling, to_real
from symtensor.questions.models import Model
from symtensor.tensors.components import components

MULTIPOLES = "multipoles"
_MAGNETIC = 0.05  # Bohr magnetons
_PARALLEL = 0.99  # the least cosine between two sets of moments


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


def _dipoles(
    moments: AtomicMoments, ions: dict[FileAtom, int], judged: JudgedOutput
) -> tuple[Floats, Floats]:
    """Give the spin moments of the file's atoms and those of the source under them, in the run's axes."""
    shown, own = judged.placement.shown, dict[FileAtom, Any]()
    for moment, values in moments.items():
        if moment[2:] == (1, 0, 1, 1):
            own |= {atom: own.get(atom, 0) - w for atom, w in values.items()}
    assert shown.crystal.structure is not None and judged.placement.atoms is not None
    theirs = shown.crystal.structure.moments[judged.placement.atoms[[ions[atom] for atom in own]]]
    return np.reshape([*own.values()], (-1, 3)), theirs @ shown.spin_axes.T


def _compared(own: Floats, theirs: Floats, soc: bool, is_same_cell: bool) -> tuple[Floats | None, str]:
    """Without SOC the spins of a run may point anywhere, so find the rotation onto those of the source."""
    if np.abs(own).max(initial=0) < _MAGNETIC:
        return None, ""
    if not theirs.any():
        return (
            None,
            f"The run is magnetic, and the source has no moments there: give them with {Option('magmom')}.",
        )
    overlap = own.T @ theirs / np.linalg.norm(own) / np.linalg.norm(theirs)
    left, sizes, right = np.linalg.svd(overlap)
    if abs(np.trace(overlap)) > _PARALLEL:
        is_reversed = is_same_cell and np.trace(overlap) < 0  # Another cell may lie on either domain.
        return None, "The run is the time-reversed domain of the source." if is_reversed else ""
    if not soc and sizes.sum() > _PARALLEL:
        rotation = left @ right * np.sign(np.linalg.det(left @ right))
        return rotation, "All spins of the run were rotated together, to lie along the source's moments."
    return None, (
        "The spin moments of the run are not those of the source. It may have another magnetic order, "
        "another order of atoms, or other axes, as with VASP's SAXIS."
    )


def _judge(question: CheckQuestion, output: ProgramOutput) -> JudgedOutput:
    (coupled, step, path), crystal, soc = output.details, question.crystal, question.model is Model.SOC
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
    moments = coupled if soc else uncoupled(coupled)
    if question.model is Model.PARENT:
        moments = {moment: values for moment, values in moments.items() if moment.nu == moment.p}
        output = replace(output, notes=(*output.notes, "The parent model does not judge orbital currents."))

    def judged(values: AtomicMoments) -> JudgedOutput:
        return judge_output(question, replace(output, quantities=_quantities(values, ions, step)))

    result = judged(moments)
    rotation, note = _compared(*_dipoles(coupled, ions, result), soc, run is None)
    if rotation is not None:
        spins = {m: np.kron(np.eye(2 * m.k + 1), rotation if m.p else 1) for m in moments}
        result = judged({m: {atom: x @ spins[m] for atom, x in each.items()} for m, each in moments.items()})
    named = {moment.name: moment for moment in moments}
    findings = [
        MomentFinding(**vars(each), moment=named[each.quantity.name], spin_rotation=rotation)
        for each in result.findings
    ]
    notes = (*output.notes, note) if note else output.notes
    return replace(result, findings=findings, output=replace(result.output, notes=notes))


def _has_table(text: str) -> bool:
    return any(formats.table_header(line) for line in text.lower().split("\n") if "value" in line)


MOMENT_READERS = [
    OutputReader(recognises, partial(_read, parse), MULTIPOLES, _judge)
    for recognises, parse in (
        (formats.VASP_LINE.search, formats.read_vasp),
        (formats.ELK_RANKS.search, formats.read_elk),
        (_has_table, formats.read_table),
    )
]
