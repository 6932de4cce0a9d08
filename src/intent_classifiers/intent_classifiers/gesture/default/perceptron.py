"""A small neural network that learns from sets of acceptable answers, which scikit-learn's cannot."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
import onnx
from numpy.typing import NDArray
from onnx import helper, numpy_helper
from scipy.special import softmax

from intent_classifiers.export import graph_model

HIDDEN = (96, 48)
STEPS = 600
BATCH = 256
LEARNING_RATE = 1e-2
WEIGHT_DECAY = 0.1
INPUT_NOISE = 0.5  # standard deviations
MOMENTUM, PATIENCE = 0.9, 0.99  # Adam's two decay rates

Array = NDArray[np.float32]


@dataclass(frozen=True, eq=False)
class Perceptron:
    centre: Array
    scale: Array
    weights: list[Array]
    biases: list[Array]

    def __call__(self, inputs: Array) -> Array:
        """A probability for each label."""
        return softmax(self.layers((inputs - self.centre) * self.scale)[-1], axis=1)

    def layers(self, standardised: Array) -> list[Array]:
        values = [standardised]
        for weights, biases in zip(self.weights, self.biases, strict=True):
            values.append(values[-1] @ weights + biases)
            if weights is not self.weights[-1]:
                np.maximum(values[-1], 0, out=values[-1])
        return values


def learn(
    inputs: Array, answers: NDArray[np.bool_], rows: NDArray, rng: np.random.Generator, effort: float = 1.0
) -> Perceptron:
    """Maximise the probability of each row's acceptable answers, by AdamW, in `effort` times STEPS."""
    steps = round(STEPS * effort)
    sample = inputs[rng.choice(rows, 4096)]
    sizes = (inputs.shape[1], *HIDDEN, answers.shape[1])
    network = Perceptron(
        sample.mean(axis=0),
        1 / (sample.std(axis=0) + 0.01),
        [rng.normal(0, m**-0.5, (m, n)).astype(np.float32) for m, n in pairwise(sizes)],
        [np.zeros(n, np.float32) for n in sizes[1:]],
    )
    parameters = network.weights + network.biases
    means, squares = ([np.zeros_like(p) for p in parameters] for _ in range(2))
    # Fresh noise for every batch would cost more than the learning does.
    noise = INPUT_NOISE * rng.standard_normal((16 * BATCH, sizes[0]), np.float32)
    for step in range(1, steps + 1):
        batch = rng.choice(rows, BATCH)
        noisy = (inputs[batch] - network.centre) * network.scale + noise[rng.integers(15 * BATCH) :][:BATCH]
        rate = LEARNING_RATE * min(step / 30, 1 - step / (steps + 1))
        gradients = _gradients(network, noisy, answers[batch])
        for parameter, gradient, mean, square in zip(parameters, gradients, means, squares, strict=True):
            mean += (1 - MOMENTUM) * (gradient - mean)
            square += (1 - PATIENCE) * (gradient**2 - square)
            parameter *= 1 - rate * WEIGHT_DECAY
            parameter -= rate * (1 - PATIENCE**step) ** 0.5 * mean / (np.sqrt(square) + 1e-8)
    return network


def _gradients(network: Perceptron, inputs: Array, answers: NDArray[np.bool_]) -> list[Array]:
    *values, scores = network.layers(inputs)
    error = (softmax(scores, axis=1) - softmax(np.where(answers, scores, -np.inf), axis=1)) / len(inputs)
    error[np.abs(error) < 1e-12] = 0  # subnormal numbers are very slow
    of_weights, of_biases = [], []
    for value, weights in zip(values[::-1], network.weights[::-1], strict=True):
        of_weights.append(value.T @ error)
        of_biases.append(error.sum(axis=0))
        if value is not inputs:
            error = (error @ weights.T) * (value > 0)
    return of_weights[::-1] + of_biases[::-1]


def committee(members: Sequence[Perceptron]) -> onnx.ModelProto:
    """One ONNX graph that gives the members' mean probabilities."""
    nodes: list[onnx.NodeProto] = []
    constants: list[onnx.TensorProto] = []

    def apply(operator: str, value: str, *arrays: Array) -> str:
        names = [f"constant{len(constants) + index}" for index in range(len(arrays))]
        constants.extend(map(numpy_helper.from_array, arrays, names))
        nodes.append(helper.make_node(operator, [value, *names], [f"value{len(nodes)}"]))
        return nodes[-1].output[0]

    votes = []
    for member in members:
        value = apply("Mul", apply("Sub", "features", member.centre), member.scale)
        for weights, biases in zip(member.weights, member.biases, strict=True):
            value = apply("Gemm", value, weights, biases)
            value = apply("Softmax" if weights is member.weights[-1] else "Relu", value)
        votes.append(value)
    nodes.append(helper.make_node("Mean", votes, ["probabilities"]))
    ends = {"features": len(members[0].centre), "probabilities": len(members[0].biases[-1])}
    first, last = (
        helper.make_tensor_value_info(k, onnx.TensorProto.FLOAT, [None, n]) for k, n in ends.items()
    )
    return graph_model(helper.make_graph(nodes, "committee", [first], [last], constants))
