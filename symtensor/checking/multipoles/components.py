"""From the w_t of a file to the real components of each multiplet on each atom."""

from __future__ import annotations

from collections import defaultdict

import numpy as np

from symtensor.checking.multipoles.formats import FileAtom, WrittenMoments
from symtensor.errors import SymtensorError
from symtensor.exact.floats import Floats
from symtensor.multipoles.harmonics import orders
from symtensor.multipoles.tensor_moments import TensorMoment, to_real

AtomicMoments = dict[TensorMoment, dict[FileAtom, Floats]]
_REAL = "The components t are taken to be the real ones, as after transform_results_to_real."
_ZEROS = "Rows that the table lacks count as zero."
_HERMITIAN = 1e-5  # what rounding leaves of the part that no Hermitian matrix has


def _hermitian_part(written: WrittenMoments, is_real: bool) -> tuple[AtomicMoments, float]:
    """Also give the largest number that is left over. The blocks l1, l2 and l2, l1 say the same twice."""
    blocks: dict[tuple[TensorMoment, FileAtom], list[Floats]] = defaultdict(list)
    lost = 0.0
    for (atom, nu, l1, l2, k, p, r), values in written.values.items():
        if len(values) <= 2 * r:
            if not written.is_table:
                raise SymtensorError(f"w{k}{p}{r} of atom {atom.number} lacks some t: the file is cut short")
            written.note(_ZEROS)
        numbers = np.array([values.get(t, 0j) for t in (orders(r) if is_real else range(-r, r + 1))])
        numbers = numbers if is_real else to_real(r) @ numbers
        numbers = numbers if l1 <= l2 else (-1) ** (l1 + l2) * numbers.conj()
        for parity in (0, 1) if nu is None else (nu,):
            moment = TensorMoment(min(l1, l2), max(l1, l2), parity, k, p, r)
            if l1 != l2 or moment.phase == 1:
                blocks[moment, atom].append(part := (numbers / moment.phase).real)
                numbers = numbers - part * moment.phase
        lost = max(lost, np.abs(numbers).max())
    found: AtomicMoments = defaultdict(dict)
    for (moment, atom), parts in sorted(blocks.items(), key=lambda item: item[0]):
        found[moment][atom] = (parts[0] + parts[-1]) / 2
        lost = max(lost, np.abs(parts[0] - parts[-1]).max() / 2)
    return found, float(lost)


def real_components(written: WrittenMoments) -> AtomicMoments:
    """Say in the notes of `written` how its numbers were understood."""
    found, lost = _hermitian_part(written, written.is_real)
    if written.is_table:
        # A table of real harmonics keeps a complex type if it has two shells, so the numbers must decide.
        if (
            not written.is_real
            and lost > _HERMITIAN
            and (other := _hermitian_part(written, True))[1] < lost / 100
        ):
            (found, lost), written.is_real = other, True
        written.note(_REAL if written.is_real else "The components t are taken to be the complex ones.")
    shells: dict[tuple[int, int], set[FileAtom]] = defaultdict(set)
    for moment, values in found.items():
        shells[moment[:2]].update(values)
    for moment, values in found.items():
        if (lacking := shells[moment[:2]] - set(values)) and not written.is_table:
            raise SymtensorError(f"atom {min(lacking).number} lacks {moment.name}: the file is cut short")
        found[moment] = dict(sorted((values | dict.fromkeys(lacking, np.zeros(len(moment.tensors)))).items()))
        if lacking:
            written.note(_ZEROS)
    if lost > max(_HERMITIAN, 2 * written.step):
        written.note(f"Parts of up to {lost:.2g} belong to no Hermitian density matrix, and were left out.")
    return dict(found)


def uncoupled(moments: AtomicMoments) -> AtomicMoments:
    """Join the multiplets that differ only in r, as rotations of the spins alone mix them."""
    found: AtomicMoments = defaultdict(dict)
    for moment, values in moments.items():
        joined, rows = found[moment._replace(r=None)], moment.uncoupling
        for atom, components in values.items():
            joined[atom] = joined.get(atom, 0) + components @ rows
    for moment in found:
        ranks = range(abs(moment.k - moment.p), moment.k + moment.p + 1)
        if missing := [r for r in ranks if moment._replace(r=r) not in moments]:
            raise SymtensorError(
                f"without SOC all r of one k and p are judged together, and the file lacks "
                f"{moment._replace(r=missing[0]).name}: give all its rows"
            )
    return dict(found)
