"""Keeps a page's choices in its URL, so that a view can be shared.

Streamlit's own binding leaves a default out of the URL, and a link to the latest day would then
show another day tomorrow. Text from a URL only ever picks one of the values on offer.
"""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import Any

import streamlit as st


@dataclass
class _Memory:
    """A session's. `values` goes by the keys of controls, and the rest by names in the URL."""

    values: dict[str, Any] = field(default_factory=dict)  # outlive a page that lacks their control
    arrived: dict[str, str] = field(default_factory=dict)
    published: dict[str, str] = field(default_factory=dict)
    asked: dict[str, str] = field(default_factory=dict)
    drawn: dict[str, str] = field(default_factory=dict)
    missed: list[str] = field(default_factory=list)


def _memory() -> _Memory:
    memory: _Memory = st.session_state.setdefault("address", _Memory())
    return memory


def begin() -> None:
    memory, url = _memory(), st.query_params.to_dict()
    # A quick second click can arrive with the URL from before the first, which must not undo it.
    memory.asked |= {
        name: text
        for name, text in url.items()
        if text not in (memory.published.get(name), memory.arrived.get(name))
    }
    memory.arrived, memory.drawn, memory.missed = url, {}, []


def name_of(key: str) -> str:
    return key.lower().replace(" ", "_")


def control(
    key: str,
    options: Iterable[Any],
    default: Any,
    widget: Callable[..., Any],
    text: Callable[[Any], str] = str,
) -> Any:
    """Draws a widget with the value in the URL, or else its last one, or else the default."""
    memory, name = _memory(), name_of(key)
    offered = {text(option): option for option in options}
    value = st.session_state.get(key, memory.values.get(key, default))
    if (asked := memory.asked.pop(name, None)) is not None:
        value = offered.get(asked, default)
        if asked not in offered:
            memory.missed.append(name)
    st.session_state[key] = value if value in offered.values() else default
    value = memory.values[key] = widget(key=key)
    memory.drawn[name] = text(value)
    return value


def missed() -> list[str]:
    """The choices in the URL that this database does not offer."""
    return _memory().missed


def publish() -> None:
    memory = _memory()
    memory.published, memory.asked = memory.drawn, {}
    if memory.drawn != st.query_params.to_dict():
        st.query_params.from_dict(memory.drawn)
