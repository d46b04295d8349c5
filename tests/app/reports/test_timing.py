from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from probewave import ProbewaveError
from probewave._reports.timing import last_due, next_due, read_cron


def due_times(cron, zone, start, number):
    moment, found = datetime.fromisoformat(start), []
    for _ in range(number):
        moment = next_due(cron, ZoneInfo(zone), moment)
        found.append(f"{moment:%d %H:%M}")
    return found


# In 2025 Berlin's clocks changed at 01:00 UTC on 30 March and 26 October, and those of Los Angeles
# on 9 March and 2 November. The expected times are in UTC.
@pytest.mark.parametrize(
    ("cron", "zone", "start", "expected"),
    [
        ("0 6 * * *", "Europe/Berlin", "2025-03-29T00:00Z", ["29 05:00", "30 04:00", "31 04:00"]),
        ("0 6 * * *", "America/Los_Angeles", "2025-11-01T00:00Z", ["01 13:00", "02 14:00"]),
        ("30 2 * * *", "Europe/Berlin", "2025-03-29T00:00Z", ["29 01:30", "30 01:00", "31 00:30"]),
        ("30 2 * * *", "Europe/Berlin", "2025-10-25T00:00Z", ["25 00:30", "26 00:30", "27 01:30"]),
        ("30 2 * * *", "Europe/Berlin", "2025-10-26T01:10Z", ["27 01:30"]),
        ("0 * * * *", "Europe/Berlin", "2025-10-25T23:30Z", ["26 00:00", "26 01:00", "26 02:00"]),
        ("0 * * * *", "Europe/Berlin", "2025-03-29T23:30Z", ["30 00:00", "30 01:00", "30 02:00"]),
        ("@daily", "Asia/Kolkata", "2025-06-01T00:00Z", ["01 18:30", "02 18:30"]),
        ("0 6-6 * * *", "UTC", "2025-06-01T00:00Z", ["01 06:00", "02 06:00"]),
        ("0-0 23/2 * * MON-mon", "UTC", "2025-06-01T00:00Z", ["02 23:00", "09 23:00"]),
        # 2 June 2025 was a Monday. A field that begins with a star narrows the other.
        ("0 6 */2 * 1", "UTC", "2025-06-01T00:00Z", ["09 06:00", "23 06:00", "07 06:00"]),
        (
            "0 6 3,9 * 1",
            "UTC",
            "2025-06-01T00:00Z",
            ["02 06:00", "03 06:00", "09 06:00", "16 06:00"],
        ),
        ("0 6 1-31 * 1", "UTC", "2025-06-01T00:00Z", ["01 06:00", "02 06:00", "03 06:00"]),
        ("0 6 * * 1-5", "UTC", "2025-06-06T06:00Z", ["09 06:00"]),
    ],
)
def test_due_times_follow_the_local_clock(cron, zone, start, expected):
    assert due_times(cron, zone, start, len(expected)) == expected


def test_the_last_due_time_may_be_now_or_years_ago():
    now = datetime(2025, 6, 2, 6, tzinfo=UTC)
    assert last_due("0 6 * * *", ZoneInfo("UTC"), now) == now
    assert last_due("0 0 29 2 *", ZoneInfo("UTC"), now) == datetime(2024, 2, 29, tzinfo=UTC)


@settings(max_examples=60)
@given(
    st.sampled_from(["30 2 * * *", "0 6 * * *", "15 * * * *", "*/20 1-3 * * *"]),
    st.sampled_from(["2025-03-30T01:00Z", "2025-10-26T01:00Z"]),
    st.integers(-200, 1500),
)
def test_last_and_next_are_neighbours_around_a_change_of_clocks(cron, change, minutes):
    zone = ZoneInfo("Europe/Berlin")
    now = datetime.fromisoformat(change) + timedelta(minutes=minutes)
    last, following = last_due(cron, zone, now), next_due(cron, zone, now)
    assert last <= now < following == next_due(cron, zone, last)


@pytest.mark.parametrize("cron", ["", "daily", "61 * * * *", "* * * * * *", "R 6 * * *", "@reboot"])
def test_what_is_no_fixed_schedule_is_refused(cron):
    with pytest.raises(ProbewaveError, match="not a schedule"):
        read_cron(cron)
