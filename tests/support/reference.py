"""The walk pipeline in NumPy and SciPy alone: what the core is checked and timed against."""

import numpy as np
from scipy import signal

from edgebci._filter_design import resampler_taps


def burg_density(window, order, rate, basis):
    """`basis` is exp(-2 pi i f n / rate) as (frequencies, order + 1)."""
    forward, backward = window[1:], window[:-1]
    polynomial = np.zeros(order + 1)
    polynomial[0] = 1
    power = window @ window / len(window)
    for m in range(1, order + 1):
        k = -2 * (forward @ backward) / (forward @ forward + backward @ backward)
        forward, backward = (forward + k * backward)[1:], (backward + k * forward)[:-1]
        polynomial[: m + 1] += k * polynomial[m::-1]
        power *= 1 - k * k
    return 2 * power / (rate * np.abs(basis @ polynomial) ** 2)


def fourier_basis(freqs, order, rate):
    return np.exp(-2j * np.pi * np.outer(freqs, np.arange(order + 1)) / rate)


class _Filter:
    """One SciPy call a sample, from the steady state of the first."""

    def __init__(self, sos):
        self._sos, self._state = sos, None

    def __call__(self, x):
        if self._state is None:
            self._state = np.multiply.outer(signal.sosfilt_zi(self._sos), x)
        y, self._state = signal.sosfilt(self._sos, [x], axis=0, zi=self._state)
        return y[0]


class ReferenceWalk:
    """A `walk` model with a linear head, on a source at the front end's own rate.

    It takes only numbers from the model. Like the core, it takes the Laplacian first.
    """

    def __init__(self, info, weights, bias):
        spatial, resample, wide, *notches, bank, burg, smooth, log, baseline = info.front_end
        rate = self._rate = resample.rate
        self._laplacian = np.array(spatial.matrix[0])
        self._taps = resampler_taps(rate, rate, resample.keep_hz)[0]
        self._recent = None
        sections = [signal.butter(wide.order, wide.edges_hz, "band", fs=rate, output="sos")]
        sections += [signal.tf2sos(*signal.iirnotch(n.freq_hz, n.quality, rate)) for n in notches]
        self._wide = _Filter(np.vstack(sections))
        self._bands = [
            _Filter(signal.butter(bank.order, band, "band", fs=rate, output="sos"))
            for band in bank.bands_hz
        ]
        self._windows = np.zeros((len(self._bands), burg.window))
        self._order, self._floor = burg.order, log.floor
        self._bases = [fourier_basis(freqs, burg.order, rate) for freqs in burg.freqs_hz]
        self._smooth = _Filter(signal.butter(1, smooth.edges_hz[0], fs=rate, output="sos"))
        self._level = np.array(baseline.level)
        self._weight, self._fade = baseline.weight_s * rate, 1 - 1 / (baseline.memory_s * rate)
        self._sum = self._count = 0
        self._weights, self._bias, self._seen = weights, bias, 0

    def push(self, sample):
        """The probabilities after one (channels,) sample, or None before the first window."""
        x = self._laplacian @ sample
        if self._recent is None:
            self._recent = np.full(len(self._taps), x)
        self._recent[1:] = self._recent[:-1]
        self._recent[0] = x
        x = self._wide(self._taps @ self._recent)
        self._windows[:, :-1] = self._windows[:, 1:]
        self._windows[:, -1] = [band(x) for band in self._bands]
        self._seen += 1
        if self._seen < self._windows.shape[1]:
            return None
        powers = [
            burg_density(window, self._order, self._rate, basis)
            for window, basis in zip(self._windows, self._bases, strict=True)
        ]
        features = np.log(np.maximum(self._smooth(np.concatenate(powers)), self._floor))
        features -= self._level
        self._count = self._fade * self._count + 1
        self._sum = self._fade * self._sum + features
        features -= self._sum / (self._weight + self._count)
        odds = np.exp(self._weights @ features + self._bias)
        return odds / odds.sum()


def reference_for(model):
    """Recovers a linear head by probing the graph, whatever operators it was exported as."""
    classifier = model.new_classifier()
    width = model.info.self_test.features
    bias = np.log(classifier.predict(np.zeros(width)))
    weights = np.log([classifier.predict(row) for row in np.eye(width)]) - bias
    return ReferenceWalk(model.info, weights.T, bias)
