"""MATLAB files: NinaPro's, any other with a matrix of samples, and the way to EEGLAB's."""

import faulthandler
import os
import resource
import struct
import zlib
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import IO

import numpy as np
import scipy.io

from heed_node.errors import HeedError
from heed_node.vocabulary import RELAX
from heed_recordings import _channels, _markers, _packing, _physics, limits
from heed_recordings.exports import _signals
from heed_recordings.exports._signals import Signal
from heed_recordings.hints import Hints, unsettled
from signal_sync.streams import EMG, Recording, Stream

HEADER_BYTES, COMPRESSED = 128, 15
PACKED_BYTES = 2**13  # read at a time; they unpack to 8 MiB at most
SPARE_BYTES, MOST_GROWTH = 2**28, 10  # of memory, beyond and times the file's unpacked size
RATE_NAMES = ("frequency", "fs", "Fs", "srate")
CUES = "stimulus"  # what was asked for; `restimulus` is the authors' estimate of the movement


def read_matlab(path: Path, hints: Hints) -> Recording:
    limits.check_bytes(path, path.stat().st_size)
    with _signals.reading(path, "MATLAB"), path.open("rb") as file:
        if file.read(HEADER_BYTES).startswith(b"MATLAB 7.3"):
            raise HeedError(f"{path}: is in MATLAB's format 7.3, which Heed cannot read. Save it with -v7.")
        _rehearse(path, _unpacked_size(path, file))
        names = [name for name, _, _ in scipy.io.whosmat(path, appendmat=False)]
        if hints.stream or not ("EEG" in names or {"srate", "nbchan"} <= set(names)):
            return _recording(path, names, hints)
    from heed_recordings.exports._mne import read_eeglab

    return read_eeglab(path, hints)


def _unpacked_size(path: Path, file: IO[bytes]) -> int:
    """SciPy unpacks a variable whole, however large."""
    file.seek(HEADER_BYTES - 2)
    order = "<" if file.read(2) == b"IM" else ">"
    budget, total = _packing.Budget(path, _packing.MOST_CREDIT), 0
    while len(tag := file.read(8)) == 8:
        kind, length = struct.unpack(f"{order}II", tag)
        end, unpacker = file.tell() + length, zlib.decompressobj()
        while kind == COMPRESSED and (packed := file.read(min(PACKED_BYTES, end - file.tell()))):
            size = len(unpacker.decompress(packed))
            budget.spend(len(packed), size)
            limits.check_bytes(path, total := total + size)
        file.seek(end)
    return total + path.stat().st_size


def _rehearse(path: Path, size: int) -> None:
    """SciPy's reader crashes on some damaged files, and allocates whatever they claim. A child goes first."""
    mapped = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
    if not (child := os.fork()):
        status = 0
        try:
            faulthandler.disable()
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            with suppress(ValueError):  # the limit is lower already
                resource.setrlimit(resource.RLIMIT_AS, (mapped + SPARE_BYTES + MOST_GROWTH * size,) * 2)
            scipy.io.loadmat(path, appendmat=False)
        except MemoryError:
            status = 1
        finally:  # any other error is the parent's to meet
            os._exit(status)
    if os.waitpid(child, 0)[1]:
        raise ValueError("its variables are damaged")


def _recording(path: Path, names: list[str], hints: Hints) -> Recording:
    matrix = hints.stream or EMG
    if matrix not in names:
        listed = ", ".join(f"{name!r:.30}" for name in names[:10])
        raise unsettled(
            path, f"has no variable {matrix!r}, only {listed or 'none'}", "--stream NAME --kind KIND"
        )
    wanted = [matrix, CUES, *RATE_NAMES]
    variables = scipy.io.loadmat(path, variable_names=wanted, appendmat=False)
    data = variables[matrix]
    if data.ndim != 2 or data.dtype.kind not in "iuf" or not data.size:
        raise HeedError(f"{path}: {matrix!r} is no matrix of samples. Name another with --stream.")
    data = data.T if data.shape[0] < data.shape[1] > limits.MAX_CHANNELS else data
    rate = hints.rate or next(
        (float(variables[name].item()) for name in RATE_NAMES if name in variables), None
    )
    if rate is None:
        raise unsettled(path, "does not give its rate", "--rate HZ")
    limits.check_rate(path, rate)
    limits.check_shape(path, *data.shape)
    _channels.tell_unread(path, (name for name in names if name not in wanted), "Other variables")
    signals = [Signal(f"ch{number + 1}", kind=matrix.lower()) for number in range(data.shape[1])]
    ((name, channels),) = _signals.layout_of(path, signals, hints).items()
    values = np.ascontiguousarray(data[:, list(channels.values())], np.float32)
    stream = Stream(np.arange(len(data)) / rate, values, tuple(channels), rate)
    recording = Recording({name: _physics.checked(name, stream, (), path, hints)}, source=str(path))
    # In some of NinaPro's files the cues are a sample shorter than the EMG.
    cues = variables.get(CUES, np.empty(0)).ravel()[: len(stream)]
    runs = _markers.runs(path, stream.times[: len(cues)], cues, rate) if len(cues) else []
    cued = [replace(run, name=RELAX if run.name == "0" else f"movement_{run.name}") for run in runs]
    return _markers.labelled(recording, cued, hints)
