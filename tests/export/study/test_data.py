"""PhysioNet from a folder, MNE's cache or a server on loopback; and a user's own folder."""

import http.server
import shutil
import threading

import mne
import pytest

from support.cli import edgebci
from support.cohorts import table, write_run
from support.data import EIGHT, physionet

pytestmark = pytest.mark.usefixtures("jobs_run")

QUICK = ("--recipe", "csp", "--channels", ",".join(EIGHT))
FOLDER = "files/eegmmidb/1.0.0"


def problems(out):
    return {(row["subject"], row["file"]): row["problem"] for row in table(out, "problems")}


@pytest.fixture
def mirror(tmp_path, monkeypatch):
    """Serves S002's runs of executed movement, and lists what it is asked for."""
    files = {
        f"/{FOLDER}/S002/{p.name}": p.read_bytes() for p in map(physionet, [2] * 3, (5, 9, 13))
    }

    class Handler(http.server.BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path.rpartition("/")[2])
            self.send_response(200)
            self.end_headers()
            self.wfile.write(files[self.path])

        def log_message(self, *_):
            pass

    (cache := tmp_path / "mne").mkdir()
    monkeypatch.setenv("MNE_DATASETS_EEGBCI_PATH", str(cache))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.asked, server.files = [], files
        server.cache = cache / "MNE-eegbci-data" / FOLDER / "S002"
        url = f"http://127.0.0.1:{server.server_port}"
        server.command = ("study", "physionet", "--subjects", 2, "--mirror", url, *QUICK)
        threading.Thread(target=server.serve_forever, args=[0.01]).start()
        yield server
        server.shutdown()


def test_files_are_downloaded_once_and_again_if_damaged(mirror, out):
    assert "downloading the runs of S002" in edgebci(*mirror.command, "--out", out).ok().err
    [first] = table(out)
    assert float(first["accuracy"]) > 0.8
    (mirror.cache / "S002R09.edf").write_bytes(b"cut short")
    edgebci(*mirror.command, "--out", out).ok()
    assert mirror.asked == ["S002R05.edf", "S002R09.edf", "S002R13.edf", "S002R09.edf"]
    assert table(out) == [first]


def test_a_wrong_checksum_is_refused_and_not_cached(mirror, out):
    mirror.files[f"/{FOLDER}/S002/S002R05.edf"] += b"\0"
    message = edgebci(*mirror.command, "--out", out).refusal(1)
    assert "cannot download S002/S002R05.edf: SHA256" in message
    assert not list(mirror.cache.glob("*.edf"))


def test_odd_physionet_files_are_used_or_listed(tmp_path, out):
    data = tmp_path / "data"
    for subject, run in (1, 6), (1, 10), (2, 6), (2, 10), (2, 14), (88, 10):
        (folder := data / f"S{subject:03d}").mkdir(parents=True, exist_ok=True)
        shutil.copy(physionet(subject, run), folder)
    (data / "S001" / "S001R14.edf").write_text("<html>Not found</html>")
    flags = ("--task", "feet-imagined", "--subjects", "1-3,88", *QUICK)
    result = edgebci("study", "physionet", "--data", data, *flags, "--out", out).ok()
    assert [row["subject"] for row in table(out)] == ["S001", "S002", "S088"]
    found = problems(out)
    assert found["S001", "S001R14.edf"].startswith("left out")
    assert found["S003", ""].startswith("left out of feet-imagined")
    assert "128 Hz" in found["S088", "S088R10.edf"]
    assert "split by k-fold" in found["S088", ""]
    assert "128 Hz" in result.err


def test_a_pair_takes_each_class_from_its_own_runs(out, jobs_run):
    data = physionet(2, 4).parents[1]
    flags = ("--task", "right-feet", "--subjects", 2, *QUICK)
    result = edgebci("study", "physionet", "--data", data, *flags, "--out", out).ok()
    labels = {int(run.name[5:7]): run.labels for run in jobs_run[0].tested[0].runs}
    assert labels == {n: ["T0", "T1", "feet" if n % 4 else "right"] for n in range(4, 15, 2)}
    cues = [list(mne.read_annotations(physionet(2, run)).description) for run in labels]
    assert int(table(out)[0]["trials"]) == sum(each.count("T2") for each in cues)
    assert "recognising the run" in result.err


def test_odd_files_in_a_folder_are_used_or_listed(cohort, out):
    write_run(cohort / "ann" / "day2" / "short.edf", 90, seconds=20)
    write_run(cohort / "bo" / "fast.edf", 91, rate=250)
    write_run(cohort / "cy" / "fewer.edf", 92, channels=EIGHT[:-1])
    write_run(cohort / "di" / "still.edf", 93, cues=[("rest", 5.0)])
    shutil.copy(cohort / "ann" / "run1.edf", cohort / "cy" / "copy.edf")
    (cohort / "bo" / "notes.docx").write_bytes(b"PK\3\4")
    (cohort / "stray.edf").touch()
    result = edgebci("study", cohort, "--recipe", "csp", "--out", out).ok()
    assert [row["subject"] for row in table(out)] == ["ann", "bo", "cy"]
    assert {where: text.split(":")[0].split(",")[0] for where, text in problems(out).items()} == {
        ("", "stray.edf"): "left out",
        ("ann", "short.edf"): "used",
        ("bo", "fast.edf"): "resampled",
        ("bo", "notes.docx"): "left out",
        ("cy", "copy.edf"): "left out",
        ("cy", "fewer.edf"): "it lacks Pz",
        ("di", ""): "left out of rest-walk",
    }
    assert "simulated" in result.err
    assert "simulated" in (out / "report.html").read_text()


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        ("physionet --data . --task feet-execute", "feet-executed"),
        ("physionet --data . --subjects 0-8", "from 1 to 109"),
        ("physionet --data . --subjects 8-1", "from 1 to 109"),
        ("physionet --data .", "S001/S001R05.edf"),
        ("physionet --data . --classes rest=T0,walk=T1", "--task alone"),
        ("physionet --data . --recipe wakl", "walk"),
        ("nowhere", "no folder"),
        ("people/ann", "a folder for each person"),
        ("people --subjects anne", "ann"),
        ("people --task pairs", "goes with physionet"),
        ("people --classes rest=rest,walk=wlak", "walk"),
        ("people --channels Cz,T7", "T7 missing"),
        ("people --grid head=lr,,lda", "empty part"),
        ("people --grid head=lr head=lda", "given twice"),
        ("people --set colour=red", "colour"),
        ("people --recipe csp --augment sign-flip", "augment"),
        ("people --recipe csp --protocol fine-tune", "network"),
        ("people --subjects ann --protocol unseen", "two people"),
        ("people --workers 2 --scheduler tcp://127.0.0.1:1", "not allowed"),
        (f"people --grid window_s={','.join(map(str, range(2000)))}", "limit of 1000"),
    ],
    ids=lambda text: text[:50],
)
def test_bad_input_is_refused_before_any_job(cohort, out, monkeypatch, words, cause):
    monkeypatch.chdir(cohort.parent)
    assert cause in edgebci("study", *words.split(), "--out", out).refusal()
    assert not out.exists()
