import pytest

from heed_node.documents import MOST_BYTES, read_json, read_yaml, refuse_other_format
from heed_node.errors import HeedError

either_kind = pytest.mark.parametrize("read", [read_json, read_yaml])


@either_kind
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_file_is_read_however_an_editor_saved_it(read, encoding, tmp_path):
    (path := tmp_path / "file").write_bytes('{"name": "Zoë",\r\n"size": [1, 2.5]}\r\n'.encode(encoding))
    assert read(path) == {"name": "Zoë", "size": [1, 2.5]}


@either_kind
@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b'{"a": {"b": 1, "b": 2}}', "'b' is given twice"),
        (b'{"a": [1', "(?i)expect"),
        (b"[\n" * 100_000, "is not valid"),
        (b"2026-13-45", "is not valid"),
        ('"Zoë"'.encode("latin-1"), "UTF-8"),
        (b" " * (MOST_BYTES + 1), "too large"),
        (None, "cannot be read"),
    ],
    ids=["twice", "cut", "nested", "date", "latin", "large", "missing"],
)
def test_a_bad_file_gets_one_line_with_its_name_and_the_cause(read, content, cause, tmp_path):
    path = tmp_path / "file"
    if content:
        path.write_bytes(content)
    with pytest.raises(HeedError, match=cause) as refusal:
        read(path)
    assert str(refusal.value).startswith(str(path))
    assert "\n" not in str(refusal.value)


def test_a_later_format_asks_for_an_update():
    refuse_other_format({"format": 1}, 1, "file")
    with pytest.raises(HeedError, match=r"file: has format 2, and this Heed reads 1\. Update"):
        refuse_other_format({"format": 2}, 1, "file")
