"""Reads one waveform from a WAV, .npy or CSV file, whatever the file is called."""

import struct
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from scipy.io import wavfile

from edged.core.errors import InputError
from edged.core.frames import Floats, channel_names
from edged.sources.waveform_tables import read_waveform_table

_MOST_CHANNELS = 64
_OTHER_FORMATS = {b"PK\3\4": "a workbook or an archive", b"MATLAB": "a MATLAB file"}


@dataclass(frozen=True)
class Waveform:
    channels: tuple[str, ...]
    samples: Floats  # a row per channel
    rate_hz: float | None  # None where the file does not say
    in_g: bool  # False for counts, volts and sound files, which have no known scale


def read_waveform(path: Path) -> Waveform:
    try:
        with path.open("rb") as file:
            magic = file.read(8)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    for mark, kind in _OTHER_FORMATS.items():
        if magic.startswith(mark):
            raise InputError(f"{path}: this is {kind}; save the waveform as CSV, WAV or .npy")
    if magic.startswith((b"RIFF", b"RIFX", b"RF64")):
        waveform = _read_wav(path)
    elif magic.startswith(b"\x93NUMPY"):
        waveform = _read_npy(path)
    else:
        waveform = Waveform(*read_waveform_table(path))
    _check(path, waveform.samples)
    return waveform


def _read_wav(path: Path) -> Waveform:
    try:
        with warnings.catch_warnings():
            # Recorders add chunks of their own, and leave the length unset when they are cut off.
            warnings.simplefilter("ignore", wavfile.WavFileWarning)
            rate_hz, frames = wavfile.read(path)
    except (ValueError, TypeError, struct.error, ZeroDivisionError, UnboundLocalError) as error:
        raise InputError(f"{path}: not a whole PCM or floating-point WAV file ({error})") from None
    samples = np.atleast_2d(frames.T).astype(np.float64, order="C")
    return Waveform(channel_names(len(samples)), samples, float(rate_hz) or None, in_g=False)


def _read_npy(path: Path) -> Waveform:
    try:
        # Mapped, so that a header that claims more than the file holds allocates nothing.
        array = np.load(path, mmap_mode="r", allow_pickle=False)
    except (ValueError, EOFError, SyntaxError) as error:
        raise InputError(f"{path}: not a whole .npy array of numbers ({error})") from None
    if array.dtype.kind not in "iuf":
        raise InputError(f"{path}: expected real numbers, not an array of {array.dtype}")
    rows = np.atleast_2d(array.squeeze())
    if rows.ndim > 2:
        raise InputError(f"{path}: expected one or two dimensions, not the shape {array.shape}")
    samples = np.array(rows.T if len(rows) > rows.shape[1] else rows, np.float64, order="C")
    return Waveform(channel_names(len(samples)), samples, None, in_g=array.dtype.kind == "f")


def _check(path: Path, samples: Floats) -> None:
    if not samples.size:
        raise InputError(f"{path}: holds no samples")
    if len(samples) > _MOST_CHANNELS:
        raise InputError(f"{path}: {len(samples)} channels is more than {_MOST_CHANNELS}")
    if len(bad := np.argwhere(~np.isfinite(samples))):
        channel, sample = bad[0] + 1
        raise InputError(f"{path}: sample {sample} of channel {channel} is not a finite number")
