"""The model `moves` in totals and in bins, on traffic whose modes are known by hand."""

import numpy as np
import pytest
from builders import run_model, tracks
from pytest import approx

from probewave.udfs.emissions.moves.shares import epa_cycles

CRUISE = [(t, 25 * t) for t in range(41)]  # a kilometre in 40 s
# At 25 m/s a car needs 8.7 kW/t, and a truck 6.5 on its older scale: both are in mode 35.
CAR_2020_GPS, CAR_2010_GPS = (15988.39 * scale / 3600 for scale in (0.7263872, 0.982927))
TRUCK_GPS = 107265.4 / 3600


def totals(given, **options):
    rows = run_model("emission_totals", given, **{"model_year": 2020} | options)
    return {(row["model"], row["pollutant"]): row for row in rows}


def of_classes(*classes):
    given = tracks(*[CRUISE] * len(classes))
    for row, name in zip(given["internal.tracks"], classes, strict=True):
        row["vehicle_class"] = name
    return given


@pytest.mark.parametrize(
    ("classes", "options", "gps"),
    [
        (["car", "bus"], {"truck_share": 0.9}, CAR_2020_GPS + TRUCK_GPS),
        ([None], {"truck_share": "20%"}, 0.8 * CAR_2020_GPS + 0.2 * TRUCK_GPS),
        (["car", "truck"], {"electric_share": "25%"}, 0.75 * CAR_2020_GPS + TRUCK_GPS),
        ([None], {"model_year": "2024:25%,2010:75%"}, 0.25 * CAR_2020_GPS + 0.75 * CAR_2010_GPS),
        (["car"], {"grade": 0.03}, 20827.61 * 0.7263872 / 3600),  # 16 kW/t: mode 37
    ],
)
def test_co2_goes_by_class_fleet_and_grade(classes, options, gps):
    co2 = totals(of_classes(*classes), **options)["moves", "CO2"]
    assert (co2["total"], co2["vehicle_km"]) == approx((40 * gps, len(classes)), rel=1e-3)


def test_the_default_fleet_has_the_rates_of_its_ages_and_trucks_have_no_pm():
    found = totals(of_classes("car", "truck"), model_year="auto", electric_truck_share=1)
    assert found["moves", "NOx"]["total"] == approx(40 * 9.305144 / 3600, rel=1e-3)
    assert found["moves", "PM"]["total"] == approx(40 * (0.02484 + 0.09277) / 3600, rel=1e-3)
    assert found["moves", "PM"]["vehicle_km"] == 1
    litres, grams = (found["moves", name]["total"] for name in ("fuel", "CO2"))
    assert grams / litres == approx(2348, abs=1)


def test_a_bicycle_emits_nothing_in_any_model():
    found = totals(of_classes("bicycle"))
    assert len(found) == 13
    assert {row["total"] for row in found.values()} == {0}


@pytest.mark.parametrize(
    ("sites", "days"),
    [(("here", "here", "elsewhere"), ()), (("here",) * 3, (1, 29, 0))],
    ids=["not from another site", "not from a later day"],
)
def test_sparse_reports_learn_from_their_own_site(sites, days):
    t = np.arange(1501)
    surging = np.column_stack([t, np.cumsum(20 + 2 * np.sin(t / 1.1))])
    given = tracks(surging, surging[::10], surging[::10])
    [recording] = given["internal.recordings"]
    given["internal.recordings"] = [
        recording | {"recording_id": number, "recording": str(number), "site": site}
        for number, site in enumerate(sites, 1)
    ]
    if days:
        given["internal.days"] = [
            dict(recording_id=number, site="here", direction=1, start_ms=day * 86_400_000)
            for number, day in enumerate(days, 1)
        ]
    for row in (*given["internal.tracks"], *given["internal.truth_tracks"]):
        row["recording_id"] = row["track_id"]
    rows = run_model("emission_totals", given)
    full, here, elsewhere = sorted(
        (r for r in rows if (r["model"], r["pollutant"]) == ("moves", "CO2")),
        key=lambda row: row["recording"],
    )
    assert here["total"] == approx(full["total"], rel=0.05)
    assert elsewhere["total"] < 0.85 * full["total"]
    assert (full["outside_range_pct"], here["outside_range_pct"]) == (0, 100)


def test_the_study_rates_moves_too():
    window = dict(from_x="0m", to_x="1km", bin_length="1km", bin_duration="40s", density="edie")
    given = of_classes("car", "truck", "bicycle")
    found = run_model(
        "true_emission_bins", given, pollutants="moves:co2", model_year=2020, **window
    )
    assert [row["rate"] for row in found] == approx([CAR_2020_GPS + TRUCK_GPS] * 2, rel=1e-3)


def field(speeds, seconds):
    """One bin of time, and one of 500 m for each speed, each with 10 vehicles."""
    grid = dict(from_x_m=0.0, from_ms=0, bin_length_m=500.0, bin_duration_ms=1000 * seconds)
    density = dict(density_edie_vpm=0.02, density_vpm=0.02)
    density |= dict(density_low_vpm=0.01, density_high_vpm=0.03)
    return {
        "internal.estimate_choices": [dict(recording_id=1)],
        "internal.grid": [dict(recording_id=1, x_bins=len(speeds), t_bins=1, **grid)],
        "internal.estimate_bins": [
            dict(recording_id=1, t_bin=0, x_bin=place, speed_mps=float(speed), **density)
            for place, speed in enumerate(speeds)
        ],
    }


def test_a_field_with_no_tracks_emits_as_epas_driving_at_its_speed():
    speed = epa_cycles()[1017].mean()
    [found] = run_model("internal.moves_bins", field([speed], 60), model_year=2020)
    # That schedule's shares of modes 0, 33, 35, 37, 38, 39 and 40, and their rates in g/h.
    shares = [0.0154, 0.1252, 0.2447, 0.3584, 0.1869, 0.0501, 0.0193]
    rates = np.array([3536, 9971, 15988, 20828, 27158, 36174, 46113]) * 0.7263872
    assert found["co2_gps"] == approx(10 * (shares @ rates) / 3600, rel=0.05)
    assert (found["co2_low_gps"], found["co2_high_gps"]) == approx(
        (0.5 * found["co2_gps"], 1.5 * found["co2_gps"])
    )


def test_traffic_that_speeds_up_along_the_road_emits_more_than_traffic_that_slows():
    rows = run_model("internal.moves_bins", field([5, 20, 35, 20, 5], 60))
    assert rows[1]["co2_gps"] > 2 * rows[3]["co2_gps"]


def test_where_the_probes_are_all_the_traffic_their_modes_and_classes_are_its_own():
    given = of_classes(*["car"] * 15, *["truck"] * 5) | field([25, 25], 40)
    rows = run_model("internal.moves_bins", given, model_year=2020)
    expected = 10 * (0.75 * CAR_2020_GPS + 0.25 * TRUCK_GPS)
    assert [row["co2_gps"] for row in rows] == approx([expected] * 2, rel=1e-3)
