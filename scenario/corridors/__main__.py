"""Simulate mornings of a corridor with SUMO."""

import argparse
from datetime import date
from pathlib import Path

from .layout import layout_names, read_layout
from .simulate import simulate_day


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m scenario.corridors", description=__doc__)
    parser.add_argument("name", choices=layout_names())
    parser.add_argument("dates", nargs="+", type=date.fromisoformat, metavar="YYYY-MM-DD")
    parser.add_argument("-o", "--output", type=Path, required=True, metavar="FOLDER")
    arguments = parser.parse_args()
    layout = read_layout(arguments.name)
    for day in arguments.dates:
        folder = arguments.output / layout.name / day.isoformat()
        if folder.exists():
            print(f"{folder}: exists; delete it to simulate it again")
        else:
            print(simulate_day(layout, day, arguments.output.resolve()))


if __name__ == "__main__":
    main()
