"""Runs each plugin under the real host. WINNOW names the winnow binary.

all-MiniLM-L6-v2 runs with its real weights. LongT5 and the Universal Sentence Encoder run
their real loading code on tiny models of their kind, made here.
"""

import csv
import io
import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from winnow_embedders.model import Model, pieces

ROOT = Path(__file__).parents[3]
BIN = Path(sys.executable).parent


def winnow(*arguments):
    program = os.environ.get("WINNOW", ROOT / "bin" / "winnow")
    return subprocess.run([program, *arguments, "--plugin-dir", BIN], capture_output=True, text=True, timeout=600)


def similarities(tmp_path, texts, *flags):
    path = tmp_path / "suite.csv"
    with path.open("w", newline="") as file:
        csv.writer(file).writerows([("id", "title", "steps"), *((f"T{i}", "test", t) for i, t in enumerate(texts))])
    done = winnow("similarity", path, *flags)
    assert done.returncode == 0, done.stderr
    return np.array([row[1:] for row in csv.reader(io.StringIO(done.stdout))][1:], dtype=float)


@pytest.fixture(scope="session")
def longt5(tmp_path_factory):
    import torch
    from tokenizers import Tokenizer, models, pre_tokenizers
    from transformers import LongT5Config, LongT5EncoderModel, PreTrainedTokenizerFast

    folder = tmp_path_factory.mktemp("longt5")
    words = ["<pad>", "</s>", "<unk>", "set", "battery", "open", "login", "check", "folder", "lamp", "the"]
    tokenizer = Tokenizer(models.WordLevel({word: i for i, word in enumerate(words)}, unk_token="<unk>"))
    tokenizer.pre_tokenizer = pre_tokenizers.Whitespace()
    PreTrainedTokenizerFast(tokenizer_object=tokenizer, unk_token="<unk>", model_max_length=64).save_pretrained(folder)
    torch.manual_seed(1)
    sizes = {"d_model": 16, "d_kv": 4, "d_ff": 32, "num_layers": 1, "num_heads": 2, "local_radius": 4}
    config = LongT5Config(vocab_size=len(words), encoder_attention_type="local", **sizes)
    LongT5EncoderModel(config).save_pretrained(folder)
    return folder


@pytest.fixture(scope="session")
def use(tmp_path_factory):
    """A deep averaging network from strings to vectors. TensorFlow gets a process to itself, apart from PyTorch."""
    folder = tmp_path_factory.mktemp("use")
    script = """
import sys, tensorflow as tf
class Encoder(tf.Module):
    def __init__(self):
        self.table = tf.Variable(tf.random.normal([512, 16], seed=1))
        self.layer = tf.Variable(tf.random.normal([16, 16], seed=2) / 4)
    @tf.function(input_signature=[tf.TensorSpec([None], tf.string)])
    def __call__(self, texts):
        words = tf.strings.to_hash_bucket_fast(tf.strings.split(texts)[:, :128], 512)
        return tf.nn.l2_normalize(tf.tanh(tf.reduce_mean(tf.gather(self.table, words), axis=1) @ self.layer), axis=1)
tf.saved_model.save(Encoder(), sys.argv[1])
"""
    subprocess.run([sys.executable, "-c", script, folder], check=True)
    return folder


@pytest.fixture(params=["sentence-transformers", "longt5", "use"])
def plugin(request):
    name = request.param
    return name, [] if name == "sentence-transformers" else ["--option", f"model={request.getfixturevalue(name)}"]


def test_conforms(plugin):
    name, options = plugin
    done = winnow("plugins", "check", BIN / f"winnow-embedder-{name}", *options)
    assert done.returncode == 0, done.stdout + done.stderr


def test_the_end_of_a_long_test_counts(plugin, tmp_path):
    name, options = plugin
    start = "set the battery " * 300
    texts = [start + "check lamp " * 100, start + "open login folder " * 100]
    assert similarities(tmp_path, texts, "--embedder", name, *options)[0, 1] < 0.99


def test_minilm_knows_a_paraphrase(tmp_path):
    texts = ["The car does not start", "The vehicle fails to turn on", "Print the monthly invoice"]
    found = similarities(tmp_path, texts, "--embedder", "sentence-transformers")
    assert found[0, 1] > found[0, 2] + 0.1


@pytest.mark.parametrize("strategy", ["winnow", "rtm"])
def test_minilm_minimizes_the_sample(strategy):
    flags = ["--embedder", "sentence-transformers", "--strategy", strategy, "--format", "json"]
    answer = json.loads(winnow("minimize", ROOT / "examples" / "diagnostics.csv", *flags).stdout)
    assert len(answer["selected"]) == (answer["total"] + 1) // 2
    assert answer["requirements"]["covered"] == answer["requirements"]["total"]
    assert answer["method"]["weights"] == "sentence-transformers/all-MiniLM-L6-v2"


def test_a_missing_model_says_what_to_do():
    done = winnow("minimize", ROOT / "examples" / "diagnostics.csv", "--embedder", "use")
    assert done.returncode == 1
    assert "--option use.model=FOLDER" in done.stderr


def test_a_missing_folder_is_named(tmp_path):
    flags = ["--embedder", "longt5", "--option", f"model={tmp_path / 'typo'}"]
    done = winnow("minimize", ROOT / "examples" / "diagnostics.csv", *flags)
    assert done.returncode == 1
    assert f"there is no folder {tmp_path / 'typo'}" in done.stderr


def test_a_plugin_ends_with_its_parent():
    """Its standard error closes only when it has ended. The parent leaves once it has read the handshake."""
    parent = "import subprocess, sys; print(subprocess.Popen(sys.argv[1], stdout=subprocess.PIPE).stdout.readline())"
    command, env = [sys.executable, "-c", parent, BIN / "winnow-embedder-use"], {"WINNOW_PLUGIN": "embedder"}
    assert "1|1|unix|" in subprocess.run(command, env=env, capture_output=True, text=True, timeout=60).stdout


@pytest.mark.parametrize("text", ["one two\nthree four five " * 20, "x" * 333, "用户登录" * 40])
def test_pieces_lose_nothing(text):
    cut = list(pieces(text, lambda piece: len(piece) <= 30))
    assert max(map(len, cut)) <= 30
    assert "".join(cut).split() == text.split()


def test_blank_text_has_no_vector():
    model = Model("m", lambda _: True, lambda texts: np.ones((len(texts), 3), np.float32))
    assert [len(v) for v in model.embed(["a", " ", "b"])] == [3, 0, 3]
