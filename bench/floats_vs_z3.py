#!/usr/bin/env python3
"""Checks dlrs against Z3 on random FlatZinc models with floats and unbounded integers.

Z3 only ever decides satisfiability here. A claimed optimum v must be attainable with nothing below it; an
infimum must have nothing at or below it and something just above; an unbounded objective must pass a value
beyond every finite optimum of these small models. Needs `pip install z3-solver`.
"""

import argparse
import random
import re
import subprocess
import sys
import tempfile
from collections import Counter
from fractions import Fraction
from pathlib import Path
from typing import Any

import z3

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

    def __init__(self, seed: int) -> None:
        self.rng = random.Random(seed)
        self.kind = self.rng.choice(["float", "float", "float", "int"])
        self.denominator = self.rng.choice([1, 2, 4, 10]) if self.kind == "float" else 1
        self.bounded_share = self.rng.choice([0.0, 0.5, 1.0, 1.0])
        self.declarations: list[str] = []
        self.constraints: list[str] = []
        self.solver = z3.Solver()
        self.terms: dict[str, Any] = {}
        self.points = [
            self.variable(self.kind, self.bounded_share)
            for _ in range(self.rng.randint(2, 5))
        ]
        self.extras: list[str] = []
        for _ in range(self.rng.choice([0, 0, 1, 2])):
            self.derive()
        for _ in range(self.rng.randint(1, 6)):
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
        if self.rng.random() < 0.3:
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
        assert verdict != z3.unknown
        return bool(verdict == z3.sat)


def judge(model: Model, done: subprocess.CompletedProcess[str]) -> tuple[str, bool]:
    """Names the answer, and says whether it is right. dlrs has itself checked any solution that it prints."""
    if done.returncode != 0:
        return ("refused", True) if "supported" in done.stderr else ("failed", False)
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
        value = model.sign * Fraction(infimum[1]).limit_denominator(10**6)
        return "infimum" + warned, not model.admits(
            cost <= model.exact(value)
        ) and model.admits(cost < model.exact(value + NEAR))
    if "==========" in done.stdout:
        printed = re.findall(rf"^{model.objective} = (.*);", done.stdout, re.MULTILINE)[
            -1
        ]
        optimum = model.exact(model.sign * Fraction(printed).limit_denominator(10**6))
        return "optimal" + warned, model.admits(cost == optimum) and not model.admits(
            cost < optimum
        )
    if warned:
        return "perhaps unbounded", model.admits(cost < -FAR)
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
    options = parser.parse_args()
    if options.show is not None:
        return print(Model(options.show).text(), end="")
    answers: Counter[str] = Counter()
    wrong = 0
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.fzn")
        for seed in range(options.first_seed, options.first_seed + options.count):
            model = Model(seed)
            path.write_text(model.text())
            command = [options.dlrs, "-t", "2000", *options.flags.split(), str(path)]
            done = subprocess.run(command, capture_output=True, text=True, check=False)
            answer, is_right = judge(model, done)
            answers[answer] += 1
            wrong += not is_right
            if not is_right or answer == "out of time":
                print(f"seed {seed}: {answer} {done.stderr.strip()[:200]}", flush=True)
    print(", ".join(f"{count} {answer}" for answer, count in answers.most_common()))
    print(f"{wrong} wrong of {options.count}")
    sys.exit(bool(wrong))


if __name__ == "__main__":
    main()
