#!/usr/bin/env python3
"""Measures the specialist algorithms, and prints the tables of docs/algorithms.md.

agree      every algorithm against Z3, on random models of its language
median     median against Z3, by size
crossover  every algorithm against the search, and auto against both

Times are the CPU time of a whole process. Needs `pip install z3-solver`.
"""

import argparse
import math
import re
import resource
import statistics
import subprocess
import sys
import sysconfig
import tempfile
import time
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from fractions import Fraction
from functools import partial
from pathlib import Path
from random import Random

import families
import z3
from families import Problem

Family = Callable[[Random, int], Problem]
UNSATISFIABLE, UNBOUNDED, COMPLETE, SOLUTION = (
    "=====UNSATISFIABLE=====",
    "=====UNBOUNDED=====",
    "==========",
    "----------",
)
Z3 = str(Path(sysconfig.get_path("scripts")) / "z3")
GRID = ["enumerate", "treewidth"]
BINARY = ["split", "bounded", *GRID]


def timed_run(command: list[str]) -> tuple[float, subprocess.CompletedProcess[str]]:
    """The CPU seconds of a command, and how it went."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    process = subprocess.run(command, capture_output=True, text=True, check=False)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, process


def timed(command: list[str]) -> tuple[float, str | None]:
    """The CPU seconds of a command, and its output unless it failed."""
    seconds, process = timed_run(command)
    if process.returncode not in (0, 1) or "internal error" in process.stderr:
        sys.exit(f"{command}: {process.stderr}")
    return seconds, process.stdout + process.stderr if process.returncode == 0 else None


def is_by_presolve(output: str | None) -> bool:
    """Whether presolve refuted the model or left no constraint, so that no algorithm earns the credit."""
    return bool(re.search(r'algorithm="presolve"|presolved: \d+ variables, 0 constraints', output or ""))


class Runner:
    def __init__(self, binary: str, folder: Path, limit: float) -> None:
        self.binary, self.limit = binary, limit
        self.fzn, self.smt = folder / "model.fzn", folder / "model.smt2"

    def dlrs(self, algorithm: str) -> tuple[float, str | None]:
        limit = str(int(1000 * self.limit))
        return timed([self.binary, "-s", "-v", "--algorithm", algorithm, "-t", limit, str(self.fzn)])


def row(*cells: object) -> None:
    print("| " + " | ".join(map(str, cells)) + " |", flush=True)


def header(*cells: str) -> None:
    row(*cells)
    print("|" + "---|" * len(cells))


def milliseconds(seconds: float) -> str:
    return f"{1000 * seconds:.1f}" if seconds < 0.01 else f"{1000 * seconds:,.0f}"


def z3_solver(problem: Problem) -> z3.Solver:
    solver = z3.SolverFor("QF_LRA" if problem.kind == "float" else "QF_LIA")
    solver.from_string(problem.smtlib())
    return solver


def verdict(problem: Problem, solver: z3.Solver, output: str) -> tuple[str, bool]:
    """What dlrs claims, and whether Z3 agrees. dlrs has already checked each solution that it prints."""

    def possible(*facts: z3.BoolRef) -> bool:
        return bool(solver.check(*facts) == z3.sat)

    if UNSATISFIABLE in output:
        return "unsatisfiable", not possible()
    if not problem.minimise:
        return ("satisfiable", possible()) if SOLUTION in output else ("out of time", True)
    objective = (z3.Real if problem.kind == "float" else z3.Int)(f"x{problem.minimise}")
    if UNBOUNDED in output:
        return "unbounded", possible(objective <= -(10**30))
    near = z3.Q(1, 10**9)
    if COMPLETE in output:
        value = z3.RealVal(Fraction(re.findall(rf"^x{problem.minimise} = (.*);", output, re.MULTILINE)[-1]))
        return "optimum", possible(objective <= value + near) and not possible(objective < value - near)
    if found := re.search(r"arbitrarily close to (.*?),", output):
        value = z3.RealVal(Fraction(found[1]))
        return "infimum", possible(objective <= value + near) and not possible(objective < value - near)
    return "out of time", True


def agree(runner: Runner, models: int) -> None:
    suites: list[tuple[Family, int, list[str]]] = [
        (families.network, 12, ["paths", "median"]),
        (families.point_algebra, 12, ["peek"]),
        (families.two_sat, 12, ["peek", "median"]),
        (families.finite_bends, 8, ["peek"]),
        (families.bends, 20, ["median"]),
        (partial(families.unit_allen, degree=1.3), 10, BINARY),
        (families.temporal, 5, GRID),
    ]
    tally: dict[str, Counter[str]] = defaultdict(Counter)
    for seed in range(models):
        rng = Random(seed)
        family, size, algorithms = suites[seed % len(suites)]
        problem = family(rng, rng.randint(3, size))
        if family is not families.point_algebra and rng.random() < 0.4:
            problem.minimise = 1
            problem.choices.append([[families.le(0, 2, 5, rng.random() < 0.5)]])
        runner.fzn.write_text(problem.flatzinc())
        solver = z3_solver(problem)
        for algorithm in [*algorithms, "auto"]:
            output = runner.dlrs(algorithm)[1]
            claim, is_right = ("refused", True) if output is None else verdict(problem, solver, output)
            tally[algorithm]["wrong" if not is_right else "by presolve" if is_by_presolve(output) else claim] += 1
            if not is_right:
                print(f"seed {seed}, {algorithm}: wrongly {claim}", file=sys.stderr)
    claims = ["satisfiable", "unsatisfiable", "optimum", "infimum", "unbounded"]
    claims += ["by presolve", "out of time", "refused", "wrong"]
    header("algorithm", *claims)
    for algorithm, counts in tally.items():
        row(f"`{algorithm}`", *(counts[claim] for claim in claims))
    if any(counts["wrong"] for counts in tally.values()):
        sys.exit(1)


def median(runner: Runner, seeds: int) -> None:
    suites: list[tuple[str, Family]] = [
        ("inequalities, planted", partial(families.bends, disjunctive=False, planted=True)),
        ("inequalities, perturbed", partial(families.bends, disjunctive=False)),
        ("bends, planted", partial(families.bends, planted=True)),
        ("bends, perturbed", families.bends),
        ("one long cycle", families.ring),
    ]
    header("family", "n", "satisfiable", "by presolve", "`median`", "solving only", "growth", "Z3", "solving only")
    for name, family in suites:
        previous = None
        for n in (10, 100, 1000):
            ours, solves, theirs, checks, satisfiable, presolved = [], [], [], [], 0, 0
            for seed in range(seeds):
                problem = family(Random(seed), n)
                runner.fzn.write_text(problem.flatzinc())
                runner.smt.write_text(problem.smtlib())
                seconds, output = runner.dlrs("median")
                ours.append(seconds)
                solves.append(float(re.findall(r"solveTime=(.*)", output or "")[-1]))
                satisfiable += SOLUTION in (output or "")
                presolved += is_by_presolve(output)
                seconds, answer = timed([Z3, f"-T:{math.ceil(runner.limit)}", str(runner.smt)])
                theirs.append(seconds)
                checks.append(math.inf)
                if answer in ("sat\n", "unsat\n"):
                    assert (SOLUTION if answer == "sat\n" else UNSATISFIABLE) in (output or ""), (name, n, seed)
                    solver, start = z3_solver(problem), time.process_time()
                    solver.check()
                    checks[-1] = time.process_time() - start
            mine, solve, other, check = map(statistics.median, (ours, solves, theirs, checks))
            growth = f"n^{math.log10(solve / previous):.1f}" if previous else ""
            z3_times = (
                [f"> {milliseconds(other)}", ""] if check == math.inf else [milliseconds(other), milliseconds(check)]
            )
            counts = [f"{n:,}", f"{satisfiable} of {seeds}", presolved]
            row(name, *counts, milliseconds(mine), milliseconds(solve), growth, *z3_times)
            previous = solve


def crossover(runner: Runner, only: str, factor: int) -> None:
    suites: Iterable[tuple[str, Family, list[int]]] = [
        ("precedences", families.precedences, [10_000]),
        ("point algebra", families.ordered_points, [100, 2000]),
        ("2-SAT", families.planted_two_sat, [10_000]),
        ("finite bends", partial(families.finite_bends, planted=True), [1000]),
        ("subset sum", families.subset_sum, [15, 30, 60]),
        ("subset sum with conflicts", families.conflicting_items, [20, 40]),
        ("narrow band", families.narrow_band, [100, 1000]),
        ("pigeons", families.pigeons, [7, 9, 11]),
        ("3-colouring", families.colouring, [30, 120]),
        ("unit Allen", families.unit_allen, [10, 30]),
        ("temporal problem", partial(families.temporal, k=100), [10, 30]),
        ("job shop", families.job_shop, [4, 8]),
    ]
    algorithms = ["search", "auto", "paths", "peek", *BINARY]
    header("family", "n", *(f"`{algorithm}`" for algorithm in algorithms))
    for name, family, sizes in suites:
        for n in [factor * size for size in sizes] if re.search(only, name) else []:
            problem = family(Random(0), n)
            runner.fzn.write_text(problem.flatzinc())
            cells, answers = [], set()
            for algorithm in algorithms:
                seconds, output = runner.dlrs(algorithm)
                ends = [UNSATISFIABLE, COMPLETE if problem.minimise else SOLUTION]
                found = {end for end in ends if end in (output or "")}
                answers |= found
                if found and seconds < 0.1:
                    seconds = min(seconds, *(runner.dlrs(algorithm)[0] for _ in range(2)))
                mark = "*" if is_by_presolve(output) else ""
                cells.append(milliseconds(seconds) + mark if found else "" if output is None else "–")
            assert len(answers) <= 1, (name, n)
            row(name, f"{n:,}", *cells)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("table", choices=["agree", "median", "crossover"])
    parser.add_argument("--binary", default=str(Path(__file__).parent.parent / "target/release/dlrs"))
    parser.add_argument("--limit", type=float, help="seconds for each run (default: 5 for median, else 1)")
    parser.add_argument("--models", type=int, default=2100, help="for agree")
    parser.add_argument("--seeds", type=int, default=3, help="for median")
    parser.add_argument("--only", default="", help="for crossover: a pattern for the families")
    parser.add_argument("--factor", type=int, default=1, help="for crossover: a factor on the sizes")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as folder:
        runner = Runner(options.binary, Path(folder), options.limit or (5 if options.table == "median" else 1))
        if options.table == "agree":
            agree(runner, options.models)
        elif options.table == "median":
            median(runner, options.seeds)
        else:
            crossover(runner, options.only, options.factor)


if __name__ == "__main__":
    main()
