"""The SQL functions of the MOVES method. See docs/emissions.md."""

import numpy as np
import pyarrow as pa

from probewave.udfs.lists import DOUBLES, Floats, floats_to_read, pack, unpack
from probewave.udfs.pointwise import by_row, flatten, in_pieces
from probewave.udfs.spec import Udf

from . import shares, states, steps
from .modes import MODES, ROAD_LOADS, Integers, climb, modes

# A field of speeds hides about as much of a vehicle's motion as reports a bin's duration apart,
# but within these bounds (s): it is smooth across short bins, and long bins still resolve places.
_FIELD_STEPS_S = 10.0, 30.0

_TRACK = {"t_ms": pa.list_(pa.int64()), "x_m": DOUBLES}
_STEPS = pa.struct([(name, DOUBLES) for name in ("t_ms", "x_m", "seconds", "state")])
_TIMED = pa.struct([(name, pa.float64()) for name in ("part", "state", "seconds")])
_MODE_SECONDS = pa.struct([(name, DOUBLES) for name in ("part", "road_load", "op_mode", "seconds")])


def _cut(t_ms: pa.Array, x_m: pa.Array) -> tuple[Integers, steps.Steps]:
    offsets, (t, x) = flatten([t_ms, x_m])
    found = steps.cut(offsets, t / 1000, x)
    return np.searchsorted(found.track, np.arange(len(offsets))), found


def _struct(kind: pa.StructType, offsets: Integers, columns: list[Floats]) -> pa.Array:
    lists = [pack(offsets, column) for column in columns]
    return pa.Array.from_buffers(kind, len(offsets) - 1, [None], children=lists)


def motion_steps(t_ms: pa.Array, x_m: pa.Array, grade: pa.Array) -> pa.Array:
    offsets, found = _cut(t_ms, x_m)
    state = states.of_steps(found, floats_to_read(grade)).astype(np.float64)
    return _struct(_STEPS, offsets, [1000 * found.t_s, found.x_m, found.seconds, state])


def full_rate_speeds(t_ms: pa.Array, x_m: pa.Array) -> pa.Array:
    """A track's speed each second, with NULL for each step that is longer."""
    offsets, found = _cut(t_ms, x_m)
    return pack(offsets, np.where(found.full_rate, found.v_mps, np.nan))


def field_state(v_mps: Floats, a_mps2: Floats, bin_s: Floats) -> Floats:
    known = np.isfinite(v_mps + a_mps2)
    v, a = np.where(known, v_mps, 0), np.where(known, a_mps2, 0)
    return np.where(known, states.of_coarse_motion(np.clip(bin_s, *_FIELD_STEPS_S), v, a), np.nan)


def _unbroken(cycles: pa.Array | None) -> list[Floats]:
    """Lists of speeds, cut at each NULL."""
    if cycles is None or not len(cycles):
        return []
    offsets, speeds = unpack(cycles)
    gaps = np.flatnonzero(np.isnan(speeds))
    runs = np.split(speeds, np.sort(np.concatenate([offsets, gaps, gaps + 1])))
    return [run for run in runs if len(run) > 1]


def mode_seconds(timed: pa.Array, cycles: pa.Array, grade: pa.Array) -> pa.Array:
    """Turns seconds by part and state into seconds by part, road load and mode."""
    rows = [np.zeros((4, 0))]
    for row, slope in enumerate(floats_to_read(grade)):
        items = timed[row].values
        part, state, seconds = (floats_to_read(items.field(field.name)) for field in _TIMED)
        parts, part_at = np.unique(part, return_inverse=True)
        wanted, state_at = np.unique(state.astype(np.int64), return_inverse=True)
        spent = np.zeros((len(parts), len(wanted)))
        np.add.at(spent, (part_at, state_at), seconds)
        by_state = shares.of_states(wanted, _unbroken(cycles[row].values), slope)
        by_part = np.einsum("ps,slm->plm", spent, by_state)  # BLAS would leave threads spinning
        at, load, mode = np.nonzero(by_part)
        rows.append(np.array([parts[at], load, np.take(MODES, mode), by_part[at, load, mode]]))
    offsets = np.cumsum([row.shape[1] for row in rows])
    return _struct(_MODE_SECONDS, offsets, list(np.concatenate(rows, axis=1)))


def operating_modes(v_mps: pa.Array, grade: pa.Array) -> pa.Array:
    offsets, v = unpack(v_mps)
    track = np.repeat(np.arange(len(v_mps)), np.diff(offsets))
    first = steps.starts(track)
    a = v - steps.before(v, first) + climb(floats_to_read(grade))[track]
    known = np.isfinite(a)
    v, a = np.where(known, v, 0), np.where(known, a, 0)
    found = modes(v, a, steps.most_of_two_before(a, first), ROAD_LOADS["car"])
    return pack(offsets, np.where(known, np.take(MODES, found), np.nan))


UDFS = [
    Udf(
        "operating_modes",
        operating_modes,
        {"v_mps": DOUBLES, "grade": pa.float64()},
        DOUBLES,
        "MOVES's operating mode of a passenger car in each second, from its speeds at 1 Hz.",
    ),
    Udf("motion_steps", in_pieces(motion_steps), _TRACK | {"grade": pa.float64()}, _STEPS, ""),
    Udf("full_rate_speeds", full_rate_speeds, _TRACK, DOUBLES, ""),
    by_row("field_state", field_state, "v_mps a_mps2 bin_s", pa.float64(), ""),
    Udf(
        "mode_seconds",
        mode_seconds,
        {"timed": pa.list_(_TIMED), "cycles": pa.list_(DOUBLES), "grade": pa.float64()},
        _MODE_SECONDS,
        "",
    ),
]
