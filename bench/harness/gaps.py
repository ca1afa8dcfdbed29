"""How far each answer is from the best known solution, and the table of that for each model."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from statistics import fmean

from .answer import Answer
from .suites import Instance, problem_of

HEADER = "model\tsolver\tsolved\tgap_%\tworst_gap_%\tslowest_first_solution_s"

# For each solver, one entry for each instance. A gap is None where it has no meaning.
Answers = dict[str, list[Answer]]
Gaps = dict[str, list[float | None]]


class Found:
    """The objectives that any solver has reached on each problem, in any spelling."""

    def __init__(self) -> None:
        self.objectives: dict[tuple[str, str], list[float]] = defaultdict(list)

    def add(self, model: str, data: str, answer: Answer) -> None:
        if answer.solved and answer.objective is not None:
            self.objectives[problem_of(model), data].append(answer.objective)

    def best(self, instance: Instance, maximize: bool) -> float | None:
        if instance.best not in ("sat", "unsat", "?"):
            return float(instance.best)
        objectives = self.objectives[problem_of(instance.model), instance.data]
        return (max if maximize else min)(objectives, default=None)


def gap(answer: Answer, best: float | None) -> float:
    """At most 1, which is also the gap of no solution. Negative if the answer is better than `best`."""
    if not answer.solved or answer.objective is None or best is None:
        return 1
    excess = best - answer.objective if answer.maximize else answer.objective - best
    return min(1, excess / max(1, abs(best)))


def measure(instances: list[Instance], answers: Answers, found: Found) -> Gaps:
    gaps: Gaps = {label: [] for label in answers}
    rows = {(i.model, i.data): row for row, i in enumerate(instances)}
    for instance, said in zip(instances, zip(*answers.values())):
        best = found.best(instance, any(answer.maximize for answer in said))
        infeasible = instance.best == "unsat" or any(a.status == "unsat" for a in said)
        counts = best is not None or (any(a.optimizes for a in said) and not infeasible)
        for label, answer in zip(answers, said):
            reference = best
            if instance.baseline:
                plain = answers[label][rows[instance.baseline, instance.data]]
                reference = plain.objective if plain.solved else best
            measured = counts and not answer.skipped
            gaps[label].append(gap(answer, reference) if measured else None)
    return gaps


def percentages(gaps: Iterable[float | None]) -> tuple[str, str]:
    """The mean and the worst."""
    known = [100 * gap for gap in gaps if gap is not None]
    return (f"{fmean(known):.2f}", f"{max(known):.2f}") if known else ("-", "-")


def slowest_first_solution(answers: list[Answer]) -> str:
    times = [a.first_solution for a in answers if a.first_solution is not None]
    return f"{max(times):.2f}" if times else "-"


def table(instances: list[Instance], answers: Answers, gaps: Gaps) -> Iterator[str]:
    models: dict[str, list[int]] = defaultdict(list)
    for row, instance in enumerate(instances):
        models[instance.model].append(row)
    yield HEADER
    for model, rows in [*models.items(), ("all", list(range(len(instances))))]:
        for label, results in answers.items():
            taken = [results[row] for row in rows if not results[row].skipped]
            if taken:
                solved = f"{sum(answer.solved for answer in taken)}/{len(taken)}"
                mean, worst = percentages(gaps[label][row] for row in rows)
                slowest = slowest_first_solution(taken)
                yield f"{model}\t{label}\t{solved}\t{mean}\t{worst}\t{slowest}"
    unknown = sum(
        instance.best == "?" and not instance.baseline and set(row) != {None}
        for instance, row in zip(instances, zip(*gaps.values()))
    )
    if unknown:
        yield (
            f"{unknown} of {len(instances)} rows have no known best:"
            " their gaps are from the best solution found, here or in --earlier"
        )
