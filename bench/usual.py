"""The rows that show Winnow at the sizes that most teams have, and what a project's past costs."""

import gzip
import json
import subprocess
import sys
import time
from functools import partial
from pathlib import Path

from common import SHARED, WINNOW, WORK, grown, medians, peer, read, report, run, write
from service import fetch, serving, wait
from speed import minimize

HISTORY = SHARED / "histories" / "git-town"


def usual() -> None:
    for size in (2000, 5000):
        suite = grown(size)
        theirs, ours = medians(partial(peer, "tfidf", suite), partial(minimize, suite))
        fitting = float(theirs.output)
        detail = f"{ours.seconds:.2f} s; scikit-learn {fitting:.2f} s, or {theirs.seconds:.2f} s with its start"
        report(f"minimize {size:,}: time over scikit-learn's", ours.seconds / fitting, "<= 1.5", detail)
    exact, past = medians(partial(minimize, grown(5000)), partial(minimize, grown(5001)))
    detail = f"{exact.seconds:.2f} s; {past.seconds:.2f} s"
    report("minimize 5,000: time over 5,001's", exact.seconds / past.seconds, "<= 2", detail)


def last_suite() -> Path:
    tests: dict[str, dict[str, str]] = {}
    with gzip.open(HISTORY / "tests.jsonl.gz", "rt", encoding="utf-8") as file:
        for edit in map(json.loads, file):
            if edit["op"] == "delete":
                del tests[edit["id"]]
            else:
                links = {"requirements": ";".join(edit["requirements"])}
                tests[edit["id"]] = {field: edit[field] for field in ("id", "title", "steps")} | links
    return write("last.csv", list(tests.values()))


def replay() -> None:
    events = WORK / "events.jsonl"
    with events.open("w") as file:
        subprocess.run([sys.executable, SHARED / "tools" / "replay", "events", HISTORY], stdout=file, check=True)
    (cold,) = medians(partial(minimize, last_suite()))
    whole = run(WINNOW, "replay", events, "--format", "json")
    releases = len(json.loads(whole.output)["releases"])
    detail = f"{whole.seconds:.0f} s, {whole.mebibytes:.0f} MiB, {releases} releases; cold {cold.seconds:.2f} s"
    each = whole.seconds / releases
    report("replay: time for each release over a cold minimize", each / cold.seconds, "<= 0.5", detail)


def first_release_seconds(size: int, runs: int) -> float:
    """The time of a release, once a project of some size has taken in so many runs of all its tests."""
    suite = grown(size)
    ids = [test["id"] for test in read(suite)]
    with serving("--database", str(WORK / f"results-{size}-{runs}.db"), ready="listening") as (url, _):
        run(WINNOW, "send", suite, "--project", "p", "--server", url)
        for night in range(runs):
            statuses = ["failed" if (i + night) % 97 == 0 else "passed" for i in range(size)]
            rows = [{"id": i, "status": s, "run": f"night {night}"} for i, s in zip(ids, statuses, strict=True)]
            run(WINNOW, "send", write("results.csv", rows), "--project", "p", "--server", url)
        wait(lambda: json.loads(fetch(url + "/v1/projects/p/draft")).get("stale") is False, every=0.5)
        start = time.perf_counter()
        run(WINNOW, "release", "p", "1", "--server", url, "--format", "ids")
        return time.perf_counter() - start


def results() -> None:
    few, many = first_release_seconds(10_000, 1), first_release_seconds(100_000, 1)
    report("a release after 100,000 results: time over 10,000", many / few, "<= 11", f"{many:.1f} s; {few:.2f} s")
    seven = first_release_seconds(100_000, 7)
    report("a release after seven such runs: time over one", seven / many, "", f"{seven:.1f} s")
