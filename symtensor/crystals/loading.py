"""From anything that names a crystal to a crystal: a file, an example, a group or an object.

The readers and the symmetry search are imported where they are needed, since a group needs neither.
"""

from __future__ import annotations

import os
import re
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from symtensor.crystals.crystal import CrystalData
from symtensor.crystals.examples import EXAMPLES, example_named
from symtensor.crystals.options import Options
from symtensor.crystals.perturbing import perturbed, under
from symtensor.crystals.readers.declaration import ReadStructure
from symtensor.crystals.structure.cells import lattice_from_parameters
from symtensor.errors import SymtensorError, quoted
from symtensor.groups.closure import generate
from symtensor.groups.curie import read_curie_group
from symtensor.groups.names.lookup import find_group
from symtensor.groups.xyz import parse_operation

if TYPE_CHECKING:
    from symtensor.crystals.readers.location import Location

# No symbol of a group looks like this.
_FILE_NAME = re.compile(r"\.[a-z][a-z0-9]+$|POSCAR|CONTCAR|OUTCAR|^[./~]", re.I)


def load(source: Any, **given: Any) -> CrystalData:
    """Any source, with the options of `symtensor.load`."""
    options = Options.read(**given)
    return _finished(_from_any(source, options.before_wave()), options)


def _finished(crystal: CrystalData, options: Options) -> CrystalData:
    if options.wave:
        from symtensor.crystals.stated_waves import with_wave

        if crystal.perturbations:
            options.refuse("a crystal that is under a strain or a field already", "wave")
        crystal = with_wave(crystal, options) if crystal.structure else _without_atoms(crystal, options)
    if options.incommensurate:
        from symtensor.crystals.unlocking import as_incommensurate

        crystal = as_incommensurate(crystal)
    if options.parent:
        from symtensor.crystals.disordering import paramagnet

        crystal = paramagnet(crystal)
    return perturbed(crystal, options.perturbations)


def _from_any(source: Any, options: Options) -> CrystalData:
    if isinstance(source, CrystalData):
        replace(options, axis=None, rotate=None).refuse("a crystal that is already loaded")
        return _rotated(source, options) if options.axis or options.rotate else source
    if isinstance(source, os.PathLike):
        return _from_path(Path(os.fsdecode(source)), options)
    if not isinstance(source, str):
        from symtensor.crystals.readers.objects.reading import read_object
        from symtensor.crystals.whole_cells import from_account

        return from_account(*read_object(source, options.layer, options.axis is not None), options)
    if os.path.isfile(source) or (_FILE_NAME.search(source) and "," not in source):
        return _from_path(Path(source), options)
    return _from_name(source, options, "a file, or ")


def _rotated(crystal: CrystalData, options: Options) -> CrystalData:
    """A loaded crystal with its moments rotated, and all else as it was."""
    from symtensor.crystals.identification import RIGIDLY_ROTATED, ROTATED, SEARCHED, identified

    base = crystal.unperturbed
    if base.modulation:
        from symtensor.crystals.spirals import with_rotated_waves

        options.refuse("an incommensurate order", "axis")
        return under(with_rotated_waves(base, options), crystal.perturbations)
    if base.structure is None:
        return _without_atoms(base, options)
    kept = replace(
        options, tolerance=base.tolerance, moment_tolerance=base.moment_tolerance, layer=base.layer
    )
    reading = ReadStructure(base.understood.removesuffix(SEARCHED), base.structure, None)
    replaced = (ROTATED, RIGIDLY_ROTATED) if options.axis else ()
    outdated = (*replaced, *filter(None, (example.note for example in EXAMPLES.values())))
    notes = [note for note in base.notes if not note.startswith(outdated)]
    rotated = identified(base.name, reading, kept, [*base.warnings], standing=notes)
    # Two equal rotations are both stated, and any other note once.
    said = rotated.notes
    once = (note for n, note in enumerate(said) if note not in said[:n] or note.startswith(RIGIDLY_ROTATED))
    rotated = replace(rotated, notes=tuple(once))
    return under(rotated, crystal.perturbations)


def load_bytes(
    data: bytes, name: str, *, incar: bytes | None = None, outcar: bytes | None = None, **options: Any
) -> CrystalData:
    """Load the content of a file, and of the INCAR and OUTCAR beside it. The disk is not touched."""
    from symtensor.crystals.readers.location import Location
    from symtensor.crystals.readers.vasp.folder import RunFiles

    return load_located(Location(data, RunFiles({"INCAR": incar, "OUTCAR": outcar})), name, **options)


def load_located(location: Location, name: str, **given: Any) -> CrystalData:
    from symtensor.crystals.from_files import from_file

    options = Options.read(**given)
    return _finished(from_file(location, name, options.before_wave()), options)


def load_named(text: str, **given: Any) -> CrystalData:
    """Load an example or a group. The text is never taken for a path."""
    options = Options.read(**given)
    return _finished(_from_name(text, options.before_wave(), ""), options)


def _from_path(path: Path, options: Options) -> CrystalData:
    from symtensor.crystals.from_files import from_file
    from symtensor.crystals.readers.location import Location

    return from_file(Location.on_disk(path), path.name, options)


def _from_name(text: str, options: Options, other_sources: str) -> CrystalData:
    if name := example_named(text):
        return _from_example(name, options)
    is_number = text.replace(".", "").isdecimal()
    if not is_number and (curie := read_curie_group(text)):
        finite = find_group(curie.finite_subgroup)
        understood = finite.understood.replace("magnetic point group", "Curie group")
        return _without_atoms(CrystalData(curie.symbol, understood, finite.group, curie=curie), options)
    if not is_number and (spins := _spin_point_group(text)):
        return _without_atoms(spins, options)
    try:
        named = find_group(text)
    except SymtensorError as error:
        if spins := _spin_point_group(text, is_flattened=True):
            return _without_atoms(spins, options)
        if re.search("[,.:]", text):  # plainly meant as a group
            raise
        raise SymtensorError(
            f"{error}. A source can also be {other_sources}one of the examples {', '.join(EXAMPLES)}"
        ) from None
    return _without_atoms(CrystalData(named.name, named.understood, named.group, named.setting), options)


def _spin_point_group(text: str, is_flattened: bool = False) -> CrystalData | None:
    from symtensor.crystals.spin_sources import source_of
    from symtensor.groups.spin_point.reading import read_flattened, read_spin_point_group

    reading = read_flattened(text) if is_flattened else read_spin_point_group(text)
    return source_of(reading) if reading else None


def _without_atoms(crystal: CrystalData, options: Options) -> CrystalData:
    options.refuse(f"the group {quoted(crystal.name)}, which has no atoms")
    return crystal


def _from_example(name: str, options: Options) -> CrystalData:
    from symtensor.crystals.identification import identified
    from symtensor.crystals.readers.expansion import expand

    options.refuse("a built-in example", "magmom", "block", "moments_from")
    example = EXAMPLES[name]
    lattice = lattice_from_parameters(example.lengths, (90, 90, example.gamma))
    group = generate(map(parse_operation, example.generators))
    notes: list[str] = []
    structure = expand(
        lattice, list(example.sites), group, options.tolerance, options.moment_tolerance, notes
    )
    crystal = identified(name, ReadStructure("built-in example", structure, group), options, notes)
    return (
        replace(crystal, notes=(example.note,))
        if example.note and not (options.moments or options.axis or options.rotate)
        else crystal
    )
