"""Keeps a page's choices in its URL, so that a view can be shared.

Streamlit's own binding leaves a default out of the URL, and a link to the latest day would then
show another day tomorrow. Text from a URL only ever picks one of the values on offer.
"""

from collections.abc import Callable, Iterable
from typing import Any

import streamlit as st

_PUBLISHED, _DRAWN, _MISSED = "address published", "address drawn", "address missed"


def begin() -> None:
    st.session_state[_DRAWN], st.session_state[_MISSED] = {}, []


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
    state, name = st.session_state, name_of(key)
    offered = {text(option): option for option in options}
    value = state.get(key, default)
    asked = st.query_params.get(name)
    if asked is not None and asked != state.get(_PUBLISHED, {}).get(name):
        value = offered.get(asked, default)
        if asked not in offered:
            state[_MISSED].append(name)
    state[key] = value if value in offered.values() else default
    value = widget(key=key, persist_state="session")
    state[_DRAWN][name] = text(value)
    return value


def missed() -> list[str]:
    """The choices in the URL that this database does not offer."""
    return list(st.session_state[_MISSED])


def publish() -> None:
    drawn = st.session_state[_PUBLISHED] = st.session_state[_DRAWN]
    if drawn != st.query_params.to_dict():
        st.query_params.from_dict(drawn)
