"""The morning and monthly reports, on days whose speeds are written down.

The road is 6 km at 25 m/s with 1 vehicle a second. A jam of 1 km at 5 m/s costs each vehicle 160 s,
and so 160 vehicle-hours an hour.
"""

from datetime import date, datetime

import numpy as np
import pytest
from speed_fields import Field, jam, measured, road

from probewave._presentation.units import Units
from probewave._reports.definition import NOW, read_report
from probewave._reports.library import SHIPPED
from probewave._reports.parameters import bind
from probewave._reports.querying import _sections

LAST = date(2026, 3, 5)


def jammed(minutes):
    return jam(road(), (30, 30 + minutes), (2000, 3000))


@pytest.fixture(scope="module")
def con():
    before = [date(2026, 2, day) for day in (24, 25, 26)]
    march = [date(2026, 3, day) for day in (2, 3, 4)]
    cut = jammed(60)
    cut[120:] = np.nan
    con = measured(
        [
            *(Field("A{date}", day, jammed(30)) for day in before),
            *(Field("A{date}", day, jammed(60)) for day in march),
            Field("A{date}", LAST, jammed(120)),
            Field("A{date}", march[0], jammed(60), np.nan, direction=-1, from_x_m=-10_000),
            *(Field("B", day, jammed(60)) for day in march),
            Field("B", LAST, cut),
        ]
    )
    con.execute(
        """
        create table estimate_warnings (recording text, kind text, message text);
        create table detector_health as
        select 'B' as site, 1 as direction, date '2026-03-05' as date, 36 as readings, *
        from (values ('S1', 500, 'bad', 'dead', 0), ('S2', 900, 'partial', 'a spike', 35))
            t(station, x_m, status, reason, sound_readings)
        """
    )
    return con


def run(con, name, now="2026-03-06T05:00Z", us=False, **params):
    report = read_report(SHIPPED / f"{name}.sql")
    values = {NOW: datetime.fromisoformat(now), **bind(report.parameters, params)}
    with con.cursor() as own:
        found = {
            s.query.title: s.table.to_pylist() for s in _sections(own, report, values, Units(us))
        }
    return [row["sentence"] for row in found["In short"]], found


def test_morning_tells_yesterday_on_each_road(con):
    # It is still the 5th in UTC, but the 6th on the road.
    (worse, missing, gap), found = run(con, "morning", now="2026-03-05T23:30Z")
    assert worse.startswith(
        "Thu 5 Mar 2026 was worse than usual on A{date}: a vehicle lost 1.8 min over the whole "
        "road, against a typical 40 s."
    )
    assert worse.endswith("The worst bottleneck was at km 3.0, from 06:30 to 08:30.")
    assert missing.startswith("A{date}, reverse has no data for Thu 5 Mar 2026")
    assert "a usual day on B, in the hours with data" in gap and "2.0 of the usual 3.0 hours" in gap
    assert gap.endswith("Detector S1 failed.")
    first, _ = found["The day in figures"]
    assert (first["delay_vehicle_hours"], first["typical_delay_vehicle_hours"]) == pytest.approx(
        (320, 120)
    )
    assert [row["station"] for row in found["Which detectors need attention?"]] == ["S1"]
    times = found["How long did the whole road take?"]
    late = [r for r in times if (r["road"], r["series"]) == ("B", "Thu 5 Mar")][-1]
    assert late["travel_time_min"] is None


def test_morning_says_when_yesterday_has_no_data(con):
    said, _ = run(con, "morning", now="2026-06-01T05:00Z", site="B")
    assert said[0].startswith(
        "There is no data for yesterday, Sun 31 May 2026. This report is of Thu 5 Mar 2026"
    )


def test_a_date_that_is_given_is_not_replaced(con):
    [said], found = run(con, "morning", date="2026-03-08", site="B")
    assert said.startswith("B has no data for Sun 8 Mar 2026") and not found["The day in figures"]


def test_speed_alone_in_miles_at_the_files_own_positions(con):
    said, found = run(con, "morning", us=True, date="2026-03-02")
    assert "at mile 4.3" in said[1] and "Speed only" in said[1]  # 7 km
    row = found["The day in figures"][1]
    assert row["delay_vehicle_hours"] is None and 30 < row["mean_speed_mph"] < 56


def test_monthly_totals_trend_and_ranking(con):
    (rising, unscaled, gap), found = run(con, "monthly", now="2026-04-01T05:00Z")
    assert "rose by 40 s since February" in rising and "km 3.0, on 4 of 4 days" in rising
    assert "Speed only" in unscaled and "gaps on 1 of the days" in gap
    totals = [row["delay_vehicle_hours"] for row in found["The month in figures"]]
    assert totals == [pytest.approx(3 * 160 + 320), None, pytest.approx(4 * 160)]
    assert [row["month"] for row in found["The last twelve months"]] == ["Mar 2026", "Feb 2026"]
    # The gap is not taken for a fall in traffic.
    [driven] = [
        row
        for row in found["Is it getting worse?"]
        if (row["road"], row["measure"]) == ("B", "Distance driven")
    ]
    assert driven["change_pct"] == pytest.approx(0, abs=1e-6)


def test_monthly_of_a_month_that_a_road_lacks(con):
    said, _ = run(con, "monthly", month="2026-02")
    assert said[0].startswith("In February 2026, a vehicle lost 27 s")
    assert said[2].startswith("B has no data for February 2026")
