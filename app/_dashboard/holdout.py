"""The errors that `probewave validate` measured on data that it hid from the estimate."""

import streamlit as st

from . import frame
from .page import Figure, Page


def show(page: Page) -> None:
    errors = page.query("holdout_errors") if page.source.holds("holdout_errors") else None
    if not errors:
        st.info("Not measured yet. To hide some probes and detectors, and predict them, run:")
        st.code(frame.command(page.source, "validate"), language=None)
        return
    text, rows = page.units.text, errors.rows
    page.figures(
        *(
            Figure(
                f"Error in {row['quantity']}",
                text(row, "error_pct"),
                f"baseline: {text(row, 'baseline_pct')}" if row["baseline_pct"] else "no baseline",
            )
            for row in rows
        )
    )
    beaten = [
        row["quantity"]
        for row in rows
        if row["baseline_pct"] is not None and row["baseline_pct"] < (row["error_pct"] or 0)
    ]
    if beaten:
        st.warning(f"The baseline does better than the estimate at {' and '.join(beaten)}.")
    page.table(
        errors,
        note="Probes and detectors were hidden in turn, and predicted from the rest, over all "
        "directions of the site. The **error** is the sum of the misses ÷ the sum of the "
        "measurements, and includes their own noise. The **baseline** is a straight line between "
        "the other detectors, or the other probes' speed nearby. An honest 90% interval holds "
        "about 90% of the measurements.",
        drawn=errors.with_columns(name=[row["quantity"].capitalize() for row in rows]),
        name="Quantity",
        error_pct="Error",
        baseline_pct="Baseline",
        in_interval_pct="Inside the 90% interval",
        measurements="Measurements",
        checked_recordings="Days" if page.source.is_daily else "Recordings",
    )
