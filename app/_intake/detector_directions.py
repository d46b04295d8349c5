"""Which way the traffic of each station runs: 1 or -1, as positions rise or fall along travel."""

import re
from collections.abc import Collection, Mapping, Sequence

from probewave._errors import ProbewaveError
from probewave.loaders.errors import shell_word, shown

# In place of a sign: the stations of this direction are not to be used.
UNUSED = 0
_ALL_OTHERS = "*"
_WORDS = {
    **dict.fromkeys(("rising", "increasing", "positive", "forward", "1", "+1", "+"), 1),
    **dict.fromkeys(("falling", "decreasing", "negative", "reverse", "backward", "-1", "-"), -1),
}
_COMPASS = re.compile(r"(n|s|e|w|north|south|east|west)[ _-]?(b|bound)?")
# Degrees of latitude and longitude, up to their sign.
STEPS = {"N": (1, 0), "S": (-1, 0), "E": (0, 1), "W": (0, -1)}
_OPPOSITES = dict(zip("NSEWAB", "SNWEBA", strict=True))


def label_of(direction: str | None) -> str:
    """One spelling for SB, S and Southbound. Empty where there is none."""
    text = (direction or "").strip().lower()
    return (text[0] if _COMPASS.fullmatch(text) else text).upper()


def evident_sign(label: str, postmile: bool) -> int | None:
    """US postmiles rise towards the north and the east."""
    return sum(STEPS[label]) if postmile and label in STEPS else _WORDS.get(label.lower())


def signs_of(
    evident: Mapping[str, int | None],
    given: Sequence[str],
    known: Mapping[str, int],
    ways: Collection[int],
) -> dict[str, int | None]:
    """The sign of each label, which is None where only the recording can say.

    `evident` has the labels of the files, `given` is --detector-direction, `known` is what earlier
    commands settled, and `ways` are the directions that the road has so far.
    """
    only_way = next(iter(ways)) if len(ways) == 1 else None
    told: dict[str, int | None] = {}
    for word in given:
        name, _, way = (part.strip().lower() for part in word.partition("="))
        if name in ("rising", "falling") and not way:
            told |= _one_way(evident, _WORDS[name])
            continue
        label = label_of(name)
        if label not in evident and len(given) == 1:
            raise ProbewaveError(
                f"--detector-direction {shown(word)}: the detectors have no such direction. "
                f"Give {', '.join(shown(own) for own in [*filter(None, evident), 'rising'])} or "
                "falling."
            )
        told[label] = _WORDS.get(way) or evident.get(label) or only_way or 1
        told[_ALL_OTHERS] = UNUSED
    settled = {**known, **told}
    signs = {
        label: settled.get(label, settled.get(_ALL_OTHERS, sign) if label else sign)
        for label, sign in evident.items()
    }
    named = sorted({*signs, *settled} - {"", _ALL_OTHERS})
    for label in (label for label in named if len(named) > 1 and signs.get(label, 1) is None):
        opposite = (signs | settled).get(_OPPOSITES.get(label, "?"))
        if not opposite:
            raise _ambiguous(named, bool(ways))
        signs[label] = -opposite
    return signs | {label: sign for label, sign in told.items() if label not in signs}


def _one_way(evident: Mapping[str, int | None], sign: int) -> dict[str, int | None]:
    """`rising` or `falling` holds for a file with one direction, and picks from one with two."""
    if len(evident) == 1:
        return dict.fromkeys(evident, sign)
    return {
        label: sign if own in (sign, None) else UNUSED
        for label, own in evident.items()
        if own or not label
    }


def _ambiguous(labels: list[str], probed: bool) -> ProbewaveError:
    first, second = (shown(label) for label in labels[:2])
    remedy = (
        f"Say which the probes take: --detector-direction {shell_word(first)}, or "
        f"--detector-direction {shell_word(second)}"
        if probed
        else f"If positions rise along {first}, say --detector-direction "
        f"{shell_word(f'{first}=rising,{second}=falling')}"
    )
    found = shown(", ".join(labels), 100)
    return ProbewaveError(f"--detector: the stations have several directions: {found}. {remedy}.")
