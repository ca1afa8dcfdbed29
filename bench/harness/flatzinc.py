"""Runs a solver that MiniZinc knows. Compiling and checking are outside the measured time."""

import json
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from .answer import COMPLETE, SOLUTION, Answer, failure, last_solution, read_answer
from .confirm import DZN_OUTPUT, confirm
from .entrant import Entrant
from .process import GRACE, run
from .suites import Instance

Configuration = dict[str, Any]


@cache
def configurations() -> dict[str, Configuration]:
    """By id, and by the last part of the id."""
    listed = json.loads(run(["minizinc", "--solvers-json"], 30).output)
    return {
        name: configuration
        for configuration in reversed(listed)
        for name in (configuration["id"], configuration["id"].rsplit(".", 1)[-1])
    }


def executable(solver: str) -> str | None:
    found = configurations().get(solver, {})
    path: str | None = found.get("extraInfo", {}).get("executable")
    return path


def goal_of(fzn: Path) -> str:
    """The last goal word of the file, in either FlatZinc syntax."""
    text = fzn.read_bytes()
    goals = ("minimize", "maximize", "satisfy")
    return max(goals, key=lambda goal: text.rfind(goal.encode()))


def flags_for(entrant: Entrant, known: list[str], goal: str) -> list[object]:
    flags: list[object] = ["-t", int(entrant.seconds * 1000)]
    if entrant.free and "-f" in known:
        flags.append("-f")
    if entrant.threads > 1 and "-p" in known:
        flags += ["-p", entrant.threads]
    if goal != "satisfy":
        flags.append("-i" if "-i" in known else "-a")
    return [*flags, *entrant.flags]


def solve(entrant: Entrant, instance: Instance) -> Answer:
    configuration = configurations()[entrant.solver]
    suffix = ".fzn.json" if configuration.get("inputType") == "JSON" else ".fzn"
    with TemporaryDirectory() as scratch:
        fzn, ozn = Path(scratch, f"model{suffix}"), Path(scratch, "model.ozn")
        compiler = ["minizinc", "-c", "--solver", configuration["id"], *DZN_OUTPUT]
        compiled = run([*compiler, "--fzn", fzn, "--ozn", ozn, *instance.files], 300)
        if compiled.code != 0:
            return failure(f"{compiled.errors} (while compiling)")

        goal = goal_of(fzn)
        flags = flags_for(entrant, configuration.get("stdFlags", []), goal)
        done = run([executable(entrant.solver), *flags, fzn], entrant.seconds + GRACE)
        if done.crashed:
            return failure(done.errors)

        output, solution = done.output, last_solution(done.output)
        if solution is not None:
            ending = [SOLUTION, COMPLETE] if COMPLETE in output else [SOLUTION]
            kept = solution.lstrip("\n") + "\n".join([*ending, ""])
            output = run(["minizinc", "--ozn-file", ozn], 120, kept).output
            solution = last_solution(output)
            if solution is None:
                return failure("MiniZinc could not read the solution")
        answer = read_answer(output, done.seconds)
        answer.maximize, answer.optimizes = goal == "maximize", goal != "satisfy"
        answer.first_solution = done.first_solution
        answer.note = "overran its time limit" if done.overran else ""
        if solution is not None:
            confirm(instance, solution, answer, Path(scratch))
        return answer
