"""Suites of instances: those generated from a seed, and those listed in a TSV file."""

import argparse
import csv
import json
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from random import Random

from . import instances
from .instances import Data

BENCH = Path(__file__).resolve().parent.parent
TARGET = BENCH.parent / "target"

GENERATORS: dict[str, Callable[..., Data]] = {
    "jobshop": instances.job_shop,
    "jobshop_global": instances.job_shop,
    "jobshop_float": instances.job_shop,
    "jobshop_lags": instances.lagged_shop,
    "openshop": instances.open_shop,
    "flexible": instances.flexible_shop,
    "temporal": instances.temporal,
    "project": instances.project,
}

# For each suite and model, the generator's arguments for each instance.
GENERATED: dict[str, dict[str, list[tuple[int, ...]]]] = {
    "shop": {
        "jobshop": [(10, 10, 2), (20, 5, 2), (15, 10), (12, 12), (14, 14), (15, 15)],
        "jobshop_global": [(10, 10, 2), (12, 8, 2), (15, 10), (20, 10), (15, 15)],
        "jobshop_lags": [(10, 10, 0), (14, 5, 0), (10, 10, 20), (12, 10, 30)],
        "openshop": [(6,), (7,), (8,), (10,)],
        "flexible": [(10, 6, 3), (10, 10, 2), (12, 12, 2), (15, 10, 2)],
        "jobshop_float": [(10, 10, 2), (15, 10)],
    },
    "temporal": {
        "temporal": [
            *[(40, 240), (50, 300), (50, 350), (60, 330), (60, 480)],
            *[(80, 440), (100, 500), (200, 900), (500, 1750)],
        ]
    },
    "large": {
        "jobshop": [(20, 15), (20, 20), (50, 10, 2), (30, 20), (50, 15)],
        "jobshop_global": [(20, 20), (20, 15, 2), (30, 15), (50, 20), (100, 20)],
    },
    "project": {"project": [(30, 0), (40, 0), (60, 0), (30, 6), (50, 10), (100, 20)]},
    "tiny": {
        "jobshop": [(5, 4)],
        "jobshop_global": [(5, 4, 2)],
        "jobshop_lags": [(4, 4, 10)],
        "jobshop_float": [(5, 4)],
        "openshop": [(4,)],
        "flexible": [(4, 3, 2)],
        "temporal": [(10, 30), (8, 90)],
        "project": [(10, 2)],
    },
}


@dataclass(frozen=True)
class Instance:
    model: str
    data: str
    files: tuple[Path, ...]
    best: str = "?"  # an objective, `sat`, `unsat` or `?`
    proved: bool = False

    @property
    def family(self) -> str:
        return self.model.split("_")[0]

    @property
    def ticks(self) -> int:
        """How many units of the data make one unit of the objective."""
        return 10 if self.model == "jobshop_float" else 1

    def read(self) -> Data:
        data: Data = json.loads(self.files[1].read_text())
        return data


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "suites",
        nargs="*",
        default=["shop", "temporal", "large", "project"],
        help=f"TSV files, or any of {', '.join(GENERATED)} (default: all but tiny)",
    )
    add("--seed", type=int, default=1, help="for the generated suites")
    add("--only", default="", help="a regular expression on 'model data'")
    add("--models", type=Path, default=BENCH / "models", help="a TSV file's models")
    add("--data", type=Path, help="a TSV file's data (default: data/ beside it)")
    add("--out", type=Path, default=TARGET / "bench", help="where to write")


def select(suite: str, options: argparse.Namespace) -> list[Instance]:
    if suite in GENERATED:
        found = generate(suite, options.seed, options.out.resolve() / "data")
    elif Path(suite).is_file():
        data = options.data or Path(suite).parent / "data"
        found = load(Path(suite), options.models.resolve(), data.resolve())
    else:
        sys.exit(f"{suite} is neither a file nor one of {', '.join(GENERATED)}")
    chosen = [i for i in found if re.search(options.only, f"{i.model} {i.data}")]
    for file in (file for instance in chosen for file in instance.files):
        if not file.is_file():
            sys.exit(f"{suite}: {file} is missing; see --models and --data")
    return chosen


def generate(suite: str, seed: int, folder: Path) -> list[Instance]:
    folder.mkdir(parents=True, exist_ok=True)
    found = []
    for model, sizes in GENERATED[suite].items():
        for size in sizes:
            name = f"{model}-{'-'.join(map(str, size))}-seed{seed}"
            file = folder / f"{name}.json"
            file.write_text(json.dumps(GENERATORS[model](Random(name), *size)))
            files = (BENCH / "models" / f"{model}.mzn", file)
            found.append(Instance(model, name, files))
    return found


def load(suite: Path, models: Path, folder: Path) -> list[Instance]:
    found = []
    for row in csv.DictReader(suite.read_text().splitlines(), delimiter="\t"):
        model, data = row["model"], row["data"]
        files = [models / f"{model}.mzn"]
        if data != "-":
            files.append(folder / (data if data.endswith(".dzn") else f"{data}.json"))
        proved = row["proved"] == "yes"
        found.append(Instance(model, data, tuple(files), row["best"], proved))
    return found
