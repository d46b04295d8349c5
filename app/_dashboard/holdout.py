"""The errors that `probewave validate` measured on data that it held out of the estimate."""

import streamlit as st

from probewave._presentation import theme

from . import frame
from .page import Figure, Page

_SERIES = {"error_pct": ("This estimate", theme.BLUE), "baseline_pct": ("Baseline", theme.GREY)}


def show(page: Page) -> None:
    errors = page.query("holdout_errors") if page.source.holds("holdout_errors") else None
    if not errors:
        st.info("Not measured yet. To hold out probes and detectors, and score against them, run:")
        st.code(frame.command(page.source, "validate"), language=None)
        return
    units = page.units
    page.figures(
        *(
            Figure(
                f"Error in {row['quantity'].replace('_', ' ')}",
                units.text(row, "error_pct"),
                f"baseline: {units.text(row, 'baseline_pct')}",
            )
            for row in errors.rows
        )
    )
    page.table(
        errors,
        quantity="Quantity",
        error_pct="Error",
        baseline_pct="Baseline",
        in_interval_pct="Inside the 90% interval",
    )
