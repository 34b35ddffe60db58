"""What stands on a crystal's sites, sorted by irreps."""

from __future__ import annotations

from symtensor.api.crystal import SiteLike, Source
from symtensor.api.sources import question
from symtensor.arguments import FrameLike, VectorLike
from symtensor.crystals.options import wave_vector
from symtensor.models.irreps.groups import irrep_set, matching
from symtensor.models.irreps.modes import SiteModes, mode_irreps, mode_kind, mode_sites
from symtensor.questions.k_points import KPoint
from symtensor.results.irreps.common import ShownIrreps
from symtensor.results.irreps.modes import ModesResult


def modes(
    crystal: Source,
    kind: str = "phonon",
    *,
    site: SiteLike | None = None,
    at: VectorLike | None = None,
    frame: FrameLike = "crystal",
    irrep: str | None = None,
) -> ModesResult:
    """Sort the displacements, moments or orbitals on a crystal's sites by irreps, with exact basis vectors.

    The irreps are those of the source's own group. For those of the paramagnet, load with `parent=True`.

    crystal: a `Crystal`, or anything that `load` takes. A bare group needs a site.
    kind:    "phonon", "magnetic", or the orbitals "s", "p", "d" or "f".
    site:    one orbit alone, given as for `allowed_tensor`. By default all, or all that have moments.
    at:      the wave vector, in fractions of the reciprocal of the given cell; by default zero.
    frame:   the Cartesian axes of the amplitudes.
    irrep:   keep only the irrep with this label.

    >>> dict(modes("sg:221", "d", site="1a").multiplicities)
    {'Eg': 1, 'T2g': 1}
    """
    name, symmetry = mode_kind(kind), question(crystal, site, True, frame, None)
    k = None if at is None else wave_vector(at)
    if k and any(k):
        KPoint(symmetry.at(None), k).check()
    sites, found = mode_sites(symmetry, name), irrep_set(symmetry.at(None), k)
    members = list(mode_irreps(symmetry, found, name))
    if irrep is not None:
        wanted = matching([str(each.label) for each in members], irrep)
        members = [each for each in members if str(each.label) in wanted]
    listing = ShownIrreps(symmetry, found, members, k, for_modes=True)
    return ModesResult(listing, [SiteModes(symmetry, found, name, each) for each in sites])
