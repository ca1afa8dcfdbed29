#!/usr/bin/env python3
"""Runs solvers side by side, checks their answers, and prints and plots how they compare.

  race.py
  race.py shop --solvers dlrs "dlrs --without tabu" "dlrs -p 2" aries
  race.py real respelled sides --seconds 10
  race.py mine.tsv --models DIR --data DIR --solvers dlrs chuffed
  race.py mine.tsv --respelled --earlier longer/race.txt

A solver is aries, yices, cpsat, or any that `minizinc --solvers` lists.
Exits with 1 if the first solver, with any flags, crashed or gave a wrong answer.
"""

import argparse
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from importlib.util import find_spec
from itertools import islice
from pathlib import Path

from harness import entrant, gaps, record, score, solvers, suites
from harness.answer import Answer
from harness.entrant import Entrant
from harness.suites import Instance


def tell(message: str) -> None:
    print(message, file=sys.stderr)


def installed(entrants: list[Entrant]) -> list[Entrant]:
    locations = {e.solver: solvers.location(e.solver) for e in entrants}
    if locations[entrants[0].solver] is None:
        sys.exit(f"{entrants[0].solver} is not installed; see docs/benchmarking.md")
    for solver, location in locations.items():
        tell(f"{solver}: {location or 'not installed, so skipped'}")
    return [e for e in entrants if locations[e.solver]]


def race(
    entrants: list[Entrant],
    instances: list[Instance],
    jobs: int,
    found: gaps.Found,
    emit: Callable[[str], None],
) -> dict[str, list[Answer]]:
    answers: dict[str, list[Answer]] = {e.label: [] for e in entrants}
    pool = ThreadPoolExecutor(jobs)
    try:
        runs = iter(
            [pool.submit(solvers.solve, e, i) for i in instances for e in entrants]
        )
        for instance in instances:
            said = [run.result() for run in islice(runs, len(entrants))]
            score.judge(instance, said)
            for label, answer in zip(answers, said):
                answers[label].append(answer)
                found.add(instance.model, instance.data, answer)
                emit(record.row(instance, label, answer))
    finally:
        pool.shutdown(cancel_futures=True)
    measured = gaps.measure(instances, answers, found)
    for line in score.summary(answers, measured, entrants[0].seconds):
        emit(line)
    for line in gaps.table(instances, answers, measured):
        emit(line)
    return answers


def recall(outputs: list[Path]) -> gaps.Found:
    found = gaps.Found()
    for output in outputs:
        if not output.is_file():
            sys.exit(f"--earlier: {output} is missing")
        for model, data, _, answer in record.rows(output):
            found.add(model, data, answer)
    return found


def draw(output: Path) -> None:
    if find_spec("matplotlib") is None:
        tell("no plot: matplotlib is not installed")
        return
    import plot

    picture = output.with_suffix(".svg")
    picture.unlink(missing_ok=True)
    drawn = plot.draw([output], picture)
    tell(f"wrote {picture}" if drawn else "no plot: no instance was closed")


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    suites.add_arguments(parser)
    entrant.add_arguments(parser, ["dlrs", "aries", "yices", "cpsat", "chuffed"])
    parser.add_argument("--jobs", type=int, default=1, help="runs at once")
    parser.add_argument(
        "--earlier",
        nargs="+",
        type=Path,
        default=[],
        help="saved races, whose solutions count where no best is known",
    )
    options = parser.parse_args()
    found = recall(options.earlier)
    entrants = installed(entrant.entrants(options))
    ours = [e.label for e in entrants if e.solver == entrants[0].solver]
    selected = {suite: suites.select(suite, options) for suite in options.suites}
    if not any(selected.values()):
        sys.exit("no instance is selected")

    options.out.mkdir(parents=True, exist_ok=True)
    output, failed = options.out / "race.txt", False
    with output.open("w") as file:

        def emit(line: str) -> None:
            for stream in (sys.stdout, file):
                print(line, file=stream, flush=True)

        for suite, instances in selected.items():
            able = [
                e
                for e in entrants
                if any(solvers.takes(e.solver, i) for i in instances)
            ]
            if able:
                emit(record.TITLE + Path(suite).stem)
                answers = race(able, instances, options.jobs, found, emit)
                failed |= any(a.bad for label in ours for a in answers.get(label, []))
    tell(f"wrote {output}")
    draw(output)
    sys.exit(int(failed))


if __name__ == "__main__":
    main()
