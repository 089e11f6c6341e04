"""bench.py SHARED [ROW...]: measure Winnow against its peers, and print each ratio with its target.

SHARED holds corpora/ and tools/grow. wego cannot be installed from a registry: put it on PATH to include it.
"""

import sys

from accuracy import ceiling, exactness, quality
from changes import changes, preview
from common import SHARED, WEB
from edits import edits
from progress import progress
from service import ingest, service
from speed import dense, fasttext, glove, growth, large, million, minilm, review, wmd, word2vec
from usual import replay, results, usual

PLANS = (usual, large, million, growth, review, changes, preview, edits, replay, results)
EMBEDDERS = (word2vec, fasttext, glove, minilm, wmd, dense)
EVERY = (*PLANS, *EMBEDDERS, ingest, service, progress, exactness, quality, ceiling)
ROWS = {row.__name__: row for row in EVERY}

if __name__ == "__main__":
    if not WEB.exists():
        sys.exit(f"The benchmarks need the corpora, and {SHARED} has none; name their folder with SHARED=")
    if unknown := set(sys.argv[2:]) - set(ROWS):
        sys.exit(f"There is no row {', '.join(unknown)}; there are {', '.join(ROWS)}")
    for name in sys.argv[2:] or ROWS:
        ROWS[name]()
