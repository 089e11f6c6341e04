"""The peers, each run as a process of its own. Each imports only what it needs, since that is timed too."""

import csv
import json
import random
import sys
import time


def tfidf(path: str) -> None:
    """Print the seconds of reading and fitting, without those of starting Python and importing."""
    from sklearn.feature_extraction.text import TfidfVectorizer

    start = time.perf_counter()
    csv.field_size_limit(1 << 30)
    with open(path, newline="", encoding="utf-8") as file:
        TfidfVectorizer().fit_transform([t["title"] + "\n" + t["steps"] for t in csv.DictReader(file)])
    print(time.perf_counter() - start)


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


def minilm(texts_path: str, batch: str) -> None:
    """Print the seconds that ONNX Runtime takes in float32, with its tokenizer. Like lengths go together."""
    import numpy as np
    import onnxruntime
    from huggingface_hub import hf_hub_download
    from tokenizers import Tokenizer

    session = onnxruntime.InferenceSession(hf_hub_download("Xenova/all-MiniLM-L6-v2", "onnx/model.onnx"))
    tokenizer = Tokenizer.from_file(hf_hub_download("sentence-transformers/all-MiniLM-L6-v2", "tokenizer.json"))
    tokenizer.enable_truncation(256)
    tokenizer.no_padding()
    with open(texts_path, encoding="utf-8") as file:
        texts = json.load(file)
    start = time.perf_counter()
    encoded = sorted((one.ids for one in tokenizer.encode_batch(texts)), key=len)
    for first in range(0, len(encoded), int(batch)):
        some = encoded[first : first + int(batch)]
        ids = np.array([one + [0] * (len(some[-1]) - len(one)) for one in some])
        mask = (ids > 0).astype(np.int64)
        outputs = session.run(None, {"input_ids": ids, "attention_mask": mask, "token_type_ids": np.zeros_like(ids)})
        (outputs[0] * mask[:, :, None]).sum(axis=1)
    print(time.perf_counter() - start)


if __name__ == "__main__":
    globals()[sys.argv[1]](*sys.argv[2:])
