"""What a load has to say, and how many lines of a kind are cut short."""

from collections import defaultdict
from dataclasses import dataclass, field

_LISTED = 8  # lines of one kind that a reader still takes in at a glance


@dataclass
class LoadReport:
    """The recordings are all those of the given files, new or held."""

    lines: list[str] = field(default_factory=list)
    # A line on each new recording, for a summary that does not list the recordings itself.
    new_recordings: list[str] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    recording_ids: list[int] = field(default_factory=list)
    recordings: list[str] = field(default_factory=list)

    def extend(self, other: "LoadReport") -> None:
        for name, items in vars(other).items():
            getattr(self, name).extend(items)

    def text(self, list_recordings: bool = True) -> list[str]:
        return [*self.lines, *(self.new_recordings if list_recordings else ()), *self.notices]


def first_few(lines: list[str]) -> list[str]:
    if len(lines) <= _LISTED + 1:
        return lines
    return [*lines[:_LISTED], f"  … and {len(lines) - _LISTED:,} more."]


def grouped(messages: list[tuple[str, str]]) -> list[str]:
    """One line for each message, however many files or recordings it is about."""
    subjects = defaultdict(list)
    for subject, message in messages:
        subjects[message].append(subject)
    lines = []
    for message, names in subjects.items():
        who = ", ".join(names) if len(names) <= 3 else f"{names[0]} and {len(names) - 1:,} more"
        lines.append(f"{who}: {message}")
    return first_few(lines)
