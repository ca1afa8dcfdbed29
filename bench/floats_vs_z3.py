#!/usr/bin/env python3
"""Checks dlrs against Z3 on random FlatZinc models with floats and unbounded integers.

Z3 only ever decides satisfiability here. A claimed optimum v must be attainable with nothing below it; an
infimum must have nothing at or below it and something just above; an unbounded objective must pass a value
beyond every finite optimum of these small models. Needs `pip install z3-solver`.

Even seeds draw differences, which fit a grid. Odd seeds draw sums of any shape over floats and integers.
"""

import argparse
import random
import re
import statistics
import sys
import tempfile
from collections import Counter
from fractions import Fraction
from pathlib import Path
from subprocess import CompletedProcess
from typing import Any

import z3

from algorithms import Z3, timed_run

FAR = 10**9
NEAR = Fraction(1, 10**9)
RELATIONS = {
    "le": lambda a, b: a <= b,
    "lt": lambda a, b: a < b,
    "eq": lambda a, b: a == b,
    "ne": lambda a, b: a != b,
}


class Model:
    """One random model, written both as FlatZinc and for Z3."""

    def __init__(self, seed: int, size: int) -> None:
        self.rng = random.Random(seed)
        self.has_sums = seed % 2 == 1
        self.kind = self.rng.choice(["float"] * (9 if self.has_sums else 3) + ["int"])
        self.denominator = self.rng.choice([1, 2, 4, 10]) if self.kind == "float" else 1
        self.bounded_share = self.rng.choice([0.0, 0.5, 1.0, 1.0])
        self.declarations: list[str] = []
        self.constraints: list[str] = []
        self.solver = z3.Solver()
        self.solver.set(timeout=5000)
        self.terms: dict[str, Any] = {}
        self.points = [
            self.variable(self.kind, self.bounded_share)
            for _ in range(self.rng.randint(2, 5) * size)
        ]
        self.extras: list[str] = []
        for _ in range(self.rng.choice([0, 0, 1, 2]) * size):
            self.derive()
        for _ in range(self.rng.randint(1, 6) * size):
            self.clause()
        self.sign = self.rng.choice([0, 1, 1, -1])
        self.objective = self.choose_objective() if self.sign else ""

    def number(self, span: int = 4) -> Fraction:
        return Fraction(
            self.rng.randint(-span * self.denominator, span * self.denominator),
            self.denominator,
        )

    def spell(self, value: Fraction | int, kind: str = "") -> str:
        return str(int(value)) if (kind or self.kind) == "int" else repr(float(value))

    def exact(self, value: Fraction | int) -> Any:
        return (
            z3.Q(value.numerator, value.denominator)
            if self.kind == "float"
            else int(value)
        )

    def variable(
        self,
        kind: str,
        bounded_share: float = 0.0,
        bounds: tuple[int, int] | None = None,
    ) -> str:
        name = f"v{len(self.terms)}"
        term = self.terms[name] = {"float": z3.Real, "int": z3.Int, "bool": z3.Bool}[
            kind
        ](name)
        if self.rng.random() < bounded_share:
            bounds = (self.rng.randint(-6, 0), self.rng.randint(1, 8))
        domain = kind
        if bounds:
            domain = "..".join(self.spell(bound, kind) for bound in bounds)
            self.solver.add(bounds[0] <= term, term <= bounds[1])
        self.declarations.append(f"var {domain}: {name} :: output_var;")
        return name

    def post(self, builtin: str, arguments: list[str], meaning: Any) -> None:
        self.constraints.append(f"constraint {builtin}({','.join(arguments)});")
        self.solver.add(meaning)

    def linear(
        self,
        terms: list[tuple[Fraction | int, str]],
        relation: str,
        bound: Fraction | int,
        guard: str = "",
    ) -> None:
        total = sum(self.exact(factor) * self.terms[name] for factor, name in terms)
        meaning = RELATIONS[relation](total, self.exact(bound))
        factors = ",".join(self.spell(factor) for factor, _ in terms)
        arguments = [
            f"[{factors}]",
            f"[{','.join(name for _, name in terms)}]",
            self.spell(bound),
        ]
        if guard:
            self.post(
                f"{self.kind}_lin_{relation}_reif",
                [*arguments, guard],
                self.terms[guard] == meaning,
            )
        else:
            self.post(f"{self.kind}_lin_{relation}", arguments, meaning)

    def derive(self) -> None:
        """Adds a variable that a function defines."""
        x, y = self.rng.sample(self.points, 2)
        a, b = self.terms[x], self.terms[y]
        shapes = ["max", "min", "abs", "shift"]
        shape = self.rng.choice(
            shapes
            + (["distance", "integer", "duration"] if self.kind == "float" else [])
            + (["integer"] * 4 if self.kind == "float" and self.has_sums else [])
        )
        if shape == "distance":
            x = self.variable(self.kind)
            self.linear(
                [(1, x), *zip((-1, 1), self.rng.sample(self.points, 2), strict=True)],
                "eq",
                self.number(),
            )
            a = self.terms[x]
        name = self.variable(self.kind, self.bounded_share / 3)
        result = self.terms[name]
        if shape in ("max", "min"):
            self.post(
                f"{self.kind}_{shape}",
                [x, y, name],
                result == z3.If((a >= b) == (shape == "max"), a, b),
            )
        elif shape in ("abs", "distance"):
            self.post(f"{self.kind}_abs", [x, name], result == z3.If(a >= 0, a, -a))
        elif shape == "shift":
            self.linear([(1, name), (-1, x)], "eq", self.number())
        elif shape == "integer":
            source = self.variable("int", self.bounded_share)
            self.post(
                "int2float", [source, name], result == z3.ToReal(self.terms[source])
            )
        else:
            table = [self.number() for _ in range(4)]
            index = self.variable("int", bounds=(1, len(table)))
            entries = [
                z3.Implies(self.terms[index] == i, result == self.exact(v))
                for i, v in enumerate(table, 1)
            ]
            self.post(
                "array_float_element",
                [index, f"[{','.join(map(self.spell, table))}]", name],
                z3.And(entries),
            )
            self.linear([(1, x), (1, name), (-1, y)], self.rng.choice(["le", "lt"]), 0)
        (self.extras if shape in ("distance", "duration") else self.points).append(name)

    def atom(self, guard: str = "") -> None:
        x, y = self.rng.sample(self.points, 2)
        factor = self.rng.choice([1, 1, 1, 2, 3])
        terms: list[tuple[Fraction | int, str]] = [(factor, x), (-factor, y)]
        if self.has_sums and self.rng.random() < 0.8:
            names = self.points + self.extras
            names = self.rng.sample(names, self.rng.randint(2, min(4, len(names))))
            terms = [(self.number() or 1, name) for name in names]
        elif self.rng.random() < 0.3:
            terms = [
                (
                    self.rng.choice([factor, -factor]),
                    self.rng.choice(self.points + self.extras),
                )
            ]
        elif self.rng.random() < 0.05:
            terms = [(factor, x), (factor, y)]
        relations = (
            ["le"] * 5 + ["eq", "ne"] + (["lt"] * 2 if self.kind == "float" else [])
        )
        self.linear(terms, self.rng.choice(relations), self.number(), guard)

    def clause(self) -> None:
        if self.rng.random() < 0.4:
            return self.atom()
        positive: list[str] = []
        negative: list[str] = []
        for _ in range(self.rng.randint(1, 3)):
            guard = self.variable("bool")
            self.atom(guard)
            (positive if self.rng.random() < 0.75 else negative).append(guard)
        literals = [self.terms[name] for name in positive] + [
            z3.Not(self.terms[name]) for name in negative
        ]
        return self.post(
            "bool_clause",
            [f"[{','.join(positive)}]", f"[{','.join(negative)}]"],
            z3.Or(literals),
        )

    def choose_objective(self) -> str:
        candidates = self.points + self.extras
        if self.rng.random() < 0.5:
            return self.rng.choice(candidates)
        weights = [Fraction(n, self.denominator) for n in (-3, -1, 1, 2, 3, 5)]
        summands = self.rng.sample(candidates, self.rng.randint(1, len(candidates)))
        name = self.variable(self.kind, self.bounded_share / 3)
        self.linear(
            [
                (-1, name),
                *((self.rng.choice(weights), summand) for summand in summands),
            ],
            "eq",
            self.number(),
        )
        return name

    def text(self) -> str:
        goal = {
            0: "satisfy",
            1: f"minimize {self.objective}",
            -1: f"maximize {self.objective}",
        }[self.sign]
        return "\n".join([*self.declarations, *self.constraints, f"solve {goal};\n"])

    def admits(self, *assumptions: Any) -> bool:
        verdict = self.solver.check(*assumptions)
        if verdict == z3.unknown:
            raise TimeoutError
        return bool(verdict == z3.sat)

    def race(self, path: Path) -> float:
        """The CPU seconds that Z3's own program takes to satisfy or optimise it."""
        text = self.solver.sexpr()
        if self.sign:
            text += f"({'minimize' if self.sign > 0 else 'maximize'} {self.objective})"
        path.write_text(f"{text}(check-sat)")
        return timed_run([Z3, "-T:2", str(path)])[0]


def is_limit(model: Model, printed: str, is_attained: bool) -> bool:
    """Whether the objective's limit is the printed double. If that is a short fraction, it is checked exactly."""
    cost = model.sign * model.terms[model.objective]
    value = model.sign * Fraction(printed)
    margin = NEAR * max(Fraction(1), abs(value))
    if model.admits(cost < z3.RealVal(value - margin)) or not model.admits(cost < z3.RealVal(value + margin)):
        return False
    short = value.limit_denominator(10**5)
    if float(short) != float(value):
        return True
    return not model.admits(cost < z3.RealVal(short)) and model.admits(cost == z3.RealVal(short)) == is_attained


def judge(model: Model, done: CompletedProcess[str]) -> tuple[str, bool]:
    """Names the answer, and says whether it is right. dlrs has itself checked any solution that it prints."""
    if done.returncode != 0:
        return "refused", False
    warned = " with a warning" if "unbounded variables" in done.stderr else ""
    if "=====UNSATISFIABLE=====" in done.stdout:
        return "unsatisfiable" + warned, not model.admits()
    if not model.sign:
        return (
            ("satisfiable", model.admits())
            if "----------" in done.stdout
            else ("out of time", True)
        )
    cost = model.sign * model.terms[model.objective]
    if "=====UNBOUNDED=====" in done.stdout:
        return "unbounded", model.admits(cost < -FAR)
    if infimum := re.search(
        r"^%.*arbitrarily close to (\S+),", done.stdout, re.MULTILINE
    ):
        return "infimum" + warned, is_limit(model, infimum[1], False)
    if "==========" in done.stdout:
        printed = re.findall(rf"^{model.objective} = (.*);", done.stdout, re.MULTILINE)
        return "optimal" + warned, is_limit(model, printed[-1], True)
    if warned:
        return "perhaps unbounded", True
    return "out of time", True


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("--dlrs", default="target/release/dlrs", help="the binary")
    parser.add_argument("--count", type=int, default=3000)
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument(
        "--flags",
        default="",
        help="more flags for dlrs, as in --flags='--algorithm search'",
    )
    parser.add_argument(
        "--show", type=int, metavar="SEED", help="print this model and stop"
    )
    parser.add_argument("--size", type=int, default=1, help="a factor on the variables and constraints")
    parser.add_argument("--race", action="store_true", help="also compare CPU times with Z3's program")
    options = parser.parse_args()
    if options.show is not None:
        return print(Model(options.show, options.size).text(), end="")
    answers: Counter[str] = Counter()
    wrong = 0
    ratios: list[float] = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.fzn")
        for seed in range(options.first_seed, options.first_seed + options.count):
            model = Model(seed, options.size)
            path.write_text(model.text())
            command = [options.dlrs, "-t", "2000", *options.flags.split(), str(path)]
            seconds, done = timed_run(command)
            if options.race:
                ratios.append(max(seconds, 1e-4) / max(model.race(path.with_suffix(".smt2")), 1e-4))
            try:
                answer, is_right = judge(model, done)
            except TimeoutError:
                answer, is_right = "too hard for Z3", True
            answers[answer] += 1
            wrong += not is_right
            if not is_right or answer == "out of time":
                print(f"seed {seed}: {answer} {done.stderr.strip()[:200]}", flush=True)
    print(", ".join(f"{count} {answer}" for answer, count in answers.most_common()))
    print(f"{wrong} wrong of {options.count}")
    if ratios:
        print(f"CPU time, as a share of Z3's in geometric mean: {statistics.geometric_mean(ratios):.2f}")
    sys.exit(bool(wrong))


if __name__ == "__main__":
    main()
