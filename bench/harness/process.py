"""Runs a program under a time limit."""

import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass

# How many seconds a solver may run past its own limit.
GRACE = 5


@dataclass
class Run:
    code: int
    overran: bool
    output: str
    errors: str
    seconds: float

    @property
    def crashed(self) -> bool:
        return self.code != 0 and not self.overran


def run(command: Sequence[object], limit: float, text: str = "") -> Run:
    pipe, overran, began = subprocess.PIPE, False, time.monotonic()
    with subprocess.Popen(
        list(map(str, command)), stdin=pipe, stdout=pipe, stderr=pipe, text=True
    ) as process:
        try:
            output, errors = process.communicate(text, limit)
        except subprocess.TimeoutExpired:
            # SIGTERM first: minizinc then ends its solver, and leaves no orphan to spoil later timings.
            overran = True
            process.terminate()
            try:
                output, errors = process.communicate(timeout=2)
            except subprocess.TimeoutExpired:
                process.kill()
                output, errors = process.communicate()
    return Run(process.returncode, overran, output, errors, time.monotonic() - began)
