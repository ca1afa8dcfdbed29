"""Draws data for the models in bench/models/real. Every instance has a solution."""

from itertools import pairwise
from math import dist, isqrt
from random import Random

from .instances import Data, job_shop

# Data that is built around an optimal solution holds its objective under this key.
OPTIMUM = "optimum"


def draws(random: Random, count: int, low: int, high: int) -> list[int]:
    return [random.randint(low, high) for _ in range(count)]


def tardiness_shop(random: Random, jobs: int, machines: int) -> Data:
    """A job is due after 1.3 times its length. A fifth of the jobs matter most, and a fifth least."""
    data, fifth = job_shop(random, jobs, machines), jobs // 5
    return data | {
        "due": [13 * sum(durations) // 10 for durations in data["duration"]],
        "weight": [4] * fifth + [2] * (jobs - 2 * fifth) + [1] * fifth,
    }


def setup_shop(random: Random, jobs: int, machines: int) -> Data:
    """The families lie on a one-way ring, so the set-ups obey the triangle inequality."""
    families = range(5)
    return job_shop(random, jobs, machines) | {
        "family": [job % len(families) + 1 for job in range(jobs)],
        "first_setup": [10 * (family + 1) for family in families],
        "setup": [[10 * ((b - a) % len(families)) for b in families] for a in families],
    }


def just_in_time_shop(
    random: Random, jobs: int, machines: int, most_slack: int, most_early_cost: int
) -> Data:
    """Each job alone could meet all its due dates."""
    duration = [draws(random, machines, 1, 35) for _ in range(jobs)]
    due: list[list[int]] = []
    for steps in duration:
        time = random.randint(20, 60)
        due.append([])
        for step in steps:
            time += step + random.randint(0, most_slack)
            due[-1].append(time)
    return {
        "machine": job_shop(random, jobs, machines)["machine"],
        "duration": duration,
        "due": due,
        "early_cost": [draws(random, machines, 10, most_early_cost) for _ in due],
        "late_cost": [draws(random, machines, 10, 99) for _ in due],
    }


def factory_shop(random: Random, machines: int, load: int, planted: int = 0) -> Data:
    """Each machine has `load` operations. A planted shop can keep every machine busy from start to end."""
    makespan = 6000 * load
    if planted:
        jobs = planted_jobs(random, machines, load, makespan)
    else:
        routes = [random.sample(range(machines), machines) for _ in range(load)]
        jobs = [[(m, random.randint(1, 1000)) for m in route] for route in routes]
    data = {
        "job": [number for number, job in enumerate(jobs, 1) for _ in job],
        "machine": [machine for job in jobs for machine, _ in job],
        "duration": [duration for job in jobs for _, duration in job],
    }
    return {**data, OPTIMUM: makespan} if planted else data


def planted_jobs(
    random: Random, machines: int, load: int, makespan: int
) -> list[list[tuple[int, int]]]:
    """Cuts each machine's time into operations, and strings them into long jobs of (machine, duration)."""
    operations = []
    for machine in range(machines):
        cuts = [0, *sorted(random.sample(range(1, makespan), load - 1)), makespan]
        operations += [(start, end, machine) for start, end in pairwise(cuts)]
    jobs: list[list[tuple[int, int]]] = []
    ends: dict[int, int] = {}
    for start, end, machine in sorted(operations):
        idle = [j for j in ends if ends[j] <= start and jobs[j][-1][0] != machine]
        if not idle:
            idle = [len(jobs)]
            jobs.append([])
        job = random.choice(idle)
        jobs[job].append((machine, end - start))
        ends[job] = end
    random.shuffle(jobs)
    return jobs


def unrelated_flexible_shop(
    random: Random, jobs: int, steps: int, machines: int, most_modes: int, longest: int
) -> Data:
    """Jobs may revisit machines, and the durations of an operation's modes are unrelated."""
    modes = [
        (operation + 1, machine + 1)
        for operation in range(jobs * steps)
        for machine in random.sample(range(machines), random.randint(1, most_modes))
    ]
    return {
        "job": [job + 1 for job in range(jobs) for _ in range(steps)],
        "mode_operation": [operation for operation, _ in modes],
        "mode_machine": [machine for _, machine in modes],
        "mode_duration": draws(random, len(modes), 1 + longest // 10, longest),
    }


def flow_shop(random: Random, jobs: int, machines: int) -> Data:
    return {"duration": [draws(random, machines, 1, 99) for _ in range(jobs)]}


def single_machine(random: Random, jobs: int, tardy: int, spread: int) -> Data:
    """Due dates centre on `tardy` percent before the end of all work, and span `spread` percent of it."""
    duration = draws(random, jobs, 1, 100)
    centre = sum(duration) * (100 - tardy) // 100
    reach = sum(duration) * spread // 200
    return {
        "duration": duration,
        "weight": draws(random, jobs, 1, 10),
        "due": draws(random, jobs, max(0, centre - reach), centre + reach),
    }


def parallel_machines(random: Random, jobs: int, machines: int, setup: int) -> Data:
    def setups() -> list[list[int]]:
        return [
            [0 if a == b else random.randint(1, setup) for b in range(jobs)]
            for a in range(jobs)
        ]

    return {
        "duration": [draws(random, machines, 1, 99) for _ in range(jobs)],
        "setup": [setups() for _ in range(machines)],
    }


def landing(random: Random, planes: int, runways: int, mean_gap: int) -> Data:
    """The windows allow landing in order of arrival, on the runways in turn."""
    # By the weight classes of leader and follower: a light plane waits longest for a heavy one.
    wake = [[68, 68, 68], [90, 68, 68], [135, 113, 90]]
    classes = random.choices(range(len(wake)), k=planes)
    separation = [
        [0 if p == q else wake[a][b] for q, b in enumerate(classes)]
        for p, a in enumerate(classes)
    ]
    earliest = sorted(draws(random, planes, 600, 600 + planes * mean_gap))
    times: list[int] = []
    for plane, first in enumerate(earliest):
        leaders = range(plane % runways, plane, runways)
        times.append(max([first, *(times[p] + separation[p][plane] for p in leaders)]))
    return {
        "runways": runways,
        "earliest": earliest,
        "target": [first + random.randint(60, 600) for first in earliest],
        "latest": [max(first + 1800, time) for first, time in zip(earliest, times)],
        "early_cost": draws(random, planes, 100, 200),
        "late_cost": draws(random, planes, 100, 200),
        "separation": separation,
    }


def precedences(random: Random, tasks: int, most_successors: int) -> list[list[int]]:
    """The tasks form layers, and a task's successors are in the next three."""
    found, width = [], isqrt(tasks)
    for task in range(1, tasks + 1):
        next_layer = ((task - 1) // width + 1) * width + 1
        later = range(next_layer, min(tasks + 1, next_layer + 3 * width))
        count = min(len(later), random.randint(1, most_successors))
        found += [[task, successor] for successor in random.sample(later, count)]
    return found


def sparse(random: Random, amounts: list[int], percent: int) -> list[int]:
    """Keeps about `percent` percent of the amounts, and makes the rest 0."""
    return [amount * (random.randrange(100) < percent) for amount in amounts]


def plain_project(random: Random, tasks: int, use: int, capacity: int) -> Data:
    """A task needs `use` percent of the resources. No demand is above a capacity."""
    capacities = draws(random, 4, max(10, capacity - 2), max(10, capacity + 2))
    return {
        "duration": draws(random, tasks, 1, 10),
        "capacity": capacities,
        "demand": [
            sparse(random, draws(random, tasks, 1, 10), use) for _ in capacities
        ],
        "precedence": precedences(random, tasks, 2),
    }


def modal_project(random: Random, tasks: int, use: int, capacity: int) -> Data:
    """Slower modes need less. The budgets allow each task the mode that is cheapest in all."""
    modes, resources = range(3), range(2)

    def amounts() -> list[int]:
        return sparse(random, sorted(draws(random, len(modes), 1, 10))[::-1], use)

    cost = [[amounts() for _ in range(tasks)] for _ in resources]
    cheapest = [
        min(modes, key=lambda mode: sum(costs[mode] for costs in task))
        for task in zip(*cost)
    ]
    budget = []
    for table in cost:
        enough = sum(costs[mode] for costs, mode in zip(table, cheapest))
        budget.append(enough + (sum(map(max, table)) - enough) // 4)
    return {
        "duration": [
            sorted(random.sample(range(1, 11), len(modes))) for _ in range(tasks)
        ],
        "capacity": [max(10, capacity + random.randint(-2, 2)) for _ in resources],
        "demand": [[amounts() for _ in range(tasks)] for _ in resources],
        "budget": budget,
        "cost": cost,
        "precedence": precedences(random, tasks, 6),
    }


def tour(random: Random, customers: int, window: int, most_service: int) -> Data:
    """The windows, `window` wide on average, surround a tour that always goes to the second nearest place."""
    points = [divmod(cell, 50) for cell in random.sample(range(2500), customers + 1)]
    service = [0, *draws(random, customers, 0, most_service)]
    travel = [
        [0 if a == b else round(dist(a, b)) + stay for b in points]
        for a, stay in zip(points, service)
    ]
    opens, closes = [0] * len(points), [0] * len(points)
    here, time, left = 0, 0, list(range(1, len(points)))
    while left:
        left.sort(key=travel[here].__getitem__)
        following = left.pop(min(1, len(left) - 1))
        here, time = following, time + travel[here][following]
        opens[here] = max(0, time - random.randint(0, window))
        closes[here] = time + random.randint(0, window)
    closes[0] = max(close + row[0] for close, row in zip(closes, travel))
    return {"travel": travel, "opens": opens, "closes": closes}


def strip(random: Random, items: int, width: int, height: int) -> Data:
    """Cuts a rectangle into the items, so its height is the optimum."""
    pieces = [(width, height)]
    while len(pieces) < items:
        # By area, so that large pieces are cut first and a unit square never is.
        [piece] = random.choices(pieces, [w * h - 1 for w, h in pieces])
        pieces.remove(piece)
        wide, high = piece
        cut = random.randrange(1, wide + high - 1)
        if cut < wide:
            pieces += [(cut, high), (wide - cut, high)]
        else:
            cut -= wide - 1
            pieces += [(wide, cut), (wide, high - cut)]
    random.shuffle(pieces)
    return {
        "strip_width": width,
        "width": [wide for wide, _ in pieces],
        "height": [high for _, high in pieces],
        OPTIMUM: height,
    }
