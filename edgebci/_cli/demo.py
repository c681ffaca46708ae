"""edgebci demo"""

import argparse
from importlib.resources import as_file, files

from .._config import Config
from . import run
from .messages import tell
from .parser import parse_arguments

# The bundled model was trained on seed 0, so this is a signal that it has not seen.
_SEED = 7


def main(arguments: argparse.Namespace) -> None:
    tell(
        "A simulated person rests and walks on cue, and a model trained on the simulator follows.\n"
        "Real EEG is much harder. To train your own: edgebci train --help"
    )
    flags = ["--fast"] if arguments.fast else []
    flags += ["--simulate", f"--seed={_SEED}", f"--duration={arguments.duration}"]
    with as_file(files("edgebci") / "demo.onnx") as model:
        run.run(parse_arguments(["run", *flags]), Config(model=str(model), json=arguments.json))
