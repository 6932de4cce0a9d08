"""Arrays stored as an ONNX graph whose outputs are constants, which keeps a profile to two kinds of file."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike, NDArray
from onnx import TensorProto, helper, numpy_helper

from intent_classifiers.export import graph_model
from intent_classifiers.profile import Profile


def stored(name: str, arrays: Mapping[str, ArrayLike]) -> bytes:
    tensors = {key: numpy_helper.from_array(np.asarray(array, np.float32)) for key, array in arrays.items()}
    nodes = [helper.make_node("Constant", [], [key], value=tensor) for key, tensor in tensors.items()]
    outputs = [helper.make_tensor_value_info(k, TensorProto.FLOAT, v.dims) for k, v in tensors.items()]
    unused = helper.make_tensor_value_info("nothing", TensorProto.FLOAT, [1])
    return graph_model(helper.make_graph(nodes, name, [unused], outputs)).SerializeToString()


def read(profile: Profile, name: str) -> list[NDArray]:
    return profile.network("gesture", name).outputs([0])
