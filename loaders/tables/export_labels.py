"""What an export's Parquet metadata says of its recordings, which their points cannot show."""

import json
from collections.abc import Mapping
from typing import NamedTuple

KEY = "probewave.recordings"
_TRAFFIC = ("complete", "suspect", "subset")


class Label(NamedTuple):
    traffic: str
    simulated: bool


def written(labels: Mapping[str, Label]) -> str:
    return json.dumps({name: label._asdict() for name, label in labels.items()})


def read(metadata: Mapping[bytes, bytes]) -> dict[str, Label]:
    """Each recording's label, by its name. Metadata that `written` did not make is ignored."""
    try:
        entries = json.loads(metadata.get(KEY.encode(), b"{}")).items()
        return {
            name: Label(entry["traffic"], entry["simulated"] is True)
            for name, entry in entries
            if name.isprintable() and entry["traffic"] in _TRAFFIC
        }
    except (ValueError, TypeError, KeyError, AttributeError, RecursionError):
        return {}
