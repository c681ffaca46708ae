"""What is served from a study's folder, and what is run again."""

import dataclasses
import json
import shutil

import pytest

from edgebci_export._study import engines, plan, work
from edgebci_export._study.outcome import Tally
from edgebci_export._study.store import Store
from support.cli import edgebci
from support.cohorts import stored_jobs, table, write_run


@pytest.fixture
def study(cohort, out, jobs_run):
    """Runs a study, and gives the people whose jobs were not in the store."""

    def run(*flags, recipe="csp", folder=cohort, code=0):
        jobs_run.clear()
        result = edgebci("study", folder, "--recipe", recipe, "--out", out, *flags)
        assert result.code == code, result.err
        return [job.tested[0].name for job in jobs_run]

    return run


def test_only_what_changed_is_run_again(study, cohort, out, tmp_path):
    assert study() == ["ann", "bo", "cy"]
    first = table(out)
    assert study(folder=shutil.copytree(cohort, tmp_path / "moved")) == []
    assert table(out) == first

    path = cohort / "bo" / "run2.edf"
    content = bytearray(path.read_bytes())
    content[int(content[184:192]) + 10] ^= 1  # One bit of one sample
    path.write_bytes(content)
    write_run(cohort / "cy" / "run3.edf", 99)
    assert study() == ["bo", "cy"]


def test_no_setting_is_left_out_of_the_key(study, monkeypatch, tmp_path):
    (recipe := tmp_path / "mine.toml").write_text('base = "csp"')
    assert study("--subjects", "ann", recipe=recipe) == ["ann"]
    for flags in (
        "--set filters=2",
        "--seed 1",
        "--channels Cz,C1,C2,C3,C4",
        "--protocol kfold",
        "--folds 2",
        "--shuffle",
        "--classes rest=walk,walk=rest",
        "--wiring C1,Cz,C2,FCz,CPz,C3,C4,Pz",
    ):
        assert study("--subjects", "ann", *flags.split(), recipe=recipe) == ["ann"], flags
    recipe.write_text('base = "csp"\n[front_end]\nwindow_s = 1.5')
    assert study("--subjects", "ann", recipe=recipe) == ["ann"]
    for module in plan, engines:
        monkeypatch.setattr(module, "source_digest", lambda: "another release")
    assert study("--subjects", "ann", recipe=recipe) == ["ann"]


def test_a_shared_model_is_trained_again_when_anyone_changes(study, cohort):
    study("--protocol", "unseen")
    write_run(cohort / "cy" / "run2.edf", 99)
    assert study("--protocol", "unseen") == ["ann", "bo", "cy"]


def test_a_damaged_or_misplaced_job_is_run_again(study, out):
    study()
    before = table(out)
    first, second, third = stored_jobs(out)
    first.write_bytes(first.read_bytes()[:200])
    shutil.copy(third, second)
    assert len(study()) == 2
    assert table(out) == before


def test_a_failed_job_is_recorded_the_rest_go_on_and_it_is_tried_again(study, out, monkeypatch):
    do = work.do
    with monkeypatch.context() as patch:
        patch.setattr(work, "do", lambda job: 1 / 0 if job.tested[0].name == "ann" else do(job))
        study(code=1)
    assert [row["subject"] for row in table(out)] == ["bo", "cy"]
    [problem] = table(out, "problems")
    assert (problem["kind"], problem["subject"]) == ("failed", "ann")
    assert "ZeroDivisionError" in problem["problem"]
    assert "ZeroDivisionError" in (out / "report.html").read_text()
    assert study() == ["ann"]
    assert not table(out, "problems")


def test_a_worker_refuses_other_code_and_other_data(study, cohort, jobs_run):
    study("--subjects", "ann")
    [job], versions = jobs_run, plan.library_versions()

    def error(job, versions):
        return engines.run_job(job, versions).errors["ann"]

    assert "other versions" in error(job, versions | {"torch": "0.1"})
    assert "other versions" in error(dataclasses.replace(job, source="old"), versions)
    write_run(cohort / "ann" / "run1.edf", 99)
    assert "not as it was" in error(job, versions)
    shutil.rmtree(cohort)
    assert "Every worker needs the data" in error(job, versions)


def test_a_job_of_format_1_opens(study, out, jobs_run):
    study("--subjects", "ann")
    [job] = jobs_run
    tally = {"confusion": [[5, 1, 0], [2, 4, 1]], "trials": [3, 3]}
    outcome = {"tallies": {"ann": tally}, "errors": {}, "warnings": {"ann": ["odd"]}}
    document = {"format_version": 1, "key": job.key, "outcome": outcome}
    stored_jobs(out)[0].write_text(json.dumps(document))
    assert Store(out).finished(job).tallies == {"ann": Tally(**tally)}


def test_another_programs_results_are_not_replaced(cohort, out):
    out.mkdir()
    (out / "results.csv").write_text("mine")
    assert "no study's" in edgebci("study", cohort, "--out", out).refusal()
    assert (out / "results.csv").read_text() == "mine"
