"""How long a file's readings last, which no vendor's file states."""

from collections.abc import Mapping

# What vendors average over, in minutes, the longest first.
_USUAL_MS = tuple(60_000 * minutes for minutes in (60, 30, 15, 10, 5, 2, 1))
# NPMRDS's own, for a file with one time only.
_DEFAULT_MS = 300_000
# A few odd times do not change the interval.
_MOST = 0.9


def interval_ms(steps: Mapping[int, int], earlier_ms: int | None = None) -> int:
    """From how often each step occurs between the file's times, or else that of the file before.

    Where readings are sparse most steps are long, but all are multiples of the interval.
    """
    if not (total := sum(steps.values())):
        return earlier_ms or _DEFAULT_MS
    for usual in _USUAL_MS:
        if sum(times for step, times in steps.items() if step % usual == 0) >= _MOST * total:
            return usual
    # Times off the clock are those of a poll, which holds until the next.
    seen = 0
    for step in sorted(steps):
        seen += steps[step]
        if seen >= _MOST * total:
            break
    return min(max(step, _USUAL_MS[-1]), _USUAL_MS[0])
