"""A reader for CIR_data.txt of ISO-IR (Stokes, Campbell and Cordes, Acta Cryst. A69, 388 (2013))."""

import gzip
from fractions import Fraction
from functools import cache
from pathlib import Path
from typing import NamedTuple

import numpy as np

from symtensor.exact.matrices import vector
from symtensor.representations.k_types import GENERIC


class TableIrrep(NamedTuple):
    """An irrep of a whole star, on which a translation t acts as exp(+2 pi i k.t).

    arms:         for each arm of the star, its fixed part and then the direction of each parameter.
    operations:   (rotation, translation) for each matrix.
    phase_shifts: for each matrix, the translation whose phase it lacks. It is zero at a special point.
    """

    label: str
    reality: int
    arms: tuple
    operations: list
    phase_shifts: list
    matrices: np.ndarray

    @property
    def point(self):
        return self.label.rstrip("0123456789+-")


def generic_k(arm, parameters=GENERIC):
    start, *directions = arm
    return vector(
        x + sum(p * each[n] for p, each in zip(parameters, directions)) for n, x in enumerate(start)
    )


@cache
def _vector(x, y, z, denominator):
    return vector(Fraction(int(n), int(denominator) or 1) for n in (x, y, z))


@cache
def _operation(words):
    rows = [[int(x) for x in words[n : n + 3]] for n in (0, 4, 8)]
    scale = int(words[15])
    return tuple(tuple(x // scale for x in row) for row in rows), _vector(*words[3::4])


@cache
def _entry(word):
    return complex(*map(float, word[1:-1].split(",")))


@cache
def _records(path):
    data = Path(path).read_bytes()
    parts = (gzip.decompress(data) if str(path).endswith(".gz") else data).decode().split('"')
    return [*zip((int(before[-12:].split()[-1]) for before in parts[:-1:4]), parts[3::4], parts[4::4])]


def read_irreps(path, number):
    """Give the irreps of a space group, by the name of their wave vector."""
    table = {}
    for _, label, body in (each for each in _records(path) if each[0] == number):
        words = body.split()
        dim, reality, count, _, order = map(int, words[:5])
        vectors = [_vector(*words[n : n + 4]) for n in range(5, 5 + 16 * count, 4)]
        arms = tuple((vectors[n], *filter(any, vectors[n + 1 : n + 4])) for n in range(0, len(vectors), 4))
        head = 20 if len(arms[0]) > 1 else 16
        starts = [5 + 16 * count + n * (head + dim * dim) for n in range(order)]
        operations = [_operation(tuple(words[n : n + 16])) for n in starts]
        entries = [[*map(_entry, words[n + head : n + head + dim * dim])] for n in starts]
        matrices = np.reshape(entries, (order, dim, dim))
        shifts = [_vector(*words[n + 16 : n + 20]) if head > 16 else (0, 0, 0) for n in starts]
        irrep = TableIrrep(label.strip(), reality, arms, operations, shifts, matrices)
        table.setdefault(irrep.point, []).append(irrep)
    return table
