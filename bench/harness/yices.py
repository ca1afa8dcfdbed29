"""Gives a temporal problem to Yices, in integer difference logic."""

from .answer import Answer, failure
from .entrant import Entrant
from .process import run
from .suites import Instance

PROGRAM = "yices-smt2"


def difference(x: int, y: int, bound: int) -> str:
    return f"(<= (- t{x} t{y}) {bound if bound >= 0 else f'(- {-bound})'})"


def solve(entrant: Entrant, instance: Instance) -> Answer:
    data = instance.read()
    script = ["(set-logic QF_IDL)"]
    script += [f"(declare-const t{i + 1} Int)" for i in range(data["points"])]
    for row in data["either"]:
        script.append(f"(assert (or {difference(*row[:3])} {difference(*row[3:])}))")
    script.append("(check-sat)")
    done = run([PROGRAM, *entrant.flags], entrant.seconds, "\n".join(script))
    status = "unknown" if done.overran else done.output.strip()
    if status not in ("sat", "unsat", "unknown"):
        return failure(done.output + done.errors)
    return Answer(status, None, done.seconds)
