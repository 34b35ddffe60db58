"""Linear forms in the named parameters of a spin model: for reading, for JSON, for SymPy and in numbers."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from symtensor.errors import SymtensorError
from symtensor.exact.floats import Floats
from symtensor.exact.sparse import Row
from symtensor.results import values
from symtensor.writing import notation
from symtensor.writing.document import Math


class Parameters(NamedTuple):
    """The plain text of each symbol is its name in SymPy too."""

    symbols: Sequence[Math]

    @property
    def names(self) -> list[str]:
        return [symbol.text for symbol in self.symbols]

    def written(self, form: Row) -> Math:
        return notation.linear((x, self.symbols[n]) for n, x in sorted(form.items()))

    def string(self, form: Row) -> str:
        return notation.linear_string((x, self.symbols[n].text) for n, x in sorted(form.items()))

    def expression(self, form: Row) -> Any:
        return values.linear_expression(form, values.symbols(self.names))

    def numbers(self, given: Any) -> Floats:
        """A real number for each. Those that a mapping leaves out are zero."""
        found = values.some_amplitudes(given, self.names)
        if np.iscomplexobj(found) or not np.isfinite(found).all():
            raise SymtensorError(
                "the parameters of a spin Hamiltonian are real and finite, and these are not"
            )
        return found
