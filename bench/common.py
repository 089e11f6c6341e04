"""What the rows of the benchmark share: inputs, and timing a process with its plugins."""

import contextlib
import csv
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import psutil

ROOT = Path(__file__).resolve().parents[1]
WINNOW = ROOT / "bin" / "winnow"
SHARED = Path(sys.argv[1]) if len(sys.argv) > 1 else ROOT
_scratch = tempfile.TemporaryDirectory(prefix="winnow-bench-")
WORK = Path(_scratch.name)
WEB = SHARED / "corpora" / "owncloud-web-ui" / "tests.csv"
# These settings make NumPy slower than it can be.
ENV = {k: v for k, v in os.environ.items() if not k.startswith("OPENBLAS_")}
TRIES = 3
RELEASED = "1fb89fa"
csv.field_size_limit(1 << 30)


@dataclass(frozen=True)
class Run:
    seconds: float
    mebibytes: float
    """The peak of the resident memory of the process and its children together."""
    output: str
    processor: float
    """The seconds of processor time of them all."""


def children_seconds() -> float:
    return os.times().children_user + os.times().children_system


def run(*command: object, threads: int | None = None) -> Run:
    limits = dict.fromkeys(["OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"] if threads else [], str(threads))
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
        start, peak, spent = time.perf_counter(), 0, children_seconds()
        process = psutil.Popen([str(part) for part in command], stdout=out, stderr=errors, env=ENV | limits, cwd=ROOT)
        family, polls = [process], 0
        while process.poll() is None:
            with contextlib.suppress(psutil.Error):
                if polls % 10 == 1:
                    family = [process, *process.children()]
                peak = max(peak, sum(p.memory_info().rss for p in family if p.is_running()))
            polls += 1
            time.sleep(0.01)
        seconds = time.perf_counter() - start
        out.seek(0)
        errors.seek(0)
        if process.returncode:
            raise RuntimeError(f"{command}: {errors.read()[-2000:]}")
        return Run(seconds, peak / 2**20, out.read(), children_seconds() - spent)


def medians(*jobs: Callable[[], Run]) -> list[Run]:
    """Each job's run of median time. The jobs take turns, so that a slow spell of the machine hits them alike."""
    rounds = [[job() for job in jobs] for _ in range(TRIES)]
    return [sorted(runs, key=lambda one: one.seconds)[TRIES // 2] for runs in zip(*rounds, strict=True)]


def printed_medians(*jobs: Callable[[], Run]) -> list[float]:
    """The same for jobs that time themselves, and print the seconds."""
    rounds = [[float(job().output) for job in jobs] for _ in range(TRIES)]
    return [statistics.median(times) for times in zip(*rounds, strict=True)]


def peer(*arguments: object, threads: int | None = None) -> Run:
    return run(sys.executable, ROOT / "bench" / "peers.py", *arguments, threads=threads)


def probe(*arguments: object) -> Run:
    if not (WORK / "probe").exists():
        run("go", "build", "-o", WORK / "probe", "./bench/probe")
    return run(WORK / "probe", *arguments)


def released() -> Path:
    """The program as it was last released."""
    source = WORK / RELEASED
    if not source.exists():
        run("git", "archive", "--prefix", f"{RELEASED}/", "-o", WORK / "released.tar", RELEASED)
        run("tar", "-C", WORK, "-xf", WORK / "released.tar")
        run("go", "build", "-C", source, "-o", "winnow", "./cmd/winnow")
    return source / "winnow"


def read(path: Path) -> list[dict[str, str]]:
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def write(name: str, tests: list[dict[str, str]]) -> Path:
    with (WORK / name).open("w", newline="", encoding="utf-8") as file:
        out = csv.DictWriter(file, list(tests[0]))
        out.writeheader()
        out.writerows(tests)
    return WORK / name


def grown(tests: int) -> Path:
    path = WORK / f"{tests}.csv"
    if not path.exists():
        with path.open("w") as file:
            subprocess.run([sys.executable, SHARED / "tools" / "grow", WEB, str(tests)], stdout=file, check=True)
    return path


def parted(suite: Path, parts: int) -> list[Path]:
    """The suite's rows, in so many files of equal length."""
    tests = read(suite)
    size = len(tests) // parts
    return [write(f"part-{i}.csv", tests[i * size : (i + 1) * size]) for i in range(parts)]


def tokenized(suite: Path) -> Path:
    """A line of tokens for each test, as Winnow's trainers get them."""
    (WORK / "tokens.txt").write_text(probe("tokens", suite).output, encoding="utf-8")
    return WORK / "tokens.txt"


def report(what: str, figure: float, target: str, detail: str) -> None:
    sign, bound = target.split() if target else ("", "0")
    met = figure <= float(bound) if sign == "<=" else figure >= float(bound)
    verdict = f"{target} {'met' if met else 'MISSED'}" if target else ""
    print(f"{what:<58} {figure:>9.3g}  {verdict:<16} {detail}", flush=True)
