"""Gives a temporal problem to Yices, in difference logic."""

from .answer import Answer, failure
from .entrant import Entrant
from .instances import differences
from .process import run
from .suites import Instance

PROGRAM = "yices-smt2"


def difference(x: int, y: int, bound: int, ticks: int) -> str:
    size = abs(bound) if ticks == 1 else abs(bound) / ticks
    return f"(<= (- t{x} t{y}) {size if bound >= 0 else f'(- {size})'})"


def solve(entrant: Entrant, instance: Instance) -> Answer:
    data, ticks = instance.read(), instance.ticks
    logic, sort = ("QF_IDL", "Int") if ticks == 1 else ("QF_RDL", "Real")
    script = [f"(set-logic {logic})"]
    script += [f"(declare-const t{i + 1} {sort})" for i in range(data["points"])]
    for row in data["either"]:
        disjuncts = (difference(x, y, c, ticks) for x, y, c in differences(row))
        script.append(f"(assert (or {' '.join(disjuncts)}))")
    script.append("(check-sat)")
    done = run([PROGRAM, *entrant.flags], entrant.seconds, "\n".join(script))
    status = "unknown" if done.overran else done.output.strip()
    if status not in ("sat", "unsat", "unknown"):
        return failure(done.output + done.errors)
    return Answer(status, None, done.seconds)
