"""One crystal with and without spin-orbit coupling, side by side."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from symtensor.crystals.sites import Site
from symtensor.crystals.structure.cells import distances
from symtensor.exact import sparse
from symtensor.exact.floats import Floats
from symtensor.models.kp import Expansion, Term
from symtensor.multipoles.multipole import Multipole
from symtensor.multipoles.ordering import Ordering, order_over_orbit
from symtensor.questions.allowed import AllowedTensor, allowed
from symtensor.questions.paramagnet import is_ordered
from symtensor.questions.symmetry import Symmetry
from symtensor.tensors.kinds import TensorKind, moment_tensor

_SAME_PLACE = 1e-3  # Angstrom


@dataclass(frozen=True, eq=False)
class Limits:
    """The main model, perhaps the limit without SOC beside it, and the highest rank to look at."""

    main: Symmetry
    without_soc: Symmetry | None
    rank: int

    @property
    def share_frame(self) -> bool:
        return self.without_soc is None or np.allclose(self.without_soc.frame.axes, self.main.frame.axes)

    @cached_property
    def comparable(self) -> bool:
        """Whether two limits have the same axes for space and spin, so that terms can be matched."""
        return self.without_soc is not None and self.without_soc.rules.spins_in_lattice and self.share_frame

    def at(self, site: Site | None) -> list[Symmetry]:
        """The limits that apply, the main one first. Without SOC, a bare group speaks only of a site."""
        has_spins = self.main.crystal.has_spin_group
        both = (symmetry for symmetry in (self.main, self.without_soc) if symmetry)
        return [symmetry.at(site) for symmetry in both if site or has_spins or symmetry.has_soc]

    def tensors(self, site: Site | None) -> list[list[AllowedTensor]]:
        """Each D, and each M unless the group is grey, in each limit that applies."""
        families = "DM" if is_ordered(self.main.crystal) else "D"
        ranks, symmetries = range(1, self.rank + 1), self.at(site)
        kinds = [moment_tensor(family, rank) for family in families for rank in ranks]
        return [[allowed(kind, symmetry) for symmetry in symmetries] for kind in kinds if symmetries]

    def orders_without_soc(self, tensor: AllowedTensor) -> dict[Multipole, Ordering]:
        """How a site's multipoles order. The many sites that SOC makes of one orbit share the answer."""
        symmetry, site = tensor.symmetry, tensor.symmetry.site
        assert site is not None
        if site.is_measured:
            place, lattice = np.array(site.offset, dtype=float), symmetry.frame.lattice
            for kind, places, orders in self._known_orders:
                if kind == tensor.kind and distances(lattice, places - place).min() < _SAME_PLACE:
                    return orders
        orders = order_over_orbit(tensor).orders()
        places = np.array([image.site.offset for image in symmetry.orbit], dtype=float)
        self._known_orders.append((tensor.kind, places, orders))
        return orders

    @cached_property
    def _known_orders(self) -> list[tuple[TensorKind, Floats, dict[Multipole, Ordering]]]:
        return []

    @cached_property
    def expansions(self) -> list[Expansion]:
        """The Hamiltonians whose even terms match those tensors, the one without SOC first."""
        return [Expansion(symmetry, self.rank - 1) for symmetry in reversed(self.at(None))]

    def terms_only_with_soc(self) -> Iterator[Term]:
        """Yield as many terms with SOC as complete those without it."""
        for plain, with_soc in zip(*(expansion.terms for expansion in self.expansions)):
            spanned = [term.tensor for term in plain]
            for term in with_soc:
                if not sparse.spans(spanned, [term.tensor]):
                    spanned.append(term.tensor)
                    yield term
