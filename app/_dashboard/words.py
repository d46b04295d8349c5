"""Plain words for the database's codes."""

import re
from collections.abc import Iterable

import pyarrow as pa

ESTIMATORS = {
    "fused": "Fused",
    "ptm1": "Method 1",
    "ptm2": "Method 2",
    "lwr": "LWR",
    "scaled_count": "Scaled count",
    "site_mean": "Site mean",
}
PROBE_EXPLAINED = "A **probe** is a vehicle that reports its position, as a phone or a satnav does."
BIN_EXPLAINED = "A **bin** is a short stretch of road, all lanes, over a few seconds."
BOUNDED_EXPLAINED = (
    " A method is not scored where most speeds are beyond the range of its constants, as here."
)
SPARE_EXPLAINED = (
    "**Spare density** is the jam density less the density around the vehicle. "
    "**Deviation** is how much faster (+) or slower (−) it drives than is usual at that "
    "density. **HC** is unburnt hydrocarbons."
)
ESTIMATORS_EXPLAINED = (
    "**Fused** combines the probes' speeds and counts with those of nearby bins. "
    "**LWR** reads density from the probes' speed, on the fundamental diagram. "
    "**Methods 1 and 2**, from the paper, also use their acceleration. "
    "**Scaled count** divides the probes' own density by their share of the traffic. "
    "**Site mean** ignores the probes: it is the figure to beat."
)
QUANTITIES = {
    "density": "Density in bins",
    "speed": "Speed in bins",
    "flow": "Flow in bins",
    "vehicle_speed": "A vehicle's speed",
    "acceleration": "A vehicle's acceleration",
    "v": "Speed",
    "a": "Acceleration",
    **{f"rho{method}": f"Spare density ρ̂, Method {method}" for method in (1, 2, 3)},
    **{f"q{method}": f"Deviation q̂, Method {method}" for method in (1, 2, 3)},
    "hc": "HC by VT-Micro",
    "power": "Power demand",
}
MODELS = {"vt_micro": "VT-Micro", "int_panis": "Int Panis", "moves": "MOVES"}
DELAY_EXPLAINED = "**Delay** is the time spent beyond that at the free speed, by all vehicles."
BOTTLENECK_EXPLAINED = (
    "A **bottleneck** is a place with slow traffic behind it and fast traffic ahead, for 25 "
    "minutes or more."
)
VERDICTS = {"worse": "Worse than typical", "usual": "As usual", "better": "Better than typical"}
DAY_KINDS = {"weekday": "weekday", "saturday": "Saturday", "sunday": "Sunday"}
PERIODS = {
    "weekday_am": "Weekdays, 6 to 10",
    "weekday_midday": "Weekdays, 10 to 16",
    "weekday_pm": "Weekdays, 16 to 20",
    "weekend": "Weekends, 6 to 20",
}
HELD_OUT = {"vehicles": "other probes", "time": "other time"}
MEASURES = {
    "density_error_pct": "Density error (%)",
    "density_coverage_pct": "Bins with a density (%)",
    "vehicle_error_pct": "Error along a trajectory (%)",
    "vehicle_error_sd_pct": "Its spread over vehicles (%)",
    "emission_error_pct": "Emission error in bins (%)",
    "emission_coverage_pct": "Bins with an emission rate (%)",
    "uncorrected_error_pct": "Whole-road emission error (%)",
    "corrected_error_pct": "Whole-road emission error, corrected (%)",
    "correction_slope": "Slope of the correction",
    "correction_intercept_mg_per_s": "Intercept of the correction (mg/s)",
    "calibration_si": "Constants of the fundamental diagram (SI)",
}
_BY_COLUMN = {
    "estimator": ESTIMATORS,
    "quantity": QUANTITIES,
    "subject": ESTIMATORS | QUANTITIES,
    "model": MODELS,
    "period": PERIODS,
    "traffic": {
        "complete": "every vehicle",
        "suspect": "looks like a subset",
        "subset": "a subset",
    },
}


def spelt_out(table: pa.Table) -> pa.Table:
    for name in _BY_COLUMN.keys() & set(table.column_names):
        labels = [_BY_COLUMN[name].get(code, code) for code in table[name].to_pylist()]
        table = table.set_column(
            table.column_names.index(name), name, pa.array(labels, pa.string())
        )
    return table


def error_explained(weighted: bool) -> str:
    if weighted:
        return "The error is the sum of the bins' absolute errors ÷ the sum of their true values."
    return "The error is the mean of the bins' relative errors, which light traffic inflates."


def co2(models: Iterable[str | None]) -> str:
    """An emission figure always names its model."""
    return f"CO₂ by {', '.join(MODELS.get(name, name) for name in models if name)}"


def with_flags(message: str) -> str:
    """One of the models' own messages as Markdown, which would make a dash of two hyphens."""
    return re.sub(r"--[a-z-]+", r"`\g<0>`", message)


def seconds(period: float) -> str:
    return f"{period:g} s"


def share(penetration: float) -> str:
    return f"{100 * penetration:.4g}%"
