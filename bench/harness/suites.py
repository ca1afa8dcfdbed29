"""Suites of instances: those generated from a seed, and those listed in a TSV file."""

import argparse
import csv
import json
import re
import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random

from . import instances, real
from .instances import Data

BENCH = Path(__file__).resolve().parent.parent
TARGET = BENCH.parent / "target"
MODELS = BENCH / "models"
RESPELLED = "respelled"

# The generator of each model in bench/models.
TEXTBOOK: dict[str, Callable[..., Data]] = {
    "jobshop": instances.job_shop,
    "jobshop_global": instances.job_shop,
    "jobshop_float": instances.job_shop,
    "jobshop_lags": instances.lagged_shop,
    "openshop": instances.open_shop,
    "flexible": instances.flexible_shop,
    "temporal": instances.temporal,
    "temporal_float": instances.temporal,
    "project": instances.project,
}

# The generator of each model in bench/models/real.
REAL: dict[str, Callable[..., Data]] = {
    "jobshop_tardiness": real.tardiness_shop,
    "jobshop_setups": real.setup_shop,
    "flexible_optional": real.unrelated_flexible_shop,
    "flowshop": real.flow_shop,
    "jobshop_nowait": instances.job_shop,
    "jobshop_blocking": instances.job_shop,
    "landing": real.landing,
    "single_tardiness": real.single_machine,
    "rcpsp": real.plain_project,
    "rcpsp_modes": real.modal_project,
    "tsptw": real.tour,
    "parallel_setups": real.parallel_machines,
    "jobshop_jit": real.just_in_time_shop,
    "strip_packing": real.strip,
    "jobshop_large": real.factory_shop,
}

# The three sizes of each model in the suite `real`, which are part of the data's name.
GRADES = ("small", "middling", "large")

# The models in bench/models/sides, of which the first is the baseline, and their job shop.
SIDES = ("plain", "unequal", "sum", "crew", "forbidden", "pairs")
SIDES_SHOP = (30, 20)

# Points, constraints and disjuncts of temporal problems: just short of the threshold, then beyond it.
THRESHOLD: list[tuple[int, ...]] = [
    *[(40, 220), (50, 275), (60, 330), (70, 375), (80, 425), (100, 520), (150, 740)],
    *[(200, 950), (300, 1350), (500, 2000), (40, 440, 3), (60, 630, 3), (100, 1000, 3)],
    *[(200, 1800, 3), (40, 260), (40, 280), (45, 300), (45, 340), (50, 330), (50, 370)],
    *[(55, 400), (55, 450), (60, 480), (60, 560), (70, 750), (80, 1100), (100, 2000)],
    *[(150, 6000), (200, 14000), (40, 2400, 3), (40, 3600, 3), (50, 6000, 3)],
]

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
    "threshold": {"temporal": THRESHOLD, "temporal_float": THRESHOLD},
    "large": {
        "jobshop": [(20, 15), (20, 20), (50, 10, 2), (30, 20), (50, 15)],
        "jobshop_global": [(20, 20), (20, 15, 2), (30, 15), (50, 20), (100, 20)],
    },
    "project": {"project": [(30, 0), (40, 0), (60, 0), (30, 6), (50, 10), (100, 20)]},
    "real": {
        "jobshop_tardiness": [(10, 10), (15, 10), (30, 10)],
        "jobshop_setups": [(10, 5), (15, 5), (15, 15)],
        "flexible_optional": [
            (10, 6, 6, 3, 6),
            (20, 12, 13, 5, 20),
            (15, 20, 8, 2, 99),
        ],
        "flowshop": [(20, 5), (20, 20), (100, 10)],
        "jobshop_nowait": [(10, 5), (15, 15), (50, 10, 10)],
        "jobshop_blocking": [(10, 5), (15, 10), (20, 15)],
        "landing": [(20, 1, 60), (100, 2, 100), (200, 1, 120)],
        "single_tardiness": [(40, 20, 20), (50, 60, 40), (100, 60, 60)],
        "rcpsp": [(60, 50, 14), (90, 100, 22), (120, 75, 18)],
        "rcpsp_modes": [(50, 50, 50), (50, 100, 36), (100, 100, 36)],
        "tsptw": [(20, 120, 0), (60, 160, 0), (86, 600, 150)],
        "parallel_setups": [(10, 3, 49), (50, 10, 124), (100, 10, 9)],
        "jobshop_jit": [(10, 2, 10, 99), (15, 5, 0, 99), (20, 10, 10, 30)],
        "strip_packing": [(16, 20, 20), (49, 60, 60), (97, 80, 120)],
        "jobshop_large": [(10, 100), (100, 100), (100, 100, 1)],
    },
    "tiny": {
        "jobshop": [(5, 4)],
        "jobshop_global": [(5, 4, 2)],
        "jobshop_lags": [(4, 4, 10)],
        "jobshop_float": [(5, 4)],
        "openshop": [(4,)],
        "flexible": [(4, 3, 2)],
        "temporal": [(10, 30), (8, 90)],
        "project": [(10, 2)],
        "flowshop": [(5, 3)],
        "landing": [(6, 1, 30)],
    },
}
SUITES = (*GENERATED, RESPELLED, "sides")
DEFAULT = ["shop", "temporal", "large", "project"]


@dataclass(frozen=True)
class Instance:
    model: str
    data: str
    files: tuple[Path, ...]
    best: str = "?"  # an objective, `sat`, `unsat` or `?`
    proved: bool = False
    baseline: str = ""  # the model whose result on this data the gap is measured from

    @property
    def family(self) -> str:
        return self.model.split("_")[0]

    @property
    def ticks(self) -> int:
        """How many units of the data make one unit of the objective."""
        return 10 if self.model.endswith("_float") else 1

    def read(self) -> Data:
        data: Data = json.loads(self.files[1].read_text())
        return data


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "suites",
        nargs="*",
        default=DEFAULT,
        help=f"TSV files, or any of {', '.join(SUITES)} (default: {' '.join(DEFAULT)})",
    )
    add("--seed", type=int, default=1, help="for the generated suites")
    add("--only", default="", help="a regular expression on 'model data'")
    add("--models", type=Path, default=MODELS, help="a TSV file's models")
    add("--data", type=Path, help="a TSV file's data (default: data/ beside it)")
    add("--respelled", action="store_true", help="use each model's second spellings")
    add("--out", type=Path, default=TARGET / "bench", help="where to write")


def select(suite: str, options: argparse.Namespace) -> list[Instance]:
    folder = options.out.resolve() / "data"
    if suite in GENERATED or suite == RESPELLED:
        found = generate("real" if suite == RESPELLED else suite, options.seed, folder)
    elif suite == "sides":
        found = sides(options.seed, folder)
    elif Path(suite).is_file():
        data = options.data or Path(suite).parent / "data"
        found = load(Path(suite), options.models.resolve(), data.resolve())
    else:
        sys.exit(f"{suite} is neither a file nor one of {', '.join(SUITES)}")
    if options.respelled or suite == RESPELLED:
        found = [spelling for instance in found for spelling in respell(instance)]
    matches = [i for i in found if re.search(options.only, f"{i.model} {i.data}")]
    baselines = {(i.baseline, i.data) for i in matches}
    chosen = [i for i in found if i in matches or (i.model, i.data) in baselines]
    for file in (file for instance in chosen for file in instance.files):
        if not file.is_file():
            sys.exit(f"{suite}: {file} is missing; see --models and --data")
    return chosen


def draw(
    model: str, size: tuple[int, ...], grade: str, seed: int, folder: Path
) -> Instance:
    name = "-".join(filter(None, [model, grade, *map(str, size), f"seed{seed}"]))
    data = (TEXTBOOK | REAL)[model](Random(name), *size)
    optimum = data.pop(real.OPTIMUM, "?")
    folder.mkdir(parents=True, exist_ok=True)
    file = folder / f"{name}.json"
    file.write_text(json.dumps(data))
    source = (MODELS / "real" if model in REAL else MODELS) / f"{model}.mzn"
    return Instance(model, name, (source, file), str(optimum), optimum != "?")


def generate(suite: str, seed: int, folder: Path) -> list[Instance]:
    return [
        draw(model, size, GRADES[rank] if suite == "real" else "", seed, folder)
        for model, sizes in GENERATED[suite].items()
        for rank, size in enumerate(sizes)
    ]


def with_model(instance: Instance, source: Path) -> Instance:
    """The same data for another model, which is named with its folder."""
    model = f"{source.parent.name}/{source.stem}"
    return replace(instance, model=model, files=(source, *instance.files[1:]))


def problem_of(model: str) -> str:
    """The model that a second spelling restates. Any other model is its own problem."""
    folder, _, name = model.partition("/")
    return name.partition("-")[0] if folder == RESPELLED else model


def respell(instance: Instance) -> list[Instance]:
    sources = sorted((MODELS / RESPELLED).glob("*.mzn"), key=lambda file: file.stem)
    spellings = [with_model(instance, source) for source in sources]
    return [s for s in spellings if problem_of(s.model) == instance.model]


def sides(seed: int, folder: Path) -> list[Instance]:
    shop = draw("jobshop", SIDES_SHOP, "", seed, folder)
    plain, *others = (with_model(shop, MODELS / "sides" / f"{s}.mzn") for s in SIDES)
    return [plain, *(replace(other, baseline=plain.model) for other in others)]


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
