from google.protobuf.internal import containers as _containers
from google.protobuf.internal import enum_type_wrapper as _enum_type_wrapper
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor
LEARNING_EXACT: Learning
LEARNING_NONE: Learning
LEARNING_ONCE: Learning
LEARNING_WARM: Learning
LEVEL_TEST: Level
LEVEL_WORD: Level

class Description(_message.Message):
    __slots__ = ["learning", "level", "name", "options", "sparse", "summary", "version"]
    LEARNING_FIELD_NUMBER: _ClassVar[int]
    LEVEL_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SPARSE_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    learning: Learning
    level: Level
    name: str
    options: _containers.RepeatedCompositeFieldContainer[Option]
    sparse: bool
    summary: str
    version: str
    def __init__(self, name: _Optional[str] = ..., version: _Optional[str] = ..., summary: _Optional[str] = ..., level: _Optional[_Union[Level, str]] = ..., learning: _Optional[_Union[Learning, str]] = ..., sparse: bool = ..., options: _Optional[_Iterable[_Union[Option, _Mapping]]] = ...) -> None: ...

class EmbedRequest(_message.Message):
    __slots__ = ["inputs"]
    INPUTS_FIELD_NUMBER: _ClassVar[int]
    inputs: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, inputs: _Optional[_Iterable[str]] = ...) -> None: ...

class Empty(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class LearnRequest(_message.Message):
    __slots__ = ["added", "removed"]
    ADDED_FIELD_NUMBER: _ClassVar[int]
    REMOVED_FIELD_NUMBER: _ClassVar[int]
    added: _containers.RepeatedScalarFieldContainer[str]
    removed: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, added: _Optional[_Iterable[str]] = ..., removed: _Optional[_Iterable[str]] = ...) -> None: ...

class OpenRequest(_message.Message):
    __slots__ = ["options", "seed", "state"]
    class OptionsEntry(_message.Message):
        __slots__ = ["key", "value"]
        KEY_FIELD_NUMBER: _ClassVar[int]
        VALUE_FIELD_NUMBER: _ClassVar[int]
        key: str
        value: str
        def __init__(self, key: _Optional[str] = ..., value: _Optional[str] = ...) -> None: ...
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    STATE_FIELD_NUMBER: _ClassVar[int]
    options: _containers.ScalarMap[str, str]
    seed: int
    state: bytes
    def __init__(self, options: _Optional[_Mapping[str, str]] = ..., seed: _Optional[int] = ..., state: _Optional[bytes] = ...) -> None: ...

class OpenResponse(_message.Message):
    __slots__ = ["weights"]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    weights: str
    def __init__(self, weights: _Optional[str] = ...) -> None: ...

class Option(_message.Message):
    __slots__ = ["default", "help", "name", "per_request"]
    DEFAULT_FIELD_NUMBER: _ClassVar[int]
    HELP_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    PER_REQUEST_FIELD_NUMBER: _ClassVar[int]
    default: str
    help: str
    name: str
    per_request: bool
    def __init__(self, name: _Optional[str] = ..., default: _Optional[str] = ..., help: _Optional[str] = ..., per_request: bool = ...) -> None: ...

class State(_message.Message):
    __slots__ = ["piece"]
    PIECE_FIELD_NUMBER: _ClassVar[int]
    piece: bytes
    def __init__(self, piece: _Optional[bytes] = ...) -> None: ...

class Vectors(_message.Message):
    __slots__ = ["columns", "lengths", "sizes", "values"]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    LENGTHS_FIELD_NUMBER: _ClassVar[int]
    SIZES_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    columns: _containers.RepeatedScalarFieldContainer[int]
    lengths: _containers.RepeatedScalarFieldContainer[int]
    sizes: _containers.RepeatedScalarFieldContainer[float]
    values: _containers.RepeatedScalarFieldContainer[float]
    def __init__(self, lengths: _Optional[_Iterable[int]] = ..., values: _Optional[_Iterable[float]] = ..., columns: _Optional[_Iterable[int]] = ..., sizes: _Optional[_Iterable[float]] = ...) -> None: ...

class Level(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []

class Learning(int, metaclass=_enum_type_wrapper.EnumTypeWrapper):
    __slots__ = []
