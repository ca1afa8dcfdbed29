"""Gives a shop to Aries' scheduler, in its own formats."""

import math
import re
from collections import defaultdict
from tempfile import NamedTemporaryFile

from .answer import Answer, failure
from .entrant import Entrant
from .instances import Data
from .process import GRACE, run
from .suites import Instance

PROGRAM = "aries-scheduler"
Table = list[list[int] | list[str]]


def job_shop(data: Data) -> Table:
    durations = data["duration"]
    machines = [[machine + 1 for machine in route] for route in data["machine"]]
    size = [len(durations), len(durations[0]), 0, 0, 0, 0]
    return [
        ["nb_jobs nb_machines"],
        size,
        ["Times"],
        *durations,
        ["Machines"],
        *machines,
    ]


def open_shop(data: Data) -> Table:
    durations = data["duration"]
    return [[0, 0], [len(durations), len(durations[0])], *durations]


def flexible_shop(data: Data) -> Table:
    modes: dict[int, list[int]] = defaultdict(list)
    for operation, machine, duration in zip(
        data["mode_operation"], data["mode_machine"], data["mode_duration"]
    ):
        modes[operation] += [machine, duration]
    jobs = {job: [data["job"].count(job)] for job in data["job"]}
    for operation, job in enumerate(data["job"], 1):
        jobs[job] += [len(modes[operation]) // 2, *modes[operation]]
    return [[len(jobs), max(data["mode_machine"])], *jobs.values()]


FORMATS = {"jobshop": job_shop, "openshop": open_shop, "flexible": flexible_shop}


def solve(entrant: Entrant, instance: Instance) -> Answer:
    data = instance.read()
    flags = ["-t", math.ceil(entrant.seconds), *entrant.flags]
    if "max_wait" in data:
        flags += ["--time-lag", data["max_wait"]]
    with NamedTemporaryFile("w") as file:
        for row in FORMATS[instance.family](data):
            print(*row, file=file, flush=True)
        command = [PROGRAM, instance.family, file.name, *flags]
        done = run(command, entrant.seconds + GRACE)
    found = re.findall(r"^> (\w+).*?(\d+)", done.output, re.MULTILINE)
    if not found:
        unknown = Answer("unknown", None, done.seconds)
        return failure(done.errors) if done.crashed else unknown
    verdict, makespan = found[-1]
    status = "optimal" if verdict == "OPTIMAL" else "sat"
    return Answer(status, int(makespan) / instance.ticks, done.seconds)
