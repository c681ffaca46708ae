"""From recordings and a recipe to a scored model file."""

import dataclasses
import warnings
from collections import Counter
from collections.abc import Callable, Sequence
from typing import TypeVar

import numpy as np
import torch
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits
from torch import nn

from edgebci._arrays import Floats
from edgebci._channels import find_rows
from edgebci._decision import WARMUP
from edgebci._errors import InputError
from edgebci._model.info import Accuracy, Calibration, ModelInfo, Training
from edgebci._recording import Amplifier, Recording
from edgebci._stages import Stage
from edgebci._version import VERSION

from ._dataset import Session, TickFeatures, load_sessions
from ._folds import Fold, Masks, make_folds
from ._heads import Probabilities, apply_module, fit_head, fit_sharpness
from ._labels import ClassMap, check_labels_exist, classes_from_labels
from ._onnx_export import export_model, make_self_test
from ._recipe import Options, Recipe
from ._scoring import count_trials, score_accuracy

Scalar = TypeVar("Scalar", bound=np.generic)

MIN_TRIALS = 3
_NOTABLE_FAULT_SHARE = 0.05

# Called before each step with its description and the share of the work done so far.
Progress = Callable[[str, float], None]


@dataclasses.dataclass(frozen=True)
class TrainedModel:
    content: bytes
    info: ModelInfo
    module: nn.Module


def train(
    recordings: Sequence[Recording],
    recipe: Recipe,
    *,
    classes: ClassMap | None = None,
    channels: Sequence[str] | None = None,
    reference: str | None = None,
    seed: int = 0,
    progress: Progress = lambda step, done: None,
) -> TrainedModel:
    """`channels` limits the electrodes that the recipe may choose from."""
    # The last that names one, since that is likeliest to be the present set-up.
    amplifier = next((r.amplifier for r in reversed(recordings) if r.amplifier.board), Amplifier())
    reference = reference or amplifier.reference
    recordings = [recording.referenced(reference) for recording in recordings]
    classes = classes or classes_from_labels(recordings)
    check_labels_exist(classes, recordings)
    electrodes = _choose_electrodes(recordings, recipe.options, channels)
    sessions = load_sessions(recordings, electrodes, reference, classes)
    _check_trials(sessions, list(classes))

    # Sums split over threads round differently from one machine to the next.
    with threadpool_limits(1):
        progress("Computing features", 0.0)
        fitter = _Fitter(sessions, recipe.options, list(classes), seed)
        score, sharpness = fitter.cross_validate(progress)
        progress("Fitting on all the data", 0.6)
        fitted = fitter.fit([session.timeline.scored for session in sessions])

        progress("Exporting to ONNX and comparing with Torch", 0.7)
        module = Probabilities(fitted.head, sharpness)
        rate = float(recordings[0].rate)
        info = ModelInfo(
            channels=electrodes,
            unit="uV",
            rate=rate,
            front_end=fitted.stages,
            warmup_s=fitter.warmup_s,
            classes=list(classes),
            policy=recipe.options.policy,
            calibration=Calibration(
                **vars(dataclasses.replace(amplifier, reference=reference)),
                simulated=any(r.simulated for r in recordings),
            ),
            training=Training(
                recipe=recipe.name,
                options=dataclasses.asdict(recipe.options),
                seed=seed,
                files=[session.file for session in sessions],
                labels=classes,
                versions={"edgebci": VERSION, "torch": str(torch.__version__)},
            ),
            score=score,
            self_test=make_self_test(module, fitted.stages, rate, len(electrodes), fitter.warmup_s),
        )
        content = export_model(module, info, np.concatenate(fitted.features))
    return TrainedModel(content, info, module)


def _choose_electrodes(
    recordings: Sequence[Recording], options: Options, allowed: Sequence[str] | None
) -> list[str]:
    first = recordings[0]
    if allowed is None:
        return options.front_end.electrodes(first.channels, first.name)
    find_rows(allowed, first.channels, user="--channels", source=first.name)
    return options.front_end.electrodes(allowed, "--channels")


def _check_trials(sessions: Sequence[Session], classes: list[str]) -> None:
    for name, count in count_trials([session.timeline for session in sessions], classes).items():
        if count < MIN_TRIALS:
            raise InputError(
                f"too few trials: {name} has {count} that last over a second, and training needs "
                f"{MIN_TRIALS} of each class. Add recordings"
            )


@dataclasses.dataclass(frozen=True)
class _Fitted:
    stages: list[Stage]
    head: nn.Module
    features: list[Floats]
    """What the stages give for each recording, at every tick."""


class _Fitter:
    """Fits the baseline's level and the head on any part of the ticks."""

    def __init__(
        self, sessions: list[Session], options: Options, classes: list[str], seed: int
    ) -> None:
        self._sessions, self._options, self._classes, self._seed = sessions, options, classes, seed
        self._timelines = [session.timeline for session in sessions]
        self.warmup_s = options.front_end.warmup_s(options.classifier.frames)
        self._measuring = options.front_end.measuring_stages(len(sessions[0].channels))
        self._measured = [session.features(self._measuring, self.warmup_s) for session in sessions]
        for session, measured in zip(sessions, self._measured, strict=True):
            _report_faults(session, measured)

    def fit(self, ticks: Masks) -> _Fitted:
        ticks = self._usable(ticks)
        targets = _gather([line.targets for line in self._timelines], ticks)
        if missing := [name for index, name in enumerate(self._classes) if index not in targets]:
            raise InputError(
                f"too few usable trials of {missing[0]} to learn from some and test on others; "
                "add recordings in which the classes alternate"
            )
        measured = _gather([each.values for each in self._measured], ticks)
        # Midway between the classes, however long each was cued.
        level = np.mean([measured[targets == c].mean(axis=0) for c in np.unique(targets)], axis=0)
        stages = self._measuring + self._options.front_end.centring_stages(
            level.tolist(), self._options.classifier.frames
        )
        features = [session.features(stages, self.warmup_s).values for session in self._sessions]
        head = fit_head(self._options.classifier, _gather(features, ticks), targets, self._seed)
        return _Fitted(stages, head, features)

    def cross_validate(self, progress: Progress) -> tuple[Accuracy, float]:
        """The held-out accuracy, and the sharpness that calibrates held-out logits."""
        folds, method = make_folds(self._timelines, len(self._classes), gap_s=self.warmup_s)
        # Ticks with no estimate keep logits of zero, and so count as rest.
        logits = [np.zeros((len(line.samples), len(self._classes))) for line in self._timelines]
        for number, fold in enumerate(folds):
            progress(
                f"Cross-validating, fold {number + 1} of {len(folds)}",
                0.1 + number / 2 / len(folds),
            )
            self._predict_held_out(fold, logits)
        likeliest = [each.argmax(axis=1) for each in logits]
        scored = self._usable([line.scored for line in self._timelines])
        targets = _gather([line.targets for line in self._timelines], scored)
        return (
            score_accuracy(self._timelines, likeliest, self._classes, method),
            fit_sharpness(_gather(logits, scored), targets),
        )

    def _predict_held_out(self, fold: Fold, logits: list[Floats]) -> None:
        fitted = self.fit(fold.train)
        for out, features, test in zip(
            logits, fitted.features, self._usable(fold.test), strict=True
        ):
            if test.any():
                out[test] = apply_module(fitted.head, features[test])

    def _usable(self, ticks: Masks) -> Masks:
        return [mask & each.usable for mask, each in zip(ticks, self._measured, strict=True)]


def _gather(arrays: Sequence[NDArray[Scalar]], masks: Masks) -> NDArray[Scalar]:
    return np.concatenate([array[mask] for array, mask in zip(arrays, masks, strict=True)])


def _report_faults(session: Session, measured: TickFeatures) -> None:
    scored = session.timeline.scored
    if not scored.any():
        warnings.warn(
            f"{session.file.name} has no cue of any class, so it adds nothing", stacklevel=2
        )
        return
    lost = 1 - measured.usable[scored].mean()
    faults = Counter(fault for fault in measured.faults if fault != WARMUP)
    if faults and lost >= _NOTABLE_FAULT_SHARE:
        fault = faults.most_common(1)[0][0]
        message = (
            f"{lost:.0%} of {session.file.name} is unusable, mostly for the fault "
            f"'{fault.name}' on {fault.channel}; check that electrode"
        )
        if not measured.usable[scored].any():
            raise InputError(message)
        warnings.warn(message, stacklevel=2)
