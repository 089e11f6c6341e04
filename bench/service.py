"""The rows that need the service, on Apache Kafka and PostgreSQL."""

import json
import re
import time
import urllib.request
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from statistics import median

import psutil
from common import ROOT, TRIES, WINNOW, WORK, grown, probe, read, report, run

SERVICES = ROOT / "deploy" / "services" / "services.sh"
NO_DRAFTS = ("--draft-quiet", "1h", "--draft-overdue", "1h")


def fetch(url: str, event: object = None) -> str:
    body = None if event is None else json.dumps(event).encode()
    with urllib.request.urlopen(urllib.request.Request(url, body, {"Content-Type": "application/json"})) as response:
        return str(response.read().decode())


def wait(done: Callable[[], object], every: float = 0.02) -> None:
    deadline = time.monotonic() + 600
    while not done():
        if time.monotonic() > deadline:
            raise TimeoutError((WORK / "log").read_text()[-2000:])
        time.sleep(every)


def metric(url: str, name: str) -> float:
    found = re.search(re.escape(name) + r" (\S+)", fetch(url + "/metrics"))
    return float(found[1]) if found else 0


@contextmanager
def serving(
    *flags: str, ready: str = "joined the consumer group", program: Path = WINNOW
) -> Iterator[tuple[str, psutil.Process]]:
    with (WORK / "log").open("w") as log:
        process = psutil.Popen([program, "serve", "--listen", "127.0.0.1:0", *flags], stderr=log)
    try:
        wait(lambda: ready in (WORK / "log").read_text())
        yield "http://" + re.findall(r"listening address=(\S+)", (WORK / "log").read_text())[0], process
    finally:
        process.terminate()
        process.wait()


def settled(url: str) -> bool:
    return not any(json.loads(fetch(url + "/v1/status"))[key] for key in ("changes", "releases", "outbox"))


def edit_seconds(url: str, project: str) -> float:
    """The mean time that the job takes to apply one edit."""
    total, count = (f'winnow_job_seconds_{part}{{stage="apply"}}' for part in ("sum", "count"))
    tests, before = read(grown(2000))[:40], metric(url, total)
    for test in tests:
        applied = metric(url, count)
        data = {"project": project, "id": test["id"], "title": test["title"], "steps": test["steps"] + " anew"}
        event = {"specversion": "1.0", "id": test["id"], "source": "bench", "type": "winnow.test.upserted"}
        fetch(url + "/v1/events", event | {"data": data | {"requirements": [test["requirements"]]}})
        wait(lambda: metric(url, count) > applied)  # noqa: B023
    return (metric(url, total) - before) / len(tests)


@contextmanager
def loaded() -> Iterator[tuple[str, str]]:
    """A new broker and database, with a project of 200,000 tests waiting in the topic."""
    started = run(SERVICES, "start").output
    try:
        brokers, database = re.findall(r"WINNOW_\w+=(\S+)", started)
        run(WINNOW, "send", grown(200_000), "--project", "big", "--brokers", brokers)
        yield brokers, database
    finally:
        run(SERVICES, "stop")


def ingested(url: str) -> bool:
    return metric(url, 'winnow_events_total{outcome="accepted"}') >= 200_002


def ingest() -> None:
    bare, ours = [], []
    for _ in range(TRIES):
        with loaded() as (brokers, database):
            bare.append(float(probe("insert", database, grown(200_000)).output))
            with serving("--brokers", brokers, "--database", database, *NO_DRAFTS) as (url, _):
                start = time.perf_counter()
                wait(partial(ingested, url), every=0.2)
                ours.append(time.perf_counter() - start)
    detail = f"{median(ours):.1f} s; bare {median(bare):.1f} s"
    report("ingest: rate over bare inserts'", median(bare) / median(ours), ">= 0.33", detail)


def release_seconds(url: str, budget: str) -> float:
    name = str(uuid.uuid4())
    return run(WINNOW, "release", "big", name, "--budget", budget, "--format", "json", "--server", url).seconds


def service() -> None:
    with loaded() as (brokers, database):
        flags = ["--brokers", brokers, "--database", database]
        with serving(*flags, *NO_DRAFTS) as (url, _):
            wait(partial(ingested, url), every=0.2)
            run(WINNOW, "send", grown(2000), "--project", "small", "--server", url)
            wait(lambda: "small" in fetch(url + "/v1/projects") and settled(url))
            small, large = edit_seconds(url, "small"), edit_seconds(url, "big")
            detail = f"{large * 1e3:.1f} ms; {small * 1e3:.1f} ms"
            report("applying an edit: time at 200,000 over 2,000", large / small, "<= 2", detail)
        with serving(*flags, *NO_DRAFTS) as (url, _):
            cold = release_seconds(url, "50%")
        with serving(*flags) as (url, _):
            wait(lambda: '"stale": false' in fetch(url + "/v1/projects/big/draft"))
            wait(lambda: '"stale": false' in fetch(url + "/v1/projects/small/draft"))
            warm = median(release_seconds(url, budget) for budget in ("20%", "30%", "40%"))
            report("release after the draft: time over cold", warm / cold, "<= 0.1", f"{warm:.2f} s; cold {cold:.1f} s")
            parts, tests = probe("roundtrip", brokers).output.split()
            report("Kafka to Kafka at 200,000: tests in the answer", int(tests), ">= 160000", f"in {parts} parts")
            memory = metric(url, "\nprocess_resident_memory_bytes") / 2**30
            size = probe("size", database).output.strip()
            report("the service's GiB, with that project", memory, "", f"database {size}")
