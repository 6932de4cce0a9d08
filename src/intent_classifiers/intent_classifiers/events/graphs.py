"""ONNX networks from a row of features to a probability for each event.

They are built here because converters give loops, custom operators or rounded thresholds for some of these.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import onnx
from numpy.typing import NDArray
from onnx import TensorProto, helper, numpy_helper
from onnx.helper import make_node

from intent_classifiers.export import ML_OPSET, graph_model

INPUT, OUTPUT = "features", "probabilities"
ML_DOMAIN = "ai.onnx.ml"
STANDARDISE = (
    make_node("Sub", [INPUT, "centre"], ["centred"]),
    make_node("Div", ["centred", "spread"], ["standard"]),
)


def perceptron(
    centre: NDArray, spread: NDArray, layers: Sequence[tuple[NDArray, NDArray]]
) -> onnx.ModelProto:
    """Layers of weights and a bias, with ReLU between them and a sigmoid after the last."""
    nodes, constants, flow = [*STANDARDISE], {"centre": centre, "spread": spread}, "standard"
    for number, (weights, bias) in enumerate(layers, 1):
        constants |= {f"weights{number}": weights, f"bias{number}": bias}
        nodes.append(make_node("Gemm", [flow, f"weights{number}", f"bias{number}"], [f"sum{number}"]))
        kind, flow = ("Sigmoid", OUTPUT) if number == len(layers) else ("Relu", f"layer{number}")
        nodes.append(make_node(kind, [f"sum{number}"], [flow]))
    return _model(nodes, {name: value.astype(np.float32) for name, value in constants.items()}, len(centre))


def neighbours(
    centre: NDArray, spread: NDArray, known: NDArray, events: NDArray, count: int
) -> onnx.ModelProto:
    """The share of the `count` nearest of the `known` rows, which are standardised, that have each event."""
    # |x - k|^2 / 2 ranks as -(x . k - |k|^2 / 2). In single precision, near ties would fall the other way.
    nodes = [
        *STANDARDISE,
        make_node("Cast", ["standard"], ["asked"], to=TensorProto.DOUBLE),
        make_node("Cast", ["known"], ["exact"], to=TensorProto.DOUBLE),
        make_node("Gemm", ["asked", "exact", "offsets"], ["nearness"], transB=1),
        make_node("TopK", ["nearness", "count"], ["greatest", "nearest"]),
        make_node("Gather", ["events", "nearest"], ["votes"]),
        make_node("ReduceMean", ["votes"], [OUTPUT], axes=[1], keepdims=0),
    ]
    singles = {"centre": centre, "spread": spread, "known": known, "events": events}
    constants = {name: value.astype(np.float32) for name, value in singles.items()}
    constants["offsets"] = -(constants["known"].astype(float) ** 2).sum(axis=1) / 2
    return _model(nodes, constants | {"count": np.array([count], np.int64)}, len(centre))


def trees(
    ensemble: Iterable[tuple[Any, NDArray]], base: NDArray, width: int, logits: bool
) -> onnx.ModelProto:
    """`base`, plus the leaf reached in each scikit-learn tree, whose values are by node and event."""
    lists: dict[str, list] = defaultdict(list)
    for number, (tree, values) in enumerate(ensemble):
        leaves = tree.children_left < 0
        paying, events = np.nonzero(leaves[:, None] & (values != 0))
        for name, column in {
            "nodes_treeids": np.full(len(leaves), number),
            "nodes_nodeids": np.arange(len(leaves)),
            "nodes_modes": np.where(leaves, "LEAF", "BRANCH_LEQ"),
            "nodes_featureids": np.maximum(tree.feature, 0),
            # With one event, onnxruntime takes this for the value of a leaf that pays nothing.
            "nodes_values": np.where(leaves, 0.0, _rounded_down(tree.threshold)),
            "nodes_truenodeids": np.maximum(tree.children_left, 0),
            "nodes_falsenodeids": np.maximum(tree.children_right, 0),
            "target_treeids": np.full(len(paying), number),
            "target_nodeids": paying,
            "target_ids": events,
            "target_weights": values[paying, events],
        }.items():
            lists[name] += column.tolist()
    attributes: dict[str, Any] = {"n_targets": len(base), "base_values": base.tolist(), **lists}
    nodes = [
        make_node("TreeEnsembleRegressor", [INPUT], ["sum"], domain=ML_DOMAIN, **attributes),
        make_node("Sigmoid" if logits else "Identity", ["sum"], [OUTPUT]),
    ]
    model = _model(nodes, {}, width)
    model.opset_import.append(helper.make_opsetid(ML_DOMAIN, ML_OPSET))
    return model


def _rounded_down(thresholds: NDArray) -> NDArray[np.float32]:
    """So that every single-precision feature takes the branch that it took in training."""
    nearest = thresholds.astype(np.float32)
    return np.where(nearest > thresholds, np.nextafter(nearest, np.float32(-np.inf)), nearest)


def _model(nodes: Sequence[onnx.NodeProto], constants: Mapping[str, NDArray], width: int) -> onnx.ModelProto:
    graph = helper.make_graph(
        nodes,
        "events",
        [helper.make_tensor_value_info(INPUT, TensorProto.FLOAT, [None, width])],
        [helper.make_tensor_value_info(OUTPUT, TensorProto.FLOAT, [None, None])],
        [numpy_helper.from_array(value, name) for name, value in constants.items()],
    )
    return graph_model(graph)
