"""A linear map as an ONNX network."""

import numpy as np
from numpy.typing import NDArray
from onnx import TensorProto, helper, numpy_helper

from intent_classifiers.export import IR_VERSION, OPSET, checked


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
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", OPSET)], ir_version=IR_VERSION)
    return checked(model, lambda rows: rows @ weights + bias, samples)
