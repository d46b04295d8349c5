"""Cuts tracks into steps of a second, or as much longer as their reports and their noise demand.

Every window here is in seconds, so nothing depends on a trip's length. Tracks lie end to end in
flat arrays, and `track` gives each item's number.
"""

from typing import NamedTuple

import numpy as np

from probewave.udfs.lists import Floats, Mask, Offsets

from .modes import Integers

# A step up to this long is taken as MOVES's one second.
FULL_RATE_S = 1.5
# Beyond this step, real changes of speed hide the noise, which by then does little harm.
_NOISE_SEEN_S = 4.5
# What real driving alone passes for, as noise in positions a second apart (m), and the power of
# the step by which that grows. Both fit the harsher of EPA's freeway schedules.
_DRIVING_M, _DRIVING_POWER = 0.06, 2.4
# Up to this noise (m), smoothing leaves each second's mode usable. Noisier tracks are thinned.
_SMOOTHABLE_M = 0.5
# The noise (m) at which smoothing has half its strength.
_HALF_SMOOTHED_M = 0.2
# The noise that thinning leaves in a step's acceleration (m/s²): under the width of its class.
_NOISE_LEFT_MPS2 = 0.12


class Steps(NamedTuple):
    """Time and position are those of a step's middle; speed and acceleration are its means."""

    track: Integers
    t_s: Floats
    x_m: Floats
    seconds: Floats
    v_mps: Floats
    a_mps2: Floats
    full_rate: Mask


class _Points(NamedTuple):
    track: Integers
    t_s: Floats
    x_m: Floats


def cut(offsets: Offsets, t_s: Floats, x_m: Floats) -> Steps:
    """Steps that cover each track's whole time. Times must rise, and all values be finite."""
    tracks = len(offsets) - 1
    points = _Points(np.repeat(np.arange(tracks), np.diff(offsets)), t_s, x_m)
    points = _thin(points, np.ones(tracks))
    steps = _steps(points)
    noise_m = _noise(steps, tracks)
    noisy = noise_m > _SMOOTHABLE_M
    if noisy.any():
        slot_s = np.ceil(np.sqrt(noise_m / _NOISE_LEFT_MPS2))
        steps = _steps(_thin(points, np.where(noisy, slot_s, 1)))
    return _with_acceleration(steps, noise_m)


def starts(track: Integers) -> Mask:
    """Where a track begins."""
    first = np.ones(len(track), np.bool_)
    first[1:] = track[1:] != track[:-1]
    return first


def before(values: Floats, first: Mask) -> Floats:
    """The value one place earlier; at the start of a track, its own."""
    return np.where(first, values, np.roll(values, 1))


def after(values: Floats, first: Mask) -> Floats:
    return np.where(np.roll(first, -1), values, np.roll(values, -1))


def most_of_two_before(values: Floats, first: Mask) -> Floats:
    earlier = before(values, first)
    return np.maximum(earlier, before(earlier, first))


def _thin(points: _Points, slot_s: Floats) -> _Points:
    """A track's ends, and its first point in each slot of time."""
    first = starts(points.track)
    last = np.roll(first, -1)
    counts = np.diff(np.flatnonzero(np.append(first, True)))
    begin, end, slot = points.t_s[first], points.t_s[last], slot_s[points.track[first]]
    # Slots begin half a step early, so that a clock's jitter does not move points across them.
    step = np.minimum((end - begin) / np.maximum(counts - 1, 1), slot)
    place = np.floor((points.t_s - np.repeat(begin - step / 2, counts)) / np.repeat(slot, counts))
    # A stub at the end would have a noisy speed.
    roomy = points.t_s < np.repeat(end - slot / 2, counts)
    keep = first | last | (roomy & (place != np.roll(place, 1)))
    return points if keep.all() else _Points(*(column[keep] for column in points))


def _steps(points: _Points) -> Steps:
    inside = ~starts(points.track)[1:]
    seconds, metres = np.diff(points.t_s)[inside], np.diff(points.x_m)[inside]
    return Steps(
        track=points.track[1:][inside],
        t_s=points.t_s[1:][inside] - seconds / 2,
        x_m=points.x_m[1:][inside] - metres / 2,
        seconds=seconds,
        v_mps=metres / seconds,
        a_mps2=np.zeros(len(seconds)),
        full_rate=seconds <= FULL_RATE_S,
    )


def _noise(steps: Steps, tracks: int) -> Floats:
    """Each track's noise in position (m), from fourth differences, which driving barely reaches."""
    step_s = (steps.t_s[3:] - steps.t_s[:-3]) / 3
    seen = (steps.track[3:] == steps.track[:-3]) & (step_s <= _NOISE_SEEN_S)
    with np.errstate(all="ignore"):  # across two tracks
        bends = np.diff(np.diff(steps.v_mps) / np.diff(steps.t_s), 2)
    track, step_s = steps.track[3:][seen], step_s[seen]
    counts = np.maximum(np.bincount(track, minlength=tracks), 1)
    # Normal noise of σ gives fourth differences whose mean size is σ·√(70·2/π).
    rough_m = np.bincount(track, np.abs(bends[seen]) * step_s**2, tracks) / np.sqrt(140 / np.pi)
    driving_m = _DRIVING_M * (np.bincount(track, step_s, tracks) / counts) ** _DRIVING_POWER
    return np.sqrt(np.maximum((rough_m / counts) ** 2 - driving_m**2, 0))


def _with_acceleration(steps: Steps, noise_m: Floats) -> Steps:
    """MOVES's backward difference at full rate; over longer steps, the central one."""
    first, v = starts(steps.track), steps.v_mps
    earlier_s = steps.t_s - before(steps.t_s, first)
    later_s = after(steps.t_s, first) - steps.t_s
    if steps.full_rate.any():
        # At full strength, each pass weights a speed and its two neighbours as 2 to 1 to 1.
        weight = noise_m**2 / (noise_m**2 + _HALF_SMOOTHED_M**2) / 4
        weight = weight[steps.track] * steps.full_rate
        for _ in range(2):
            v = v + weight * (before(v, first) + after(v, first) - 2 * v)
    v = np.maximum(v, 0)
    backward = steps.full_rate & ~first
    change = np.where(backward, v, after(v, first)) - before(v, first)
    span_s = earlier_s + np.where(backward, 0, later_s)
    a = np.divide(change, span_s, out=np.zeros(len(v)), where=span_s > 0)
    return steps._replace(v_mps=v, a_mps2=a)
