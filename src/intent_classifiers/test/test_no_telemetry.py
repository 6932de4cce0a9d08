import subprocess
import sys
from os import environ

RUN_A_NETWORK = """
from intent_classifiers import export
from intent_classifiers.network import Network
from onnx import TensorProto, helper

x, y = (helper.make_tensor_value_info(name, TensorProto.FLOAT, [1]) for name in "xy")
graph = helper.make_graph([helper.make_node("Neg", ["x"], ["y"])], "test", [x], [y])
print(Network(export.graph_model(graph).SerializeToString(), "test")([2]).item())
"""


def test_onnxruntime_keeps_no_identifier_and_queues_no_reports(tmp_path):
    """It would send them from native code, which the network guard cannot see."""
    a_users = {name: environ[name] for name in ("PATH", "PYTHONPATH", "LD_LIBRARY_PATH") if name in environ}
    a_users |= {"HOME": str(tmp_path), "XDG_CACHE_HOME": str(tmp_path)}
    assert subprocess.check_output([sys.executable, "-c", RUN_A_NETWORK], env=a_users) == b"-2.0\n"
    assert list(tmp_path.iterdir()) == []
