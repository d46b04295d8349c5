"""Which detectors are on the road in question, and which way their traffic runs."""

import re
from collections.abc import Sequence

from probewave._errors import ProbewaveError
from probewave._store.database import insert_rows
from probewave.loaders.detectors import roles
from probewave.loaders.detectors.reading import Place
from probewave.loaders.errors import shell_word, shown
from probewave.sql.queries import query

from .detector_batch import Batch
from .detector_directions import UNUSED, label_of, signs_of
from .detector_lanes import join_lanes
from .detector_spots import Spot, locate, sound

OTHER_ROAD = "on another road"
OTHER_DIRECTION = "of the other direction"
# Stations that are all this far beyond the probes are not on their road.
_FAR_M = 20_000


def place_rows(batch: Batch) -> None:
    """Fills detector_places, and names the site if it is new."""
    spots = []
    for number, file_id, lane, station, x_m, *rest in batch.run(query("detectors/spots")):
        file = batch.files[file_id]
        place = Place(station, x_m, file.reading.postmile, *rest)
        spots.append(Spot(number, file.source.name, file.reading, place, lane))
    used_line = locate(batch, spots)
    wanted = batch.options.road or batch.recall("roads", ())
    road = _keep_to_road(batch, spots, wanted)
    if batch.days and not batch.site:
        batch.site = _site_name(batch, road)
    if batch.days and batch.site and used_line:
        batch.days.remember_road(used_line, batch.loading.crs, [batch.site])
    if road:
        batch.settle("road", road)
        batch.settle("roads", wanted)
    if main_line := sound(spots):
        _require_nearby(batch, main_line)
        _direct(batch, main_line)
    join_lanes(spots)
    rows = [(s.number, s.place.station, s.lane, s.place.x_m, s.sign, s.problem) for s in spots]
    insert_rows(batch.con, "detector_places", rows)


def _site_name(batch: Batch, road: str | None) -> str:
    """The road's name, or else the first file's without its date."""
    if road and not batch.first.reading.layout.simulated:
        return shown(f"route-{road}" if road.isdigit() else road)
    stem = batch.first.source.stem
    return shown(re.sub(r"[\W_]\d{4}[\W_\dT]*$", "", stem) or stem, 200)


def _road_key(name: str) -> str:
    """I-405, I405 and 405 are one road. The M4 and the A4 are two."""
    return re.sub(r"^(i|us|sr|ca)(?=\d)", "", re.sub(r"[\W_]", "", name.lower()))


def _keep_to_road(batch: Batch, spots: list[Spot], wanted: Sequence[str]) -> str | None:
    """Sets aside the stations of other roads, and gives the name of the one that stays."""
    held, site = batch.recall("road"), batch.loading.location or batch.site or batch.loading.site
    named = [spot for spot in sound(spots) if spot.place.road]
    roads = {_road_key(spot.place.road or ""): spot.place.road or "" for spot in named}
    keys = {_road_key(name) for name in wanted or ([held] if held else ())} or set(roads)
    if len(keys) > 1 and not wanted:
        in_name = re.search(r"(?i)(?<![a-z])[a-z]{0,2}[-_ ]?\d+", site or "")
        keys = keys & {_road_key(in_name[0] if in_name else "")} or keys
    if len(keys) > 1 and not wanted and (ends := batch.probed_stretch):
        passed = (s.place for s in named if ends[0] <= (s.place.x_m or 0) <= ends[1])
        keys = {_road_key(place.road or "") for place in passed} or keys
    if len(keys) > 1 and not wanted:
        names = sorted(roads[key] for key in keys)
        raise ProbewaveError(
            f"--detector: the stations are on several roads: {shown(', '.join(names), 200)}. "
            f"Say which, such as --detector-road {shell_word(shown(names[0]))}."
        )
    for spot in named:
        if _road_key(spot.place.road or "") not in keys:
            spot.problem = OTHER_ROAD
    return next((roads[key] for key in sorted(keys) if key in roads), None)


def _require_nearby(batch: Batch, spots: list[Spot]) -> None:
    """A day's road reaches as far as its stations do, so a wrong unit would stretch it."""
    if not batch.days or not batch.probed_stretch:
        return
    low_m, high_m = batch.probed_stretch
    places = [spot.place.x_m or 0 for spot in spots]
    if not any(low_m - _FAR_M < x_m < high_m + _FAR_M for x_m in places):
        raise ProbewaveError(
            f"{spots[0].file}: its stations are at {min(places):,.0f} to {max(places):,.0f} m, and "
            f"the probes at {low_m:,.0f} to {high_m:,.0f} m. Give it their positions, with "
            f"{roles.FLAG} x=NAME:UNIT or --stations, or give another road its own --site."
        )


def _direct(batch: Batch, spots: list[Spot]) -> None:
    """Gives each spot its sign, and sets aside those of a direction that is not wanted."""
    evident: dict[str, int | None] = {}
    for spot in spots:
        label = label_of(spot.place.direction)
        evident[label] = evident.get(label) or spot.sign
    ways = {row["direction"] for row in batch.recordings}
    ways.update(batch.days.directions(batch.site or "") if batch.days else ())
    known, given = batch.recall("directions", {}), batch.options.direction or ()
    signs = signs_of(evident, given, known, ways)
    if batch.days and None in signs.values():
        assumed = _only_way(batch, ways, any(spot.place.postmile for spot in spots))
        signs = {label: assumed if sign is None else sign for label, sign in signs.items()}
    batch.settle("directions", known | {k: sign for k, sign in signs.items() if k or given})
    strays = {sign for sign in signs.values() if sign and sign not in ways}
    # Beside probes, the other carriageway becomes a road of its own only if the user says so.
    if batch.days and strays and (any("=" in word for word in given) or not batch.probed_stretch):
        strays = set()
    for spot in spots:
        spot.sign = signs[label_of(spot.place.direction)]
        if spot.sign == UNUSED or spot.sign in strays:
            spot.problem = OTHER_DIRECTION


def _only_way(batch: Batch, ways: set[int], postmiles: bool) -> int:
    if len(ways) > 1:
        raise ProbewaveError(
            f"--detector: {batch.site} has traffic both ways, and the stations name no direction. "
            "Say how positions go along theirs: --detector-direction rising, or "
            f"--detector-direction falling. Or name a column with {roles.FLAG} direction=NAME."
        )
    if not ways:
        message = (
            "nothing says which way the traffic runs, so positions are taken to rise along travel. "
            "If they fall, start a new database with --detector-direction falling."
        )
        # Postmiles fall on every second carriageway, but other positions mostly follow the traffic.
        batch.findings.append((batch.first.file_id, "warning" if postmiles else "notice", message))
    return min(ways, default=1)
