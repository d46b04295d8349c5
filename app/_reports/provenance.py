"""What a reader must know of the data, whatever a report selects: simulated, partial, unbuilt."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import duckdb
import pyarrow as pa

from probewave._errors import ProbewaveError
from probewave._store.database import fetch

_NAMES = ("recording", "site")


@dataclass(frozen=True)
class Provenance:
    recordings: list[dict[str, Any]]
    limits: list[dict[str, Any]]

    @classmethod
    def read(cls, con: duckdb.DuckDBPyConnection) -> "Provenance":
        built = {row["relation"] for row in fetch(con, "select relation from internal.builds")}
        binned = "recording in (select recording from bin_layout)"
        recordings = fetch(
            con,
            f"select site, recording, simulated, traffic, "
            f"{binned if 'bin_layout' in built else 'false'} as built "
            "from internal.recordings order by recording_id",
        )
        warned = (
            "select recording, message from estimate_warnings "
            "inner join internal.recordings using (recording) order by recording_id, kind"
        )
        return cls(recordings, fetch(con, warned) if "estimate_warnings" in built else [])

    def check_names(self, values: Mapping[str, Any]) -> None:
        """A misspelt site would otherwise give an empty report every morning."""
        for key in _NAMES:
            held = list(dict.fromkeys(row[key] for row in self.recordings))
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
        if not self.recordings:
            yield "The database holds no recordings."
        if names := self._where("simulated", True):
            yield f"Simulated data: {names}. These figures do not describe a real road."
        if names := self._where("traffic", "suspect"):
            yield (
                f"Probably not all the traffic: {names}. Counts of these vehicles are not the "
                "road's density, flow or emissions. Declare it with --traffic complete or subset."
            )
        if names := self._where("traffic", "subset"):
            yield (
                f"Only some of the traffic: {names}. There is no true density, flow or total of "
                "emissions for the road, only what is estimated."
            )
        if names := self._where("built", False):
            yield f"Loaded but not built: {names}. The command probewave build brings in results."
        for message in list(dict.fromkeys(row["message"] for row in self.limits))[-5:]:
            names = some([row["recording"] for row in self.limits if row["message"] == message])
            yield f"Estimate of {names}: {message}"

    def _where(self, key: str, value: object) -> str:
        return some([row["recording"] for row in self.recordings if row[key] == value])


def some(names: list[str]) -> str:
    return ", ".join(names[-5:]) + (f" and {len(names) - 5:,} more" if len(names) > 5 else "")
