"""Reads and writes EDF, EDF+ and BDF, through edfio."""

import bisect
import io
import math
import warnings
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

import edfio
import numpy as np

from ._arrays import Floats
from ._channels import MAX_CHANNELS, tidy
from ._errors import InputError
from ._files import read_bytes, write_atomically
from ._recording import Event, Recording

_EDF_MAGIC, _BDF_MAGIC = b"0       ", b"\xffBIOSEMI"
_SIMULATOR = "edgebci-simulator"
_TRIGGER_LABELS = {"status", "trigger", "event", "events", "marker", "markers", "sti 014"}

# A blank unit is taken as microvolts; `Recording.read` refuses it if that is implausible.
_MICROVOLTS_PER_UNIT = {"": 1.0, "nv": 1e-3, "uv": 1.0, "mv": 1e3, "v": 1e6}
# The micro sign in Latin-1, UTF-8 and Shift JIS, and Greek mu in UTF-8, as Latin-1 shows them.
_MICRO_SIGNS = ("\xc2\xb5", "\xce\xbc", "\x83\xca", "\xb5")

_File = edfio.Edf | edfio.Bdf
_Signal = edfio.EdfSignal | edfio.BdfSignal


def is_recording(path: Path) -> bool:
    return read_bytes(path, "file", limit=8, head_only=True) in (_EDF_MAGIC, _BDF_MAGIC)


def read_recording(path: Path) -> Recording:
    """The voltage signals at the file's commonest rate, and its annotations as events."""
    header = read_bytes(path, "recording", limit=256 * (MAX_CHANNELS + 2), head_only=True)
    if not header.startswith((_EDF_MAGIC, _BDF_MAGIC)):
        raise InputError(
            f"{path} is not an EDF or BDF recording: it begins with {header[:24]!r}. "
            "Export it as EDF+ or BDF+"
        )
    try:
        _check_size(path, header)
        with warnings.catch_warnings(action="ignore"):  # They repeat `_check_size`.
            if header.startswith(_BDF_MAGIC):
                file: _File = edfio.read_bdf(path, header_encoding="latin-1")
            else:
                file = edfio.read_edf(path, header_encoding="latin-1")
        return _describe(path, file)
    except InputError:
        raise
    except (ValueError, ArithmeticError, IndexError) as error:
        raise InputError(f"{path} is damaged: {error}. Copy or export it again") from None


def _check_size(path: Path, header: bytes) -> None:
    """edfio trusts the file's size over its header, and would misread a file that has grown."""
    records, count = int(header[236:244]), int(header[252:256])
    if not 1 <= count <= MAX_CHANNELS + 1:
        raise InputError(f"{path} claims {count} signals; the limit is {MAX_CHANNELS}")
    if int(header[184:192]) != 256 * (count + 1) or not 0 < float(header[244:252]) < math.inf:
        raise ValueError("its header gives an impossible length or record duration")
    lengths_at = 256 + 216 * count
    lengths = [int(header[at : at + 8]) for at in range(lengths_at, lengths_at + 8 * count, 8)]
    if min(lengths) < 1:
        raise ValueError("its header gives a signal no samples")
    record_bytes = sum(lengths) * (3 if header.startswith(_BDF_MAGIC) else 2)
    data_bytes = path.stat().st_size - 256 * (count + 1)
    if data_bytes < record_bytes:
        raise InputError(f"{path} holds no samples")
    if 0 < records * record_bytes < data_bytes and data_bytes % record_bytes:
        raise InputError(
            f"{path} is {data_bytes - records * record_bytes} bytes longer than its header says, "
            "as after a transfer in text mode. Copy it again as binary"
        )
    if data_bytes < records * record_bytes:
        warnings.warn(
            f"{path} is cut off; reading {data_bytes // record_bytes} of its {records} records",
            stacklevel=2,
        )


def _describe(path: Path, file: _File) -> Recording:
    if file.reserved.endswith("+D") and not file.is_continuous:
        raise InputError(f"{path} has gaps in time (EDF+D); export each part as its own file")
    voltages = [signal for signal in file.signals if _microvolts_per_unit(signal)]
    if not voltages:
        raise InputError(f"{path} has no signal in volts, millivolts or microvolts")
    rate = Counter(signal.sampling_frequency for signal in voltages).most_common(1)[0][0]
    signals = [signal for signal in voltages if signal.sampling_frequency == rate]
    if others := [signal.label for signal in voltages if signal.sampling_frequency != rate]:
        warnings.warn(
            f"{path}: leaving out signals that are not at {rate:g} Hz: {', '.join(others)}",
            stacklevel=2,
        )
    for signal in signals:
        span = signal.physical_max - signal.physical_min
        if signal.digital_min >= signal.digital_max or not 0 < abs(span) < math.inf:
            raise ValueError(f"its header gives {signal.label} no usable scale")

    samples = file.num_data_records * signals[0].samples_per_data_record
    return Recording(
        name=str(path),
        rate=float(rate),
        channels=[tidy(signal.label) for signal in signals],
        samples=samples,
        events=_events(file.annotations, rate, samples),
        read_channel=lambda row: _microvolts(signals[row]),
        simulated=_SIMULATOR in file.local_recording_identification,
    )


def _microvolts_per_unit(signal: _Signal) -> float | None:
    if signal.label.strip().lower() in _TRIGGER_LABELS:
        return None
    unit = signal.physical_dimension.strip(" \0")
    for sign in _MICRO_SIGNS:
        unit = unit.replace(sign, "u")
    return _MICROVOLTS_PER_UNIT.get(unit.lower())


def _microvolts(signal: _Signal) -> Floats:
    return signal.data * (_microvolts_per_unit(signal) or 1.0)


def _events(annotations: Sequence[edfio.EdfAnnotation], rate: float, samples: int) -> list[Event]:
    """An annotation with no duration lasts until the next one."""
    starts = [round(annotation.onset * rate) for annotation in annotations]
    events = []
    for annotation, start in zip(annotations, starts, strict=True):
        if annotation.duration:
            stop = round((annotation.onset + annotation.duration) * rate)
        else:
            following = bisect.bisect_right(starts, start)
            stop = starts[following] if following < len(starts) else samples
        if start < samples and stop >= 0:
            events.append(Event(annotation.text.strip(), max(start, 0), min(stop, samples)))
    return events


def write_simulation(path: Path, recording: Recording) -> None:
    """Writes whole seconds of simulated signal: BDF+ if the name ends in .bdf, else EDF+."""
    rate = recording.rate
    is_bdf = path.suffix.lower() == ".bdf"
    signals: list[_Signal] = []
    for row, name in enumerate(recording.channels):
        data = recording.read_channel(row)
        reach = max(1000, 2 * math.ceil(np.abs(data).max()))
        signals.append(
            (edfio.BdfSignal if is_bdf else edfio.EdfSignal)(
                data, rate, label=name, physical_dimension="uV", physical_range=(-reach, reach)
            )
        )
    file = (edfio.Bdf if is_bdf else edfio.Edf)(
        signals,  # type: ignore[arg-type]
        recording=edfio.Recording(equipment_code=_SIMULATOR),
        annotations=[
            edfio.EdfAnnotation(event.start / rate, (event.stop - event.start) / rate, event.label)
            for event in recording.events
        ],
    )
    content = io.BytesIO()
    file.write(content)
    write_atomically(path, content.getvalue())
