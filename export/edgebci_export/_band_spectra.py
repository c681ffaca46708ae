"""The front end of the `walk` recipe: band spectra of one Laplacian (Sano 2018, section 4.2.2)."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, Literal, TypeAlias

import numpy as np

from edgebci import _stages as stages
from edgebci._channels import find_rows, neighbours, place, tidy
from edgebci._errors import InputError
from edgebci._schema import Between

Band: TypeAlias = Annotated[list[Annotated[float, Between(0, 1000)]], Between(2, 2)]
Bands: TypeAlias = Annotated[list[Band], Between(1, 16)]

_FILTER_ORDER = 2
_NOTCH_QUALITY = 30.0
_LOG_FLOOR = 1e-9  # uV^2/Hz, far below any amplifier's noise
_MIN_DECISIONS_PER_S = 10
# After the first full window, for the band-passes and the smoothing to forget their start.
_SETTLING_S = 1.0


@dataclass(frozen=True)
class BandSpectra:
    kind: Literal["band-spectra"]
    trigger: Literal["sliding"]
    laplacian: Literal["small", "large", "average"]
    centre: str
    neighbours: list[str]
    rate: Annotated[float, Between(32, 2000)]
    passband_hz: Band
    mains_hz: Annotated[list[float], Between(0, 8)]
    bands_hz: Bands
    keep_hz: Bands
    spectrum: Literal["burg", "welch", "periodogram"]
    order: stages.Order
    window_s: Annotated[float, Between(0.125, 8)]
    hop_samples: Annotated[int, Between(1, 200)]
    smoothing_hz: Annotated[float, Between(0.01, 500)]
    baseline_weight_s: Annotated[float, Between(0, 1e9)]
    baseline_memory_s: Annotated[float, Between(1, 1e9)]

    def __post_init__(self) -> None:
        if len(self.keep_hz) != len(self.bands_hz) or any(a > b for a, b in self.keep_hz):
            raise InputError(
                f"keep_hz needs one rising [low, high] for each of the {len(self.bands_hz)} "
                f"bands_hz, unlike {self.keep_hz}"
            )
        if self.rate / self.hop_samples < _MIN_DECISIONS_PER_S:
            raise InputError(
                f"hop_samples {self.hop_samples} gives under {_MIN_DECISIONS_PER_S} decisions a "
                f"second; use {int(self.rate / _MIN_DECISIONS_PER_S)} or less"
            )
        if self.smoothing_hz > (highest_hz := self.rate / self.hop_samples / 4):
            raise InputError(f"smoothing_hz is at most {highest_hz:g}, not {self.smoothing_hz:g}")

    def electrodes(self, present: Sequence[str], source: str) -> list[str]:
        """The centre, then the electrodes whose mean is subtracted from it."""
        centre = tidy(self.centre)
        if self.neighbours:
            around = [tidy(name) for name in self.neighbours]
        elif self.laplacian == "average":
            around = [name for name in map(tidy, present) if place(name) and name != centre]
        else:
            around = neighbours(centre, 1 if self.laplacian == "small" else 2) or []
        names = [centre, *around]
        if not around or len({name.upper() for name in names}) < len(names):
            raise InputError(
                f"{centre} needs distinct electrodes around it; name them with "
                "--set neighbours=C3,C4,Fz,Pz"
            )
        find_rows(
            names,
            present,
            user="the recipe",
            source=source,
            advice="Choose others with --set laplacian=large or --set neighbours=C3,C4,Pz, or "
            "name the file's columns with --wiring.",
        )
        return names

    def measuring_stages(self, electrodes: int) -> list[stages.Stage]:
        """All that comes before the baseline, and so needs no fitting.

        The thesis filters each electrode and then takes the Laplacian. Both are linear, so taking
        it first gives the same signal for a fifth of the work.
        """
        if self.laplacian == "average":
            weights = np.eye(electrodes)[0] - 1 / electrodes
        else:
            weights = np.array([1, *[-1 / (electrodes - 1)] * (electrodes - 1)])
        highest_hz = max(self.passband_hz[1], *(high for _, high in self.bands_hz))
        return [
            stages.Spatial([weights.tolist()]),
            stages.Resample(self.rate, highest_hz),
            stages.Butterworth("bandpass", _FILTER_ORDER, self.passband_hz),
            # Mains above the Nyquist frequency is the resampler's to remove.
            *(stages.Notch(hz, _NOTCH_QUALITY) for hz in self.mains_hz if hz < self.rate / 2),
            stages.FilterBank(_FILTER_ORDER, self.bands_hz),
            self._spectrum(),
            # First order, which cannot swing a power below zero.
            stages.Butterworth("lowpass", 1, [self.smoothing_hz]),
            stages.Log(_LOG_FLOOR),
        ]

    def centring_stages(self, level: list[float], frames: int) -> list[stages.Stage]:
        """What follows: the baseline from its calibrated `level`, and the head's history."""
        baseline = stages.Baseline(level, self.baseline_weight_s, self.baseline_memory_s)
        return [baseline, stages.History(frames, 1)] if frames > 1 else [baseline]

    def warmup_s(self, frames: int) -> float:
        return self.window_s + (frames - 1) * self.hop_samples / self.rate + _SETTLING_S

    def _spectrum(self) -> stages.Stage:
        window = round(self.window_s * self.rate)
        freqs_hz = [np.arange(low, high + 1e-9).tolist() for low, high in self.keep_hz]
        if self.spectrum == "burg":
            return stages.Burg(window, self.hop_samples, freqs_hz, self.order)
        if self.spectrum == "welch":
            return stages.Welch(window, self.hop_samples, freqs_hz, window // 2)
        return stages.Periodogram(window, self.hop_samples, freqs_hz)
