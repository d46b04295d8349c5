"""Which neighbours of a point a smoother looks at."""

import math

from probewave.udfs.jit import helper
from probewave.udfs.lists import Floats

from .median import median


@helper
def even_until(t: Floats, first: int) -> int:
    """The last point of the evenly spaced stretch that starts at point `first`."""
    rest = t[first:]
    step = rest[1] - rest[0]
    for i in range(len(rest) - 1):
        if abs(rest[i + 1] - rest[i] - step) > 1e-6 * step:
            return first + i
    return len(t) - 1


@helper
def window_size(t: Floats, span: float, in_seconds: bool, work: Floats) -> tuple[int, float]:
    """Points in a window, and for a span in seconds, the time that it reaches either way."""
    n = len(t)
    step = 0.0
    if in_seconds:
        for i in range(n - 1):
            work[i] = t[i + 1] - t[i]
        step = median(work[: n - 1])
    wanted = min(span / step, 2.0 * n) if in_seconds else span * n
    # In doubles 0.07 × 100 is a little over 7.
    size = math.ceil(wanted * (1 - 1e-9)) | 1
    return min(size, n), size // 2 * step


@helper
def nearest_radii(t: Floats, size: int, radii: Floats) -> None:
    """Each point's distance to the farthest of the `size` points nearest to it."""
    first = 0
    for i in range(len(t)):
        while first + size < len(t) and t[first + size] - t[i] < t[i] - t[first]:
            first += 1
        radii[i] = max(t[i] - t[first], t[first + size - 1] - t[i])


@helper
def timed_radii(t: Floats, reach: float, radii: Floats) -> None:
    """The same for a window that lasts twice `reach`, and keeps that length at the ends."""
    for i in range(len(t)):
        before, after = t[i] - t[0], t[-1] - t[i]
        radii[i] = min(max(reach, 2 * reach - min(before, after)), max(before, after))


@helper
def within(t: Floats, i: int, radius: float) -> tuple[int, int]:
    """The range of points that are at most `radius` from point i."""
    first, end = i, i + 1
    for leap in (32, 1):
        while first >= leap and t[i] - t[first - leap] <= radius:
            first -= leap
        while end + leap <= len(t) and t[end + leap - 1] - t[i] <= radius:
            end += leap
    return first, end
