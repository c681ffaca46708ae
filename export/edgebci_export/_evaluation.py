"""Replays recordings through a model, causally, and scores the decisions."""

import warnings
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from edgebci import Decision, Decoder
from edgebci._arrays import Indices
from edgebci._errors import InputError
from edgebci._model import Model
from edgebci._model.info import Accuracy
from edgebci._recording import Recording

from ._labels import ClassMap, check_labels_exist, class_indices, label_key, labels_in
from ._replay import fingerprint, latest_at
from ._scoring import SwitchScore, score_accuracy, score_switch
from ._timeline import make_timeline


@dataclass(frozen=True)
class Evaluation:
    accuracy: Accuracy
    switch: SwitchScore
    seen_in_training: list[str]


def evaluate(
    model: Model,
    recordings: Sequence[Recording],
    classes: ClassMap | None = None,
    reference: str | None = None,
) -> Evaluation:
    info = model.info
    reference = reference or info.calibration.reference
    classes = _stored_classes(model, recordings) if classes is None else classes
    if unknown := [name for name in classes if name not in info.classes]:
        raise InputError(
            f"--classes names {unknown[0]}, but the model's classes are {', '.join(info.classes)}"
        )
    check_labels_exist(classes, recordings)
    classes = {name: classes.get(name, []) for name in info.classes}

    timelines, likeliest, states, seen = [], [], [], []
    for recording in recordings:
        signal = recording.referenced(reference).read(info.channels)
        if fingerprint(signal) in {file.sha256 for file in info.training.files}:
            seen.append(recording.name)
            warnings.warn(
                f"the model was trained on {recording.name}, so these scores are too high",
                stacklevel=2,
            )
        timeline = make_timeline(recording, classes)
        decoder = Decoder(model, recording.rate, info.channels, reference)
        guesses, state = class_tracks(
            latest_at(timeline.samples, signal, recording.interruptions, decoder._take),
            info.classes,
        )
        timelines.append(timeline)
        likeliest.append(guesses)
        states.append(state)

    accuracy = score_accuracy(timelines, likeliest, info.classes, "causal replay")
    if absent := [name for name, count in accuracy.trials.items() if not count]:
        warnings.warn(f"no cue for {', '.join(absent)}; the accuracy leaves it out", stacklevel=2)
    return Evaluation(accuracy, score_switch(timelines, states), seen)


def class_tracks(decisions: Iterable[Decision], classes: Sequence[str]) -> tuple[Indices, Indices]:
    """The likeliest class (rest where there is no estimate) and the state, as class indices."""
    pairs = [
        (np.argmax([d.p[name] for name in classes]) if d.p else 0, classes.index(d.state))
        for d in decisions
    ]
    likeliest, states = np.array(pairs, dtype=np.int64).T
    return likeliest, states


def _stored_classes(model: Model, recordings: Sequence[Recording]) -> ClassMap:
    """The labels found that stood for a class in training, or else are a class's own name."""
    trained = model.info.training.labels
    index_of = class_indices({name: [name] for name in model.info.classes})
    index_of |= class_indices({name: trained.get(name, []) for name in model.info.classes})
    classes: ClassMap = {}
    for label in labels_in(recordings):
        if label_key(label) in index_of:
            classes.setdefault(model.info.classes[index_of[label_key(label)]], []).append(label)
    return classes or trained  # With no match, the check of the labels says what was expected.
