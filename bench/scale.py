#!/usr/bin/env python3
"""Measures dlrs on very large models, and prints Markdown tables.

network  time and memory on a precedence network, against merely parsing it
machine  time to the first schedule of many tasks on one machine
shop     time to the first schedule of a job shop, and memory
stops    time from SIGINT, SIGTERM and the time limit to the exit

Build first: cargo build --release --bin dlrs --example bare_parse
Exits with 1 at a wrong answer, a crash or cut-off output.
"""

import argparse
import re
import signal
import subprocess
import sys
import time
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from shutil import which
from statistics import median
from tempfile import NamedTemporaryFile, TemporaryDirectory, TemporaryFile
from threading import Timer

from harness import huge
from harness.answer import COMPLETE, SOLUTION, UNKNOWN
from harness.process import GRACE, run
from harness.suites import TARGET


@dataclass
class Measured:
    seconds: float
    megabytes: float
    output: str


@dataclass
class Stopped:
    delay: float | None  # None if the program ended before the moment
    log: str  # as it was at the moment
    output: str


def measure(command: Sequence[object], limit: float) -> Measured:
    # GNU time forks the program, because a child's peak memory starts at its parent's.
    killer = ["timeout", "--foreground", "--signal=KILL", limit + GRACE]
    done = run(["time", "--format=%M", *killer, *command], limit + 2 * GRACE)
    if done.code != 0:
        sys.exit(f"{command[0]} ended with {done.code}\n{done.errors}")
    kibibytes = int(done.errors.split()[-1])
    return Measured(done.seconds, kibibytes * 1024 / 1e6, done.output)


def stop(
    command: Sequence[object], moment: float, send: signal.Signals | None
) -> Stopped:
    """Sends the signal at `moment`. With none, the program's own limit is due then."""
    with TemporaryFile("w+") as output, NamedTemporaryFile() as log:
        due = time.monotonic() + moment
        process = subprocess.Popen(list(map(str, command)), stdout=output, stderr=log)
        time.sleep(max(0, due - time.monotonic()))
        running, logged = process.poll() is None, Path(log.name).read_text()
        if send is not None:
            due = time.monotonic()
            process.send_signal(send)
        # Waiting with a timeout would poll, and blur the delay.
        killer = Timer(GRACE, process.kill)
        killer.start()
        code, delay = process.wait(), time.monotonic() - due
        killer.cancel()
        if code != 0:
            sys.exit(f"{command[0]} ended with {code}\n{Path(log.name).read_text()}")
        output.seek(0)
        return Stopped(delay if running else None, logged, output.read())


def row(*cells: object) -> None:
    print("|", " | ".join(map(str, cells)), "|", flush=True)


def header(*titles: str) -> None:
    print()
    row(*titles)
    row(*["---"] * len(titles))


def dlrs(options: argparse.Namespace, limit: float, *words: object) -> list[object]:
    return [options.dlrs, "-t", round(1000 * limit), *words]


def network(options: argparse.Namespace, model: Path) -> None:
    header(
        *("Order", "Tasks", "Constraints", "Parsing, s", "dlrs, s", "Times parsing"),
        *("Peak, MB", "Time, times a tenth", "Memory, times a tenth"),
    )
    limit = options.seconds
    for order in huge.ORDERS:
        tenth = None
        for tasks in (options.tasks // 10, options.tasks):
            optimum = huge.network(model, tasks, order, options.seed)
            parses, times, megabytes = [], [], 0.0
            for _ in range(options.repeats):
                parses.append(measure([options.parser, model], limit).seconds)
                solved = measure(dlrs(options, limit, model), limit)
                if COMPLETE not in solved.output:
                    sys.exit(f"{order}, {tasks} tasks: no optimum in {limit} s")
                if f"makespan = {optimum};" not in solved.output:
                    sys.exit(f"{order}, {tasks} tasks: the optimum should be {optimum}")
                times.append(solved.seconds)
                megabytes = max(megabytes, solved.megabytes)
            parsing, seconds = median(parses), median(times)
            growth = ["", ""]
            if tenth is not None:
                growth = [f"{seconds / tenth[0]:.1f}", f"{megabytes / tenth[1]:.1f}"]
            row(
                *(order, f"{tasks:,}", f"{tasks * huge.SUCCESSORS:,}"),
                *(f"{parsing:.2f}", f"{seconds:.2f}", f"{seconds / parsing:.2f}"),
                *(f"{megabytes:.0f}", *growth),
            )
            tenth = (seconds, megabytes)


def starts_in(output: str) -> list[int]:
    listed = re.search(r"^start = .*\[(.*)\]", output, re.MULTILINE)
    return [int(start) for start in listed[1].split(",")] if listed else []


def statistic(output: str, name: str) -> float:
    values = re.findall(rf"^%%%mzn-stat: {name}=(.*)", output, re.MULTILINE)
    if not values:
        sys.exit(f"the statistic {name} is missing")
    return float(values[0])


def machine(options: argparse.Namespace, model: Path) -> None:
    header("Tasks on one machine", "Deadlines", "First solution, s", "Peak, MB")
    tasks, limit = options.machine_tasks, options.seconds
    for deadlines in (False, True):
        problem = huge.one_machine(model, tasks, deadlines, options.seed)
        first = measure(dlrs(options, limit, "-f", "-n", 1, model), limit)
        starts = starts_in(first.output)
        if not starts and UNKNOWN in first.output:
            seconds = f"none in {limit:g}"
        elif problem.allows(starts):
            seconds = f"{first.seconds:.2f}"
        else:
            sys.exit(f"one machine: a wrong answer\n{first.output}")
        row(
            f"{tasks:,}",
            "yes" if deadlines else "no",
            seconds,
            f"{first.megabytes:.0f}",
        )


def shop(options: argparse.Namespace, model: Path) -> None:
    header(
        *("Jobs", "Machines", "Reading, s", "First schedule after reading, s"),
        *("Start to exit, s", "Peak, MB", "Above the heaviest load, %"),
    )
    limit = options.seconds
    for jobs in (max(1, options.shop_jobs // 10), options.shop_jobs):
        problem = huge.shop(model, jobs, options.shop_machines, options.seed)
        first = measure(dlrs(options, limit, "-f", "-s", "-n", 1, model), limit)
        makespan = re.search(r"^makespan = (\d+);", first.output, re.MULTILINE)
        if makespan is None and UNKNOWN in first.output:
            reading, solving, excess = "", f"none in {limit:g}", ""
        elif makespan and problem.allows(starts_in(first.output), int(makespan[1])):
            reading = f"{statistic(first.output, 'initTime'):.2f}"
            solving = f"{statistic(first.output, 'solveTime'):.2f}"
            excess = f"{100 * (int(makespan[1]) / problem.heaviest_load - 1):.1f}"
        else:
            sys.exit(f"job shop of {jobs} jobs: a wrong answer")
        row(
            *(f"{jobs:,}", options.shop_machines, reading, solving),
            *(f"{first.seconds:.2f}", f"{first.megabytes:.0f}", excess),
        )


def stop_row(
    options: argparse.Namespace, model: Path, name: str, threads: int, moment: float
) -> None:
    delays, phase = [], ""
    for send in (signal.SIGINT, signal.SIGTERM, None):
        limit = options.seconds + moment if send else moment
        command = dlrs(options, limit, "-f", "-v", "-p", threads, model)
        stopped = stop(command, moment, send)
        if not stopped.output.rstrip().endswith((SOLUTION, COMPLETE, UNKNOWN)):
            sys.exit(f"{name}, stopped at {moment:.2f} s: the output is cut off")
        if stopped.delay is None:
            delays.append("had ended")
        else:
            delays.append(f"{1000 * stopped.delay:.0f}")
            phase = phase or (stopped.log.splitlines() or ["none: reading"])[-1]
    row(name, threads, f"{moment:.2f}", *delays, phase.removeprefix("[INFO] "))


def stops(options: argparse.Namespace, model: Path) -> None:
    header(
        *("Model", "Threads", "Stopped at, s"),
        *("SIGINT, ms", "SIGTERM, ms", "-t, ms", "Last line of the log"),
    )
    huge.network(model, options.tasks, "shuffled", options.seed)
    whole = measure(dlrs(options, options.seconds, model), options.seconds).seconds
    for share in (0.3, 0.6, 0.75, 0.85, 0.95):
        stop_row(options, model, "network", 1, share * whole)
    huge.shop(model, options.shop_size, options.shop_size, options.seed)
    for threads in (1, options.threads):
        for moment in (0.05, 0.3, 1.5):
            stop_row(options, model, "job shop", threads, moment)


PARTS = {"network": network, "machine": machine, "shop": shop, "stops": stops}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    add, release = parser.add_argument, TARGET / "release"
    add("parts", nargs="*", default=list(PARTS), help="default: all")
    add("--dlrs", type=Path, default=release / "dlrs")
    add("--parser", type=Path, default=release / "examples" / "bare_parse")
    add("--tasks", type=int, default=200_000, help="of the network")
    add("--machine-tasks", type=int, default=1000)
    add("--shop-jobs", type=int, default=1000, help="for shop")
    add("--shop-machines", type=int, default=100, help="for shop")
    add("--shop-size", type=int, default=100, help="jobs, and machines, for stops")
    add("--threads", type=int, default=2, help="for stops, beside one")
    add("--repeats", type=int, default=3, help="runs for each median of network")
    add("--seconds", type=float, default=30, help="the time limit of a run")
    add("--seed", type=int, default=1)
    options = parser.parse_args()
    if not set(options.parts) <= set(PARTS):
        parser.error(f"the parts are {', '.join(PARTS)}")
    if which("time") is None:
        parser.error("GNU time is not installed")
    options.dlrs, options.parser = options.dlrs.resolve(), options.parser.resolve()
    for program in [options.dlrs] + [options.parser] * ("network" in options.parts):
        if not program.is_file():
            parser.error(f"{program} is missing; --help says how to build it")
    with TemporaryDirectory() as scratch:
        for part in options.parts:
            PARTS[part](options, Path(scratch, "model.fzn"))


if __name__ == "__main__":
    main()
