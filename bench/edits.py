"""The rows that show what an edit costs the service, in processor time, until its draft is fresh again."""

import json
import statistics
import time
import uuid

import psutil
from common import TRIES, WINNOW, WORK, grown, read, report, run
from service import fetch, metric, serving, wait
from speed import minimize

DRAFTS = 'winnow_job_seconds_count{stage="draft"}'


def processor_seconds(process: psutil.Process) -> float:
    """That of the service and its plugins, the ones that have ended too."""
    return float(sum(sum(p.cpu_times()[:4]) for p in (process, *process.children())))


def upsert_seconds(url: str, process: psutil.Process, test: dict[str, str]) -> float:
    data = test | {"project": "p", "requirements": [test["requirements"]], "seconds": float(test["seconds"])}
    event = {"specversion": "1.0", "id": str(uuid.uuid4()), "source": "bench", "type": "winnow.test.upserted"}
    drafts, before = metric(url, DRAFTS), processor_seconds(process)
    fetch(url + "/v1/events", event | {"data": data})
    wait(lambda: metric(url, DRAFTS) > drafts, every=0.5)
    time.sleep(1)  # for any collection of garbage that it set off
    return processor_seconds(process) - before


def edits() -> None:
    for size, wanted in ((2000, "<= 0.25"), (50_000, "<= 0.1")):
        suite = grown(size)
        cold = statistics.median(minimize(suite).processor for _ in range(TRIES))
        tests = read(suite)[7 :: size // TRIES]
        with serving("--database", str(WORK / f"edits-{size}.db"), ready="listening") as (url, process):
            run(WINNOW, "send", suite, "--project", "p", "--server", url)
            wait(lambda: json.loads(fetch(url + "/v1/projects/p/draft")).get("stale") is False, every=1)
            edited = [test | {"steps": test["steps"] + "\nAnd the user signs out again"} for test in tests]
            unchanged = "<= 0.05" if size > 2000 else ""  # in a small suite, asking for the metrics costs more
            for name, target in (("one edit", wanted), ("an unchanged test", unchanged)):
                ours = statistics.median(upsert_seconds(url, process, test) for test in edited)
                detail = f"{ours:.2f} s; a cold minimize {cold:.1f} s"
                report(f"{name} at {size:,}: processor time over cold", ours / cold, target, detail)
