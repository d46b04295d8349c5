"""The corridor's measures, on traffic that is simple enough to work out by hand.

Unless a road says otherwise it is 6 km long, carries a vehicle a second at 25 m/s from 6 to 9 h,
and is slowed to 5 m/s in its jams. A vehicle loses 160 s in each kilometre of jam.
"""

from datetime import date, datetime, timedelta

import numpy as np
import pytest
from builders import rows
from pytest import approx
from speed_fields import Field, jam, measured, road

MONDAY = date(2026, 3, 2)
PEAK = jam(road(), (60, 120), (2000, 4000))
# The minutes of jam on each working day of two weeks.
BEFORE, AFTER = [60, 70, 50, 65, 55], [30, 35, 120, 40, 25]


def day(number):
    return MONDAY + timedelta(number)


def gap(speeds, minutes):
    return jam(speeds, minutes, (0, 6000), np.nan)


@pytest.fixture(scope="module")
def con():
    two = jam(jam(road(km=10), (0, 60), (1000, 2000)), (30, 150), (6000, 8000))
    night = road(hours=1)
    fields = [
        Field("peak", MONDAY, PEAK),
        Field("no scale", MONDAY, PEAK, flow_vps=np.nan),
        Field("free", MONDAY, road()),
        Field("gap", MONDAY, gap(PEAK, (90, 120))),
        Field("brief", MONDAY, jam(road(), (60, 80), (2000, 4000))),
        Field("beyond", MONDAY, jam(road(), (60, 120), (4000, 6000))),
        Field("twice", MONDAY, jam(jam(road(), (0, 30), (2000, 4000)), (90, 135), (3000, 4000))),
        Field("speeding up", MONDAY, jam(PEAK, (60, 120), (4000, 4200), 13)),
        Field("mirrored", MONDAY, PEAK, direction=-1, from_x_m=-10_000),
        Field("two", MONDAY, two),
        Field("two", day(1), jam(road(km=10), (0, 60), (1000, 2200))),
        Field("midnight", MONDAY, jam(night, (45, 60), (2000, 4000)), start_h=23),
        Field("midnight", day(1), jam(night, (0, 15), (2000, 4000)), start_h=0),
        Field("shorter", MONDAY, night, start_h=23),
        Field("shorter", day(1), night[:, :-2], start_h=0),
        Field("autumn", date(2026, 10, 25), road(hours=25, km=1), start_h=0),
        Field("weeks", day(5), road()),
        Field("weeks", day(14), gap(PEAK, (60, 180))),
    ]
    fields += [
        Field("weeks", day(number), jam(road(), (30, 30 + minutes), (2000, 4000)))
        for number, minutes in zip([0, 1, 2, 3, 4, 7, 8, 9, 10, 11], BEFORE + AFTER, strict=True)
    ]
    with measured(fields, free_speed="25m/s") as con:
        yield con


def of(con, relation, site, condition="true"):
    return rows(con, f"from {relation} where site = ? and {condition} order by all", site)


def column(found, name):
    return [row[name] for row in found]


def at(hour, minute=0, number=0):
    return datetime(2026, 3, 2 + number, hour, minute)


def test_a_days_totals(con):
    [found] = of(con, "corridor_days", "peak")
    delay_h = 3600 * 320 / 3600
    hours = 10_800 * 240 / 3600 + delay_h
    assert found["vehicle_km"] == approx(10_800 * 6)
    assert found["vehicle_hours"] == approx(hours)
    assert found["delay_vehicle_hours"] == approx(delay_h)
    assert found["mean_speed_mps"] == approx(10_800 * 6 / hours / 3.6)
    assert found["delay_per_vehicle_s"] == approx(320 / 3)
    assert (found["data_pct"], found["note"]) == (12.5, None)
    assert (found["co2_kg"], found["emission_model"]) == (approx(2 * 3.6 * hours), "moves")
    # 10% from density and 7.5% from the modes of driving.
    assert found["co2_kg_high"] == approx(1.125 * found["co2_kg"])
    for name in ("vehicle_km", "vehicle_hours", "delay_vehicle_hours"):
        ends = found[f"{name}_low"], found[f"{name}_high"]
        assert ends == approx((0.9 * found[name], 1.1 * found[name]))


def test_hours_and_stretches_add_up_to_the_day(con):
    hours = of(con, "corridor_hours", "peak")
    assert column(hours, "local_time") == [at(6), at(7), at(8)]
    assert column(hours, "utc_time") == [at(5), at(6), at(7)]
    assert column(hours, "delay_vehicle_hours") == approx([0, 320, 0])
    stretches = of(con, "stretch_hours", "peak", "hour(local_time) = 7")
    assert column(stretches, "x_start_m") == [0, 1000, 2000, 3000, 4000, 5000]
    assert column(stretches, "delay_vehicle_hours") == approx([0, 0, 160, 160, 0, 0])


def test_a_gap_is_told_from_a_quiet_time(con):
    assert column(of(con, "corridor_hours", "gap"), "data_pct") == approx([100, 50, 100])
    assert of(con, "corridor_days", "gap")[0]["data_pct"] == approx(100 * 2.5 / 24)
    assert not of(con, "travel_times", "gap", "local_time::time between '07:22' and '07:59'")


def test_the_day_on_which_clocks_go_back_has_25_hours(con):
    [found] = of(con, "corridor_days", "autumn")
    assert (found["vehicle_km"], found["data_pct"]) == approx((25 * 3600, 100))
    hours = [row["local_time"].hour for row in of(con, "corridor_hours", "autumn")]
    assert hours == [0, 1, 2, *range(2, 24)]


def test_speed_alone_gives_what_it_can_and_says_what_is_missing(con):
    [found] = of(con, "corridor_days", "no scale")
    assert found["vehicle_km"] is found["delay_vehicle_hours_high"] is found["co2_kg"] is None
    assert "--detector" in found["note"]
    [place] = of(con, "bottleneck_ranking('2026-03-02', '2026-03-02')", "no scale")
    assert (place["x_m"], place["delay_vehicle_hours"]) == (4000, None)
    assert place["delay_per_vehicle_s"] == approx(320)


def test_a_trip_meets_the_speeds_of_its_own_time(con):
    times = {row["local_time"]: row["travel_time_s"] for row in of(con, "travel_times", "peak")}
    assert (times[at(6)], times[at(7, 10)], times[at(8)]) == approx((240, 560, 240))
    # The road is clear at 06:59, but the jam is there when the vehicle comes.
    assert times[at(6, 59)] == approx(560)
    # It reaches the jam at 07:56:20 and crawls 1,100 m until the jam clears.
    assert times[at(7, 55)] == approx(300 + (900 + 2000) / 25)
    assert max(times) == at(8, 56)


@pytest.mark.parametrize(
    ("site", "places", "seconds"),
    [
        ("peak", "1500, 3100", 20 + 220),
        ("peak", "0, 6000", 560),
        ("mirrored", "-8500, -6900", 240),
        ("mirrored", "8500, 6900", 240),
    ],
)
def test_travel_time_between_two_places(con, site, places, seconds):
    in_jam = "local_time::time between '07:10' and '07:40'"
    found = column(of(con, f"travel_times_between({places})", site, in_jam), "travel_time_s")
    assert len(found) >= 30 and found == approx([seconds] * len(found))


def test_places_off_the_road_have_no_travel_time(con):
    for places in ("-100, 3000", "3000, 6100", "3000, 1000"):
        assert not of(con, f"travel_times_between({places})", "peak")


def test_midnight_leaves_no_seam(con):
    late = "local_time between '2026-03-02 23:50' and '2026-03-03 00:05'"
    assert column(of(con, "travel_times", "midnight", late), "travel_time_s") == approx([560] * 16)
    found = column(of(con, "travel_times_between(2100, 4500)", "midnight", late), "travel_time_s")
    assert len(found) >= 15 and found == approx([400] * len(found))
    spells = of(con, "bottlenecks", "midnight")
    assert column(spells, "first_time") == [at(23, 45), at(0, 0, 1)]


def test_a_trip_ends_where_its_own_day_does(con):
    found = of(con, "travel_times", "shorter", f"date = '{MONDAY}'")
    assert column(found, "travel_time_s") == approx([240] * 60)


def test_a_bottleneck_is_at_the_head_of_its_queue(con):
    [found] = of(con, "bottlenecks", "peak")
    assert (found["x_m"], found["first_time"], found["last_time"]) == (4000, at(7), at(8))
    assert (found["longest_queue_m"], found["delay_vehicle_hours"]) == approx((2000, 320))
    assert column(of(con, "bottlenecks", "speeding up"), "x_m") == [4000]
    [mirrored] = of(con, "bottlenecks", "mirrored")
    assert (mirrored["x_m"], mirrored["position_m"]) == (-6000, 6000)


@pytest.mark.parametrize("site", ["free", "brief", "beyond"])
def test_what_is_no_bottleneck(con, site):
    assert not of(con, "bottlenecks", site)


def test_each_spell_has_a_row(con):
    found = of(con, "bottlenecks", "twice")
    assert column(found, "active_s") == [1800, 2700]
    assert column(found, "longest_queue_m") == [2000, 1000]


def test_the_ranking_by_delay_and_by_days(con):
    worst, second = of(con, "bottleneck_ranking('2026-03-01', '2026-03-31')", "two")
    assert (worst["x_m"], worst["days_rank"], worst["delay_vehicle_hours"]) == approx(
        (8000, 2, 640)
    )
    assert (second["x_m"], second["days_rank"], second["days_active"]) == (2200, 1, 2)
    assert second["delay_vehicle_hours"] == approx(160 + 192)
    assert len(of(con, "bottleneck_ranking('2026-03-03', '2026-03-03')", "two")) == 1


def test_reliability_of_a_whole_road(con):
    [found] = of(con, "reliability", "peak")
    assert (found["segment"], found["year"], found["period"]) == ("whole road", 2026, "weekday_am")
    # Of 12 quarter hours, three are all in the jam and one mostly so: the 10th is one of the three.
    assert (found["readings"], found["p50_s"], found["p80_s"]) == (12, 240, 560)
    assert (found["lottr"], found["planning_time_index"]) == approx((2.33, 560 / 240))
    assert found["travel_time_index"] == approx(1 + 320 / 3 / 240, rel=0.03)
    [ranged] = of(con, "reliability_between('2026-03-07', '2026-03-08')", "weeks")
    assert (ranged["period"], ranged["lottr"], ranged["travel_time_index"]) == (
        "weekend",
        1,
        approx(1),
    )


def test_the_typical_day_is_of_earlier_days_of_the_same_kind(con):
    [trip] = of(con, "typical_travel_times('2026-03-09')", "weeks", "minute_of_day = 420")
    assert (trip["travel_time_s"], trip["typical_s"], trip["days"]) == approx((240, 560, 5))
    place = "minute_of_day = 420 and x_start_m = 2400"
    [speed] = of(con, "typical_speeds('2026-03-09')", "weeks", place)
    assert (speed["speed_mps"], speed["typical_speed_mps"]) == approx((25, 5))
    kinds = of(con, "typical_days", "weeks", "minute_of_day = 390")
    assert column(kinds, "day_kind") == ["saturday", "weekday"]
    assert column(kinds, "typical_s") == approx([240, 560])


def test_how_far_a_day_departs(con):
    found = {row["date"]: row for row in of(con, "day_departures", "weeks")}
    assert found[day(7)]["typical_delay_vehicle_hours"] == approx(320)
    assert found[day(7)]["departure_pct"] == approx(-50)
    verdicts = [found[day(n)]["verdict"] for n in (0, 4, 5, 7, 9)]
    assert verdicts == [None, "usual", None, "better", "worse"]
    # A day whose feed stopped at 7 is compared with the others' first hour.
    assert found[day(14)]["typical_delay_vehicle_hours"] == approx(160)


def test_before_and_after_is_welchs_interval(con):
    stats = pytest.importorskip("scipy.stats")
    # The last day, of which two thirds are missing, does not count.
    ranges = "before_after('2026-03-02', '2026-03-08', '2026-03-09', '2026-03-16')"
    [found] = of(con, ranges, "weeks", "measure = 'delay_vehicle_hours'")
    before, after = (np.array(minutes) * 320 / 60 for minutes in (BEFORE, AFTER))
    expected = stats.ttest_ind(after, before, equal_var=False).confidence_interval(0.9)
    assert (found["days_before"], found["days_after"], found["compared_h"]) == (5, 5, 3)
    assert found["change"] == approx(after.mean() - before.mean())
    assert (found["change_low"], found["change_high"]) == approx(tuple(expected), rel=0.005)
    assert found["beyond_scatter"] is False


@pytest.fixture(scope="module")
def learned():
    limited = jam(road(), (0, 180), (2000, 3000), 18)
    queued = jam(limited, (0, 180), (2000, 4000))
    fields = [
        Field("limit", MONDAY, jam(limited, (20, 150), (1000, 4000))),
        Field("queued", MONDAY, queued),
        Field("history", MONDAY, limited),
        Field("history", day(28), queued),
        Field("history", day(57), queued),
        Field("history", day(58), road(speed=30.0)),
        Field("crawl", MONDAY, road(speed=8.0)),
        Field("street", MONDAY, road(hours=24, km=1, speed=12.0), start_h=0),
    ]
    with measured(fields) as con:
        yield con


@pytest.mark.parametrize(
    ("site", "number", "speed", "source"),
    [
        ("limit", 0, 18, "quiet hours"),
        ("queued", 0, 25, "rest of the road"),
        ("history", 28, 18, "quiet hours"),
        ("history", 57, 25, "rest of the road"),
        ("crawl", 0, 8, "slow hours"),
    ],
)
def test_free_speed_is_learned(learned, site, number, speed, source):
    [found] = of(learned, "free_speeds", site, f"date = '{day(number)}' and x_start_m = 2400")
    assert (found["free_speed_mps"], found["source"]) == (approx(speed), source)


def test_a_road_that_was_never_seen_free_asks_for_its_free_speed(learned):
    assert "--free-speed" in of(learned, "corridor_days", "crawl")[0]["note"]
    assert of(learned, "corridor_days", "street")[0]["note"] is None
    assert not of(learned, "bottlenecks", "street")
