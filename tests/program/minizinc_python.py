"""Drives dlrs from MiniZinc Python. minizinc.rs runs this beside an installation and shop.mzn."""

import unittest
from datetime import timedelta

from minizinc import Instance, Model, Solver, Status


def instance(text: str) -> Instance:
    model = Model()
    model.add_string(text)
    return Instance(Solver.lookup("dlrs"), model)


def shop(size: int) -> Instance:
    found = Instance(Solver.lookup("dlrs"), Model("shop.mzn"))
    found["n"] = size
    return found


class Answers(unittest.TestCase):
    def test_all_solutions(self) -> None:
        result = instance("var 1..3: x; var 1..3: y; constraint x < y;").solve(all_solutions=True)
        self.assertEqual(result.status, Status.ALL_SOLUTIONS)
        self.assertEqual(sorted((s.x, s.y) for s in result.solution), [(1, 2), (1, 3), (2, 3)])

    def test_intermediate_solutions_and_statistics(self) -> None:
        result = shop(5).solve(intermediate_solutions=True, processes=2, random_seed=1)
        objectives = [solution.objective for solution in result.solution]
        self.assertEqual(result.status, Status.OPTIMAL_SOLUTION)
        self.assertEqual(objectives, sorted(set(objectives), reverse=True))
        self.assertEqual(result.statistics["objectiveBound"], objectives[-1])
        self.assertEqual(str(result.statistics["language"]).strip('"'), "binary")
        self.assertIsInstance(result.statistics["solveTime"], timedelta)

    def test_statuses(self) -> None:
        cycle = "var int: x; var int: y; var int: z; constraint x < y /\\ y < z /\\ z < x;"
        self.assertEqual(instance(cycle).solve().status, Status.UNSATISFIABLE)
        falling = "var int: x; var int: y; constraint x < y; solve minimize x;"
        self.assertEqual(instance(falling).solve().status, Status.UNBOUNDED)

    def test_floats(self) -> None:
        text = "var 0.0..1.0: x; var 0.1..1.0: y; constraint x >= y + 0.2; solve minimize x;"
        self.assertEqual(instance(text).solve()["x"], 0.3)

    def test_time_limit(self) -> None:
        values = ", ".join(str(pow(7, power, 10**13 + 37)) for power in range(20, 80))
        result = instance(
            f"array [int] of int: w = [{values}]; array [1..60] of var 0..1: x;"
            "var 0..123456789012345: load = sum (i in 1..60) (w[i] * x[i]); solve maximize load;"
        ).solve(time_limit=timedelta(seconds=3))
        self.assertEqual(result.status, Status.SATISFIED)


if __name__ == "__main__":
    unittest.main()
