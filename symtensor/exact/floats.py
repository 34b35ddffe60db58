"""Measured numbers, which are kept apart from exact ones."""

import math

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]


def normalised(vector: NDArray[np.floating]) -> Floats:
    return vector / math.sqrt(vector @ vector)


def cartesian_rotations(rotations: Floats | Ints, lattice: Floats) -> Floats:
    """Take rotations of fractional coordinates to the Cartesian axes of the rows a, b, c."""
    return lattice.T @ rotations @ np.linalg.inv(lattice.T)
