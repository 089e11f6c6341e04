"""The plugin for the Universal Sentence Encoder, which is a TensorFlow SavedModel."""

import re
from pathlib import Path

import numpy as np

from .model import Matrix, Model, public_name
from .server import Plugin, serve

MAX_TOKENS = 128
"""A SavedModel does not say where it clips its input, so pieces are kept short."""
TOKEN = re.compile(r"\w+|[^\w\s]")
BATCH = 64


def load(name: str) -> Model:
    import tensorflow as tf

    folder = name
    if not Path(name).is_dir():
        from huggingface_hub import snapshot_download

        folder = snapshot_download(name)
    model = tf.saved_model.load(folder)

    def encode(texts: list[str]) -> Matrix:
        return np.concatenate([model(tf.constant(texts[i : i + BATCH])).numpy() for i in range(0, len(texts), BATCH)])

    return Model(public_name(name), lambda text: len(TOKEN.findall(text)) <= MAX_TOKENS, encode)


def main() -> None:
    serve(Plugin("use", "The Universal Sentence Encoder, from a TensorFlow SavedModel", "", load))
