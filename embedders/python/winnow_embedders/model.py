"""What the three plugins share: a pretrained model, and text too long for it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float32]


@dataclass(frozen=True)
class Model:
    """A loaded model."""

    weights: str
    """Its name, which is published with each recommendation."""
    fits: Callable[[str], bool]
    """Whether it takes the whole of a text."""
    encode: Callable[[list[str]], Matrix]
    """One row for each text that fits."""

    def embed(self, texts: Sequence[str]) -> list[Matrix]:
        """Embed each text as the mean of its pieces, weighted by their length. Nothing is cut off."""
        cut = [list(pieces(text, self.fits)) for text in texts]
        flat = [piece for parts in cut for piece in parts]
        rows = iter(self.encode(flat) if flat else ())
        vectors = []
        for parts in cut:
            vector = np.zeros(0, np.float32)
            if parts:
                own, lengths = np.array([next(rows) for _ in parts]), [len(p) for p in parts]
                vector = np.average(own, axis=0, weights=lengths)
                # A mean is shorter than its parts, which would bring all long tests close together.
                vector *= np.average(np.linalg.norm(own, axis=1), weights=lengths) / (np.linalg.norm(vector) or 1)
            vectors.append(vector.astype(np.float32))
        return vectors


def pieces(text: str, fits: Callable[[str], bool]) -> Iterator[str]:
    """Halve text, at white space where there is some near the middle, until each piece fits."""
    if not text.strip():
        return
    if len(text) == 1 or fits(text):
        yield text
        return
    middle = len(text) // 2
    for separator in "\n ":
        at = text.rfind(separator, middle // 2 + 1, middle + 1)
        if at > 0:
            middle = at
            break
    yield from pieces(text[:middle], fits)
    yield from pieces(text[middle:], fits)


def public_name(model: str) -> str:
    """A model's name without the path of its folder, which is the operator's own business."""
    return Path(model).resolve().name if Path(model).is_dir() else model
