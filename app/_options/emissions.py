"""The settings of emissions and power demand."""

import os
from typing import Any

from .option import Option, choice, number, positive, several, within


def _name(given: Any) -> str:
    return str(given).strip()


OPTIONS = [
    Option(
        "pollutants",
        several(_name),
        "HC",
        "NAMES",
        "Pollutants of the sampling study, such as HC,fuel,int_panis:NOx, or all.",
    ),
    Option(
        "emission_table",
        several(os.fspath),
        None,
        "FILES",
        "Tables of coefficients that replace or add to the built-in ones.",
    ),
    Option(
        "car_fuel",
        choice("petrol", "diesel", "lpg"),
        "petrol",
        "NAME",
        "Fuel of cars in the Int Panis model: petrol, diesel or lpg.",
    ),
    Option("mass_kg", positive(number), 1200, "KG", "Vehicle mass in the power demand."),
    Option("grade", within(number, -1, 1), 0, "RATIO", "Road grade, as rise ÷ run."),
    Option("rolling_resistance", within(number, 0, 1), 0.005, "C", "Its coefficient."),
    Option("frontal_area_m2", positive(number), 2.6, "M2", "Frontal area of a vehicle."),
    Option("drag_coefficient", within(number, 0, 10), 0.3, "C", "Its aerodynamic drag."),
    Option("air_density_kg_m3", positive(number), 1.225, "KG_M3", "Density of the air."),
]
