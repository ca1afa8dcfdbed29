"""Checks a solution against its model, without the solver that found it."""

import json
import re
import shutil
from itertools import combinations
from pathlib import Path

from .answer import Answer, read_answer
from .instances import differences
from .process import run
from .suites import Instance

TOLERANCE = 1e-6
DZN_OUTPUT = ["--output-mode", "dzn", "--output-objective"]


def confirm(instance: Instance, solution: str, answer: Answer, scratch: Path) -> None:
    """Refutes the answer if its solution fails, or notes that it went unchecked."""
    if instance.model == "jobshop_float":
        if not is_float_schedule(instance, solution, answer):
            answer.refute("the schedule breaks a constraint")
        return
    if instance.model == "temporal_float":
        if not is_float_timing(instance, solution):
            answer.refute("the times break a constraint")
        return
    second = ask_gecode(instance, solution, scratch)
    if second.status == "unknown":
        answer.note += " (Gecode could not check this solution)"
    elif second.status == "unsat" or second.objective != answer.objective:
        answer.refute(
            f"given this solution, Gecode: {second.status} {second.objective}"
        )


def ask_gecode(instance: Instance, solution: str, scratch: Path) -> Answer:
    """Gives the solution back to the model as data."""
    program = shutil.which("fzn-gecode")
    if program is None:
        return Answer("unknown")
    values, plain = scratch / "solution.dzn", scratch / "plain.msc"
    values.write_text(re.sub(r"^(_objective|%).*", "", solution, flags=re.MULTILINE))
    # With no library of its own, Gecode gets the standard definition of each global.
    names = {"id": "plain", "name": "plain", "version": "1"}
    plain.write_text(json.dumps(names | {"executable": program}))
    command = ["minizinc", "--solver", plain, "--allow-multiple-assignments"]
    return read_answer(run([*command, *DZN_OUTPUT, *instance.files, values], 30).output)


def is_float_schedule(instance: Instance, solution: str, answer: Answer) -> bool:
    """MiniZinc would round the sums of a tight schedule, and reject it."""
    listed = re.search(r"^start =[^[]*\[(.*?)\]", solution, re.MULTILINE | re.DOTALL)
    if listed is None or answer.objective is None:
        return False
    starts = map(float, re.findall(r"[^\s,|]+", listed[1]))
    data, tasks, gaps = instance.read(), [], []
    for route, durations in zip(data["machine"], data["duration"]):
        end = 0.0
        for machine, duration in zip(route, durations):
            start = next(starts)
            gaps.append(start - end)
            end = start + duration / instance.ticks
            tasks.append((machine, start, end))
        gaps.append(answer.objective - end)
    for a, b in combinations(tasks, 2):
        if a[0] == b[0]:
            gaps.append(max(a[1] - b[2], b[1] - a[2]))
    return min(gaps) >= -TOLERANCE


def is_float_timing(instance: Instance, solution: str) -> bool:
    listed = re.search(r"^t =[^[]*\[(.*?)\]", solution, re.MULTILINE | re.DOTALL)
    if listed is None:
        return False
    time = dict(enumerate(map(float, listed[1].split(",")), start=1))
    return all(
        any(
            time[x] - time[y] <= bound / instance.ticks + TOLERANCE
            for x, y, bound in differences(row)
        )
        for row in instance.read()["either"]
    )
