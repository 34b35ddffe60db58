"""The tolerance with which a run that fails would pass."""

from __future__ import annotations

import numpy as np

from symtensor.errors import Option
from symtensor.writing.document import Block, Facts


def noise_hint(difference: float) -> Block:
    """Name a round tolerance above the largest difference between equivalent values."""
    step = 10.0 ** np.floor(np.log10(difference))
    atol = Option("atol", f"{np.ceil(difference / step) * step:.1g}")
    return Facts([("Hint", f"If that is the noise of the run, allow for it with {atol}.")])
