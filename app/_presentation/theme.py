"""The look of every chart, as parts of Vega-Lite.

The colours are Okabe and Ito's, viridis and blue-orange, which colour-blind readers can tell apart.
"""

from typing import Any

BLUE, ORANGE, GREEN, RED, PINK, SKY = (
    "#0072b2",
    "#e69f00",
    "#009e73",
    "#d55e00",
    "#cc79a7",
    "#56b4e9",
)
BLACK, GREY, WHITE = "#222222", "#b5b9c0", "#ffffff"
EMPTY = "#c9ccd1"  # where there is no data; no shade of the scales below is near it
NOTICE = "#8a4b00"  # words such as "Simulated data"
PALETTE = [BLUE, RED, GREEN, ORANGE, PINK, SKY, BLACK, GREY]
SOLID, DASHED, DOTTED = [1, 0], [6, 4], [2, 3]
BAND_OPACITY = 0.18

SPEED_COLOURS = {"scheme": "viridis"}
DENSITY_COLOURS = {"scheme": "viridis", "reverse": True}  # so that a jam is dark in both
SIZE_COLOURS = {"scheme": "yelloworangebrown"}  # delay, or the width of an interval
SIGNED_COLOURS = {"scheme": "blueorange"}
STATUS_COLOURS = {"good": SKY, "partial": ORANGE, "bad": "#8f2d00"}

# A time of day on an axis, with the date at midnight. Local times are drawn on a "utc" scale, so
# that the reader's own time zone does not shift them.
CLOCK_LABELS = (
    "utcFormat(datum.value, utcseconds(datum.value) ? '%H:%M:%S' "
    ": utchours(datum.value) || utcminutes(datum.value) ? '%H:%M' : '%-d %b')"
)

_TEXT = {
    "labelColor": "#444b55",
    "titleColor": "#444b55",
    "labelFontSize": 12,
    "titleFontSize": 12,
    "labelLimit": 260,
}
CONFIG: dict[str, Any] = {
    "aria": False,  # a description of each mark takes time and room
    "view": {"stroke": None},
    "mark": {"color": BLUE},
    "range": {"category": PALETTE},
    "axis": _TEXT | {"titlePadding": 8, "labelSeparation": 8, "gridColor": "#e8ebee"},
    "legend": _TEXT | {"titleLimit": 260},
    "title": {"anchor": "start", "fontSize": 15, "offset": 8, "subtitleColor": NOTICE},
}
