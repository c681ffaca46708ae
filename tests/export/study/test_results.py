"""The grid, the statistics, the tables and the page."""

import re
import shlex

import numpy as np
import pytest
from scipy import stats
from sklearn import metrics
from statsmodels.stats.multitest import multipletests
from statsmodels.stats.weightstats import DescrStatsW

from edgebci._cli.parser import parse_arguments
from edgebci_export._study.inference import compare, holm, mean_of, mean_share
from edgebci_export._study.outcome import Tally
from edgebci_export._study.results import Condition, Results, Score, score
from edgebci_export._study.variants import make_variants, parse_axis
from support.cli import edgebci
from support.cohorts import table, write_cohort
from support.data import ROOT


def test_an_axis_goes_to_the_recipes_that_have_it():
    axes = [parse_axis("bands_hz=[[8,12]],[[8,12],[13,30]]"), parse_axis("augment=none,sign-flip")]
    variants = make_variants(["csp", "eegnet"], ["epochs=3"], axes)
    assert [(each.recipe, each.choices) for each in variants] == [
        ("csp", "bands_hz=[[8,12]]"),
        ("csp", "bands_hz=[[8,12],[13,30]]"),
        ("eegnet", "augment=none"),
        ("eegnet", "augment=sign-flip"),
    ]
    assert variants[1].options.front_end.bands_hz == [[8, 12], [13, 30]]
    assert [each.options.front_end.augment for each in variants[2:]] == [[], ["sign-flip"]]
    assert variants[2].options.classifier.epochs == 3


def test_holm_as_statsmodels():
    for p_values in [0.03], [0.04, 0.001, 0.04, 0.9, 0.6, 0.011, 0.012], [0, 1, 0.2]:
        assert holm(p_values) == pytest.approx(multipletests(p_values, method="holm")[1])


def test_intervals_as_statsmodels_and_within_what_a_share_can_be():
    values = [0.55, 0.7, 0.62, 0.91]
    assert mean_of(values)[2:] == pytest.approx(DescrStatsW(values).tconfint_mean())
    assert mean_share([0.6, 0.8])[2:] == (0, 1)


@pytest.mark.parametrize(("conditions", "tests"), [(4, 6), (5, 4)])
def test_pairs_are_the_people_whom_both_conditions_have(conditions, tests):
    values = np.random.default_rng(0).uniform(0.5, 1, (conditions, 6))
    scores = {
        Condition("task", "runs", f"recipe{row}", ""): {
            f"person{n}": Score(values[row, n], 0, 1, 0.5, 0, 9, 0) for n in range(row == 1, 6)
        }
        for row in range(conditions)
    }
    found = compare(Results(scores, [], []))
    assert len(found) == tests
    assert found[0].p == pytest.approx(stats.ttest_rel(values[1, 1:], values[0, 1:]).pvalue)
    assert found[0].difference.mean == pytest.approx(np.mean(values[1, 1:] - values[0, 1:]))
    assert [each.p_holm for each in found] == holm([each.p for each in found])


@pytest.mark.parametrize("classes", [["rest", "walk"], ["left", "right"]])
def test_scores_as_scikit_learn(classes):
    confusion = np.array([[30, 5, 2], [4, 10, 3]])
    cued, guessed = (np.repeat(each.ravel(), confusion.ravel()) for each in np.indices((2, 3)))
    guessed = guessed % 2 if "rest" in classes else guessed
    found = score(Tally(confusion.tolist(), [8, 4]), classes)
    options = {"labels": [0, 1], "average": "macro"}
    assert found.accuracy == pytest.approx(metrics.recall_score(cued, guessed, **options))
    assert found.macro_f1 == pytest.approx(metrics.f1_score(cued, guessed, **options))
    assert (found.trials, found.no_estimate) == (12, 5 / 54)


def test_names_stay_text_in_tables_and_on_the_page(tmp_path, out, jobs_run):
    names = ["<i>Zoë, $x^$", '=SUM(1;2) "a"']
    people = write_cohort(tmp_path / "people", names, cues=[("rest", 5.0), ("<b>walk</b>", 5.0)])
    edgebci("study", people, "--recipe", "csp", "--grid", "filters=2,4", "--out", out).ok()
    rows = table(out)
    assert [row["subject"] for row in rows] == [names[0], f"'{names[1]}"] * 2
    assert list(rows[0]) == [
        *("subject", "task", "protocol", "recipe", "options", "accuracy", "low", "high"),
        *("chance", "macro_f1", "trials", "no_estimate"),
    ]
    mean = np.mean([float(row["accuracy"]) for row in rows[:2]])
    assert float(table(out, "summary")[0]["mean"]) == pytest.approx(mean, abs=1e-5)
    assert table(out, "comparisons")[0]["against_options"] == "filters=2"
    page = (out / "report.html").read_text()
    assert "&lt;b&gt;walk&lt;/b&gt;" in page
    assert not re.search("<[bi]>", page)
    assert page.count("<img") == 2


def test_the_manuals_commands_name_real_options():
    text = "".join((ROOT / "docs" / name).read_text() for name in ("studies.md", "papers.md"))
    commands = re.findall(r"(?m)^ {4}edgebci (study .*)", text.replace("\\\n", ""))
    assert len(commands) > 5
    for command in commands:
        flags = parse_arguments(shlex.split(command))
        axes = [parse_axis(axis) for axis in flags.grid]
        axes += [[f"augment={name}" for name in flags.augment]] if flags.augment else []
        assert make_variants(flags.recipe, flags.set, axes)
