"""The tensors in CASTEP's .castep file."""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from symtensor.checking.claims import Ions
from symtensor.checking.outputs.blocks import (
    BORN,
    TitledBlock,
    as_parts,
    check_ions,
    last_run,
    on_ions,
    one_tensor,
    titled_blocks,
    unrounded,
)
from symtensor.checking.outputs.quantities import OutputQuantity, ProgramOutput
from symtensor.checking.syntax.labels import standard_order
from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.readers.elements import species_of
from symtensor.crystals.readers.programs.castep_output import MOVES_ATOMS, START, run_geometry
from symtensor.crystals.readers.stream import FileOrBytes
from symtensor.exact.floats import Floats
from symtensor.tensors.kinds import TensorKind

_GEOMETRY = {
    "lattice": r"Real Lattice *\(",
    "atoms": r"x +Element .*Fractional coordinates",
    "mixtures": r"x +Mixture .*Fractional coordinates",
}
_PIEZOELECTRIC = "piezoelectric-stress"
_DECIMALS = 5
# The title, the property, and the shape.
_MATRICES = {
    "stress": (r"\*+ (?:Symmetrised )?Stress Tensor", "stress", (3, 3)),
    "elastic": (r"Elastic Constants Tensor \((?!Frozen)", "elastic", (6, 6)),
    "elastic-clamped": (r"Elastic Constants Tensor \(Frozen", "elastic", (6, 6)),
    "elastic-ionic": (r"Relaxed-Ion Correction to Elastic", "elastic", (6, 6)),
    "compliance": (r"Compliance Matrix \(", "compliance", (6, 6)),
    _PIEZOELECTRIC: (r"Piezoelectric Constants Tensor \((?!Frozen)", _PIEZOELECTRIC, (3, 6)),
    f"{_PIEZOELECTRIC}-clamped": (r"Piezoelectric Constants Tensor \(Frozen", _PIEZOELECTRIC, (3, 6)),
    f"{_PIEZOELECTRIC}-ionic": (r"Relaxed-Ion Correction to Piezoelectric", _PIEZOELECTRIC, (3, 6)),
    "shg": (r"Nonlinear Optical Susceptibility \(", "shg", (3, 6)),
}
_TENSORS = {
    "dielectric": r"Optical Permittivity \(f",
    BORN: r"Born Effective Charges *$",
    "internal-strain": r"Force-response internal strain tensor",
    **{name: title for name, (title, _, _) in _MATRICES.items()},
}
_UNREAD = {
    "polarisabilities": r"Polarisabilities \(",
    "raman": r"\+? *Raman Susceptibility Tensors",
    "magres": r"\| +(?:Chemical Shielding|Electric Field Gradient|Hyperfine)",
}
_TITLES = {
    "start": rf"(?:\|.*?)?{START.pattern}",
    "task": r"type of calculation",
    "end": r"Finalisation time|Total time",
    **_GEOMETRY,
    **_TENSORS,
    **_UNREAD,
}
_ATOM = re.compile(r" *([A-Za-z]\S*) +[0-9]+(?: |$)")
# In another unit, such as pC/N, the piezoelectric constants are somebody's d.
_PASTED = "|".join(
    [
        *(_TENSORS[name] for name in ("stress", "dielectric", "elastic")),
        r"Piezoelectric Constants Tensor \(C/m",
    ]
)

is_castep = re.compile(
    rf"(?m){START.pattern}|^ *(?:{_PASTED}|Born Effective Charges *\n *-+ *\n *[A-Z])"
).search
# Anybody may write these titles, or the program's name. Its box, its rules and its digits are its own.
is_surely_castep = re.compile(
    rf"(?m)^ *\|.*{START.pattern}|^ *{_GEOMETRY['lattice']}"
    rf"|^ *(?:{_PASTED}|Born Effective Charges).*\n(?:.*\n){{0,2}}[ *]*---.*\n(?:.*\n){{0,2}}"
    rf".*\.[0-9]{{{_DECIMALS}}}"
).search


def read_castep(source: FileOrBytes, crystal: CrystalData, kind: TensorKind | None = None) -> ProgramOutput:
    return last_run((_output(blocks, crystal) for blocks in _runs(source)), kind)


def _runs(source: FileOrBytes) -> Iterator[dict[str, TitledBlock]]:
    """A run that only displaces its atoms to probe them keeps its first geometry and its first stress."""
    blocks: dict[str, TitledBlock] = {}
    geometry: dict[str, TitledBlock] = {}
    for name, block in titled_blocks(source, _TITLES):
        if name == "start" and (geometry or len(blocks) > 1):
            yield blocks
            blocks, geometry = {}, {}
        moves = "task" in blocks and MOVES_ATOMS.match(blocks["task"].title)
        if name in _GEOMETRY:
            if moves or name not in geometry:
                geometry[name] = block
        elif moves or name != "stress" or name not in blocks or "task" not in blocks:
            blocks |= {name: block, **geometry} if name in _TENSORS else {name: block}
    yield blocks


def _output(blocks: dict[str, TitledBlock], crystal: CrystalData) -> ProgramOutput:
    lattice, ions = _geometry(blocks)
    found = {name: _matrix(name, blocks[name]) for name in _MATRICES if name in blocks}
    quantities = []
    for kind in dict.fromkeys(each.kind.name for each in found.values()):
        whole, *parts = (each for each in found.values() if each.kind.name == kind)
        quantities += as_parts(whole, parts)
    if "dielectric" in blocks:
        quantities += _permittivities(blocks["dielectric"])
    quantities += [_by_ion(n, blocks[n], ions, crystal) for n in (BORN, "internal-strain") if n in blocks]
    notes = [f"The block {blocks[name].cited} is not judged." for name in _UNREAD if name in blocks]
    if "start" in blocks and "end" not in blocks:
        notes.append("The run is unfinished. Its last tensors are judged.")
    if "start" not in blocks and lattice is None:
        quantities = unrounded(quantities)
    return ProgramOutput("CASTEP output", quantities, lattice, ions, tuple(notes))


def _geometry(blocks: dict[str, TitledBlock]) -> tuple[Floats | None, Ions | None]:
    if not any(name in blocks for name in _GEOMETRY):
        return None, None
    cell, ions = run_geometry("".join(blocks[name].text for name in _GEOMETRY if name in blocks))
    firsts = {tuple(ion.place): ion.species for ion in reversed(ions)}  # A mixture is one atom.
    places = list(dict.fromkeys(tuple(ion.place) for ion in ions))
    return cell, Ions(np.array(places) @ np.linalg.pinv(cell), tuple(species_of(firsts[p]) for p in places))


def _unit(block: TitledBlock) -> str:
    heading = " ".join([block.title, *(row for _, row in block.rows[:2] if "components" in row)])
    return "".join(re.findall(r"\(([^()]*)\)", heading)[-1:])


def _pairs(block: TitledBlock) -> list[int]:
    """Find the Voigt order in the heading. Without one CASTEP's is xx, yy, zz, yz, xz, xy."""
    return (standard_order(block.rows[0][1].split()) if block.rows else None) or list(range(6))


def _matrix(name: str, block: TitledBlock) -> OutputQuantity:
    _, kind, (height, width) = _MATRICES[name]
    values = block.matrix(height, (width,))
    values = values[:, _pairs(block)] if width > height else values
    return one_tensor(
        name, kind, values, block.step(_DECIMALS), _unit(block), f"Read from CASTEP's {block.cited}."
    )


def _permittivities(block: TitledBlock) -> list[OutputQuantity]:
    """The static tensor stands beside the optical one, if it was calculated."""
    values = block.matrix(3, (6,) if "DC" in block.title else (3,))
    parts = {"dielectric": values[:, -3:]} | (
        {"dielectric-electronic": values[:, :3]} if "DC" in block.title else {}
    )
    note = f"Read from CASTEP's {block.cited}."
    if len(parts) > 1:
        note += " The DC permittivity is called dielectric, and the optical one dielectric-electronic."
    return [one_tensor(name, "dielectric", x, block.step(_DECIMALS), "", note) for name, x in parts.items()]


def _by_ion(name: str, block: TitledBlock, ions: Ions | None, crystal: CrystalData) -> OutputQuantity:
    """The name of an atom heads its first row of charges, and stands alone above an internal strain."""
    first, stride, width = (0, 3, 3) if name == BORN else (1, 4, 6)
    tensors, species = [], []
    for start in range(first, len(block.rows), stride):
        if not (atom := _ATOM.match(block.rows[start][1])):
            break
        tensors.append(block.matrix(3, (width,), start + stride - 3))
        species.append(species_of(atom[1]))
    if not tensors:
        raise block.damaged("it must list the atoms")
    check_ions(block, species, ions.elements if ions else None, crystal)
    values, notes = np.array(tensors), [f"Read from CASTEP's {block.cited}."]
    if name == BORN:
        values = values.transpose(0, 2, 1)
        notes.append("CASTEP's charges were transposed, so that the first index is that of the field.")
    else:
        values = values[:, :, _pairs(block)]
    quantity = one_tensor(name, name, values, block.step(_DECIMALS), _unit(block) or "e", *notes)
    return on_ions(quantity, dict(enumerate(species)))
