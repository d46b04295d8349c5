"""Puts the answer of `plan` into words."""

from itertools import groupby
from typing import Any

from probewave._presentation.text import percent, table


def describe(rows: list[dict[str, Any]], max_error: str) -> list[str]:
    lines = []
    for site, group in groupby(rows, key=lambda row: row["site"]):
        found = list(group)
        goal = f"{found[0]['quantity']} within {max_error.rstrip('%')}% ({found[0]['estimator']})"
        if found[0]["sufficient"]:
            lines += [f"{site}: these give {goal}, fewest reports first."]
        else:
            lines += [f"{site}: none of the options studied gives {goal}. The closest:"]
        header = ["report every", "probes", "reports per vehicle-hour", "error", "sd", "worst"]
        cells = [
            [
                f"{row['sampling_period_s']:g} s",
                "any" if row["penetration"] is None else f"{100 * row['penetration']:g}%",
                f"{row['reports_per_vehicle_hour']:,.0f}",
                *(percent(row[name]) for name in ("mean_pct", "sd_pct", "worst_pct")),
                *([] if row["coverage_pct"] is None else [percent(row["coverage_pct"], 0)]),
            ]
            for row in found
        ]
        lines += [*table([[*header, "bins covered"][: len(cells[0])], *cells]), ""]
    over = "vehicles" if rows[0]["penetration"] is None else "draws of probes"
    return [
        *lines,
        f"The error is a mean; sd and worst are over {over}.",
        "To study other options: probewave build --sampling-periods 5s,10s --penetrations 30%,1%",
    ]
