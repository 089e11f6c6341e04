"""The rows that compare the command line's speed with a peer's."""

import random
import shutil

from common import WEB, WINNOW, WORK, Run, grown, peer, probe, read, report, run, tokenized, write


def minimize(*arguments: object) -> Run:
    return run(WINNOW, "minimize", *arguments, "--format", "ids")


def large() -> None:
    theirs, ours = peer("tfidf", grown(200_000)), minimize(grown(200_000))
    detail = f"{ours.seconds:.1f} s; scikit-learn {theirs.seconds:.1f} s"
    report("minimize 200,000: time over scikit-learn's", ours.seconds / theirs.seconds, "<= 0.5", detail)
    report("minimize 200,000: GiB", ours.mebibytes / 1024, "<= 2", "")
    rtm = minimize(grown(200_000), "--strategy", "rtm")
    detail = f"{rtm.seconds:.1f} s, {rtm.mebibytes:.0f} MiB"
    report("rtm 200,000: time over scikit-learn's", rtm.seconds / theirs.seconds, "<= 2", detail)


def growth() -> None:
    tests = read(grown(200_000))
    alike = {"title": tests[0]["title"], "steps": tests[0]["steps"]}
    shapes = {"as grown": {}, "one requirement": {"requirements": "R"}, "none": {"requirements": ""}, "alike": alike}
    for name, change in shapes.items():
        small, big = (minimize(write("shape.csv", [t | change for t in tests[:n]])) for n in (20_000, 200_000))
        detail = f"{small.seconds:.2f} s to {big.seconds:.1f} s"
        report(f"20,000 to 200,000, {name}: time", big.seconds / small.seconds, "<= 13", detail)
        detail = f"{small.mebibytes:.0f} MiB to {big.mebibytes:.0f} MiB"
        report(f"20,000 to 200,000, {name}: memory", big.mebibytes / small.mebibytes, "<= 11", detail)


def training() -> None:
    suite, out = grown(10_000), WORK / "trained.txt"
    tokens = tokenized(suite)
    for kind in ("word2vec", "fasttext"):
        for threads in (1, 2):
            theirs = peer("train", kind, tokens, out, threads, threads=1)
            ours = run(WINNOW, "vectors", suite, "--embedder", kind, "--option", f"threads={threads}", "-o", out)
            detail = f"{ours.seconds:.1f} s; gensim {theirs.seconds:.1f} s"
            target = ">= 1.5" if threads == 1 else ""
            report(f"{kind}, {threads} thread(s): speed over gensim's", theirs.seconds / ours.seconds, target, detail)
    if not shutil.which("wego"):
        print("GloVe is left out: its peer, wego, is not on PATH.")
        return
    out.unlink()
    settings = ["-d", 300, "-w", 2, "--iter", 15, "--min-count", 1, "--goroutines", 1, "--in-memory"]
    theirs = run("wego", "glove", "-i", tokens, "-o", out, *settings)
    ours = run(WINNOW, "vectors", suite, "--embedder", "glove", "-o", out)
    detail = f"{ours.seconds:.1f} s; wego {theirs.seconds:.1f} s"
    report("glove: speed over wego's", theirs.seconds / ours.seconds, ">= 5", detail)


def wmd() -> None:
    vectors, rng = WORK / "web.txt", random.Random(1)
    run(WINNOW, "vectors", WEB, "-o", vectors)
    # Sixty different words a side, of which few cancel: the solver's hard case.
    words = [line.split(" ", 1)[0] for line in vectors.read_text(encoding="utf-8").splitlines()]
    sixty = WORK / "sixty.txt"
    sixty.write_text("".join(" ".join(rng.sample(words, 60)) + "\n" for _ in range(100)), encoding="utf-8")
    theirs, ours = float(peer("wmd", vectors, sixty, 500, threads=1).output), float(probe("wmd", vectors, sixty).output)
    report("one WMD: speed over gensim's", theirs / ours, ">= 10", f"{ours * 1e6:.0f} µs; gensim {theirs * 1e6:.0f} µs")

    n = len(read(WEB))
    theirs = float(peer("wmd", vectors, tokenized(WEB), 2000, threads=1).output) * n * (n - 1) / 2
    ours = minimize(WEB, "--embedder", "word2vec").seconds
    detail = f"{ours:.1f} s with training; gensim {theirs:.0f} s, from 2,000 pairs"
    report(f"minimize {n:,} by WMD: speed over gensim's", theirs / ours, ">= 100", detail)


def dense() -> None:
    theirs, ours = float(peer("dense").output), float(probe("dense").output)
    report("dense 20,000 × 768: time over NumPy's", ours / theirs, "<= 2", f"{ours:.1f} s; NumPy {theirs:.1f} s")
