"""PyTorch is an optional extra, and only training needs it."""

from importlib.util import find_spec

from heed_node.errors import HeedError


def require_torch(model: str) -> None:
    """Call this before importing a module that imports torch."""
    if find_spec("torch") is None:
        raise HeedError(
            f"training the {model} model needs PyTorch, which is not installed. Run `./heed setup --torch`."
        )
