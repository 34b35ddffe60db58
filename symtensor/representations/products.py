"""Representations that are built from smaller ones, and how each generator acts on them.

Generators are numbered, and every part of one product uses the same numbering. Generator n sends the
components T to T'[i] = sum(rows(n)[i][j] * T[j]). Components stand in the order of their indices.
"""

from __future__ import annotations

import itertools
import math
import operator
from abc import ABC, abstractmethod
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from symtensor.exact import sparse
from symtensor.exact.matrices import Matrix
from symtensor.exact.sparse import Row
from symtensor.representations import powers
from symtensor.representations.powers import SignedPermutation

BlockSizes = Counter[int]  # {size: how many} for the sets of components that mix


class Representation(ABC):
    @abstractmethod
    def factors(self) -> Iterator[Matrices]:
        """The matrices that act on each index, in order."""

    @abstractmethod
    def permutation(self, n: int) -> SignedPermutation:
        """The action of a generator that only permutes and reverses the axes of every factor."""

    @abstractmethod
    def rows(self, n: int, instead: Mapping[Matrices, Matrix] | None = None) -> list[Row]:
        """The action of any generator, perhaps with another matrix for each factor."""

    @abstractmethod
    def weights(self, of_axes: Mapping[Matrices, Sequence[int]]) -> list[int]:
        """For each component, the product of the weights of its indices."""

    @abstractmethod
    def blocks(self, of_axes: Mapping[Matrices, BlockSizes]) -> BlockSizes:
        """The sets of components that mix, from the sets of axes that do."""

    @property
    @abstractmethod
    def size(self) -> int:
        """The number of distinct components."""

    @property
    @abstractmethod
    def generator_count(self) -> int: ...


@dataclass(frozen=True, eq=False)
class Matrices(Representation):
    """One index: an exact, real matrix with `dimension` rows for each generator.

    arms: the number of equal blocks that the matrices permute, as for a star; 0 if it is no star.
    """

    dimension: int
    matrices: tuple[Matrix, ...]
    arms: int = 0

    def factors(self) -> Iterator[Matrices]:
        yield self

    def permutes_axes(self, n: int) -> bool:
        zeros = self.dimension - 1
        return all(row.count(0) == zeros and (1 in row or -1 in row) for row in self.matrices[n])

    def permutation(self, n: int) -> SignedPermutation:
        signs = [*map(int, map(sum, self.matrices[n]))]
        return [*map(operator.indexOf, self.matrices[n], signs)], signs

    def rows(self, n: int, instead: Mapping[Matrices, Matrix] | None = None) -> list[Row]:
        return sparse.from_dense(instead[self] if instead else self.matrices[n])

    def weights(self, of_axes: Mapping[Matrices, Sequence[int]]) -> list[int]:
        return list(of_axes[self])

    def blocks(self, of_axes: Mapping[Matrices, BlockSizes]) -> BlockSizes:
        return of_axes[self]

    @property
    def size(self) -> int:
        return self.dimension

    @property
    def generator_count(self) -> int:
        return len(self.matrices)


@dataclass(frozen=True, eq=False)
class Product(Representation):
    """The tensor product of its parts, times a sign for each generator. With no parts, a scalar."""

    parts: tuple[Representation, ...]
    signs: tuple[int, ...]

    def factors(self) -> Iterator[Matrices]:
        for part in self.parts:
            yield from part.factors()

    def permutation(self, n: int) -> SignedPermutation:
        return powers.permutation_product([part.permutation(n) for part in self.parts], self.signs[n])

    def rows(self, n: int, instead: Mapping[Matrices, Matrix] | None = None) -> list[Row]:
        return powers.kronecker([part.rows(n, instead) for part in self.parts], self.signs[n])

    def weights(self, of_axes: Mapping[Matrices, Sequence[int]]) -> list[int]:
        return [*map(math.prod, itertools.product(*(part.weights(of_axes) for part in self.parts)))]

    def blocks(self, of_axes: Mapping[Matrices, BlockSizes]) -> BlockSizes:
        return powers.product_blocks([part.blocks(of_axes) for part in self.parts])

    @property
    def size(self) -> int:
        return math.prod(part.size for part in self.parts)

    @property
    def generator_count(self) -> int:
        return len(self.signs)


class Pair(Product):
    """Two copies of one part, as for transport or a bond. Some generators exchange the copies.

    `exchanges` is 0 for a generator that does not, and otherwise the sign with which it does.
    """

    def __init__(self, part: Representation, exchanges: Sequence[int]) -> None:
        super().__init__((part, part), tuple(sign or 1 for sign in exchanges))
        self.exchanges = exchanges

    def _order(self, n: int) -> Sequence[int]:
        size = self.parts[0].size
        return [i % size * size + i // size for i in range(size**2)] if self.exchanges[n] else range(size**2)

    def permutation(self, n: int) -> SignedPermutation:
        (sources, signs), order = super().permutation(n), self._order(n)
        return [sources[i] for i in order], [signs[i] for i in order]

    def rows(self, n: int, instead: Mapping[Matrices, Matrix] | None = None) -> list[Row]:
        rows = super().rows(n, instead)
        return [rows[i] for i in self._order(n)]


@dataclass(frozen=True, eq=False)
class Power(Representation):
    """`count` copies of one part, symmetric or antisymmetric under every exchange.

    A component is the entry of the full tensor at one sorted index. As a coefficient of a polynomial it
    counts once for each order of that index.
    """

    part: Representation
    count: int
    antisymmetric: bool = False

    def factors(self) -> Iterator[Matrices]:
        yield from [*self.part.factors()] * self.count

    def permutation(self, n: int) -> SignedPermutation:
        if not self.count:
            return [0], [1]
        return powers.permutation_power(self.part.permutation(n), self.count, self.antisymmetric)

    def rows(self, n: int, instead: Mapping[Matrices, Matrix] | None = None) -> list[Row]:
        if not self.count:
            return [{0: 1}]
        power = powers.wedge_power if self.antisymmetric else powers.symmetric_power
        return power(self.part.rows(n, instead), self.count)

    def weights(self, of_axes: Mapping[Matrices, Sequence[int]]) -> list[int]:
        inner = self.part.weights(of_axes) if self.count else []
        return [*map(math.prod, powers.choices(inner, self.count, self.antisymmetric))]

    def blocks(self, of_axes: Mapping[Matrices, BlockSizes]) -> BlockSizes:
        inner = self.part.blocks(of_axes) if self.count else Counter()
        return powers.power_blocks(inner, self.count, self.antisymmetric)

    @property
    def size(self) -> int:
        return math.comb(self.part.size + (0 if self.antisymmetric else self.count - 1), self.count)

    @property
    def generator_count(self) -> int:
        return self.part.generator_count
