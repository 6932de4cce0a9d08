"""Turn a trained model into ONNX bytes, and prove that they compute what it does."""

from collections.abc import Callable
from typing import Any

import numpy as np
import onnx
from numpy.typing import NDArray

from heed_node.errors import HeedError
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
        raise HeedError(
            f"the exported model differs from its source by {error:.2g}, so nothing was saved. "
            "Try another --seed or model."
        )
    return data


def graph_model(graph: onnx.GraphProto) -> onnx.ModelProto:
    """Wrap a graph of standard operators that was built by hand."""
    return onnx.helper.make_model(
        graph, opset_imports=[onnx.helper.make_opsetid("", OPSET)], ir_version=IR_VERSION
    )


def from_sklearn(classifier: Any, samples: NDArray) -> bytes:
    """A network that gives the classifier's `predict_proba`."""
    from skl2onnx import to_onnx

    model = to_onnx(
        classifier,
        np.asarray(samples[:1], np.float32),
        name="model",  # the default is random, and equal seeds must give equal files
        target_opset={"": OPSET, "ai.onnx.ml": ML_OPSET},
        options={"zipmap": False},
    )
    del model.graph.output[0]  # the winning label
    if len(classifier.classes_) == 2:
        # skl2onnx scores a linear model's two classes as -z and z, whose softmax would square the odds.
        for attribute in (a for node in model.graph.node for a in node.attribute):
            if (attribute.name, attribute.s) == ("post_transform", b"SOFTMAX"):
                attribute.s = b"LOGISTIC"
    return checked(model, classifier.predict_proba, samples)
