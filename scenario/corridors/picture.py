"""Draws a day's true speeds, for judging a layout by eye."""

from pathlib import Path

import numpy as np
import pyarrow.parquet as pq
from PIL import Image, ImageDraw

from .layout import START_S, Layout
from .observe import BIN_M, BIN_S

BIN_WIDTH_PX, BIN_HEIGHT_PX = 4, 6
MARGIN_PX = 50
SPEEDS_KMH = [0, 30, 60, 90, 120]
COLOURS = np.array([(90, 0, 30), (215, 48, 39), (254, 224, 139), (102, 189, 99), (0, 104, 55)])


def draw_speeds(layout: Layout, true_bins: Path, title: str, path: Path) -> None:
    """Time runs to the right and traffic upwards. Red is 30 km/h, yellow 60 and green 90."""
    speeds = 3.6 * pq.read_table(true_bins)["speed_mps"].to_numpy()
    field = np.nan_to_num(speeds, nan=SPEEDS_KMH[-1]).reshape(-1, layout.length_m // BIN_M).T[::-1]
    pixels = np.dstack([np.interp(field, SPEEDS_KMH, channel) for channel in COLOURS.T])
    pixels = pixels.repeat(BIN_HEIGHT_PX, axis=0).repeat(BIN_WIDTH_PX, axis=1).astype(np.uint8)
    height, width, _ = pixels.shape
    image = Image.new("RGB", (width + 2 * MARGIN_PX, height + MARGIN_PX), "white")
    left, top = MARGIN_PX, MARGIN_PX // 2
    image.paste(Image.fromarray(pixels), (left, top))
    pen = ImageDraw.Draw(image)

    def label(x_px: float, x_m: float, text: str, anchor: str) -> None:
        pen.text((x_px, top + height - x_m / BIN_M * BIN_HEIGHT_PX), text, "black", anchor=anchor)

    label(left, layout.length_m, title, "ld")
    for t_s in range(START_S, layout.end_s + 1, 3600):
        label(left + (t_s - START_S) / BIN_S * BIN_WIDTH_PX, 0, f"{t_s // 3600}:00", "ma")
    for x_m in range(1000, layout.length_m, 1000):
        label(left, x_m, f"{x_m // 1000} km ", "rm")
    marks = {ramp.x_m: "on" for ramp in layout.on_ramps}
    marks |= {ramp.x_m: "off" for ramp in layout.off_ramps}
    marks |= {section.from_m: f"{section.lanes} lanes" for section in layout.sections}
    for x_m, text in marks.items():
        label(left + width, x_m, f" {text}", "lm")
    image.save(path)
