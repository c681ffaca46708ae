"""edgebci evaluate"""

import argparse
import dataclasses
import json

from edgebci_export._evaluation import Evaluation, evaluate
from edgebci_export._labels import parse_classes

from .._model import load_model
from .messages import print_table
from .recordings import open_recordings


def main(arguments: argparse.Namespace) -> None:
    model = load_model(arguments.model)
    classes = None if arguments.classes is None else parse_classes(arguments.classes)
    recordings = open_recordings(arguments.files, arguments)
    result = evaluate(model, recordings, classes, arguments.reference)
    simulated = any(recording.simulated for recording in recordings)
    if arguments.json:
        fields = {
            **dataclasses.asdict(result.accuracy),
            "above_chance": result.accuracy.above_chance,
            **dataclasses.asdict(result.switch),
            "seen_in_training": result.seen_in_training,
            "simulated": simulated,
        }
        print(json.dumps(fields))
    else:
        print_table(_rows(result, simulated))


def _rows(result: Evaluation, simulated: bool) -> list[tuple[str, str]]:
    switch = result.switch
    rows = [("Signal", "simulated")] if simulated else []
    rows.append(("Balanced accuracy", str(result.accuracy)))
    if not result.accuracy.above_chance:
        rows.append(("", "this cannot be told apart from chance"))
    if switch.hit_rate is not None:
        rows.append(("Hits", f"{switch.hit_rate:.0%} ({switch.hits} of {switch.active_cues} cues)"))
    if switch.latency_s is not None:
        rows.append(("Latency", f"{switch.latency_s:.1f} s from cue to start (median)"))
    if switch.false_starts_per_minute is not None:
        counted = f"{switch.false_starts} in {switch.rest_minutes:.1f} minutes of rest"
        rows.append(("False starts", f"{switch.false_starts_per_minute:.1f} a minute ({counted})"))
    if switch.starts_per_other_cue is not None:
        starts = f"{switch.starts_per_other_cue:.2f} starts a cue ({switch.other_cues} cues)"
        rows.append(("Other movement", starts))
    return rows
