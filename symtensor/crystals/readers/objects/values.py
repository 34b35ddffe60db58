"""The form in which the reader of phonopy's files asks for its atoms and moments."""

from __future__ import annotations

from typing import Any

from symtensor.crystals.readers import account
from symtensor.crystals.readers.magmom import moment_array

__all__ = ["moment_array", "periodic_account"]


def periodic_account(understood: str, *arguments: Any) -> account.Account:
    found = account.periodic_account(*arguments)
    found.understood = understood
    return found
