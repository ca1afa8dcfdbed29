"""Holds answers against the known one and against each other, and sums up a race."""

from collections.abc import Iterator
from statistics import geometric_mean

from .answer import FLOOR, Answer
from .confirm import TOLERANCE
from .gaps import Answers, Gaps, percentages
from .suites import Instance

HEADER = "solver\tclosed\tbad\tmean_s\ttimes_first\tgap_%\tfirst_scores_%"


def contradicts(answer: Answer, best: str, proved: bool) -> bool:
    if best == "?" or answer.bad or answer.status == "unknown":
        return False
    if "unsat" in (best, answer.status):
        return best != answer.status
    if best == "sat" or answer.objective is None:
        return False
    excess = (answer.objective - float(best)) * (-1 if answer.maximize else 1)
    if excess > TOLERANCE:
        return answer.status == "optimal"
    return excess < -TOLERANCE and proved


def best_found(answers: list[Answer]) -> str:
    solutions = [answer for answer in answers if answer.solved]
    objectives = [a.objective for a in solutions if a.objective is not None]
    if objectives:
        return f"{(max if solutions[0].maximize else min)(objectives):.17g}"
    return "sat" if solutions else "?"


def judge(instance: Instance, answers: list[Answer]) -> None:
    """Refutes the wrong answers."""
    for answer in answers:
        if contradicts(answer, instance.best, instance.proved):
            answer.refute(f"said {answer.status}; known: {instance.best}")
    found = best_found(answers)
    for answer in answers:
        if contradicts(answer, found, proved=False):
            answer.refute(f"said {answer.status}; another solver found {found}")


def quality(answer: Answer) -> tuple[int, float]:
    if answer.closed:
        return (2, 0)
    if answer.solved and answer.objective is not None:
        return (1, answer.objective * (1 if answer.maximize else -1))
    return (0, 0)


def points(mine: Answer, theirs: Answer) -> float:
    """The MiniZinc Challenge's pairwise score: the better answer takes 1, equal ones share it by time."""
    if quality(mine) == (0, 0) or quality(mine) != quality(theirs):
        return float(quality(mine) > quality(theirs))
    my_time, their_time = max(mine.seconds, FLOOR), max(theirs.seconds, FLOOR)
    return their_time / (my_time + their_time)


def mean_time(results: list[Answer], limit: float) -> float:
    return geometric_mean(
        max(a.seconds, FLOOR) if a.closed else 2 * limit for a in results
    )


def by_verdict(answers: Answers, limit: float) -> Iterator[str]:
    """Times on the satisfiable and the unsatisfiable instances apart, if there are both."""
    rows = list(zip(*answers.values()))
    groups = {
        verdict: [row for row in rows if any(a.status == verdict for a in row)]
        for verdict in ("sat", "unsat")
    }
    if all(groups.values()) and not any(a.optimizes for row in rows for a in row):
        yield "solver\tverdict\tclosed\tmean_s\ttimes_first"
        for verdict, group in groups.items():
            columns = [list(column) for column in zip(*group)]
            for label, results in zip(answers, columns):
                mean = mean_time(results, limit)
                yield (
                    f"{label}\t{verdict}\t{sum(a.closed for a in results)}/{len(results)}"
                    f"\t{mean:.2f}\t{mean / mean_time(columns[0], limit):.2f}"
                )


def summary(answers: Answers, gaps: Gaps, limit: float) -> Iterator[str]:
    first = next(iter(answers.values()))
    yield HEADER
    for label, results in answers.items():
        mean_gap, _ = percentages(gaps[label])
        won, lost = sum(map(points, first, results)), sum(map(points, results, first))
        yield (
            f"{label}\t{sum(a.closed for a in results)}/{len(results)}"
            f"\t{sum(a.bad for a in results)}\t{mean_time(results, limit):.2f}"
            f"\t{mean_time(results, limit) / mean_time(first, limit):.2f}"
            f"\t{mean_gap}\t{100 * won / (won + lost or 1):.0f}"
        )
    yield from by_verdict(answers, limit)
