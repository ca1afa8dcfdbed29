"""The rows that a race prints, and reading them back."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path

from .answer import STATUSES, Answer
from .score import HEADER
from .suites import Instance

TITLE = "# "


@dataclass
class Race:
    title: str
    instances: set[tuple[str, str]] = field(default_factory=set)
    answers: dict[str, list[Answer]] = field(default_factory=dict)


def row(instance: Instance, label: str, answer: Answer) -> str:
    objective = "" if answer.objective is None else f"{answer.objective:.12g}"
    first = "" if answer.first_solution is None else f"{answer.first_solution:.2f}"
    said = [answer.status, objective, f"{answer.seconds:.2f}", first, answer.note]
    return "\t".join([instance.model, instance.data, label, *said])


def read_row(line: str) -> tuple[str, str, str, Answer] | None:
    """The model, data, solver and answer, if the line is a row."""
    cells = line.split("\t")
    if len(cells) < 6 or cells[3] not in STATUSES:
        return None
    model, data, label, status, objective, seconds = cells[:6]
    value = float(objective) if objective else None
    return model, data, label, Answer(status, value, float(seconds))


def rows(path: Path) -> Iterator[tuple[str, str, str, Answer]]:
    return filter(None, map(read_row, path.read_text().splitlines()))


def read(path: Path) -> list[Race]:
    """A race ends at its summary. One with no title is named after the file."""
    races = [Race(path.stem)]
    for line in path.read_text().splitlines():
        if line.startswith(TITLE):
            races.append(Race(line.removeprefix(TITLE)))
        elif line == HEADER:
            races.append(Race(path.stem))
        elif found := read_row(line):
            model, data, label, answer = found
            races[-1].instances.add((model, data))
            races[-1].answers.setdefault(label, []).append(answer)
    return [race for race in races if race.answers]
