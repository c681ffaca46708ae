"""Which event labels stand for which class."""

from collections import Counter
from collections.abc import Sequence
from typing import TypeAlias

from edgebci._decision import REST
from edgebci._errors import InputError
from edgebci._model.info import MAX_CLASSES
from edgebci._recording import Recording

# Class name to event labels, with rest first.
ClassMap: TypeAlias = dict[str, list[str]]


def parse_classes(text: str) -> ClassMap:
    """Reads `rest=T0+T1,walk=T2`. A bare name stands for the label of that name."""
    classes: ClassMap = {}
    for entry in text.split(","):
        name, equals, joined = (part.strip() for part in entry.partition("="))
        labels = [label.strip() for label in joined.split("+")] if equals else [name]
        if not name or not all(labels):
            raise InputError(f"--classes {text!r} has an empty part; write it as rest=T0,walk=T2")
        classes.setdefault(_class_name(name), []).extend(labels)
    counts = Counter(label.casefold() for labels in classes.values() for label in labels)
    if repeated := [label for label, count in counts.items() if count > 1]:
        raise InputError(f"--classes {text!r} uses the label {repeated[0]} more than once")
    return _rest_first(classes)


def classes_from_labels(recordings: Sequence[Recording]) -> ClassMap:
    """For files whose labels are class names already."""
    found = labels_in(recordings)
    if REST not in map(_class_name, found):
        raise InputError(
            f"say which labels are rest and which are walk, as in --classes rest=T0,walk=T2. "
            f"{_describe(found)}"
        )
    # Labels match in any case, so one spelling of each is enough.
    spellings = {label.casefold(): label for label in found if label}
    return _rest_first({_class_name(label): [label] for label in spellings.values()})


def labels_in(recordings: Sequence[Recording]) -> list[str]:
    return sorted({event.label for recording in recordings for event in recording.events})


def check_labels_exist(classes: ClassMap, recordings: Sequence[Recording]) -> None:
    found = labels_in(recordings)
    known = {label.casefold() for label in found}
    for name, labels in classes.items():
        if missing := [label for label in labels if label.casefold() not in known]:
            raise InputError(
                f"no event is labelled {missing[0]}, which stands for {name}; correct --classes. "
                f"{_describe(found)}"
            )


def class_indices(classes: ClassMap) -> dict[str, int]:
    """The class of each label, keyed in lower case."""
    return {
        label.casefold(): index for index, labels in enumerate(classes.values()) for label in labels
    }


def _describe(found: list[str]) -> str:
    if not found:
        return "The recordings have no annotations."
    return f"The labels found are {', '.join(found[:20])}{', ...' if found[20:] else ''}."


def _class_name(name: str) -> str:
    return REST if name.casefold() == REST else name


def _rest_first(classes: ClassMap) -> ClassMap:
    names = ", ".join(classes)
    if REST not in classes:
        raise InputError(f"one class must be {REST}, the safe state, but --classes has {names}")
    if not 2 <= len(classes) <= MAX_CLASSES:
        raise InputError(
            f"a model has 2 to {MAX_CLASSES} classes, not {len(classes)} ({names}); choose them "
            "with --classes rest=T0,walk=T2"
        )
    return {REST: classes[REST], **classes}
