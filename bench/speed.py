"""The rows that compare the command line's speed with a peer's."""

import json
import random
import shutil
from functools import partial

from common import (
    WEB,
    WINNOW,
    WORK,
    Run,
    grown,
    medians,
    parted,
    peer,
    printed_medians,
    probe,
    read,
    report,
    run,
    tokenized,
    write,
)


def minimize(*arguments: object) -> Run:
    return run(WINNOW, "minimize", *arguments, "--format", "ids")


def large() -> None:
    suite = grown(200_000)
    theirs, ours, rtm = medians(
        partial(peer, "tfidf", suite),
        partial(minimize, suite),
        partial(minimize, suite, "--strategy", "rtm"),
    )
    detail = f"{ours.seconds:.1f} s; scikit-learn {theirs.seconds:.1f} s"
    report("minimize 200,000: time over scikit-learn's", ours.seconds / theirs.seconds, "<= 0.3", detail)
    report("minimize 200,000: GiB", ours.mebibytes / 1024, "<= 2", "")
    detail = f"{rtm.seconds:.1f} s, {rtm.mebibytes:.0f} MiB"
    report("rtm 200,000: time over scikit-learn's", rtm.seconds / theirs.seconds, "<= 2", detail)


def review() -> None:
    suite = grown(50_000)
    planned, reviewed = medians(partial(minimize, suite), partial(run, WINNOW, "review", suite, "--format", "json"))
    detail = f"{reviewed.seconds:.1f} s; minimize {planned.seconds:.1f} s"
    report("review 50,000: time over minimize's", reviewed.seconds / planned.seconds, "<= 2", detail)


def million() -> None:
    files = parted(grown(1_000_000), 5)
    fifth, whole = medians(partial(minimize, files[0]), partial(minimize, *files))
    detail = f"{whole.seconds:.1f} s; 200,000 {fifth.seconds:.1f} s"
    report("minimize 1,000,000 in five files: time over 200,000's", whole.seconds / fifth.seconds, "<= 6", detail)
    report("minimize 1,000,000 in five files: GiB", whole.mebibytes / 1024, "<= 8", "")


def growth() -> None:
    tests = read(grown(200_000))
    alike = {"title": tests[0]["title"], "steps": tests[0]["steps"]}
    shapes = {"as grown": {}, "one requirement": {"requirements": "R"}, "none": {"requirements": ""}, "alike": alike}
    for name, change in shapes.items():
        suites = [write(f"shape-{n}.csv", [t | change for t in tests[:n]]) for n in (20_000, 200_000)]
        small, big = medians(*(partial(minimize, suite) for suite in suites))
        detail = f"{small.seconds:.2f} s to {big.seconds:.1f} s"
        report(f"20,000 to 200,000, {name}: time", big.seconds / small.seconds, "<= 13", detail)
        detail = f"{small.mebibytes:.0f} MiB to {big.mebibytes:.0f} MiB"
        report(f"20,000 to 200,000, {name}: memory", big.mebibytes / small.mebibytes, "<= 11", detail)


def against_gensim(kind: str, target: str) -> None:
    suite, out = grown(10_000), WORK / "trained.txt"
    tokens = tokenized(suite)
    for threads in (1, 2):
        theirs, ours = medians(
            partial(peer, "train", kind, tokens, out, threads, threads=1),
            partial(run, WINNOW, "vectors", suite, "--embedder", kind, "--option", f"threads={threads}", "-o", out),
        )
        detail = f"{ours.seconds:.1f} s; gensim {theirs.seconds:.1f} s"
        report(f"{kind}, {threads} thread(s): speed over gensim's", theirs.seconds / ours.seconds, target, detail)


def word2vec() -> None:
    against_gensim("word2vec", ">= 3")


def fasttext() -> None:
    against_gensim("fasttext", ">= 1.5")


def glove() -> None:
    if not shutil.which("wego"):
        print("GloVe is left out: its peer, wego, is not on PATH.")
        return
    suite, out = grown(10_000), WORK / "trained.txt"
    tokens = tokenized(suite)

    def wego() -> Run:
        out.unlink(missing_ok=True)
        settings = ["-d", 300, "-w", 2, "--iter", 15, "--min-count", 1, "--goroutines", 1, "--in-memory"]
        return run("wego", "glove", "-i", tokens, "-o", out, *settings)

    theirs, ours = medians(wego, partial(run, WINNOW, "vectors", suite, "--embedder", "glove", "-o", out))
    detail = f"{ours.seconds:.1f} s; wego {theirs.seconds:.1f} s"
    report("glove: speed over wego's", theirs.seconds / ours.seconds, ">= 5", detail)


def minilm() -> None:
    run(WINNOW, "models", "pull", "minilm")
    tests, path = read(WEB), WORK / "texts.json"
    inputs = {"tests": [t["title"] + "\n" + t["steps"] for t in tests], "titles": [t["title"] for t in tests]}
    for name, texts in inputs.items():
        path.write_text(json.dumps(texts), encoding="utf-8")
        batches = [partial(peer, "minilm", path, size) for size in (1, 8, 32)]
        ours, *theirs = printed_medians(partial(probe, "minilm", path), *batches)
        detail = f"{ours:.2f} s; ONNX Runtime {min(theirs):.2f} s at its best size of batch"
        report(f"minilm, {len(texts):,} {name}: speed over ONNX Runtime's", min(theirs) / ours, ">= 0.7", detail)


def wmd() -> None:
    vectors, rng = WORK / "web.txt", random.Random(1)
    run(WINNOW, "vectors", WEB, "-o", vectors)
    # Sixty different words a side, of which few cancel: the solver's hard case.
    words = [line.split(" ", 1)[0] for line in vectors.read_text(encoding="utf-8").splitlines()]
    sixty = WORK / "sixty.txt"
    sixty.write_text("".join(" ".join(rng.sample(words, 60)) + "\n" for _ in range(100)), encoding="utf-8")
    theirs, ours = printed_medians(
        partial(peer, "wmd", vectors, sixty, 500, threads=1),
        partial(probe, "wmd", vectors, sixty),
    )
    report("one WMD: speed over gensim's", theirs / ours, ">= 10", f"{ours * 1e6:.0f} µs; gensim {theirs * 1e6:.0f} µs")

    n = len(read(WEB))
    (one_pair,) = printed_medians(partial(peer, "wmd", vectors, tokenized(WEB), 2000, threads=1))
    theirs = one_pair * n * (n - 1) / 2
    (whole,) = medians(partial(minimize, WEB, "--embedder", "word2vec", "--strategy-version", 1))
    detail = f"{whole.seconds:.1f} s with training; gensim {theirs:.0f} s, from 2,000 pairs"
    report(f"minimize {n:,} by WMD: speed over gensim's", theirs / whole.seconds, ">= 100", detail)


def dense() -> None:
    theirs, ours = printed_medians(partial(peer, "dense"), partial(probe, "dense"))
    report("dense 20,000 × 768: time over NumPy's", ours / theirs, "<= 2", f"{ours:.1f} s; NumPy {theirs:.1f} s")
