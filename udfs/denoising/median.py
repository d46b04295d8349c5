"""A median several times quicker than numba's, whose branches a CPU cannot predict."""

import numpy as np

from probewave.udfs.jit import helper
from probewave.udfs.lists import Floats


@helper
def median(values: Floats) -> float:
    """Quickselect without branches on the data. Overwrites `values`, which must not be empty."""
    size = len(values)
    rank, paired = (size - 1) // 2, size % 2 == 0
    next_up = np.inf  # the smallest value dropped for being above the one sought
    draw = 1
    while True:
        # Pivots come from scattered places, so that no regular pattern makes this quadratic.
        draw = draw * 48271 & 0xFFFFF
        a, b, c = values[draw * size >> 20], values[size // 2], values[size // 5]
        pivot = max(min(a, b), min(max(a, b), c))
        below = above = 0
        for i in range(size):
            below += values[i] < pivot
            above += values[i] > pivot
        kept = 0
        if rank < below:
            next_up = pivot
            for i in range(size):
                values[np.uint64(kept)] = value = values[i]
                kept += value < pivot
        elif rank >= size - above:
            rank -= size - above
            for i in range(size):
                values[np.uint64(kept)] = value = values[i]
                kept += value > pivot
        elif not paired or rank + 1 < size - above:
            return pivot
        else:
            for i in range(size):
                if pivot < values[i] < next_up:
                    next_up = values[i]
            return (pivot + next_up) / 2
        size = kept
