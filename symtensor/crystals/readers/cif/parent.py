"""What a magnetic CIF declares of the space group of its paramagnet."""

from __future__ import annotations

from contextlib import suppress

from symtensor.crystals.readers.cif import tags
from symtensor.crystals.readers.cif.block import DataBlock
from symtensor.crystals.readers.cif.symbols import named_settings
from symtensor.crystals.search.declared import DeclaredParent, Transform
from symtensor.errors import SymtensorError, quoted
from symtensor.exact.floats import Floats
from symtensor.groups.xyz import parse_transform


def read_parent(block: DataBlock, lattice: Floats, notes: list[str]) -> DeclaredParent | None:
    columns = [column for each in (tags.PARENT_NUMBER, tags.PARENT_SYMBOL) if (column := block.column(each))]
    settings = {column.tag: named_settings(column.values[0] or "", lattice) for column in columns}
    numbers = tuple(dict.fromkeys(int(group.number) for found in settings.values() for group in found))
    if not numbers:
        notes += [
            f"{column.where()}: the parent group {quoted(column.values[0])} is unknown and was passed over"
            for column in columns[-1:]
        ]
        return None
    symbol = block.column(tags.PARENT_SYMBOL)
    return DeclaredParent(
        numbers,
        tuple(str(group.hall) for group in settings[symbol.tag]) if symbol else (),
        _transform(block, tags.PARENT_TRANSFORM),
        _transform(block, tags.CHILD_TRANSFORM),
    )


def _transform(block: DataBlock, names: tags.TagNames) -> Transform | None:
    """Without it the parent is looked for by its name, and the answer says so if that fails."""
    with suppress(SymtensorError):
        return parse_transform(text) if (text := block.value(names)) else None
    return None
