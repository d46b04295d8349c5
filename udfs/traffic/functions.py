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
    list_offsets,
    pack,
    present,
    unpack,
)
from probewave.udfs.spec import Udf

from .adaptive_smoothing import adaptive_field
from .detectors import Detector
from .fusion import Scales, count_density, edie_density, infer_traffic
from .kriging import USUAL_KERNEL
from .probe_grid import ProbeGrid, SpeedField
from .relation import KNOTS_MPS, Relation, fit_relation
from .report_period import find_reporting
from .speed_field import USUAL, adapted_kernel, learn_kernel, wave_field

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
_REPORTING = _struct("period_s cell_m")


def _columns(structs: pa.Array) -> Floats:
    """One row for each field of an array of structs."""
    return np.array([floats(field) for field in structs.flatten()])


def _tables(lists: pa.Array) -> list[Floats]:
    """Each list of structs as an array with one row per field."""
    offsets = list_offsets(lists)
    return np.split(_columns(lists.flatten()), offsets[1:-1], axis=1)[: len(lists)]


def _checked_shape(x_bins: float, t_bins: float) -> tuple[int, int]:
    if x_bins * t_bins > MOST_BINS:
        raise ValueError(f"a grid has over {MOST_BINS:,} bins. Use larger bins.")
    return int(x_bins), int(t_bins)


def _gridded(shape: tuple[int, int], tables: list[Floats]) -> Floats:
    """Tables of t_bin, x_bin and values, as a stack of grids of sums for each of the values.

    NULL bins, and those beyond the grid, are left out.
    """
    t_bin, x_bin, *values = np.hstack(tables)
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


def _model(model: list[Floats]) -> tuple[Floats | None, Relation | None, float]:
    kernel, *curves, (mean_mps,) = model
    if not len(kernel):
        return None, None, math.nan
    sized = len(kernel) == len(USUAL_KERNEL) and all(len(c) == len(KNOTS_MPS) for c in curves)
    if not sized or not (np.concatenate([kernel, *curves]) > 0).all():
        raise ValueError("the model is not one that fused_fit gives.")
    return kernel, Relation(*curves), mean_mps


def _detectors(readings: Floats, shape: tuple[int, int]) -> list[Detector]:
    x_bin, start, end, flow = readings[:, np.lexsort(readings[::-1])]
    start, end = np.maximum(start, 0), np.minimum(end, shape[1])
    used = (
        (end - start > 1e-6) & (flow >= 0) & np.isfinite(flow) & (x_bin >= 0) & (x_bin < shape[0])
    )
    places = ((int(column), used & (x_bin == column)) for column in np.unique(x_bin[used]))
    return [Detector(j, start[at], end[at], flow[at]) for j, at in places if flow[at].any()]


class _Row(NamedTuple):
    grid: Floats
    bins: Floats
    readings: Floats
    model: list[Floats]
    penetration: float
    method: str

    def kind(self) -> object:
        """The same for draws that can be worked out as one stack, and unique for all others."""
        simple = self.method == "fixed_kernel" and not self.readings.size
        if simple and 0 < self.penetration <= 1 and len(self.model[0]):
            return self.grid.tobytes(), *(part.tobytes() for part in self.model)
        return object()


def _estimate(rows: list[_Row]) -> tuple[list[Floats], list[Floats]]:
    """As many of the fields, and of the figures, as can be had, for rows of one kind."""
    grid, _, readings, model, _, method = rows[0]
    t_bins, x_bins, length_m, duration_s, period_s, anonymous = grid.tolist()
    shape = int(x_bins), int(t_bins)
    vehicles, time, distance = _gridded(shape, [row.bins for row in rows])
    counted = period_s >= 0
    probes = _probe_grid(
        time, distance, length_m, duration_s, period_s if counted else 0.0, anonymous > 0
    )
    kernel, relation, usual_mps = _model(model)
    if not probes.time_s.any() and relation is None:
        return [], [probes.trips]
    if method == "adaptive_smoothing" and probes.time_s.any():
        smoothed = adaptive_field(probes.draw(0))
        field = SpeedField(smoothed.speed_mps[None], smoothed.variance[None])
        wave_mps = np.array(math.nan)
    else:
        if method != "fixed_kernel":
            kernel = adapted_kernel(probes, kernel)
        kernel = USUAL if kernel is None else kernel
        field, wave_mps = wave_field(probes, kernel, usual_mps), -1 / kernel[:1]
    detectors = _detectors(readings, shape) if readings.size else []
    given = [row.penetration if 0 < row.penetration <= 1 else math.nan for row in rows]
    scales = Scales(relation, detectors, np.reshape(given, (-1, 1, 1)), counted)
    if not scales.suffice:
        return [field.speed_mps], [probes.trips, wave_mps]
    traffic = infer_traffic(probes, field, scales)
    densities = *edie_density(probes, traffic), *count_density(probes, traffic, vehicles)
    return [traffic.speed_mps, *densities], [probes.trips, wave_mps, *traffic.shares_found]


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


def fused_estimate(
    grid: pa.Array,
    bins: pa.Array,
    readings: pa.Array,
    model: pa.Array,
    penetration: pa.Array,
    method: pa.Array,
) -> pa.Array:
    grids = _columns(grid).T
    valid = present(grid) & (grids[:, :2] >= 1).all(axis=1) & (grids[:, 2:4] > 0).all(axis=1)
    shapes = (
        _checked_shape(*g[1::-1]) if ok else (0, 0) for g, ok in zip(grids, valid, strict=True)
    )
    offsets = _sizes([x_bins * t_bins for x_bins, t_bins in shapes])
    given = _tables(bins), _tables(readings), _models(model), floats(penetration).tolist()
    rows = [_Row(*row) for row in zip(grids, *given, method.to_pylist(), strict=True)]
    stacks = _stacks(rows, sizes := np.diff(offsets))
    fields = np.full((len(_FIELDS), offsets[-1]), np.nan)
    figures = np.full((len(_FIGURES), len(rows)), np.nan)

    def work(first: int, end: int) -> None:
        for stack in stacks[first:end]:
            found, numbers = _estimate([rows[i] for i in stack])
            cells = (offsets[stack, None] + np.arange(sizes[stack[0]])).ravel()
            for out, values in zip(fields, found, strict=False):
                out[cells] = values.ravel()
            for out, values in zip(figures, numbers, strict=False):
                out[stack] = values.ravel()

    fan_out(_sizes([sizes[stack].sum() for stack in stacks]), work)
    columns = [*(pack(offsets, values, valid) for values in fields), *map(doubles, figures)]
    return pa.StructArray.from_arrays(columns, fields=list(_ESTIMATE))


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
        "report_period",
        report_period,
        {"reports": _REPORTS},
        _REPORTING,
        "The time between one vehicle's anonymous reports, and the cell length if they are a grid.",
    ),
]
