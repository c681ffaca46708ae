"""edgebci train"""

import argparse
import contextlib
import gc
import importlib.util
from collections.abc import Callable, Iterator

from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from edgebci_export._labels import parse_classes
from edgebci_export._recipe import DEFAULT_RECIPE, load_recipe

from .._errors import DeviceError, InputError
from .._files import check_writable, write_atomically
from .messages import print_table, tell
from .recordings import open_recordings

_TRAIN_EXTRA = ("torch", "onnx", "onnxscript", "sklearn")


def main(arguments: argparse.Namespace) -> None:
    # All that can be checked without Torch comes first, since it takes seconds to import.
    check_writable(arguments.out)
    if (
        arguments.out.suffix.lower() != ".onnx"
        and arguments.out.exists()
        and arguments.out.stat().st_size
    ):
        raise InputError(
            f"--out {arguments.out} exists and is no .onnx file; give the model a name of its own"
        )
    recipe = load_recipe(arguments.recipe or DEFAULT_RECIPE, arguments.settings)
    classes = None if arguments.classes is None else parse_classes(arguments.classes)
    recordings = open_recordings(arguments.files, arguments)
    if missing := [name for name in _TRAIN_EXTRA if not importlib.util.find_spec(name)]:
        raise DeviceError(
            f"training needs the train extra, and {missing[0]} is not installed. "
            "In edgebci's source folder, run: pip install '.[train]'"
        )

    # Importing Torch and its exporter makes millions of objects; collecting them takes seconds.
    gc.set_threshold(1_000_000)
    with _progress() as progress:
        from edgebci_export._training import train

        trained = train(
            recordings,
            recipe,
            classes=classes,
            channels=arguments.channels,
            reference=arguments.reference,
            seed=arguments.seed,
            progress=progress,
        )
    write_atomically(arguments.out, trained.content)

    info, score = trained.info, trained.info.score
    assert score is not None
    print_table(
        [
            ("Model", f"{arguments.out}, recipe {recipe.name}, on {', '.join(info.channels)}"),
            ("Balanced accuracy", str(score)),
            ("Method", score.method + (", on simulated EEG" if info.calibration.simulated else "")),
        ]
    )
    if not score.above_chance:
        tell(
            "warning: this score cannot be told apart from chance, so do not let the model drive "
            "anything. Check the electrodes and --classes, or record more trials."
        )


@contextlib.contextmanager
def _progress() -> Iterator[Callable[[str, float], None]]:
    """A bar on a terminal, and a line for each step elsewhere."""
    console = Console(stderr=True)
    if not console.is_terminal:
        yield lambda step, done: tell(f"[{done:4.0%}] {step}")
        return
    columns = (BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}"))
    with Progress(*columns, console=console, transient=True) as bar:
        task = bar.add_task("Loading Torch", total=1)
        yield lambda step, done: bar.update(task, description=step, completed=done)
