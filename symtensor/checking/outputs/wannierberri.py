"""WannierBerri's results, as text or as .npz. Nothing is ever unpickled."""

from __future__ import annotations

import io
import itertools
import re
import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from symtensor.checking.limits import MAX_MAGNITUDE
from symtensor.checking.outputs.quantities import ProgramOutput
from symtensor.checking.outputs.tables import HeldProperty, check_size, printed_table, tabulated
from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.readers.stream import FileOrBytes
from symtensor.errors import SymtensorError, quoted
from symtensor.tensors.kinds import TensorKind

# How the calculator's description starts, what its files are usually called, its rank, and what it is.
_CALCULATORS = (
    ("Anomalous Hall conductivity", "ahc|hall", 1, HeldProperty("anomalous-hall")),
    ("Spin per unit cell", "spin", 1, HeldProperty("magnetization")),
    ("Orbital magnetic moment", "morb", 1, HeldProperty("orbital-magnetization")),
    ("Ohmic conductivity", "ohmic", 2, HeldProperty("longitudinal-conductivity")),
    ("Classic Hall", "hall.classic", 2, HeldProperty("classical-hall", "V2")),
    ("Berry curvature dipole", "berry.?dipole", 2, HeldProperty("berry-curvature-dipole")),
    ("Nonlinear anomalous Hall", "nlahc", 2, HeldProperty("berry-curvature-dipole")),
    ("Gyrotropic tensor orbital", "gme.orb", 2, HeldProperty("gyrotropic-orbital", "eV2")),
    ("Gyrotropic tensor spin", "gme.spin", 2, HeldProperty("gyrotropic-spin", "aVM")),
    ("Optical conductivity", "opt(?:ical)?.?cond", 2, HeldProperty("conductivity")),
    ("Spin Hall conductivity", "shc", 3, HeldProperty("spin-hall")),
    ("Ohmic spin conductivity", "spin.?ohmic", 3, HeldProperty("magnetic-spin-hall")),
    ("Drude conductivity", "drude", 3, HeldProperty("nonlinear-drude")),
    ("Shift current", "shift", 3, HeldProperty("shift-current")),
    ("Injection current", "injection", 3, HeldProperty("injection-current-with-magnetic-part", "V{V2}*")),
)
_UNDESCRIBED = ("", "undocumented", "calculator not described")
_TITLES = r"(?:Efermi|EF|[Oo]mega|\?\?\?)"
_HEADING = re.compile(rf"((?:{_TITLES}\s+)+)((?:[xyz]+\s*)*)")
_PROGRAM = "WannierBerri table"

is_archive = re.compile(r"(?s)PK.{20,300}?\.npy").match


def _labels(rank: int) -> list[str]:
    return list(map("".join, itertools.product("xyz", repeat=rank)))


def _heading(comment: str) -> tuple[list[str], int, int] | None:
    """Give the names of the energies, the rank, and how often the components are listed."""
    if not (match := _HEADING.fullmatch(comment + " ")):
        return None
    labels = match[2].split()
    rank = len(labels[0]) if labels else 0
    copies = next((n for n in (1, 2) if rank < 7 and labels == _labels(rank) * n), 0)
    return (match[1].split(), rank, copies) if copies or not labels else None


def is_wannierberri(start: str) -> bool:
    """A table against omega alone is anybody's, unless it lists its components twice."""
    headings = (_heading(line.strip("# \t")) for line in re.findall(r"(?m)^[ \t]*#.*", start))
    return any(each and (each[0][0].startswith("E") or each[2] == 2) for each in headings)


def is_surely_wannierberri(start: str) -> bool:
    """The program describes its calculator, or lists the components raw and then smoothed."""
    headings = (_heading(line.strip("# \t")) for line in re.findall(r"(?m)^[ \t]*#.*", start))
    described = any(f"#### {calculator[0]}" in start for calculator in _CALCULATORS)
    return described or any(each and each[2] == 2 for each in headings)


def _held(comment: str, source: FileOrBytes, rank: int) -> HeldProperty | None:
    if rank == 0:
        raise SymtensorError("this result of WannierBerri is a scalar, which has no components to judge")
    fitting = [each for each in _CALCULATORS if each[2] == rank]
    if comment.strip() not in _UNDESCRIBED or not isinstance(source, Path):
        return next((held for start, _, _, held in fitting if comment.strip().startswith(start)), None)
    named = [held for _, word, _, held in fitting if re.search(rf"(?i)(?<![a-z]){word}", source.name)]
    if len(named) != 1:
        return None
    return named[0]._replace(note=f"The file does not say what it holds. By its name it is {named[0].name}.")


def _unit(comment: str) -> str:
    found = re.search(r"\(:math:`(?:[^`]*= )?([^`\\]{1,12})`\)", comment.partition("\n")[0])
    return found[1] if found else ""


def read_wannierberri(
    source: FileOrBytes, crystal: CrystalData, kind: TensorKind | None = None
) -> ProgramOutput:
    comments, rows = printed_table(source)
    place, (titles, rank, copies) = next((n, x) for n, x in enumerate(map(_heading, comments)) if x)
    comment = "\n".join(comments[:place]).strip()
    held, numbers = _held(comment, source, rank), rows[:, len(titles) :]
    if numbers.shape[1] not in (copies * 3**rank, 2 * copies * 3**rank):
        raise SymtensorError(
            f"the heading names {copies * 3**rank} components, and a row has {numbers.shape[1]}"
        )
    values: NDArray[Any] = numbers
    notes = []
    if numbers.shape[1] > copies * 3**rank:
        values = numbers[:, ::2] + 1j * numbers[:, 1::2]
        notes.append("Each component has two columns, which are its real and its imaginary part.")
    raw, *smoothed = values.reshape(len(rows), copies, *(3,) * rank).swapaxes(0, 1)
    quantities = [tabulated(held, kind, raw, dict(zip(_distinct(titles), rows.T)), _unit(comment))]
    for each in smoothed:
        first = quantities[0]
        if kind is None:
            quantities.append(
                replace(first, name=f"{first.name}-smoothed", series=replace(first.series, values=each))
            )
        else:
            notes.append(
                "The raw values are judged. The smoothed ones that follow in each row are their averages."
            )
    return ProgramOutput(_PROGRAM, quantities, notes=tuple(notes))


def _distinct(titles: list[str]) -> list[str]:
    return [title if titles.count(title) == 1 else f"{title}{n}" for n, title in enumerate(titles, 1)]


def archived_arrays(source: FileOrBytes) -> dict[str, NDArray[Any]]:
    """Leave out the arrays of objects, such as WannierBerri's rules of transformation."""
    arrays = {}
    try:
        with (
            warnings.catch_warnings(),
            open(source, "rb") if isinstance(source, Path) else io.BytesIO(source) as file,
        ):
            warnings.simplefilter("ignore")
            with np.load(file, allow_pickle=False) as archive:
                check_size(sum(each.file_size for each in archive.zip.infolist()) // 8)
                for name in archive.files:
                    try:
                        arrays[name] = np.asarray(archive[name])
                    except ValueError as error:
                        if "pickle" not in str(error):
                            raise
    except SymtensorError:
        raise
    except Exception:  # A damaged archive fails in zipfile, the tokenizer, the allocator or NumPy itself.
        raise SymtensorError("the .npz file is damaged, or packed a second time: save it again") from None
    return arrays


def _numeric(arrays: dict[str, NDArray[Any]], name: str, kinds: str = "iufc") -> NDArray[Any]:
    values = arrays.get(name)
    if values is None or values.dtype.kind not in kinds or not values.size:
        raise SymtensorError(f"the archive needs an array of numbers named {quoted(name)}")
    if not (np.abs(values) < MAX_MAGNITUDE).all():
        raise SymtensorError(f"a number of {quoted(name)} is not finite, or exceeds {MAX_MAGNITUDE:g}")
    return values.astype(complex if values.dtype.kind == "c" else float)


def read_archive(source: FileOrBytes, crystal: CrystalData, kind: TensorKind | None = None) -> ProgramOutput:
    arrays = archived_arrays(source)
    if "E_titles" not in arrays:
        raise SymtensorError("the .npz file is not a result of WannierBerri, so name the tensor")
    titles, data = _distinct([str(x)[:40] for x in arrays["E_titles"].ravel()[:9]]), _numeric(arrays, "data")
    energies = [_numeric(arrays, f"Energies_{n}", "iuf").ravel() for n in range(len(titles))]
    rank, comment = data.ndim - len(titles), str(arrays.get("comment", ""))
    if data.shape != (*map(len, energies), *(3,) * rank):
        raise SymtensorError(f"the data have the shape {data.shape}, which does not fit the energies")
    grid = {title: each.ravel() for title, each in zip(titles, np.meshgrid(*energies, indexing="ij"))}
    held, values = _held(comment, source, rank), data.reshape(-1, *(3,) * rank)
    return ProgramOutput(
        _PROGRAM, [tabulated(held, kind, values, grid or {"row": np.ones(1)}, _unit(comment))]
    )
