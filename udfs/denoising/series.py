"""Many time series end to end, and each denoising method by name.

Kernels are imported where they are used, so that registering the UDFs loads neither numba nor
cvxpy, and only the methods in use are compiled.
"""

import math
from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from probewave.udfs.lists import Floats, Offsets

SMOOTHERS = ("moving_average", "lowess", "loess", "rlowess", "rloess")
DERIVATIVES = ("l2", "l1", "ridge", "differences")


def _check_choice(method: str, known: Collection[str]) -> None:
    if method not in known:
        raise ValueError(f"There is no method {method!r}. Choose from {', '.join(known)}.")


def check_positive(name: str, value: float | None, example: float) -> float:
    if value is None or not 0 < value < math.inf:
        raise ValueError(f"{name} is {value}. Give a number above zero, such as {example}.")
    return float(value)


def _span(span: float | None, span_s: float | None) -> tuple[float, bool]:
    if (span is None) == (span_s is None):
        raise ValueError(
            "Give either span (a fraction) or span_s (seconds), and NULL as the other."
        )
    if span is None:
        return check_positive("span_s", span_s, 0.7), True
    if not 0 < span <= 1:
        raise ValueError(f"span is {span}. Give a fraction above 0 and at most 1, such as 0.01.")
    return float(span), False


@dataclass(frozen=True)
class Series:
    """The strictly rising times of several series. Methods take and give values in that layout."""

    offsets: Offsets
    t: Floats

    def smooth(self, y: Floats, method: str, span: float | None, span_s: float | None) -> Floats:
        _check_choice(method, SMOOTHERS)
        window, out = _span(span, span_s), y.copy()
        if method == "moving_average":
            from .moving_average import moving_average

            moving_average(self.offsets, self.t, y, *window, out)
        else:
            from .loess import ROBUST_PASSES, loess

            passes = ROBUST_PASSES if method.startswith("r") else 0
            loess(self.offsets, self.t, y, *window, method.endswith("loess"), passes, out)
        return out

    def differentiate(
        self, y: Floats, method: str, alpha: float | None, nonnegative: bool, min_alpha: float = 0.0
    ) -> Floats:
        """NaN for a lone point. `min_alpha` is the least α of `l2`, per step to the fourth."""
        _check_choice(method, DERIVATIVES)
        if method == "differences":
            slopes = self.differences(y, second=False)
            return np.maximum(slopes, 0.0) if nonnegative else slopes
        alpha, out = check_positive("alpha", alpha, 0.01), np.full(len(y), np.nan)
        if method == "l1":
            from .total_variation import total_variation

            total_variation(self.offsets, self.t, y, alpha, nonnegative, out)
        else:
            from .tikhonov import tikhonov

            penalties = (alpha, min_alpha, 0.0) if method == "l2" else (0.0, 0.0, alpha)
            tikhonov(self.offsets, self.t, y, *penalties, nonnegative, out)
        return out

    def differences(self, y: Floats, second: bool) -> Floats:
        from .differences import differences

        out = np.full(len(y), np.nan)
        differences(self.offsets, self.t, y, second, out)
        return out

    def consistent_position(self, x: Floats, a: Floats) -> Floats:
        from .differences import consistent_position

        out = x.copy()
        consistent_position(self.offsets, self.t, x, a, out)
        return out
