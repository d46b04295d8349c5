"""The options that choose how ground truth is made, and the settings table that they become."""

import json
from collections.abc import Mapping
from typing import Any

from .option import Option, choice, number, seconds, within

SMOOTHERS = ("rloess", "rlowess", "loess", "lowess", "moving_average")
DERIVATIVES = ("l2", "l1", "ridge", "differences", "raw_differences")
QUANTITIES = ("position", "speed", "acceleration", "jerk")
# About as long as the tracks that the paper chose its fractions for.
_STUDIED_TRACK_S = 100
# Fixes that are seconds apart, with metres of noise, need a window of several. docs/denoising.md
# has the comparison.
_FOR_GPS = {"smoother": "loess", "position_span": "18.0s"}

_SHARED = {
    "smoother": "rloess",
    "derivative": "l2",
    **{f"{quantity}_span": "none" for quantity in QUANTITIES},
    "speed_alpha": 0.01,
    "acceleration_alpha": 0.03,
    "jerk_alpha": 0.1,
    "consistent_position": False,
}
# The three variants of the paper's section 4.3, as option values.
RECIPES: dict[str, dict[str, Any]] = {
    "two_step": _SHARED | {"position_span": 0.01},
    "smoothing": _SHARED
    | {
        "derivative": "raw_differences",
        "position_span": 0.005,
        "speed_span": 0.01,
        "acceleration_span": 0.03,
        "jerk_span": 0.05,
    },
    "regularization": _SHARED | {"acceleration_alpha": 0.05},
}


def _span(given: Any) -> float | str:
    """A fraction, seconds as text such as `0.7s`, or `none`."""
    text = str(given).strip().lower()
    if text == "none":
        return text
    try:
        if text[-1:].isalpha():
            if seconds(text) > 0:
                return f"{seconds(text)!r}s"
        elif 0 < (fraction := number(text[:-1]) / 100 if text[-1:] == "%" else number(text)) <= 1:
            return fraction
    except ValueError:
        pass
    raise ValueError("give a fraction of the track such as 0.01, a time such as 0.7s, or none")


def _yes_or_no(given: Any) -> bool:
    text = str(given).strip().lower()
    if text not in ("yes", "no", "true", "false"):
        raise ValueError("give yes or no")
    return text in ("yes", "true")


OPTIONS = [
    Option(
        "recipe",
        choice(*RECIPES),
        "two_step",
        "NAME",
        "How ground truth is made: two_step (smooth, then differentiate), smoothing or "
        "regularization. It sets the defaults of the other denoising options.",
    ),
    Option("smoother", choice(*SMOOTHERS), None, "NAME", f"One of {', '.join(SMOOTHERS)}."),
    *(
        Option(
            f"{quantity}_span",
            _span,
            None,
            "SPAN",
            f"Window that smooths {quantity}: a fraction of the track (0.01), a time (0.7s) "
            "or none.",
        )
        for quantity in QUANTITIES
    ),
    Option(
        "derivative",
        choice(*DERIVATIVES),
        None,
        "NAME",
        "l2 or l1 (penalty on the derivative's changes), ridge (on its size), differences, or "
        "raw_differences (all from the raw positions).",
    ),
    *(
        Option(
            f"{quantity}_alpha",
            within(number, 1e-9, 1e9),
            None,
            "ALPHA",
            f"Weight of the penalty that gives {quantity}; larger is smoother.",
        )
        for quantity in QUANTITIES[1:]
    ),
    Option(
        "consistent_position",
        _yes_or_no,
        None,
        "yes|no",
        "Move positions so that their second differences equal the acceleration.",
    ),
]


def for_long_trips(values: Mapping[str, Any]) -> dict[str, str]:
    """The recipe's own spans as times, in place of fractions of a track that may last hours."""
    recipe = RECIPES[values["recipe"]]
    defaults = {
        name: f"{round(recipe[name] * _STUDIED_TRACK_S, 9)!r}s"
        for name in (f"{quantity}_span" for quantity in QUANTITIES)
        if recipe[name] != "none"
    }
    if values["recipe"] == "two_step":
        defaults |= _FOR_GPS
    return {name: value for name, value in defaults.items() if values[name] is None}


def _steps(values: Mapping[str, Any]) -> dict[str, Any]:
    steps = {name: values[name] for name in ("smoother", "derivative", "consistent_position")}
    for quantity in QUANTITIES:
        span = values[f"{quantity}_span"]
        stage: dict[str, float] = {}
        if span != "none":
            stage = {"span_s": seconds(span)} if isinstance(span, str) else {"span": span}
        if quantity != "position" and not values["derivative"].endswith("differences"):
            stage["alpha"] = values[f"{quantity}_alpha"]
        steps[quantity] = stage
    return steps


def denoising_row(values: Mapping[str, Any]) -> dict[str, str]:
    """The recipe's name, and as JSON the `steps` that the UDF `denoise_track` takes.

    `values` are parsed options by name. Those that are missing or None come from the recipe.
    """
    name = values.get("recipe") or "two_step"
    given = {key: values[key] for key in _SHARED if values.get(key) is not None}
    steps = _steps(RECIPES[name] | given)
    names = [known for known, recipe in RECIPES.items() if _steps(recipe) == steps]
    return {"recipe": names[0] if names else "custom", "steps": json.dumps(steps)}
