"""Which solvers are installed, which instances each takes, and how each is called."""

from importlib.util import find_spec
from shutil import which

from . import aries, flatzinc, yices
from .answer import Answer
from .entrant import Entrant
from .suites import TEXTBOOK, Instance


def location(solver: str) -> str | None:
    """Where the solver is installed, if it is."""
    if solver == "aries":
        return which(aries.PROGRAM)
    if solver == "yices":
        return which(yices.PROGRAM)
    if solver == "cpsat":
        package = find_spec("ortools")
        return package.origin if package else None
    return flatzinc.executable(solver) if which("minizinc") else None


def takes(solver: str, instance: Instance) -> bool:
    if solver not in ("aries", "yices", "cpsat"):
        return True
    if instance.model not in TEXTBOOK or instance.files[-1].suffix != ".json":
        return False
    if solver == "aries":
        return instance.family in aries.FORMATS
    return solver == "cpsat" or instance.family == "temporal"


def solve(entrant: Entrant, instance: Instance) -> Answer:
    if not takes(entrant.solver, instance):
        return Answer("unknown", note="does not take this model", skipped=True)
    if entrant.solver == "aries":
        return aries.solve(entrant, instance)
    if entrant.solver == "yices":
        return yices.solve(entrant, instance)
    if entrant.solver == "cpsat":
        from . import cpsat  # imports ortools, which may be missing

        return cpsat.solve(entrant, instance)
    return flatzinc.solve(entrant, instance)
