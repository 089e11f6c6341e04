"""Serves a model to Winnow: the handshake of hashicorp/go-plugin, then plugins/embedder.proto over gRPC."""

import os
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import Any

import grpc

from . import embedder_pb2 as wire
from .model import Model


@dataclass(frozen=True)
class Plugin:
    """A stateless embedder of whole tests, whose one option names its model."""

    name: str
    """Also the name of the extra that installs what it needs."""
    summary: str
    default_model: str
    load: Callable[[str], Model]


class Service:
    """The calls of the protocol. The last model stays loaded, since loading takes seconds."""

    def __init__(self, plugin: Plugin) -> None:
        self.plugin = plugin
        self.loaded: tuple[str, Model] | None = None

    def describe(self, _: wire.Empty) -> wire.Description:
        model = wire.Option(name="model", default=self.plugin.default_model, help="a Hugging Face name, or a folder")
        return wire.Description(name=self.plugin.name, version="1", summary=self.plugin.summary, options=[model])

    def open(self, requests: Iterator[wire.OpenRequest]) -> wire.OpenResponse:
        name = next(requests).options["model"]
        if not name:
            raise ValueError(f"name its model with --option {self.plugin.name}.model=FOLDER")
        # Else a mistyped folder would be taken for a name on Hugging Face.
        if (os.path.isabs(name) or name.startswith((".", "~"))) and not os.path.isdir(name):
            raise ValueError(f"there is no folder {name}")
        if self.loaded is None or self.loaded[0] != name:
            try:
                self.loaded = name, self.plugin.load(name)
            except ModuleNotFoundError as error:
                advice = f'pip install "./embedders/python[{self.plugin.name}]"'
                raise ValueError(f"{error.name} is not installed: {advice}") from error
        return wire.OpenResponse(weights=self.loaded[1].weights)

    def embed(self, request: wire.EmbedRequest) -> wire.Vectors:
        if self.loaded is None:
            raise ValueError("no model is open")
        vectors = self.loaded[1].embed(list(request.inputs))
        return wire.Vectors(lengths=[len(v) for v in vectors], values=[x for v in vectors for x in v.tolist()])


def _handler(call: Callable[[Any], Any], request: Any, streaming: bool = False) -> Any:
    def guarded(message: Any, context: grpc.ServicerContext) -> Any:
        try:
            return call(message)
        except Exception as error:  # whatever a library raises is the cause that the user needs
            context.abort(grpc.StatusCode.UNKNOWN, f"{type(error).__name__}: {error}"[:2000])

    make = grpc.stream_unary_rpc_method_handler if streaming else grpc.unary_unary_rpc_method_handler
    return make(guarded, request.FromString, lambda response: response.SerializeToString())


def serve(plugin: Plugin) -> None:
    """Answer Winnow until it says to stop, or ends itself."""
    if os.environ.get("WINNOW_PLUGIN") != "embedder":
        sys.exit(f"This is a plugin. Use it with: winnow minimize FILE --embedder {plugin.name} --plugin-dir DIR")
    parent, service, stop = os.getppid(), Service(plugin), threading.Event()

    def shut_down(_: wire.Empty) -> wire.Empty:
        stop.set()
        return wire.Empty()

    calls = {
        "Describe": _handler(service.describe, wire.Empty),
        "Open": _handler(service.open, wire.OpenRequest, streaming=True),
        "EmbedTests": _handler(service.embed, wire.EmbedRequest),
        "Close": _handler(lambda _: wire.Empty(), wire.Empty),
    }
    controls = {"Shutdown": _handler(shut_down, wire.Empty)}
    server = grpc.server(
        ThreadPoolExecutor(2),
        handlers=[
            grpc.method_handlers_generic_handler("winnow.embedder.v1.Embedder", calls),
            grpc.method_handlers_generic_handler("plugin.GRPCController", controls),
        ],
        options=[("grpc.max_receive_message_length", 64 << 20)],
    )
    with tempfile.TemporaryDirectory(prefix="winnow-") as folder:
        socket = os.path.join(folder, "socket")
        server.add_insecure_port(f"unix:{socket}")
        server.start()
        print(f"1|1|unix|{socket}|grpc", flush=True)
        os.dup2(sys.stderr.fileno(), sys.stdout.fileno())  # the host reads only that line, and libraries print
        while not stop.wait(0.5) and os.getppid() == parent:
            pass
        server.stop(0.2).wait(1)
    os._exit(0)  # a worker may be deep in a model, and must not keep the process alive
