"""The rows that a race prints, and reading them back."""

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
    said = [answer.status, objective, f"{answer.seconds:.2f}", answer.note]
    return "\t".join([instance.model, instance.data, label, *said])


def read(path: Path) -> list[Race]:
    """A race ends at its summary. One with no title is named after the file."""
    races = [Race(path.stem)]
    for line in path.read_text().splitlines():
        cells = line.split("\t")
        if line.startswith(TITLE):
            races.append(Race(line.removeprefix(TITLE)))
        elif line == HEADER:
            races.append(Race(path.stem))
        elif len(cells) >= 6 and cells[3] in STATUSES:
            model, data, label, status, objective, seconds = cells[:6]
            value = float(objective) if objective else None
            answer = Answer(status, value, float(seconds))
            races[-1].instances.add((model, data))
            races[-1].answers.setdefault(label, []).append(answer)
    return [race for race in races if race.answers]
