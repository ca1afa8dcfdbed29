"""Draws data for the models in bench/models."""

from random import Random
from typing import Any

Data = dict[str, Any]


def job_shop(random: Random, jobs: int, machines: int, stages: int = 1) -> Data:
    """With several stages, all jobs cross the same groups of machines in turn, which is harder."""
    groups = [range(stage, machines, stages) for stage in range(stages)]
    return {
        "machine": [
            [m for group in groups for m in random.sample(group, len(group))]
            for _ in range(jobs)
        ],
        "duration": [
            [random.randint(1, 99) for _ in range(machines)] for _ in range(jobs)
        ],
    }


def lagged_shop(random: Random, jobs: int, machines: int, max_wait: int) -> Data:
    return job_shop(random, jobs, machines) | {"max_wait": max_wait}


def open_shop(random: Random, size: int) -> Data:
    """Every job and machine has the same load, so that none is the obvious bottleneck."""
    duration = [[1000 // size] * size for _ in range(size)]
    for _ in range(2 * size * size):
        first, second = random.sample(duration, 2)
        left, right = random.sample(range(size), 2)
        moved = random.randrange(min(first[left], second[right]))
        first[left] -= moved
        second[right] -= moved
        first[right] += moved
        second[left] += moved
    return {"duration": duration}


def flexible_shop(random: Random, jobs: int, machines: int, most_modes: int) -> Data:
    data: Data = {
        key: [] for key in ("job", "mode_operation", "mode_machine", "mode_duration")
    }
    for job in range(1, jobs + 1):
        for usual in random.sample(range(machines), machines):
            data["job"].append(job)
            others = random.sample(range(machines), random.randrange(most_modes))
            duration = random.randint(1, 99)
            for machine in sorted({usual, *others}):
                data["mode_operation"].append(len(data["job"]))
                data["mode_machine"].append(machine + 1)
                data["mode_duration"].append(duration + random.randint(0, 20))
    return data


def temporal(random: Random, points: int, constraints: int, disjuncts: int = 2) -> Data:
    def difference() -> list[int]:
        return [*random.sample(range(1, points + 1), 2), random.randint(-100, 100)]

    either = [
        [number for _ in range(disjuncts) for number in difference()]
        for _ in range(constraints)
    ]
    return {"points": points, "either": either}


def differences(row: list[int]) -> list[list[int]]:
    """The disjuncts of a row of a temporal problem, each as `x, y, bound`."""
    return [row[first : first + 3] for first in range(0, len(row), 3)]


def project(random: Random, tasks: int, maximal_lags: int) -> Data:
    """Running the tasks one after another, in order, meets every lag."""
    duration = [random.randint(1, 10) for _ in range(tasks)]
    lag = []
    for task in range(tasks - 1):
        later = range(task + 1, min(tasks, task + 1 + tasks // 3))
        for successor in random.sample(later, min(len(later), random.randint(1, 2))):
            lag.append([task + 1, duration[task], successor + 1])
    for first, _, second in random.sample(lag, maximal_lags):
        lag.append([second, -sum(duration[first - 1 : second - 1]), first])
    capacity = [random.randint(14, 22) for _ in range(4)]
    return {
        "duration": duration,
        "capacity": capacity,
        "demand": [[random.randint(0, 10) for _ in duration] for _ in capacity],
        "lag": lag,
        "horizon": sum(duration),
    }
