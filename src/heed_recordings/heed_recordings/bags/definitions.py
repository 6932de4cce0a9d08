"""Message definitions, which travel inside a bag so that it can be read without Heed."""

from functools import cache
from pathlib import Path

from rosbags.typesys import Stores, get_types_from_idl, get_types_from_msg, get_typestore
from rosbags.typesys.store import Typestore

RULE = "=" * 80 + "\n"
IDL_RULE = f"{RULE}IDL: "


@cache
def installed_definition(kind: str) -> str:
    """A type's .msg text, then that of each type it uses, as rosbag2 joins them. May raise LookupError."""
    texts: dict[str, str] = {}
    pending = [kind]
    for name in pending:
        if name not in texts:
            texts[name] = _installed_text(name)
            pending += _types_used(texts[name], name)
    own = texts.pop(kind)
    return own + "".join(f"\n{RULE}MSG: {name.replace('/msg/', '/')}\n{text}" for name, text in texts.items())


@cache
def typestore(kind: str, definition: str) -> Typestore:
    """A store that knows `kind` exactly as defined here, whichever version is installed."""
    store = get_typestore(Stores.EMPTY)
    if definition.startswith(IDL_RULE):
        parts = (part.partition("\n")[2] for part in definition.split(IDL_RULE)[1:])
        store.register({name: fields for part in parts for name, fields in get_types_from_idl(part).items()})
    else:
        store.register(get_types_from_msg(definition, kind))
    return store


def _installed_text(kind: str) -> str:
    # Imported here because a bag that brings its definitions is read without ROS.
    from ament_index_python import get_package_share_directory

    package, _, name = kind.partition("/msg/")
    try:
        return Path(get_package_share_directory(package), "msg", f"{name}.msg").read_text("utf-8")
    except (OSError, ValueError) as error:
        raise LookupError(kind) from error


@cache
def _types_used(text: str, kind: str) -> list[str]:
    _, fields = get_types_from_msg(text, kind)[kind]
    # A field's detail is a type's name, a primitive, or an array's element and length.
    details = (detail[0][1] if isinstance(detail[0], tuple) else detail for _, (_, detail) in fields)
    return [detail for detail in details if isinstance(detail, str)]
