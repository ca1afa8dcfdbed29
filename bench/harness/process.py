"""Runs a program under a time limit."""

import subprocess
import time
from collections.abc import Sequence
from dataclasses import dataclass
from tempfile import TemporaryFile
from threading import Event, Timer

from .answer import SOLUTION

# How many seconds a solver may run past its own limit.
GRACE = 5


@dataclass
class Run:
    code: int
    overran: bool
    output: str
    errors: str
    seconds: float
    first_solution: float | None  # seconds until the output held a whole solution

    @property
    def crashed(self) -> bool:
        return self.code != 0 and not self.overran


def run(command: Sequence[object], limit: float, text: str = "") -> Run:
    with TemporaryFile("w+") as given, TemporaryFile("w+") as errors:
        given.write(text)
        given.seek(0)
        words, began = list(map(str, command)), time.monotonic()
        process = subprocess.Popen(
            words, stdin=given, stdout=subprocess.PIPE, stderr=errors, text=True
        )
        overran, lines, first_solution = Event(), [], None

        def interrupt() -> None:
            overran.set()
            process.terminate()

        # SIGTERM first: minizinc then ends its solver, and leaves no orphan to spoil later timings.
        timers = [Timer(limit, interrupt), Timer(limit + 2, process.kill)]
        for timer in timers:
            timer.start()
        try:
            with process:
                for line in process.stdout or ():
                    if first_solution is None and line.startswith(SOLUTION):
                        first_solution = time.monotonic() - began
                    lines.append(line)
        finally:
            for timer in timers:
                timer.cancel()
        seconds = time.monotonic() - began
        errors.seek(0)
        said = ("".join(lines), errors.read())
    return Run(process.returncode, overran.is_set(), *said, seconds, first_solution)
