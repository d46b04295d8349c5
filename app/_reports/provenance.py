"""What a reader must know of the data, whatever a report selects: simulated, partial, unbuilt."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import duckdb
import pyarrow as pa

from probewave._errors import ProbewaveError
from probewave._presentation.text import count
from probewave._store.database import fetch, is_daily
from probewave.sql.queries import query

_NAMES = ("recording", "site")
_NONE = "select '' as recording where false"


@dataclass(frozen=True)
class Provenance:
    recordings: list[dict[str, Any]]
    limits: list[dict[str, Any]]
    daily: bool = False
    segment_sites: tuple[str, ...] = ()

    @classmethod
    def read(cls, con: duckdb.DuckDBPyConnection) -> "Provenance":
        built = {row["relation"] for row in fetch(con, "select relation from internal.builds")}
        daily = is_daily(con)
        binned = "select recording from bin_layout" if "bin_layout" in built else _NONE
        if daily:
            binned = query("reports/current_days")
        recordings = fetch(con, f"with binned as ({binned})\n{query('reports/recordings')}")
        limits = fetch(con, query("reports/limits")) if "estimate_warnings" in built else []
        if daily:  # a site of a vendor's segments may have no day
            sites = fetch(con, "select distinct site from internal.segment_readings order by site")
            return cls(recordings, limits, daily, tuple(row["site"] for row in sites))
        return cls(recordings, limits)

    def check_names(self, values: Mapping[str, Any]) -> None:
        """A misspelt site would otherwise give an empty report every morning."""
        for key in _NAMES:
            others = self.segment_sites if key == "site" else ()
            held = list(dict.fromkeys([*(row[key] for row in self.recordings), *others]))
            if isinstance(values.get(key), str) and values[key] not in held:
                raise ProbewaveError(
                    f"there is no {key} '{values[key]}'. The database has: {some(held) or 'none'}."
                )

    def simulated_names(self, key: str) -> set[str]:
        """The recordings or sites with simulated data. Empty for any other column."""
        return {row[key] for row in self.recordings if row["simulated"] and key in _NAMES}

    def simulated_rows(self, table: pa.Table) -> list[bool | None]:
        """For each row, whether it is simulated; None where the row does not show that."""
        kinds = {row["simulated"] for row in self.recordings}
        if len(kinds) < 2:
            return [True in kinds] * table.num_rows
        for key in _NAMES:
            if key in table.column_names:
                names = self.simulated_names(key)
                known = {row[key]: row[key] in names for row in self.recordings}
                return [known.get(str(name)) for name in table[key].to_pylist()]
        return [None] * table.num_rows

    def labelled(self, table: pa.Table) -> pa.Table:
        """A data file travels without the report's notices, so its rows carry the label."""
        if "simulated" in table.column_names or not self.simulated_names("recording"):
            return table
        return table.append_column("simulated", pa.array(self.simulated_rows(table), pa.bool_()))

    def notices(self) -> Iterator[str]:
        if not self.recordings and not self.segment_sites:
            yield "The database holds no recordings."
        if names := self._where("simulated", True, "site" if self.daily else "recording"):
            yield f"Simulated data: {names}. These figures do not describe a real road."
        if names := self._where("traffic", "suspect"):
            yield (
                f"Probably not all the traffic: {names}. Counts of these vehicles are not the "
                "road's density, flow or emissions. Declare it with --traffic complete or subset."
            )
        # Days are always estimated from some of the traffic.
        if not self.daily and (names := self._where("traffic", "subset")):
            yield (
                f"Only some of the traffic: {names}. There is no true density, flow or total of "
                "emissions for the road, only what is estimated."
            )
        if names := self._where("built", False):
            yield f"Loaded but not built: {names}. The command probewave build brings in results."
        messages = list(dict.fromkeys(row["message"] for row in self.limits))
        if self.daily and messages:  # months of them would fill the first screen
            warned = count(len({row["recording"] for row in self.limits}), "day")
            yield f'The estimate has warnings on {warned}. The report "quality" lists them.'
            return
        for message in messages[-5:]:
            names = some([row["recording"] for row in self.limits if row["message"] == message])
            yield f"Estimate of {names}: {message}"

    def _where(self, key: str, value: object, name: str = "recording") -> str:
        return some(list(dict.fromkeys(row[name] for row in self.recordings if row[key] == value)))


def some(names: list[str]) -> str:
    return ", ".join(names[-5:]) + (f" and {len(names) - 5:,} more" if len(names) > 5 else "")
