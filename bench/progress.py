"""The row that shows that the progress of a release costs the same however many releases are stored."""

import statistics
import time
import urllib.parse
import uuid

from common import WINNOW, WORK, grown, read, report, run
from service import fetch, serving, wait

TESTS = 100
FEW, MANY = 20, 2000


def event(kind: str, **data: object) -> dict[str, object]:
    return {"specversion": "1.0", "id": uuid.uuid4().hex, "source": "bench", "type": f"winnow.{kind}", "data": data}


def fill(url: str, project: str, releases: int) -> None:
    """Gives a project releases that each have a change, and a result for every test."""
    suite = grown(TESTS)
    run(WINNOW, "send", suite, "--project", project, "--server", url)
    tests = read(suite)
    for number in range(releases):
        name = f"r{number}"
        events = [
            event("change.recorded", project=project, id=name, text=f"Fix {tests[number % TESTS]['title']}"),
            event("release.requested", project=project, release=name),
        ]
        for test in tests:
            events.append(event("result.recorded", project=project, release=name, test=test["id"], status="passed"))
        fetch(url + "/v1/events", events)
        if number % FEW == FEW - 1:
            wait(lambda: '"releases": 0' in fetch(url + "/v1/status"))


def progress() -> None:
    with serving("--database", str(WORK / "progress.db"), ready="listening") as (url, _):
        fill(url, "few", FEW)
        fill(url, "many", MANY)

        def seconds(path: str) -> float:
            start = time.perf_counter()
            fetch(f"{url}/v1/projects/{path}")
            return time.perf_counter() - start

        test = urllib.parse.quote(read(grown(TESTS))[0]["id"], safe="")
        for name, of_few, of_many in (
            ("progress", f"few/releases/r{FEW - 1}/progress", f"many/releases/r{MANY - 1}/progress"),
            ("a test's page", f"few/tests/{test}", f"many/tests/{test}"),
        ):
            pairs = [(seconds(of_few), seconds(of_many)) for _ in range(51)]
            few, many = (statistics.median(taken) for taken in zip(*pairs, strict=True))
            times = f"{many * 1e3:.1f} ms; {few * 1e3:.1f} ms"
            report(f"{name}: time with 2,000 releases over 20", many / few, "<= 1.25", times)
