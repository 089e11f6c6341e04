"""The peers, each run as a process of its own. Each imports only what it needs, since that is timed too."""

import csv
import random
import sys
import time


def tfidf(path: str) -> None:
    from sklearn.feature_extraction.text import TfidfVectorizer

    csv.field_size_limit(1 << 30)
    with open(path, newline="", encoding="utf-8") as file:
        TfidfVectorizer().fit_transform([t["title"] + "\n" + t["steps"] for t in csv.DictReader(file)])


def train(kind: str, tokens: str, out: str, threads: str) -> None:
    from gensim.models import FastText, Word2Vec

    model, window = (Word2Vec, 10) if kind == "word2vec" else (FastText, 8)
    trained = model(corpus_file=tokens, vector_size=300, window=window, min_count=1, epochs=5, workers=int(threads))
    trained.wv.save_word2vec_format(out)


def wmd(vectors: str, tokens: str, pairs: str) -> None:
    """Print the mean seconds of one distance between random lines."""
    from gensim.models import KeyedVectors

    words = KeyedVectors.load_word2vec_format(vectors, no_header=True)
    with open(tokens, encoding="utf-8") as file:
        tests = [line.split() for line in file]
    rng = random.Random(1)
    words.wmdistance(tests[0], tests[1], norm=False)  # loads the solver
    start = time.perf_counter()
    for _ in range(int(pairs)):
        words.wmdistance(*rng.sample(tests, 2), norm=False)
    print((time.perf_counter() - start) / int(pairs))


def dense() -> None:
    import numpy as np

    vectors = np.random.default_rng(1).standard_normal((20_000, 768), dtype=np.float32)
    start = time.perf_counter()
    vectors @ vectors.T
    print(time.perf_counter() - start)


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
