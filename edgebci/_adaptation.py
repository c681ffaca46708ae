"""Fits a tangent-space model to today's signal, with no labels and no Torch."""

import dataclasses
from collections.abc import Sequence

import numpy as np

from ._arrays import Floats
from ._decision import REST, Fault
from ._errors import InputError
from ._features import FeatureStream
from ._label_names import label_key
from ._matrices import mean_of, on_eigenvalues, whitener
from ._model import Model, self_test
from ._model.file import with_info
from ._pieces import Cutter
from ._recording import Recording
from ._stages import Spatial, Stage, Tangent

SHORTEST_S = 20
_TICK_S = 0.25
_GAIN_STEPS = 8


@dataclasses.dataclass(frozen=True)
class Adapted:
    content: bytes
    gains: dict[str, float]
    """Of each electrode against the calibration. Empty after a full re-centring."""


def adapt(
    model: Model, recording: Recording, *, mixed: bool, reference: str | None = None
) -> Adapted:
    """From rest, only the electrodes' gains are taken: rest on its own differs so much from rest
    between movements that centring on it costs far more than it mends. With `mixed`, the recording
    holds both rest and movement, and the tangent space moves to its mean."""
    info = model.info
    at = next((at for at, stage in enumerate(info.front_end) if isinstance(stage, Tangent)), None)
    if at is None or not isinstance(tangent := info.front_end[at], Tangent):
        raise InputError(
            "adapt needs a model of the recipe auto or riemann, not "
            f"{info.training.recipe}; train again"
        )
    before = info.front_end[:at]
    if not mixed and (tangent.rest is None or any(isinstance(stage, Spatial) for stage in before)):
        raise InputError(
            "this model cannot be adapted on rest alone; record rest and movement, and add --mixed"
        )
    reference = reference or recording.amplifier.reference or info.calibration.reference
    size = len(tangent.whiteners[0])
    today = mean_of(
        _covariances(model, before, recording, reference, only_rest=not mixed), size, tangent.ridge
    )
    if mixed:
        moved, gains = Tangent(whitener(today).tolist(), tangent.ridge), {}
    else:
        rest = np.array(tangent.rest)
        factors = _gains(today, rest)
        whiteners, rest = np.array(tangent.whiteners) / factors, rest * np.outer(factors, factors)
        moved = Tangent(whiteners.tolist(), tangent.ridge, rest.tolist())
        gains = dict(zip(info.channels, factors.tolist(), strict=True))

    amplifier = vars(recording.amplifier) if recording.amplifier.board else {}
    calibration = dataclasses.replace(info.calibration, **amplifier)
    calibration = dataclasses.replace(calibration, reference=reference)
    info = dataclasses.replace(
        info, front_end=[*before, moved, *info.front_end[at + 1 :]], calibration=calibration
    )
    info = dataclasses.replace(info, self_test=self_test.renewed(info, model.new_classifier()))
    return Adapted(with_info(model, info), gains)


def _covariances(
    model: Model,
    stages: Sequence[Stage],
    recording: Recording,
    reference: str | None,
    only_rest: bool,
) -> Floats:
    """Four a second. In a recording with cues, rest is the time under those for rest."""
    info = model.info
    signal = recording.referenced(reference).read(info.channels)
    stream = FeatureStream(
        stages, info.warmup_s, recording.rate, info.channels, info.channels, reference
    )
    length = recording.samples - recording.padding
    cutter = Cutter.over(signal[:, :length], recording.interruptions)
    labels = {label_key(label) for label in [REST, *info.training.labels.get(REST, [])]}
    rests = (
        [event for event in recording.events if label_key(event.label) in labels]
        if only_rest
        else []
    )
    frames = []
    for stop in range(0, length, round(_TICK_S * recording.rate)):
        steps = stream.take(cutter.up_to(stop))
        wanted = not rests or any(e.start + recording.rate <= stop < e.stop for e in rests)
        if steps and wanted and not isinstance(steps[-1][1], Fault):
            frames.append(steps[-1][1])
    if (usable_s := len(frames) * _TICK_S) < SHORTEST_S:
        raise InputError(
            f"{recording.name} has {usable_s:.0f} s of usable "
            f"{'rest' if only_rest else 'signal'}, and adapt "
            f"needs {SHORTEST_S}; see edgebci inspect, or record a minute"
        )
    return np.array(frames)


def _gains(today: Floats, calibrated: Floats) -> Floats:
    """Those that bring each band's covariance nearest in shape to the calibration's, by
    Gauss-Newton. A band's overall power is the person's, so the median gain is taken as one."""
    size, inverse_root = today.shape[-1], whitener(calibrated)

    def misfit(log_gains: Floats) -> Floats:
        undone = today * np.exp(-np.add.outer(log_gains, log_gains))
        logs = on_eigenvalues(np.log, inverse_root @ undone @ inverse_root)
        shapes: Floats = logs - np.trace(logs, axis1=1, axis2=2)[:, None, None] / size * np.eye(
            size
        )
        return shapes.ravel()

    ratios = np.diagonal(today, axis1=1, axis2=2) / np.diagonal(calibrated, axis1=1, axis2=2)
    log_gains = np.log(ratios).mean(axis=0) / 2
    for _ in range(_GAIN_STEPS):
        now = misfit(log_gains)
        slopes = np.array([misfit(log_gains + 1e-5 * unit) - now for unit in np.eye(size)]) / 1e-5
        log_gains -= np.linalg.lstsq(slopes.T, now, rcond=1e-3)[0]
    gains: Floats = np.exp(log_gains - np.median(log_gains))
    return gains
