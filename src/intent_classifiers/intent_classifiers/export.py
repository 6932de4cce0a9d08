"""Turn a trained model into ONNX bytes, and prove that they compute what it does."""

from collections.abc import Callable
from typing import Any

import numpy as np
import onnx
from numpy.typing import NDArray

from intent_classifiers.network import Network

TOLERANCE = 1e-4
# Old enough for every onnxruntime in use, new enough for every operator that Heed needs.
OPSET, ML_OPSET, IR_VERSION = 15, 1, 8


def checked(model: onnx.ModelProto | bytes, source: Callable[[NDArray], NDArray], samples: NDArray) -> bytes:
    """The model's bytes, if its first output matches `source` on these samples."""
    data = model if isinstance(model, bytes) else model.SerializeToString()
    samples = np.asarray(samples, np.float32)
    expected = np.asarray(source(samples))
    actual = Network(data, "the exported model")(samples)
    error = np.abs(actual.reshape(expected.shape) - expected).max()
    if not error <= TOLERANCE:
        raise ArithmeticError(f"the exported model differs from its source by {error:.2g}")
    return data


def graph_model(graph: onnx.GraphProto) -> onnx.ModelProto:
    """Wrap a graph of standard operators that was built by hand."""
    return onnx.helper.make_model(
        graph, opset_imports=[onnx.helper.make_opsetid("", OPSET)], ir_version=IR_VERSION
    )


def from_sklearn(estimator: Any, samples: NDArray) -> bytes:
    """A network that gives a classifier's `predict_proba`, or a regressor's `predict`."""
    from skl2onnx import to_onnx
    from sklearn.base import is_classifier

    classifies = is_classifier(estimator)
    model = to_onnx(
        estimator,
        np.asarray(samples[:1], np.float32),
        name="model",  # the default is random, and equal seeds must give equal files
        target_opset={"": OPSET, "ai.onnx.ml": ML_OPSET},
        options={"zipmap": False} if classifies else None,
    )
    if classifies:
        del model.graph.output[0]  # the winning label
    return checked(model, estimator.predict_proba if classifies else estimator.predict, samples)
