"""The models to choose from, for the parts that have several."""

from dataclasses import dataclass

from heed_node.errors import HeedError, suggestion

DEFAULT = "default"


@dataclass(frozen=True)
class Model:
    """Two references for `part.resolve`. Each part says what they take and return."""

    train: str
    load: str
    has_epochs: bool = False  # it heeds `Job.epochs`


# See gesture/model.py.
GESTURE_MODELS = {
    DEFAULT: Model("gesture.default.training:fit", "gesture.default.recogniser:DefaultRecogniser"),
    "lstm": Model("published.lstm:fit", "published.lstm:LstmRecogniser", has_epochs=True),
    "cnn": Model("published.cnn:fit", "published.cnn:CnnRecogniser", has_epochs=True),
    "lda": Model("published.lda:fit", "published.lda:LdaRecogniser"),
}

# See distraction/model.py.
DISTRACTION_MODELS = {
    DEFAULT: Model("distraction._default:fit", "distraction._default:load"),
    "signs": Model("distraction.signs:fit", "distraction.signs:load"),
    "autoencoder": Model("published.autoencoder:fit", "published.autoencoder:load", has_epochs=True),
}

# Train is (Job, Examples, Montage) -> ONNX bytes, and load is (Montage) -> Features. See events/windows.py.
EVENT_MODELS = {
    DEFAULT: Model("events.default:fit", "events.views:Views"),
    "cnn": Model("events.deep:cnn", "events.features:cnn_steps", has_epochs=True),
    "lstm": Model("events.deep:lstm", "events.features:lstm_steps", has_epochs=True),
    **{
        name: Model(f"events.classical:{name}", "events.features:spectra", has_epochs=name == "mlp")
        for name in ("forest", "adaboost", "boosting", "knn", "mlp")
    },
}
EVENT_NETWORKS = ("cnn", "lstm")  # which PyTorch trains

MODELS_BY_PART = {"gesture": GESTURE_MODELS, "distraction": DISTRACTION_MODELS, "events": EVENT_MODELS}


def choose(models: dict[str, Model], name: str, where: str) -> Model:
    if name not in models:
        raise HeedError(f"{where}: there is no model {name!r}. {suggestion(name, models)}")
    return models[name]
