"""The settings of emissions and power demand."""

import os
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from .option import Option, choice, integer, number, positive, several, within

_ROUNDED_SHARES = 0.02  # how far a mix of model years may be from 100%


def _name(given: Any) -> str:
    return str(given).strip()


def _fraction(given: Any) -> float:
    text = str(given).strip()
    with suppress(ValueError):
        if 0 <= (value := number(text[:-1]) / 100 if text.endswith("%") else number(text)) <= 1:
            return value
    raise ValueError("give a share from 0 to 1, such as 0.1 or 10%")


def _model_years(given: Any) -> dict[int, float]:
    """Each model year's share of the travel."""
    if isinstance(given, Mapping):
        given = [f"{year}:{share}" for year, share in given.items()]
    mix: dict[int, float] = {}
    items = given if isinstance(given, list | tuple) else str(given).split(",")
    try:
        for year, colon, share in (str(item).partition(":") for item in items):
            key = within(integer, 1950, 2060)(year)
            mix[key] = mix.get(key, 0) + (_fraction(share) if colon else 1 / len(items))
    except ValueError:
        raise ValueError(
            "give a year from 1950 to 2060, or years with their shares, such as 2020:60%,2010:40%"
        ) from None
    if abs(sum(mix.values()) - 1) > _ROUNDED_SHARES:
        raise ValueError(f"the shares add up to {sum(mix.values()):.0%}; make that 100%")
    return mix


OPTIONS = [
    Option(
        "pollutants",
        several(_name),
        "HC",
        "NAMES",
        "Pollutants to study or estimate bin by bin, such as HC,fuel,moves:CO2, or all.",
    ),
    Option(
        "emission_table",
        several(os.fspath),
        None,
        "FILES",
        "Tables of coefficients that replace or add to the built-in ones.",
    ),
    Option(
        "model_year",
        _model_years,
        None,
        "YEARS",
        "Model year of the vehicles in the model moves, or their mix by travel, such as "
        "2020:60%,2010:40%. Default: the mix of US cars in 2020.",
    ),
    Option(
        "truck_share",
        _fraction,
        None,
        "SHARE",
        "Share of heavy trucks in the traffic, for the model moves. Default: from the vehicles' "
        "classes, or else none.",
    ),
    Option(
        "electric_share",
        _fraction,
        0,
        "SHARE",
        "Share of cars that are electric, and so have no exhaust in the model moves.",
    ),
    Option("electric_truck_share", _fraction, 0, "SHARE", "The same for trucks."),
    Option(
        "car_fuel",
        choice("petrol", "diesel", "lpg"),
        "petrol",
        "NAME",
        "Fuel of cars in the Int Panis model: petrol, diesel or lpg.",
    ),
    Option("mass_kg", positive(number), 1200, "KG", "Vehicle mass in the power demand."),
    Option(
        "grade",
        within(number, -1, 1),
        0,
        "RATIO",
        "Road grade, as rise ÷ run, for power and moves.",
    ),
    Option("rolling_resistance", within(number, 0, 1), 0.005, "C", "Its coefficient."),
    Option("frontal_area_m2", positive(number), 2.6, "M2", "Frontal area of a vehicle."),
    Option("drag_coefficient", within(number, 0, 10), 0.3, "C", "Its aerodynamic drag."),
    Option("air_density_kg_m3", positive(number), 1.225, "KG_M3", "Density of the air."),
]
