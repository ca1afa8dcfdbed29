"""Gives a problem to OR-Tools CP-SAT, as an interval model. Only the time inside the solver counts."""

from collections import defaultdict
from itertools import chain

from ortools.sat.python import cp_model
from ortools.sat.python.cp_model import CpModel, IntVar, LinearExprT

from .answer import Answer, failure
from .entrant import Entrant
from .instances import Data, differences
from .suites import Instance


def job_shop(model: CpModel, data: Data, makespan: IntVar, horizon: int) -> None:
    machines = defaultdict(list)
    for route, durations in zip(data["machine"], data["duration"]):
        end: LinearExprT = 0
        for step, (machine, duration) in enumerate(zip(route, durations)):
            start = model.new_int_var(0, horizon, "")
            task = model.new_fixed_size_interval_var(start, duration, "")
            machines[machine].append(task)
            if step > 0:
                model.add(start >= end)
                if "max_wait" in data:
                    model.add(start <= end + data["max_wait"])
            end = start + duration
        model.add(end <= makespan)
    for tasks in machines.values():
        model.add_no_overlap(tasks)


def open_shop(model: CpModel, data: Data, makespan: IntVar, horizon: int) -> None:
    grid = [
        [
            model.new_fixed_size_interval_var(model.new_int_var(0, horizon, ""), d, "")
            for d in durations
        ]
        for durations in data["duration"]
    ]
    for tasks in chain(grid, zip(*grid)):
        model.add_no_overlap(tasks)
    for task in chain(*grid):
        model.add(task.end_expr() <= makespan)


def flexible_shop(model: CpModel, data: Data, makespan: IntVar, horizon: int) -> None:
    modes, machines = defaultdict(list), defaultdict(list)
    for operation, machine, duration in zip(
        data["mode_operation"], data["mode_machine"], data["mode_duration"]
    ):
        modes[operation].append((machine, duration))
    ends: dict[int, LinearExprT] = {}
    for operation, job in enumerate(data["job"], 1):
        start = model.new_int_var(0, horizon, "")
        lengths = [duration for _, duration in modes[operation]]
        length = model.new_int_var(min(lengths), max(lengths), "")
        chosen = [model.new_bool_var("") for _ in lengths]
        model.add_exactly_one(chosen)
        for (machine, duration), used in zip(modes[operation], chosen):
            model.add(length == duration).only_enforce_if(used)
            task = model.new_optional_fixed_size_interval_var(start, duration, used, "")
            machines[machine].append(task)
        model.add(start >= ends.get(job, 0))
        ends[job] = start + length
    for end in ends.values():
        model.add(end <= makespan)
    for tasks in machines.values():
        model.add_no_overlap(tasks)


def project(model: CpModel, data: Data, makespan: IntVar, horizon: int) -> None:
    starts = [model.new_int_var(0, horizon, "") for _ in data["duration"]]
    tasks = [
        model.new_fixed_size_interval_var(start, duration, "")
        for start, duration in zip(starts, data["duration"])
    ]
    for first, gap, second in data["lag"]:
        model.add(starts[first - 1] + gap <= starts[second - 1])
    for task in tasks:
        model.add(task.end_expr() <= makespan)
    for demand, capacity in zip(data["demand"], data["capacity"]):
        model.add_cumulative(tasks, demand, capacity)


def temporal(model: CpModel, data: Data, horizon: int) -> None:
    time = {i + 1: model.new_int_var(0, horizon, "") for i in range(data["points"])}
    for row in data["either"]:
        chosen = [model.new_bool_var("") for _ in differences(row)[1:]]
        *others, (x, y, bound) = differences(row)
        model.add(time[x] - time[y] <= bound).only_enforce_if([~c for c in chosen])
        for choice, (x, y, bound) in zip(chosen, others):
            model.add(time[x] - time[y] <= bound).only_enforce_if(choice)


SCHEDULES = {
    "jobshop": job_shop,
    "openshop": open_shop,
    "flexible": flexible_shop,
    "project": project,
}


def build(instance: Instance) -> CpModel:
    model, data = CpModel(), instance.read()
    if instance.family == "temporal":
        longest = max(abs(bound) for row in data["either"] for bound in row[2::3])
        temporal(model, data, longest * data["points"])
        return model
    horizon = data.get("horizon") or sum(
        data.get("mode_duration") or chain(*data["duration"])
    )
    makespan = model.new_int_var(0, horizon, "")
    SCHEDULES[instance.family](model, data, makespan, horizon)
    model.minimize(makespan)
    return model


def solve(entrant: Entrant, instance: Instance) -> Answer:
    if entrant.flags:
        return failure("cpsat takes no flag but -p")
    model, solver = build(instance), cp_model.CpSolver()
    solver.parameters.max_time_in_seconds = entrant.seconds
    solver.parameters.num_workers = entrant.threads
    # The linear relaxation only slows it down on these problems.
    solver.parameters.linearization_level = 0
    solver.parameters.catch_sigint_signal = False
    status = solver.solve(model)
    seconds = solver.wall_time
    if status == cp_model.MODEL_INVALID:
        return failure(model.validate())
    if status == cp_model.INFEASIBLE:
        return Answer("unsat", None, seconds)
    if status == cp_model.UNKNOWN:
        return Answer("unknown", None, seconds)
    if not model.has_objective():
        return Answer("sat", None, seconds)
    makespan = round(solver.objective_value) / instance.ticks
    return Answer("optimal" if status == cp_model.OPTIMAL else "sat", makespan, seconds)
