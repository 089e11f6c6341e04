"""The plugin for LongT5 with local attention. As in the RTM paper, a text is the mean of the encoder's outputs."""

import numpy as np

from .model import Matrix, Model, public_name
from .server import Plugin, serve

MAX_TOKENS = 4096
"""The length that LongT5 was pretrained on."""


def load(name: str) -> Model:
    import torch
    from transformers import AutoTokenizer, LongT5EncoderModel

    tokenizer, encoder = AutoTokenizer.from_pretrained(name), LongT5EncoderModel.from_pretrained(name).eval()
    limit = min(MAX_TOKENS, tokenizer.model_max_length)

    def encode(texts: list[str]) -> Matrix:
        with torch.inference_mode():
            # One at a time: tests differ so much in length that padding costs more than batching saves.
            outputs = (encoder(input_ids=tokenizer(text, return_tensors="pt")["input_ids"]) for text in texts)
            return np.array([output.last_hidden_state[0].mean(dim=0).float().numpy() for output in outputs])

    return Model(public_name(name), lambda text: len(tokenizer(text, verbose=False)["input_ids"]) <= limit, encode)


def main() -> None:
    serve(Plugin("longt5", "LongT5 with local attention", "google/long-t5-local-base", load))
