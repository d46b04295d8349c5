"""How a command says what it is doing."""

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from probewave.sql.catalog import Model

Progress = Callable[[str], None]
# By the folder of sql/ that a model is in.
_STAGES = {
    "3_ground_truth": "Denoising trajectories",
    "4_bins": "Binning",
    "6_study/1_probes": "Sampling probes",
    "6_study/3_calibration": "Calibrating",
    "6_study/4_vehicle_errors": "Scoring errors along trajectories",
    "6_study/5_density_errors": "Scoring density estimators",
    "6_study/6_emission_errors": "Working out emissions",
    "7_estimate/2_traffic": "Estimating from probes",
}


def silent(_: str) -> None:
    """A `Progress` that shows nothing."""


def announcer(progress: Progress) -> Callable[["Model"], None]:
    """Reports the stages in order, each once."""
    latest = ""

    def announce(model: "Model") -> None:
        nonlocal latest
        if model.stage in _STAGES and model.stage > latest:
            latest = model.stage
            progress(_STAGES[model.stage])

    return announce
