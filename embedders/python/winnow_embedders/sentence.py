"""The plugin for any sentence-transformers model."""

from .model import Matrix, Model, public_name
from .server import Plugin, serve


def load(name: str) -> Model:
    from sentence_transformers import SentenceTransformer

    model = SentenceTransformer(name)
    limit = model.max_seq_length

    def fits(text: str) -> bool:
        # Static models have no limit, and no tokenizer that can be called.
        return not limit or limit > 1e6 or len(model.tokenizer(text, verbose=False)["input_ids"]) <= limit

    def encode(texts: list[str]) -> Matrix:
        vectors: Matrix = model.encode(texts, convert_to_numpy=True, show_progress_bar=False)
        return vectors

    return Model(public_name(name), fits, encode)


def main() -> None:
    summary = "Any sentence-transformers model"
    serve(Plugin("sentence-transformers", summary, "sentence-transformers/all-MiniLM-L6-v2", load))
