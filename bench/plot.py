#!/usr/bin/env python3
"""Draws instances closed against time, from the saved output of races.

Each race gets a panel. Races of other solvers on the same instances share one.
"""

import argparse
import sys
from itertools import cycle
from pathlib import Path

from harness import record
from harness.record import Race
from matplotlib import rc_context
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator, NullLocator

# Times are printed in hundredths of a second.
SHORTEST = 0.01
COLOURS = ["#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#555555"]
DASHES = ["-", "--", ":"]
COLUMNS = 3


def panels(races: list[Race]) -> list[Race]:
    merged: list[Race] = []
    for race in races:
        for panel in merged:
            other_solvers = panel.answers.keys().isdisjoint(race.answers)
            if other_solvers and panel.instances == race.instances:
                panel.answers |= race.answers
                break
        else:
            merged.append(race)
    return [p for p in merged if any(a.closed for r in p.answers.values() for a in r)]


def draw_panel(axes: Axes, race: Race, styles: dict[str, tuple[str, str]]) -> None:
    longest = max(a.seconds for answers in race.answers.values() for a in answers)
    end = max(1, 1.2 * longest)
    for rank, (label, answers) in enumerate(race.answers.items()):
        times = sorted(max(a.seconds, SHORTEST) for a in answers if a.closed)
        colour, dash = styles[label]
        axes.step(
            [SHORTEST, *times, end],
            [*range(len(times) + 1), len(times)],
            where="post",
            label=label,
            color=colour,
            linestyle=dash,
            linewidth=1.3 if rank else 2.2,
            zorder=2 if rank else 3,
        )
    count = len(race.instances)
    axes.set(xscale="log", xlim=(SHORTEST, end), ylim=(0, 1.04 * count))
    axes.set_title(f"{race.title} ({count})", loc="left", fontsize=10)
    axes.set_xlabel("seconds")
    axes.xaxis.set_major_formatter("{x:g}")
    axes.xaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_major_locator(MaxNLocator(6, integer=True))
    axes.grid(color="#e8e8e8")
    axes.spines[["top", "right"]].set_visible(False)


def draw(outputs: list[Path], picture: Path) -> bool:
    """Whether there was a closed instance to draw."""
    races = panels([race for path in outputs for race in record.read(path)])
    if not races:
        return False
    labels = dict.fromkeys(label for race in races for label in race.answers)
    styles = dict(zip(labels, cycle((c, dash) for dash in DASHES for c in COLOURS)))
    rows = -(-len(races) // COLUMNS)
    columns = -(-len(races) // rows)
    # Text stays text, and the same races give the same file.
    with rc_context({"font.size": 9, "svg.fonttype": "none", "svg.hashsalt": "dlrs"}):
        figure = Figure((2.2 + 2.4 * columns, 0.4 + 2.6 * rows), layout="constrained")
        lines: dict[str, Line2D] = {}
        for index, race in enumerate(races):
            axes = figure.add_subplot(rows, columns, index + 1)
            draw_panel(axes, race, styles)
            if index % columns == 0:
                axes.set_ylabel("instances closed")
            lines.update(zip(race.answers, axes.get_lines()))
        figure.legend(
            handles=list(lines.values()),
            loc="outside lower center",
            ncols=2 + columns,
            frameon=False,
        )
        undated = {"Date": None} if picture.suffix == ".svg" else None
        figure.savefig(picture, dpi=130, metadata=undated)
    return True


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("outputs", nargs="+", type=Path, help="what race.py printed")
    parser.add_argument("picture", type=Path, help="the .svg or .png file to write")
    options = parser.parse_args()
    if options.picture.suffix not in (".svg", ".png"):
        parser.error("the last argument must be an .svg or .png file")
    if not draw(options.outputs, options.picture):
        sys.exit("nothing to draw: no instance was closed")


if __name__ == "__main__":
    main()
