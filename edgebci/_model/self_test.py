"""Proves at load that this machine computes what the workstation did."""

import base64
from collections.abc import Sequence

import numpy as np

from .._arrays import Floats
from .._classifier import Classifier
from .._errors import InputError
from .._front_end import build_front_end
from .._stages import Stage
from .info import ModelInfo

FEATURE_TOLERANCE = 1e-6
PROBABILITY_TOLERANCE = 1e-4


def signal_features(
    signal: str, step_uv: float, stages: Sequence[Stage], rate: float, channels: int
) -> Floats:
    """The front end's frames for a stored test signal.

    The signal checks are left out, so that changing them never fails an older model.
    """
    try:
        counts = np.frombuffer(base64.b64decode(signal, validate=True), "<i2").reshape(channels, -1)
    except ValueError:
        raise InputError("its self-test signal is damaged") from None
    return build_front_end(stages, rate, channels).pipeline.frames(counts * step_uv)[1]


def check(info: ModelInfo, classifier: Classifier) -> None:
    test = info.self_test
    frames = signal_features(
        test.signal, test.step_uv, info.front_end, info.rate, len(info.channels)
    )[-len(test.last_probabilities) :]
    shapes_agree = frames.shape == (len(test.last_probabilities), len(test.last_features)) and all(
        len(row) == len(info.classes) for row in test.last_probabilities
    )
    if not shapes_agree:
        raise InputError("it fails its self-test: the outputs have the wrong shape")

    features = np.array(test.last_features)
    _compare("features", frames[-1], features, FEATURE_TOLERANCE * (1 + np.abs(features)))
    expected = np.array(test.last_probabilities)
    # Relative as well, or a probability near 0 or 1 would pass whatever the graph computed.
    tolerance = np.minimum(PROBABILITY_TOLERANCE, 0.01 * expected + 1e-30)
    _compare(
        "probabilities", np.array([classifier.predict(f) for f in frames]), expected, tolerance
    )


def _compare(what: str, actual: Floats, expected: Floats, tolerance: Floats) -> None:
    error = np.abs(actual - expected)
    if not (error <= tolerance).all():
        raise InputError(
            f"it fails its self-test: the {what} here differ by {error.max():.2g} from those at "
            "training. Copy it again, or reinstall edgebci and ONNX Runtime"
        )
