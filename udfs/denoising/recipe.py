"""A whole ground-truth recipe: from raw positions to position, speed, acceleration and jerk."""

import json
from dataclasses import dataclass

from probewave.udfs.lists import Floats

from .series import Series

# The trapezoid rule cannot see a speed that alternates from point to point, and only α holds that
# back. The paper's α is too weak for that on sparse tracks, so a step h gets at least (h/2)⁴.
_MIN_ALPHA = 1 / 16


@dataclass(frozen=True)
class Stage:
    """How one quantity is made. With neither span, it is not smoothed."""

    span: float | None = None
    span_s: float | None = None
    alpha: float | None = None


@dataclass(frozen=True)
class Recipe:
    smoother: str
    derivative: str
    consistent_position: bool
    position: Stage
    speed: Stage
    acceleration: Stage
    jerk: Stage

    @classmethod
    def from_json(cls, text: str) -> "Recipe":
        try:
            fields = json.loads(text)
            stages = {n: Stage(**fields[n]) for n in ("position", "speed", "acceleration", "jerk")}
            return cls(**fields | stages)
        except (ValueError, TypeError, KeyError):
            raise ValueError("That is no recipe. Pass `steps` from internal.denoising.") from None

    def apply(self, series: Series, raw: Floats) -> list[Floats]:
        x = self._smooth(series, raw, self.position)
        if self.derivative == "raw_differences":
            raw_a = series.differences(raw, second=True)
            v = self._smooth(series, series.differences(raw, second=False), self.speed)
            a = self._smooth(series, raw_a, self.acceleration)
            jerk = self._smooth(series, series.differences(raw_a, second=False), self.jerk)
        else:
            v = self._derive(series, x, self.speed, nonnegative=self.derivative != "differences")
            a = self._derive(series, v, self.acceleration)
            jerk = self._derive(series, a, self.jerk)
        return [series.consistent_position(x, a) if self.consistent_position else x, v, a, jerk]

    def _smooth(self, series: Series, y: Floats, stage: Stage) -> Floats:
        if stage.span is None and stage.span_s is None:
            return y
        return series.smooth(y, self.smoother, stage.span, stage.span_s)

    def _derive(self, series: Series, y: Floats, stage: Stage, nonnegative: bool = False) -> Floats:
        slopes = series.differentiate(y, self.derivative, stage.alpha, nonnegative, _MIN_ALPHA)
        return self._smooth(series, slopes, stage)
