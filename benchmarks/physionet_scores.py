"""Feet against rest on PhysioNet S001-S008, leaving one run out. Run it with `make scores`.

Each figure comes from an exported model replayed through `Decoder`, as `edgebci evaluate` does.
"""

import argparse
import statistics

from edgebci._formats import read_recording
from edgebci._model import parse_model
from edgebci_export._evaluation import evaluate
from edgebci_export._recipe import load_recipe
from edgebci_export._training import train
from support.data import FEET, physionet

SUBJECTS = range(1, 9)
TASKS = {"executed": (5, 9, 13), "imagined": (6, 10, 14)}
_T_95_SEVEN_DEGREES = 2.365


def leave_one_run_out(subject, runs, recipe):
    recordings = [read_recording(physionet(subject, run)) for run in runs]
    for held_out in recordings:
        trained = train([r for r in recordings if r is not held_out], recipe, classes=FEET)
        yield evaluate(parse_model(trained.content), [held_out])


def report(task, recipe):
    accuracies, switches = [], []
    for subject in SUBJECTS:
        results = list(leave_one_run_out(subject, TASKS[task], recipe))
        accuracies.append(statistics.mean(r.accuracy.balanced_accuracy for r in results))
        switches += [r.switch for r in results]
        print(f"{task} S{subject:03d} {accuracies[-1]:.3f}", flush=True)

    def total(field):
        return sum(getattr(switch, field) for switch in switches)

    reach = _T_95_SEVEN_DEGREES * statistics.stdev(accuracies) / len(accuracies) ** 0.5
    fist_starts = sum(s.starts_per_other_cue * s.other_cues for s in switches)
    print(
        f"{task}: balanced accuracy {statistics.mean(accuracies):.3f} +- {reach:.3f}, "
        f"hits {total('hits') / total('active_cues'):.0%}, "
        f"latency {statistics.median(s.latency_s for s in switches if s.hits):.1f} s, "
        f"false starts {total('false_starts') / total('rest_minutes'):.1f} a minute, "
        f"starts a fist cue {fist_starts / total('other_cues'):.2f}",
        flush=True,
    )


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("settings", nargs="*", metavar="KEY=VALUE", help="as for train --set")
    parser.add_argument("--task", choices=TASKS, action="append")
    arguments = parser.parse_args()
    for task in arguments.task or TASKS:
        report(task, load_recipe("walk", arguments.settings))
