#!/usr/bin/env python3
"""Hands suites to MiniZinc's mzn-bench: over SLURM with --nodes, else here, one run at a time.

  sweep.py shop large --solvers dlrs "dlrs --without tabu" --nodes node1 node2

A solver is any that `minizinc --solvers` lists. Needs `pip install mzn-bench`.
"""

import argparse
import csv
import re
import sys
from datetime import timedelta

import minizinc
from harness import entrant, suites
from harness.entrant import Entrant
from mzn_bench import Configuration, schedule


def keywords(flags: tuple[str, ...]) -> dict[str, str | bool]:
    """Flags as MiniZinc Python takes them: each with its value, or with True."""
    found: dict[str, str | bool] = {}
    for word, following in zip(flags, [*flags[1:], "-"]):
        if word.startswith("-"):
            flag, _, value = word.partition("=")
            found[flag] = value or following.startswith("-") or following
    return found


def configuration(entered: Entrant) -> Configuration:
    solver = minizinc.Solver.lookup(entered.solver)
    parallel = entered.threads > 1 and "-p" in solver.stdFlags
    return Configuration(
        name=re.sub(r"\W+", "-", entered.label),  # part of the results' file names
        solver=solver,
        processes=entered.threads if parallel else None,
        free_search=entered.free and "-f" in solver.stdFlags,
        other_flags=keywords(entered.flags),
    )


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    suites.add_arguments(parser)
    entrant.add_arguments(parser, ["dlrs"])
    parser.add_argument("--nodes", nargs="+", help="the SLURM nodes to run on")
    parser.add_argument("--memory", type=int, default=4096, help="MB for a SLURM task")
    options = parser.parse_args()
    entrants = entrant.entrants(options)
    try:
        configurations = [configuration(entered) for entered in entrants]
    except LookupError as error:
        sys.exit(str(error))

    # Queued tasks read the list when they start, and old results would mix with new ones.
    listing, results = options.out / "instances.csv", options.out / "results"
    if results.exists():
        sys.exit(f"{results} belongs to another sweep; choose a new --out")
    instances = [i for suite in options.suites for i in suites.select(suite, options)]
    if not instances:
        sys.exit("no instance is selected")
    options.out.mkdir(parents=True, exist_ok=True)
    with listing.open("w", newline="") as file:
        writer = csv.writer(file, dialect="unix")
        writer.writerow(["problem", "model", "data_file"])
        for instance in instances:
            model, *data = instance.files
            writer.writerow([instance.model, model, data[0] if data else ""])
    schedule(
        instances=listing,
        timeout=timedelta(seconds=options.seconds),
        configurations=configurations,
        nodelist=options.nodes,
        output_dir=results,
        job_name="dlrs",
        cpus_per_task=max(entered.threads for entered in entrants),
        memory=options.memory,
    )


if __name__ == "__main__":
    main()
