from datetime import date, datetime

import pyarrow as pa
import pytest

from probewave._presentation import clock
from probewave._presentation.units import Units, stated


@pytest.mark.parametrize(
    ("column", "words", "unit"),
    [
        ("mean_speed_kmh", "mean speed", "km/h"),
        ("speed_mps", "speed", "m/s"),
        ("density_veh_per_km", "density", "veh/km"),
        ("delay_vehicle_hours", "delay", "veh·h"),
        ("vehicle_km", "vehicle km", ""),
        ("g_per_vehicle_km", "g per vehicle km", ""),
        ("g_per_km", "g per km", ""),
        ("days", "days", ""),
    ],
)
def test_a_name_states_its_unit(column, words, unit):
    assert stated(column) == (words, unit)


def test_the_ends_of_an_interval_are_converted_with_their_measure():
    miles = Units.usual_in("America/Los_Angeles")
    table = pa.table({"vehicle_km": [16.09344], "vehicle_km_low": [1.609344], "days_low": [3]})
    assert miles.convert(table).to_pylist() == [
        pytest.approx({"vehicle_km": 10, "vehicle_km_low": 1, "days_low": 3})
    ]
    assert miles.rename("vehicle_km_low") == "vehicle_mi_low"
    assert miles.place(160.9344) == "mile 100.0"
    assert Units.usual_in("America/Toronto").place(9.6) == "km 9.6"


def test_dates_and_times_read_plainly():
    assert clock.moment(datetime(2026, 3, 11, 7, 0)) == "Wed 11 Mar 2026, 07:00"
    assert clock.moment(datetime(2026, 3, 11, 7, 0, 4)) == "Wed 11 Mar 2026, 07:00:04"
    assert clock.days(date(2025, 12, 29), date(2026, 1, 2)) == "29 Dec 2025 to 2 Jan 2026"
