"""A linear map as an ONNX network."""

import numpy as np
from numpy.typing import NDArray
from onnx import TensorProto, helper, numpy_helper

from intent_classifiers.export import checked, graph_model


def linear_network(weights: NDArray, bias: NDArray, samples: NDArray) -> bytes:
    """`rows @ weights + bias`, checked on these rows."""
    inputs, outputs = weights.shape
    graph = helper.make_graph(
        [helper.make_node("Gemm", ["rows", "weights", "bias"], ["mapped"])],
        "linear",
        [helper.make_tensor_value_info("rows", TensorProto.FLOAT, [None, inputs])],
        [helper.make_tensor_value_info("mapped", TensorProto.FLOAT, [None, outputs])],
        [
            numpy_helper.from_array(weights.astype(np.float32), "weights"),
            numpy_helper.from_array(bias.astype(np.float32), "bias"),
        ],
    )
    return checked(graph_model(graph), lambda rows: rows @ weights + bias, samples)
