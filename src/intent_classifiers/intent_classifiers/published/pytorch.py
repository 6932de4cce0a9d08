"""Train a PyTorch network repeatably, and carry it to ONNX and back. Nothing is ever pickled."""

import io
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager

import numpy as np
import onnx
import torch
from numpy.typing import NDArray

from heed_node.errors import HeedError
from intent_classifiers.export import OPSET, checked
from intent_classifiers.network import Network

Loss = Callable[[torch.Tensor, torch.Tensor], torch.Tensor]

INPUT = "input"
CHECKED_SAMPLES = 64
PREDICTION_BATCH = 256


@contextmanager
def seeded(seed: int) -> Iterator[None]:
    """Build and train a network in here. One thread keeps the result the same on any number of cores."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    torch.set_flush_denormal(True)  # an LSTM's fading gradients are very slow otherwise
    try:
        with torch.random.fork_rng(devices=[]):
            torch.manual_seed(seed)
            yield
    finally:
        torch.set_num_threads(threads)
        torch.set_flush_denormal(False)


def train(
    network: torch.nn.Module,
    inputs: NDArray,
    targets: NDArray,
    loss: Loss,
    *,
    epochs: int,
    batch: int,
    rate: float = 1e-3,
    progress: Callable[[float], None] = lambda _share: None,
    is_done: Callable[[], bool] = lambda: False,
) -> int:
    """Adam on shuffled batches, of the parameters that require a gradient. Gives the epochs that it ran."""
    all_inputs, all_targets = torch.from_numpy(inputs), torch.from_numpy(targets)
    optimiser = torch.optim.Adam([p for p in network.parameters() if p.requires_grad], rate, fused=True)
    for epoch in range(epochs):
        network.train()
        progress(epoch / epochs)
        for chosen in torch.randperm(len(inputs)).split(batch):
            optimiser.zero_grad()
            loss(network(all_inputs[chosen]), all_targets[chosen]).backward()
            optimiser.step()
        if is_done():
            return epoch + 1
    return epochs


def predict(network: torch.nn.Module, inputs: NDArray) -> NDArray[np.float32]:
    network.eval()
    with torch.no_grad():
        return torch.cat([network(part) for part in torch.tensor(inputs).split(PREDICTION_BATCH)]).numpy()


def export(network: torch.nn.Module, inputs: NDArray) -> bytes:
    """ONNX for any size of batch, proved against the network on a spread of the inputs."""
    samples = inputs[:: max(1, len(inputs) // CHECKED_SAMPLES)]
    file = io.BytesIO()
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # of what might go wrong in tracing; `checked` finds what did
        torch.onnx.export(
            network.eval(),
            (torch.tensor(samples[:1]),),
            file,
            input_names=[INPUT],
            dynamic_axes={INPUT: {0: "batch"}},
            opset_version=OPSET,
            dynamo=False,  # which would need onnxscript
            do_constant_folding=False,  # keeps each weight under its own name, for `weights_of`
        )
    return checked(file.getvalue(), lambda batch: predict(network, batch), samples)


def weights_of(data: bytes, where: str) -> dict[str, torch.Tensor]:
    """The state of the network that `export` was given."""
    Network(data, where)  # refuses a file that points at other files
    tensors = onnx.ModelProto.FromString(data).graph.initializer
    weights = {
        tensor.name: torch.tensor(onnx.numpy_helper.to_array(tensor))
        for tensor in tensors
        if tensor.data_type == onnx.TensorProto.FLOAT
    }
    if not all(weight.isfinite().all() for weight in weights.values()):
        raise HeedError(f"{where}: has weights that are not finite. Train the profile again.")
    return weights
