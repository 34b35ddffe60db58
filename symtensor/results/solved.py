"""The protocol of every result that has free parameters."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Sequence
from functools import cached_property
from typing import Any

from symtensor.arguments import ParametersLike
from symtensor.results import values
from symtensor.results.context import SymmetryResult


class SolvedResult(SymmetryResult):
    """The general solution of a symmetry problem. It has `parameters`, `dof`, `model` and `to_numpy`.

    >>> import symtensor as st
    >>> for result in (st.allowed_tensor("MnF2", "M3"), st.spin_hamiltonian("MnF2", 2)):
    ...     print(result.parameters, result.dof, result.model)
    (M_xyz, M_xzy) 2 soc
    (C1, C2) (0, 0, 2) soc
    """

    @property
    @abstractmethod
    def _parameter_names(self) -> Sequence[str]: ...

    @cached_property
    def parameters(self) -> tuple[Any, ...]:
        """The free parameters as SymPy symbols, in the order in which `to_numpy` takes them."""
        return values.symbols(self._parameter_names)

    @property
    def dof(self) -> Any:
        """The number of free parameters. An expansion gives a tuple, with the count for each power."""
        return len(self._parameter_names)

    @abstractmethod
    def to_numpy(self, parameters: ParametersLike, /) -> Any:
        """Put in a number for each of `parameters`, in their order or by name."""
