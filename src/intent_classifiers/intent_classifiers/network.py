"""Run an ONNX network on one thread, having checked that it can only compute."""

from collections.abc import Iterator

import numpy as np
import onnx
import onnxruntime
from google.protobuf.message import DecodeError, Message
from numpy.typing import ArrayLike, NDArray

from heed_node.errors import HeedError

STANDARD_DOMAINS = ("", "ai.onnx", "ai.onnx.ml")
FATAL_ONLY = 4  # onnxruntime's log level; its errors reach the user as exceptions


class Network:
    """One float32 input. Calling it gives the first output."""

    def __init__(self, data: bytes, where: str) -> None:
        self._where = where
        self._check(data)
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = options.inter_op_num_threads = 1
        options.log_severity_level = FATAL_ONLY
        # Left to guess, onnxruntime might read the bytes as its own format, which was not checked.
        options.add_session_config_entry("session.load_model_format", "ONNX")
        try:
            self._session = onnxruntime.InferenceSession(
                data, options, providers=["CPUExecutionProvider"], enable_fallback=0
            )
        except Exception as error:  # onnxruntime's exceptions share no narrower base
            raise self._refusal(f"cannot be loaded ({_gist(error)})") from error
        if len(self._session.get_inputs()) != 1 or not self._session.get_outputs():
            raise self._refusal("must have one input, and an output")
        self._input = self._session.get_inputs()[0].name

    def __call__(self, batch: ArrayLike) -> NDArray:
        return self.outputs(batch)[0]

    def probabilities(self, batch: NDArray, count: int) -> NDArray:
        """The first output, checked to be `count` probabilities for each row of the batch."""
        output = np.asarray(self(batch))
        if output.shape != (len(batch), count) or output.dtype != np.float32:
            raise self._refusal(f"does not give the {count} probabilities that its profile lists")
        return output

    def outputs(self, batch: ArrayLike) -> list[NDArray]:
        try:
            return self._session.run(None, {self._input: np.asarray(batch, np.float32)})
        except Exception as error:
            raise self._refusal(f"does not fit its profile ({_gist(error)})") from error

    def _check(self, data: bytes) -> None:
        try:
            model = onnx.ModelProto.FromString(data)
        except DecodeError as error:
            raise self._refusal("is not an ONNX file") from error
        for item in _descendants(model):
            if isinstance(item, onnx.TensorProto) and (item.external_data or item.data_location):
                raise self._refusal("refers to data in another file")
            if isinstance(item, onnx.NodeProto) and item.domain not in STANDARD_DOMAINS:
                raise self._refusal(f"uses the custom operator {item.op_type!r:.40}")
            if isinstance(item, onnx.FunctionProto | onnx.GraphProto) and item is not model.graph:
                raise self._refusal("has loops, branches or functions, which might never end")

    def _refusal(self, cause: str) -> HeedError:
        return HeedError(f"{self._where}: {cause}. Train the profile again.")


def misfit(where: str, part: str) -> HeedError:
    return HeedError(f"{where}: the {part} part does not fit its network. Train the profile again.")


def _descendants(message: Message) -> Iterator[Message]:
    for field, value in message.ListFields():
        if field.message_type:
            for child in [value] if isinstance(value, Message) else value:
                yield child
                yield from _descendants(child)


def _gist(error: Exception) -> str:
    return " ".join(str(error).split())[:160]
