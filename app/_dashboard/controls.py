"""Controls that keep their value from page to page, and in the page's URL."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, timedelta
from functools import partial
from typing import Any

import streamlit as st

from probewave._presentation.units import Units

from . import address


def choose(
    label: str,
    options: Sequence[Any],
    name: Callable[[Any], str] | Mapping[Any, str] = str,
    *,
    default: Any = None,
    help: str | None = None,
    key: str | None = None,
) -> Any:
    """A select box, which keeps its value for as long as that is on offer."""
    shown = (lambda option: name.get(option, option)) if isinstance(name, Mapping) else name
    box = partial(st.selectbox, label, options, format_func=shown, help=help)
    first = default if default in options else next(iter(options), None)
    return address.control(key or label, options, first, box)


def choose_date(label: str, default: date, first: date, last: date, key: str) -> date:
    days = (first + timedelta(n) for n in range((last - first).days + 1))
    box = partial(st.date_input, label, min_value=first, max_value=last, format="YYYY-MM-DD")
    chosen: date = address.control(key, days, default, box)
    return chosen


def choose_units(default: Units) -> Units:
    systems = ["Metric", "US"]
    buttons = partial(st.radio, "Units", systems, horizontal=True)
    return Units(us=address.control("Units", systems, systems[default.us], buttons) == "US")
