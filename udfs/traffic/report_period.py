"""How much of a vehicle's time one anonymous report stands for, found from the reports alone."""

import math
from typing import NamedTuple

import numpy as np

from probewave.udfs.lists import Floats

_SAMPLE, _CANDIDATES, _LONGEST_MS = 1000, 4000, 120_000
_ACCELERATION_MPS2 = 0.5


class Reporting(NamedTuple):
    """Reports come every `period_s`, and also every `cell_m` if they are the cells of a grid."""

    period_s: float = math.nan
    cell_m: float = math.nan


def _lattice_step(values: Floats) -> float:
    """The step of the even lattice on which the values repeat, or NaN."""
    levels = np.unique(values.round(4))
    if not 2 < len(levels) <= len(values) / 2:
        return math.nan
    steps = np.diff(levels)
    step = float(np.median(steps))
    return step if (np.abs(steps / step - 1) < 0.01).mean() > 0.8 else math.nan


def _grid_cells(t_ms: Floats, x: Floats, speed: Floats) -> Reporting | None:
    """A vehicle that crosses several cells in one step leaves an unbroken row of reports."""
    period_s, cell_m = _lattice_step(t_ms) / 1000, _lattice_step(x)
    beside = (np.diff(t_ms) == 0) & (np.abs(np.diff(x) / cell_m - 1) < 0.01)
    if beside.mean() > 0.5 and np.median(speed) * period_s > cell_m:
        return Reporting(period_s, cell_m)
    return None


def _lags(t_ms: Floats, x: Floats, speed: Floats, offset_s: float) -> tuple[Floats, int]:
    """Lags from a sample of reports to those that lie on their paths, shifted by `offset_s`."""
    sample = np.linspace(0, len(x) - 1, min(len(x), _SAMPLE)).astype(int)
    found = []
    for i in sample:
        first, end = np.searchsorted(t_ms, [t_ms[i] + 1, t_ms[i] + _LONGEST_MS + 1])
        later = slice(first, min(end, first + _CANDIDATES))
        lag_s, mean = (t_ms[later] - t_ms[i]) / 1000, (speed[later] + speed[i]) / 2
        slack_m = 1 + 0.08 * mean * lag_s
        on_path = np.abs(x[later] - x[i] - mean * lag_s - (mean + 2) * offset_s) < slack_m
        on_path &= np.abs(speed[later] - speed[i]) < 1.5 + _ACCELERATION_MPS2 * lag_s
        found.append(np.unique(lag_s[on_path]))
    return np.concatenate(found), len(sample)


def find_reporting(t_ms: Floats, x: Floats, speed: Floats) -> Reporting:
    """The period is the shortest lag after which most reports have a successor on their path.

    Other vehicles are on that path by chance as well. Paths shifted sideways measure how often,
    and so do the lags that are a little shorter.
    """
    if len(x) < 10:
        return Reporting()
    order = np.lexsort((speed, x, t_ms))
    t_ms, x, speed = t_ms[order], x[order], speed[order]
    if cells := _grid_cells(t_ms, x, speed):
        return cells
    lags, tried = _lags(t_ms, x, speed, 0.0)
    chance = np.sort(_lags(t_ms, x, speed, 5.0)[0])
    lags.sort()

    def share(values: Floats, low: float, high: float) -> Floats:
        ends = np.searchsorted(values, np.outer([low, high], lags) * (1 - 1e-9))
        return (ends[1] - ends[0]) / tried

    # Uneven periods spread the successors over a range of lags, short of twice the least.
    # Speeds are more alike on a path than beside it, so chance alone gives some excess too.
    for width, margin in ((1.05, 0.5), (1.55, 1.0)):
        by_chance = np.maximum(share(chance, 1, width), share(lags, 1 / width, 1))
        needed = np.maximum(0.6 * (1 - by_chance), margin * by_chance) + 1e-9
        sure = (share(lags, 1, width) - by_chance > needed) & (by_chance < 0.75)
        for least in lags[sure][:1]:
            if np.searchsorted(lags, least * 0.7) < 0.3 * tried + np.searchsorted(chance, least):
                return Reporting(_middle(lags, chance, least, tried))
    return Reporting()


def _middle(lags: Floats, chance: Floats, least: float, tried: int) -> float:
    """The mean of the first successors' lags, or their one value if most share it."""
    own, others = (part[(part >= least) & (part < least * 1.7)] for part in (lags, chance))
    values, counts = np.unique(own, return_counts=True)
    excess = len(own) - len(others)
    if counts.max() > 0.85 * min(excess, tried) or excess < 0.2 * tried:
        return float(values[counts.argmax()])
    return float(np.clip((own.sum() - others.sum()) / excess, own[0], own[-1]))
