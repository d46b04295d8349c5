"""Puts the answer of `plan` into words."""

from itertools import groupby
from typing import Any

from probewave._presentation.text import percent, table

from .study import ruled_by_empty_bins

_ERRORS = {
    "weighted_pct": "weighted error",
    "mean_pct": "mean error",
    "sd_pct": "sd",
    "worst_pct": "worst",
}


def describe(rows: list[dict[str, Any]], max_error: str, weighted: bool) -> list[str]:
    in_bins = rows[0].get("weighted_pct") is not None
    errors = {name: label for name, label in _ERRORS.items() if in_bins or name != "weighted_pct"}
    lines = []
    for site, group in groupby(rows, key=lambda row: row["site"]):
        found = list(group)
        goal = f"{found[0]['quantity']} within {max_error.rstrip('%')}% ({found[0]['estimator']})"
        if found[0]["sufficient"]:
            lines += [f"{site}: these give {goal}, fewest reports first."]
        else:
            lines += [f"{site}: none of the options studied gives {goal}. The closest:"]
        header = ["report every", "probes", "reports per vehicle-hour", *errors.values()]
        cells = [
            [
                f"{row['sampling_period_s']:g} s",
                "any" if row["penetration"] is None else f"{100 * row['penetration']:g}%",
                f"{row['reports_per_vehicle_hour']:,.0f}",
                *(percent(row[name]) for name in errors),
                *([] if row["coverage_pct"] is None else [percent(row["coverage_pct"], 0)]),
            ]
            for row in found
        ]
        lines += [*table([[*header, "bins covered"][: len(cells[0])], *cells]), ""]
    over = "vehicles" if rows[0]["penetration"] is None else "draws of probes"
    judged = "weighted" if weighted and in_bins else "mean"
    lines.append(f"Judged by the {judged} error. sd and worst are of the mean error, over {over}.")
    if in_bins:
        lines.append("The weighted error is the sum of errors ÷ the sum of true values.")
    if not weighted and any(map(ruled_by_empty_bins, rows)):
        lines.append("Nearly empty bins inflate the mean error here: add --weighted.")
    return [
        *lines,
        "To try others, add --sampling-periods, --penetrations, --bin-length or --bin-duration.",
    ]
