"""What a solver said about an instance, and how that is read from FlatZinc output."""

import re
from dataclasses import dataclass

SOLUTION, COMPLETE = "----------", "=========="
UNSATISFIABLE, UNKNOWN = "=====UNSATISFIABLE=====", "=====UNKNOWN====="
STATUSES = ("optimal", "unsat", "sat", "unknown", "error", "WRONG")

# Shorter times count as this, so that start-up noise decides no ratio.
FLOOR = 0.05


@dataclass
class Answer:
    status: str
    objective: float | None = None
    seconds: float = 0.0
    maximize: bool = False
    note: str = ""
    optimizes: bool = False  # known to have an objective, even with no solution
    skipped: bool = False  # the solver does not take the model
    first_solution: float | None = None  # in seconds, where the solver shows it

    @property
    def solved(self) -> bool:
        return self.status in ("optimal", "sat")

    @property
    def closed(self) -> bool:
        if self.status == "sat":
            return self.objective is None
        return self.status in ("optimal", "unsat")

    @property
    def bad(self) -> bool:
        return self.status in ("error", "WRONG")

    def refute(self, reason: str) -> None:
        self.status, self.note = "WRONG", reason


def failure(message: str) -> Answer:
    return Answer("error", note=" ".join(message.split())[-150:])


def last_solution(output: str) -> str | None:
    solutions = output.split(SOLUTION)[:-1]
    return solutions[-1] if solutions else None


def read_answer(output: str, seconds: float = 0.0) -> Answer:
    solution = last_solution(output)
    if solution is None:
        return Answer("unsat" if UNSATISFIABLE in output else "unknown", None, seconds)
    objective = re.search(r"^_objective = (.*);", solution, re.MULTILINE)
    if objective is None:
        return Answer("sat", None, seconds)
    status = "optimal" if COMPLETE in output else "sat"
    return Answer(status, float(objective[1]), seconds)
