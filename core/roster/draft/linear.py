"""A linear model, built a block at a time, and solved by HiGHS through scipy."""

from typing import Any, NamedTuple

import numpy as np
import scipy
from numpy.typing import ArrayLike

from core.arrays import Floats, Ints

_SECONDS = 2.0  # for one call, which cannot be interrupted
_NODES = 300


class Solution(NamedTuple):
    values: Floats
    objective: float
    bound: float
    duals: Floats
    is_cut_short: bool = False  # by a limit, so it may be far from the best


class Linear:
    """A row is an equation, or has only an upper limit."""

    def __init__(self) -> None:
        self._variable_blocks: list[Floats] = [np.empty((4, 0))]
        self._row_blocks: list[Floats] = [np.empty((2, 0))]
        self._entries: list[Floats] = [np.empty((3, 0))]
        self._variable_count = self._row_count = 0

    def variables(self, costs: ArrayLike, low: ArrayLike, high: ArrayLike, whole: bool = False) -> Ints:
        """Add variables, and return their numbers."""
        self._variable_blocks.append(np.array(np.broadcast_arrays(costs, low, high, whole), float))
        first = self._variable_count
        self._variable_count += self._variable_blocks[-1].shape[1]
        return np.arange(first, self._variable_count)

    def rows(self, low: ArrayLike, high: ArrayLike) -> Ints:
        """Add rows, and return their numbers."""
        self._row_blocks.append(np.array([low, high], float))
        first = self._row_count
        self._row_count += self._row_blocks[-1].shape[1]
        return np.arange(first, self._row_count)

    def add(self, rows: Ints, variables: Ints, factors: ArrayLike) -> None:
        self._entries.append(np.array(np.broadcast_arrays(rows, variables, factors), float))

    @property
    def _variables(self) -> Floats:
        return np.hstack(self._variable_blocks)

    @property
    def _rows(self) -> Floats:
        return np.hstack(self._row_blocks)

    def _matrix(self) -> Any:
        rows, variables, factors = np.hstack(self._entries)
        shape = self._row_count, self._variable_count
        return scipy.sparse.csr_array(
            (factors, (rows.astype(np.int32), variables.astype(np.int32))), shape=shape
        )

    def solve(self, gap: float) -> Solution | None:
        costs, low, high, whole = self._variables
        result = scipy.optimize.milp(
            costs,
            integrality=whole,
            bounds=(low, high),
            constraints=(self._matrix(), *self._rows),
            options={"mip_rel_gap": gap, "time_limit": _SECONDS, "node_limit": _NODES},
        )
        if result.x is None:
            return None
        bound = result.fun if result.mip_dual_bound is None else result.mip_dual_bound
        return Solution(result.x, result.fun, bound, np.zeros(self._row_count), not result.success)

    def relax(self) -> Solution | None:
        (costs, low, high, _), matrix, limits = self._variables, self._matrix(), self._rows[1]
        equal = self._rows[0] == limits
        result = scipy.optimize.linprog(
            costs, matrix[~equal], limits[~equal], matrix[equal], limits[equal], np.column_stack([low, high])
        )
        if result.x is None:
            return None
        duals = np.zeros(len(limits))
        duals[equal] = result.eqlin.marginals
        return Solution(result.x, result.fun, result.fun, duals)
