"""One self-contained HTML page that tells a person whether to trust a model."""

import base64
import html
import io
from collections.abc import Sequence
from pathlib import Path

import matplotlib
from matplotlib.figure import Figure

from edgebci._errors import printable
from edgebci._files import write_atomically
from edgebci._model import ModelInfo

from .._evaluation import Evaluation, score_rows
from . import figures
from .physiology import examine
from .verdict import judge

_PLOTTED_RECORDINGS = 6
_STYLE = """
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: white;
       max-width: 60rem; margin: 2rem auto; padding: 0 1rem; overflow-wrap: anywhere }
h1 { font-size: 1.6rem; line-height: 1.25 } h2 { font-size: 1.2rem; margin-top: 2.2rem }
img { max-width: 100% } th { text-align: left; padding-right: 1.5rem; white-space: nowrap }
th, td { vertical-align: top; padding-bottom: .3rem } footer, .note { color: #555 }
.warning { border-left: 4px solid #d55e00; background: #fdf0e6; padding: .5rem 1rem }
"""


def write_report(path: Path, info: ModelInfo, result: Evaluation, simulated: bool) -> None:
    physiology = examine(info, result.tracks)
    verdict = judge(info, result, physiology, simulated)
    rows = "".join(
        f"<tr><th>{_text(name)}</th><td>{_text(value)}</td></tr>"
        for name, value in score_rows(result)
    )
    parts = [
        f"<h1>{_text(verdict.headline)}</h1>",
        *(f'<p class="warning">{_text(warning)}</p>' for warning in verdict.warnings),
        "<h2>What to try next</h2><ul>",
        *(f"<li>{_text(step)}</li>" for step in verdict.next_steps),
        f"</ul><h2>Scores</h2><table>{rows}</table>",
        _note(
            f"By {result.accuracy.method} on "
            f"{', '.join(Path(track.name).name for track in result.tracks)}. "
            f"The recipe is {info.training.recipe}, on {', '.join(info.channels)}. "
            "Intervals are at 95% and count trials."
        ),
    ]
    # Dollar signs in a label would otherwise be read as mathematics.
    with matplotlib.rc_context(
        {"text.parse_math": False, "axes.spines.top": False, "axes.spines.right": False}
    ):
        shown = result.tracks[:_PLOTTED_RECORDINGS]
        parts += _section(
            "Probability against the cues",
            "A good decoder is high inside the coloured cues and low between them.",
            [
                figures.probabilities(info, track, states)
                for track, states in zip(shown, result.states, strict=False)
            ],
        )
        if result.switch.active_cues:
            parts += _section(
                "Hits, false starts and latency",
                "A higher threshold gives fewer false starts, and fewer and later "
                "hits. --false-starts picks the point.",
                [figures.trade_off(info, result)],
            )
        if physiology:
            parts += _section(
                "What the decoder relies on",
                "Moving weakens the rhythms from 8 to 30 Hz (blue) over the motor "
                "cortex; for the feet, at Cz. More "
                "power (red) below 4 Hz can be the eyes or the body, and above 30 Hz muscle.",
                [
                    figures.time_frequency(info, physiology),
                    figures.scalp_patterns(info, physiology),
                ],
            )
    page = (
        '<!doctype html><html lang="en"><head><meta charset="utf-8">'
        '<meta name="viewport" content="width=device-width, initial-scale=1">'
        "<title>edgebci "
        f"report</title><style>{_STYLE}</style></head><body><main>{''.join(parts)}</main>"
        "<footer><p>edgebci is a research tool, not a medical device.</p></footer></body></html>\n"
    )
    write_atomically(path, page.encode())


def _text(text: str) -> str:
    return html.escape(printable(text))


def _note(text: str) -> str:
    return f'<p class="note">{_text(text)}</p>'


def _section(title: str, explanation: str, pictures: Sequence[Figure]) -> list[str]:
    parts = [f"<h2>{title}</h2>", _note(explanation)]
    for picture in pictures:
        content = io.BytesIO()
        picture.savefig(content, format="png", dpi=130)
        data = base64.b64encode(content.getvalue()).decode()
        parts.append(
            f'<img alt="{_text(str(picture.get_label()))}" src="data:image/png;base64,{data}">'
        )
    return parts
