"""A solver with its flags, as the command line names it: `dlrs --without tabu -p 2`."""

import argparse
import shlex
from dataclasses import dataclass


@dataclass(frozen=True)
class Entrant:
    label: str
    solver: str
    flags: tuple[str, ...]
    threads: int
    seconds: float
    free: bool


def add_arguments(parser: argparse.ArgumentParser, solvers: list[str]) -> None:
    add = parser.add_argument
    add("--solvers", nargs="+", default=solvers, help="each may carry flags, in quotes")
    add("--seconds", type=float, default=20, help="the time limit of a run")
    add("--threads", type=int, default=1, help="for solvers that carry no -p")
    add("--no-free", action="store_true", help="leave out -f")


def entrants(options: argparse.Namespace) -> list[Entrant]:
    parser = argparse.ArgumentParser("--solvers", add_help=False, allow_abbrev=False)
    parser.add_argument("-p", "--parallel", type=int, default=options.threads)
    found = []
    for label in dict.fromkeys(options.solvers):
        solver, *words = shlex.split(label)
        known, flags = parser.parse_known_args(words)
        limits = (known.parallel, options.seconds, not options.no_free)
        found.append(Entrant(label, solver, tuple(flags), *limits))
    return found
