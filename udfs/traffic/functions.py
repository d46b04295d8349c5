"""The fused estimator as SQL functions. The order of the items in a list never matters."""

import math
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pyarrow as pa

from probewave.udfs.lists import (
    CHUNK_POINTS,
    DOUBLES,
    Floats,
    Offsets,
    doubles,
    fan_out,
    floats,
    items,
    list_offsets,
    pack,
    present,
    unpack,
)
from probewave.udfs.spec import Udf

from .estimator import Feeds, Model, Probes, estimate
from .history import Slots
from .kriging import USUAL_KERNEL
from .probe_grid import ProbeGrid
from .relation import KNOTS_MPS, Relation, fit_relation
from .report_period import find_reporting
from .waves import learn_kernel

MOST_BINS = 5_000_000
_DOUBLE = pa.float64()


def _struct(names: str) -> pa.DataType:
    return pa.struct([(name, _DOUBLE) for name in names.split()])


MODEL = pa.struct(
    [(name, DOUBLES) for name in ("kernel", *Relation._fields)]
    + list(_struct("slowest_mps mean_mps fastest_mps"))
)
_GRID = _struct("t_bins x_bins length_m duration_s period_s anonymous")
_BINS = pa.list_(_struct("t_bin x_bin vehicles time_s distance_m"))
_READINGS = pa.list_(_struct("x_bin start_bin end_bin flow_vps"))
_TRAINING = pa.list_(_struct("part subset length_m t_bin x_bin time_s distance_m"))
_REPORTS = pa.list_(_struct("t_ms x_m speed_mps"))
_FIELDS = ("speed", "edie", "edie_low", "edie_high", "counted", "counted_low", "counted_high")
_FIGURES = _struct("trips wave_speed_mps measured_penetration modelled_penetration")
_ESTIMATE = pa.struct([(name, DOUBLES) for name in _FIELDS] + list(_FIGURES))
_TRAFFIC = pa.struct(
    [(name, DOUBLES) for name in (*_FIELDS, "speed_low", "speed_high", "flow_low", "flow_high")]
    + [*_FIGURES, *_struct("lasting_share earlier_scale free_driver_sd_mps queue_driver_sd_mps")]
)
_REPORTING = _struct("period_s cell_m")


def _columns(structs: pa.Array) -> Floats:
    """One row for each field of an array of structs."""
    return np.array([floats(field) for field in structs.flatten()])


def _tables(lists: pa.Array) -> list[Floats]:
    """Each list of structs as an array with one row per field."""
    offsets = list_offsets(lists)
    return np.split(_columns(items(lists)), offsets[1:-1], axis=1)[: len(lists)]


def _checked_shape(x_bins: float, t_bins: float) -> tuple[int, int]:
    if x_bins * t_bins > MOST_BINS:
        raise ValueError(f"a grid has over {MOST_BINS:,} bins. Use larger bins.")
    return int(x_bins), int(t_bins)


def _gridded(shape: tuple[int, int], tables: list[Floats], lead: int = 0) -> Floats:
    """Tables of t_bin, x_bin and values, as a stack of grids of sums for each of the values.

    NULL bins, and those beyond the grid, are left out.
    """
    t_bin, x_bin, *values = np.hstack(tables)
    t_bin = t_bin + lead
    draw = np.repeat(np.arange(len(tables)), [table.shape[1] for table in tables])
    inside = (t_bin >= 0) & (t_bin < shape[1]) & (x_bin >= 0) & (x_bin < shape[0])
    cell = ((draw * shape[0] + np.floor(x_bin)) * shape[1] + t_bin)[inside].astype(np.intp)
    sums = [np.bincount(cell, row[inside], len(tables) * math.prod(shape)) for row in values]
    return np.array(sums, np.float64).reshape(len(values), len(tables), *shape)


def _probe_grid(time: Floats, distance: Floats, *rest: Any) -> ProbeGrid:
    # Noise can make a standing vehicle creep backwards, and rounding can graze a bin's corner.
    used = (time > 1e-6) & np.isfinite(time + distance)
    return ProbeGrid(np.where(used, time, 0), np.where(used, np.maximum(distance, 0), 0), *rest)


def _parts(table: Floats, duration_s: float) -> Iterator[tuple[ProbeGrid, list[ProbeGrid]]]:
    """Each recording's whole traffic, and its subsets of vehicles."""
    table = table[:, np.isfinite(table).all(axis=0) & (table[2:5] >= 0).all(axis=0)]
    table = table[:, table[2] > 0]
    for part in np.unique(table[0]):
        _, subset, length, t_bin, x_bin, _, _ = own = table[:, table[0] == part]
        shape = _checked_shape(x_bin.max() + 1, t_bin.max() + 1)
        subsets = [_gridded(shape, [own[3:, subset == n]])[:, 0] for n in np.unique(subset)]
        whole, *grids = (
            _probe_grid(time, distance, float(length.max()), duration_s)
            for time, distance in (np.sum(subsets, axis=0), *subsets)
        )
        if whole.time_s.any():
            yield whole, grids


def _fit(table: Floats, duration_s: float) -> dict[str, Any] | None:
    parts = list(_parts(table, duration_s)) if duration_s > 0 else []
    if not parts:
        return None
    kernel = learn_kernel([grid for _, subsets in parts for grid in subsets])
    relation = fit_relation([whole for whole, _ in parts])
    speeds = np.concatenate([whole.speed_mps[whole.time_s > 0] for whole, _ in parts])
    slowest, fastest = np.quantile(speeds, [0.005, 0.995])
    lists = [values.tolist() for values in (kernel, *relation)]
    values = [*lists, float(slowest), float(speeds.mean()), float(fastest)]
    return dict(zip(MODEL.names, values, strict=True))


def _sizes(counts: Floats | list[int]) -> Offsets:
    return np.concatenate([[0], np.cumsum(counts)]).astype(np.int64)


def fused_fit(bins: pa.Array, duration_s: pa.Array) -> pa.Array:
    fits = list(map(_fit, _tables(bins), floats(duration_s).tolist()))
    columns = []
    for field in MODEL:
        values = [fit[field.name] if fit else None for fit in fits]
        if field.type == DOUBLES:
            flat = np.array([item for row in values for item in row or ()], np.float64)
            valid = np.array([row is not None for row in values], np.bool_)
            columns.append(pack(_sizes([len(row or ()) for row in values]), flat, valid))
        else:
            columns.append(doubles(np.array(values, np.float64)))
    return pa.StructArray.from_arrays(columns, fields=list(MODEL))


def _models(models: pa.Array) -> list[list[Floats]]:
    """Each row's kernel, four curves and mean speed. The kernel is empty where there is none."""
    fields = dict(zip(MODEL.names, models.flatten(), strict=True))
    lists = [unpack(fields[name]) for name in MODEL.names[:5]]
    means = np.nan_to_num(floats(fields["mean_mps"]))
    return [
        [*(values[offsets[i] : offsets[i + 1]] for offsets, values in lists), means[i : i + 1]]
        for i in range(len(models))
    ]


def _model(model: list[Floats]) -> Model:
    kernel, *curves, (mean_mps,) = model
    if not len(kernel):
        return Model()
    sized = len(kernel) == len(USUAL_KERNEL) and all(len(c) == len(KNOTS_MPS) for c in curves)
    if not sized or not (np.concatenate([kernel, *curves]) > 0).all():
        raise ValueError("the model is not one that fused_fit gives.")
    return Model(kernel, Relation(*curves), mean_mps)


def _widened(table: Floats, fields: int) -> Floats:
    """With NaN for the last fields, which `fused_estimate` does not take."""
    return np.vstack([table, np.full((fields - len(table), table.shape[1]), np.nan)])


class _Row(NamedTuple):
    grid: Floats
    bins: Floats
    model: list[Floats]
    penetration: float
    method: str
    feeds: Feeds

    def kind(self) -> object:
        """The same for draws that can be worked out as one stack, and unique for all others."""
        simple = self.method == "fixed_kernel" and not any(table.size for table in self.feeds)
        if simple and 0 < self.penetration <= 1 and len(self.model[0]):
            return self.grid.tobytes(), *(part.tobytes() for part in self.model)
        return object()


def _estimate(rows: list[_Row], every_interval: bool) -> dict[str, Floats]:
    """For rows of one kind. The `lead` bins before the grid are estimated, and then cut off."""
    grid, _, model, _, method, feeds = rows[0]
    t_bins, x_bins, length_m, duration_s, period_s, anonymous, *more = grid.tolist()
    lead = int(more[0]) if more and more[0] > 0 else 0
    shape = int(x_bins), int(t_bins) + lead
    vehicles, time, distance, *ends = _gridded(shape, [row.bins for row in rows], lead)
    counted = period_s >= 0
    probes = _probe_grid(
        time, distance, length_m, duration_s, period_s if counted else 0.0, anonymous > 0
    )
    shares = np.array([row.penetration if 0 < row.penetration <= 1 else math.nan for row in rows])
    trip_ends = np.nan_to_num(ends[0]) if ends else np.zeros((1, 1, 1))
    given = Probes(probes, vehicles, trip_ends, counted, shares.reshape(-1, 1, 1))
    found = estimate(given, feeds.later(lead), _model(model), method, every_interval)
    return {
        name: values[..., lead:] if values.shape == time.shape else values
        for name, values in found.items()
    }


def _stacks(rows: list[_Row], sizes: Offsets) -> list[list[int]]:
    """The numbers of the rows that have bins, in stacks of one kind that fit the cache."""
    kinds = defaultdict(list)
    for i in np.flatnonzero(sizes).tolist():
        kinds[rows[i].kind()].append(i)
    stacks = []
    for alike in kinds.values():
        height = max(1, CHUNK_POINTS // sizes[alike[0]])
        stacks += [alike[first : first + height] for first in range(0, len(alike), height)]
    return stacks


def _estimates(result: pa.DataType, given: list[pa.Array], feeds: list[Feeds]) -> pa.Array:
    grid, bins, model, penetration, method = given
    grids = _columns(grid).T
    valid = present(grid) & (grids[:, :2] >= 1).all(axis=1) & (grids[:, 2:4] > 0).all(axis=1)
    shapes = (
        _checked_shape(*g[1::-1]) if ok else (0, 0) for g, ok in zip(grids, valid, strict=True)
    )
    offsets = _sizes([x_bins * t_bins for x_bins, t_bins in shapes])
    parts = _tables(bins), _models(model), floats(penetration).tolist(), method.to_pylist(), feeds
    rows = [_Row(*row) for row in zip(grids, *parts, strict=True)]
    stacks = _stacks(rows, sizes := np.diff(offsets))
    out = {f.name: np.full(offsets[-1] if f.type == DOUBLES else len(rows), np.nan) for f in result}

    def work(first: int, end: int) -> None:
        for stack in stacks[first:end]:
            found = _estimate([rows[i] for i in stack], result == _TRAFFIC)
            cells = (offsets[stack, None] + np.arange(sizes[stack[0]])).ravel()
            for field in result:
                if field.name in found:
                    at = cells if field.type == DOUBLES else stack
                    out[field.name][at] = found[field.name].ravel()

    fan_out(_sizes([sizes[stack].sum() for stack in stacks]), work)
    columns = [
        pack(offsets, out[f.name], valid) if f.type == DOUBLES else doubles(out[f.name])
        for f in result
    ]
    return pa.StructArray.from_arrays(columns, fields=list(result))


def fused_estimate(
    grid: pa.Array,
    bins: pa.Array,
    readings: pa.Array,
    model: pa.Array,
    penetration: pa.Array,
    method: pa.Array,
) -> pa.Array:
    fields = len(Feeds().readings)
    feeds = [
        Feeds(_widened(table, fields)) if table.size else Feeds() for table in _tables(readings)
    ]
    return _estimates(_ESTIMATE, [grid, bins, model, penetration, method], feeds)


def fused_traffic(*columns: pa.Array) -> pa.Array:
    grid, bins, readings, model, penetration, method, segments, slots, fed, hidden = columns
    tables = zip(*map(_tables, (readings, segments, slots, fed, hidden)), strict=True)
    feeds = [Feeds(*parts).without_stations(stretches[0]) for *parts, stretches in tables]
    return _estimates(_TRAFFIC, [grid, bins, model, penetration, method], feeds)


def report_period(reports: pa.Array) -> pa.Array:
    tables = (table[:, np.isfinite(table).all(axis=0)] for table in _tables(reports))
    found = np.array([find_reporting(*table) for table in tables]).reshape(-1, 2)
    return pa.StructArray.from_arrays([*map(doubles, found.T)], fields=list(_REPORTING))


UDFS = [
    Udf(
        "fused_fit",
        fused_fit,
        {"bins": _TRAINING, "duration_s": _DOUBLE},
        MODEL,
        "The fused estimator's model, from the time and distance of all the traffic in bins.",
    ),
    Udf(
        "fused_estimate",
        fused_estimate,
        {
            "grid": _GRID,
            "bins": _BINS,
            "readings": _READINGS,
            "model": MODEL,
            "penetration": _DOUBLE,
            "method": pa.string(),
        },
        _ESTIMATE,
        "Speed and both densities, with 90% intervals, in every bin: item x_bin·t_bins + t_bin.",
    ),
    Udf(
        "fused_traffic",
        fused_traffic,
        {
            "grid": pa.struct([*_GRID, *_struct("lead_bins")]),
            "bins": pa.list_(pa.struct([*_BINS.value_type, *_struct("trip_ends")])),
            "readings": pa.list_(
                pa.struct([*_READINGS.value_type, *_struct("speed_mps occupancy")])
            ),
            "model": MODEL,
            "penetration": _DOUBLE,
            "method": pa.string(),
            "segments": pa.list_(_struct("first_bin last_bin start_bin end_bin speed_mps")),
            "slots": pa.list_(_struct(" ".join(Slots._fields))),
            "fed": pa.list_(_struct("start_bin end_bin")),
            "hidden": pa.list_(_struct("x_bin")),
        },
        _TRAFFIC,
        "Internal: `fused_estimate` with every feed and interval. It may change in any release.",
    ),
    Udf(
        "report_period",
        report_period,
        {"reports": _REPORTS},
        _REPORTING,
        "The time between one vehicle's anonymous reports, and the cell length if they are a grid.",
    ),
]
