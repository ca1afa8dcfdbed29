"""Writes the models of scale.py as MiniZinc would compile them, without the wait."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise
from pathlib import Path
from random import Random

from .instances import job_shop

ORDERS = ("sorted", "reversed", "shuffled")
SUCCESSORS = 5
# Successors are this near, so the critical path grows with the network.
REACH = 100

# (first, gap, second): `second` starts at least `gap` after `first`. The task after the last is the makespan.
Precedence = tuple[int, int, int]
# The tasks of a machine, each with its duration.
Machine = list[tuple[int, int]]


def write(
    path: Path,
    windows: Sequence[tuple[int, int]],
    precedences: Iterable[Precedence],
    machines: Iterable[Machine] = (),
) -> None:
    """`windows` bounds the start of each task, and lastly the makespan."""
    tasks = len(windows) - 1
    names = [f"X_INTRODUCED_{task}_" for task in range(tasks)] + ["makespan"]
    signs = f"X_INTRODUCED_{tasks}_"
    with path.open("w") as file:
        file.write(f"array [1..2] of int: {signs} = [1,-1];\n")
        for name, (low, high) in zip(names, windows):
            shown = ":: output_var" if name == "makespan" else ""
            file.write(f"var {low}..{high}: {name}{shown};\n")
        file.write(
            f"array [1..{tasks}] of var int: start:: output_array([1..{tasks}])"
            f" = [{','.join(names[:-1])}];\n"
        )
        for machine in machines:
            starts = ",".join(names[task] for task, _ in machine)
            durations = ",".join(str(duration) for _, duration in machine)
            file.write(
                f"constraint fzn_disjunctive_strict([{starts}],[{durations}]);\n"
            )
        file.writelines(
            f"constraint int_lin_le({signs},[{names[first]},{names[second]}],{-gap});\n"
            for first, gap, second in precedences
        )
        file.write("solve  minimize makespan;\n")


def network(path: Path, tasks: int, order: str, seed: int) -> int:
    """Returns the least makespan. `order` applies to both the variables and the constraints."""
    random = Random(seed)
    earliest, precedences, horizon = [0] * (tasks + 1), [], 0
    for task in range(tasks):
        duration = random.randint(1, 99)
        horizon += duration
        for step in random.sample(range(1, REACH + 1), SUCCESSORS):
            successor = min(task + step, tasks)
            precedences.append((task, duration, successor))
            earliest[successor] = max(earliest[successor], earliest[task] + duration)
    place = list(range(tasks))
    if order == "reversed":
        place.reverse()
        precedences.reverse()
    elif order == "shuffled":
        random.shuffle(place)
        random.shuffle(precedences)
    place.append(tasks)
    placed = ((place[a], gap, place[b]) for a, gap, b in precedences)
    write(path, [(0, horizon)] * (tasks + 1), placed)
    return earliest[tasks]


def are_apart(runs: Iterable[tuple[int, int]]) -> bool:
    """Each run is a start and a duration."""
    return all(s + d <= later for (s, d), (later, _) in pairwise(sorted(runs)))


@dataclass
class OneMachine:
    windows: list[tuple[int, int]]
    durations: list[int]

    def allows(self, starts: list[int]) -> bool:
        return (
            len(starts) == len(self.durations)
            and all(low <= s <= high for s, (low, high) in zip(starts, self.windows))
            and are_apart(zip(starts, self.durations))
        )


def one_machine(path: Path, tasks: int, deadlines: bool, seed: int) -> OneMachine:
    """Tasks have release and delivery times. Their windows surround a hidden schedule."""
    random = Random(seed)
    durations = [random.randint(1, 99) for _ in range(tasks)]
    total = sum(durations)
    spread = total // 10
    hidden = list(zip(accumulate(durations, initial=0), durations))
    random.shuffle(hidden)
    windows = [
        (
            max(0, start - random.randint(0, spread)),
            start + random.randint(0, spread) if deadlines else 2 * total,
        )
        for start, _ in hidden
    ]
    machine = [(task, duration) for task, (_, duration) in enumerate(hidden)]
    deliveries = [(t, d + random.randint(0, spread), tasks) for t, d in machine]
    write(path, [*windows, (0, 3 * total)], deliveries, [machine])
    return OneMachine(windows, [duration for _, duration in machine])


@dataclass
class Shop:
    precedences: list[Precedence]
    machines: list[Machine]

    def allows(self, starts: list[int], makespan: int) -> bool:
        times = [*starts, makespan]
        return (
            len(starts) == sum(map(len, self.machines))
            and min(starts) >= 0
            and all(times[a] + gap <= times[b] for a, gap, b in self.precedences)
            and all(are_apart((starts[t], d) for t, d in m) for m in self.machines)
        )

    @property
    def heaviest_load(self) -> int:
        return max(sum(duration for _, duration in m) for m in self.machines)


def shop(path: Path, jobs: int, steps: int, seed: int) -> Shop:
    data = job_shop(Random(seed), jobs, steps)
    precedences, machines, tasks = [], defaultdict(list), jobs * steps
    for task in range(tasks):
        job, step = divmod(task, steps)
        duration = data["duration"][job][step]
        machines[data["machine"][job][step]].append((task, duration))
        precedences.append((task, duration, task + 1 if step + 1 < steps else tasks))
    horizon = sum(map(sum, data["duration"]))
    write(path, [(0, horizon)] * (tasks + 1), precedences, machines.values())
    return Shop(precedences, list(machines.values()))
