"""Whatever a file holds, reading it gives a recording or one line, in bounded time and memory."""

import gzip
import io
import resource
import struct
import time
import zlib
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from layouts import LAYOUTS, arm, myo_bag

from heed_node.errors import HeedError
from heed_recordings import _packing
from heed_recordings.hints import Hints
from heed_recordings.sources import read_recording

MOST_CPU_S, MOST_BYTES = 5, 2**30  # processor time, which the machine's load does not stretch
MEGABYTE = 2**20
# One of each parser of Heed's own, and of each check that it runs ahead of a library.
PARSED = (
    *("myo_log", "pandas_columns", "pyomyo", "rostopic_echo", "myo_data_capture", "testbench"),
    *("cykit_with_short_rows", "emokit", "emotivpro", "openbci_gui", "brainflow", "muselsl", "mind_monitor"),
    *("openvibe", "edf_with_a_pause", "labrecorder", "ninapro", "eeglab", "zstd_file_of_a_bag"),
)
AWKWARD = (b"", b"\n", b",", b'"', b"\0", b"nan", b"-inf", b"1e308", b"9" * 30, b"-", b":", b"/", b"\xff" * 4)
EDITS = st.lists(
    st.tuples(
        st.integers(0, 1500) | st.integers(0, 10**6),
        st.sampled_from([0, 1, 4, 40, 10**6]),
        st.sampled_from(AWKWARD) | st.binary(max_size=12),
    ),
    min_size=1,
    max_size=4,
)


@contextmanager
def bounded():
    before = resource.getrlimit(resource.RLIMIT_AS)
    mapped = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (mapped + MOST_BYTES, before[1]))
    began = time.thread_time()
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_AS, before)
    assert time.thread_time() - began < MOST_CPU_S


def read_or_refused(path, **hints):
    try:
        with bounded():
            recording = read_recording(path, hints=Hints(**hints))
    except HeedError as error:
        refusal = str(error)
    else:
        for stream in recording.streams.values():
            assert stream.values.shape == (len(stream), len(stream.channels))
            assert np.isfinite(stream.times).all()
            assert (np.diff(stream.times) > 0).all()
        assert all(label.start < label.end for label in recording.labels)
        return
    assert refusal.isprintable()
    assert "MemoryError" not in refusal


@pytest.mark.parametrize("name", PARSED)
def test_a_file_with_any_bytes_put_in_is_read_or_refused(name, tmp_path):
    made = LAYOUTS[name](tmp_path)
    originals = {path: path.read_bytes() for path in sorted(tmp_path.iterdir()) if path.is_file()}

    @settings(max_examples=8, derandomize=True, deadline=None, database=None)
    @given(st.sampled_from(list(originals)), EDITS)
    def check(path, edits):
        content = bytearray(originals[path])
        for place, length, new in edits:
            place %= len(content) + 1
            content[place : place + length] = new
        path.write_bytes(content)
        try:
            read_or_refused(made.path, **made.hints)
        finally:
            path.write_bytes(originals[path])

    check()


STARTS = (
    b"",
    b"time,Cz\n",
    b"XDF:",
    b"0       ",
    b"\xffBIOSEMI",
    b"#ROSBAG V2.0\n",
    b"MATLAB 5.0 MAT-file",
    b"\x1f\x8b",
)


@settings(max_examples=40, derandomize=True)
@given(start=st.sampled_from(STARTS), rest=st.binary(max_size=300))
def test_any_bytes_are_read_or_refused(start, rest, tmp_path):
    (tmp_path / "file").write_bytes(start + rest)

    read_or_refused(tmp_path / "file")


def test_a_matlab_file_that_crashes_scipy_is_refused(tmp_path):
    path = LAYOUTS["eeglab"](tmp_path).path
    doubles = struct.pack("<II", 9, 8)
    path.write_bytes(path.read_bytes().replace(doubles, struct.pack("<II", 19, 8), 1))

    with pytest.raises(HeedError, match="its variables are damaged"):
        read_recording(path)


def gzip_bomb(head, filler):
    """4 GiB, as members that each unpack to a mebibyte."""
    return gzip.compress(head) + gzip.compress(filler * (MEGABYTE // len(filler))) * 4096


def zstd_bomb():
    """4 GiB, as blocks that each repeat one byte."""
    block = (2**17 << 3 | 2).to_bytes(3, "little") + b"\0"
    return _packing.ZSTD_MAGIC + b"\0\x58" + block * 2**15 + b"\1\0\0"


def mcap_bomb():
    def record(opcode, content):
        return struct.pack("<BQ", opcode, len(content)) + content

    packed = zstd_bomb()
    chunk = struct.pack("<QQQII4sQ", 0, 1, 100, 0, 4, b"zstd", len(packed)) + packed
    return b"\x89MCAP0\r\n" + record(1, struct.pack("<I4sI", 4, b"ros2", 0)) + record(6, chunk)


def matlab_bomb():
    packer = zlib.compressobj()
    first, again = (packer.compress(bytes(MEGABYTE)) + packer.flush(zlib.Z_FULL_FLUSH) for _ in range(2))
    packed = first + again * 4000
    return b"MATLAB 5.0 MAT-file".ljust(124) + b"\0\1IM" + struct.pack("<II", 15, len(packed)) + packed


BOMBS = {
    "rows.csv.gz": lambda: gzip_bomb(b"time,emg1\n", b"0.005,1\n"),
    "slow rows.csv.gz": lambda: gzip_bomb(b"sampling:128,labels:COUNTER AF3 F7\n", b'"1",2,3\n'),
    "newlines.csv.gz": lambda: gzip_bomb(b"time,emg1\n0,1\n", b"\n"),
    "a.xdf.gz": lambda: gzip_bomb(b"XDF:", b"\0"),
    "a.edf.gz": lambda: gzip_bomb(b"0".ljust(256), b"\0"),
    "a.mcap.zstd": zstd_bomb,
    "a.mcap": mcap_bomb,
    "a.mat": matlab_bomb,
}


@pytest.mark.parametrize("name", BOMBS)
def test_a_small_file_that_unpacks_to_gigabytes_is_refused_early(name, tmp_path):
    (tmp_path / name).write_bytes(BOMBS[name]())

    with bounded(), pytest.raises(HeedError, match="unpacks to over"):
        read_recording(tmp_path / name)


@pytest.mark.parametrize(("line", "cause"), [("\n", "hold no row"), ("0,1\n", "time stands still")])
def test_a_table_that_goes_nowhere_is_refused_early(line, cause, tmp_path):
    (tmp_path / "a.csv").write_text("time,emg1\n0,1\n" + line * 600_000 + "never reached")

    with pytest.raises(HeedError, match=cause):
        read_recording(tmp_path / "a.csv")


def test_bytes_that_pack_badly_earn_little_for_a_bomb_behind_them():
    packed = io.BytesIO(gzip.compress(np.random.default_rng(0).bytes(MEGABYTE), 1) + gzip_bomb(b"", b"\0"))
    sizes = []

    with pytest.raises(HeedError, match="unpacks to over"):
        sizes.extend(map(len, _packing.Budget("file").blocks(packed, "gzip")))
    assert sum(sizes) < 100 * MEGABYTE


@pytest.mark.parametrize(("name", "compression"), [("a.bag", "BZ2"), ("a.bag", "LZ4"), ("a", "STORAGE")])
def test_the_chunks_of_every_bag_go_through_the_limit(name, compression, tmp_path, monkeypatch):
    made = myo_bag(tmp_path / name, arm(20), compression=compression)
    monkeypatch.setattr(_packing, "MAX_CHUNK_BYTES", 1000)

    with pytest.raises(HeedError, match="has a chunk past the limit"):
        read_recording(made.path)
