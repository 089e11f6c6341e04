"""The rows that show what changes cost: in a large run, and in a preview."""

import json
import random
import statistics
import time
import uuid
from collections.abc import Callable
from functools import partial
from pathlib import Path

from common import RELEASED, TRIES, WINNOW, WORK, grown, read, released, report, run
from service import fetch, serving, wait
from speed import minimize


def made_up(suite: Path, count: int, seed: int) -> list[dict[str, object]]:
    """Changes in the suite's own words, so that each has tests to be compared with."""
    tests = random.Random(seed).sample(read(suite), count)
    return [{"text": f"Fix {test['title']}", "paths": [f"src/{test['requirements']}.js"]} for test in tests]


def with_diffs(suite: Path, count: int, seed: int) -> list[dict[str, object]]:
    """The same, each with a diff of ten lines or so."""
    tests = random.Random(seed).sample(read(suite), count)
    lines = ["".join(f'+say("{step}")\n' for step in test["steps"].splitlines()[:10]) for test in tests]
    diffs = [f"--- a/src/a.js\n+++ b/src/a.js\n@@ -1,1 +1,10 @@ function share\n{added}" for added in lines]
    return [change | {"diff": diff} for change, diff in zip(made_up(suite, count, seed), diffs, strict=True)]


def changes() -> None:
    suite, path = grown(200_000), WORK / "changes.jsonl"
    path.write_text("".join(json.dumps(change) + "\n" for change in made_up(suite, 20, seed=1)), encoding="utf-8")
    pairs = [(minimize(suite), minimize(suite, "--changes", path)) for _ in range(TRIES)]
    plain = statistics.median(without.seconds for without, _ in pairs)
    changed = statistics.median(ours.seconds for _, ours in pairs)
    detail = f"{changed:.1f} s, {pairs[0][1].mebibytes:.0f} MiB; with none {plain:.1f} s"
    report("minimize 200,000: time with 20 changes over none", changed / plain, "<= 1.25", detail)


def preview_seconds(program: Path, request: dict[str, object], changes: Callable[[int], object]) -> float:
    """The median of nine previews of 5,000 tests, each with other changes."""
    database = WORK / f"preview-{uuid.uuid4()}.db"
    with serving("--database", str(database), ready="listening", program=program) as (url, _):
        run(program, "send", grown(5000), "--project", "p", "--server", url)
        wait(lambda: '"stale": false' in fetch(url + "/v1/projects/p/draft"))

        def seconds(body: dict[str, object]) -> float:
            start = time.perf_counter()
            fetch(url + "/v1/projects/p/preview", body)
            return time.perf_counter() - start

        return statistics.median(seconds(request | {"changes": changes(seed)}) for seed in range(9))


def preview() -> None:
    suite = grown(5000)
    cold = statistics.median(minimize(suite).seconds for _ in range(TRIES))
    hotfix = preview_seconds(WINNOW, {"budget": "10%", "coverage": "none"}, partial(made_up, suite, 1))
    detail = f"{hotfix * 1e3:.0f} ms; cold {cold * 1e3:.0f} ms"
    report("preview 5,000, a hotfix: time over cold", hotfix / cold, "<= 0.1", detail)
    before = preview_seconds(released(), {}, partial(made_up, suite, 20))
    now = preview_seconds(WINNOW, {}, partial(with_diffs, suite, 20))
    detail = f"{now * 1e3:.0f} ms; {RELEASED} without diffs {before * 1e3:.0f} ms"
    report("preview 5,000, 20 changes with diffs: time over the release's", now / before, "<= 2", detail)
