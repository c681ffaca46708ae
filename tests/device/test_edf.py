import edfio
import mne
import numpy as np
import pytest

from edgebci import InputError
from edgebci._edf import read_recording, write_simulation
from edgebci._simulator import Simulator
from support.data import physionet, sample_file


def write_edf(path, unit="uV", scale=1.0, annotations=None):
    data = scale * 20 * np.random.default_rng(0).standard_normal(1000)
    signal = edfio.EdfSignal(data, 100, label="Cz", physical_dimension=unit)
    edfio.Edf([signal], annotations=annotations).write(path)
    return path


def all_rows(recording):
    return np.array([recording.read_channel(row) for row in range(len(recording.channels))])


@pytest.mark.parametrize(("subject", "run", "rate"), [(2, 5, 160), (88, 10, 128)])
def test_a_physionet_run_reads_as_in_mne(subject, run, rate):
    ours = read_recording(physionet(subject, run))
    theirs = mne.io.read_raw_edf(physionet(subject, run), verbose="error")
    assert (ours.rate, ours.samples) == (rate, theirs.n_times)
    np.testing.assert_allclose(all_rows(ours), 1e6 * theirs.get_data(), atol=1e-6)
    assert [event.label for event in ours.events] == list(theirs.annotations.description)
    assert [e.start for e in ours.events] == np.round(theirs.annotations.onset * rate).tolist()


def test_a_bdf_reads_as_in_mne_without_its_status_channel():
    path = sample_file("test_bdf_stim_channel.bdf")
    theirs = mne.io.read_raw_bdf(path, verbose="error").pick("eeg")
    ours = read_recording(path)
    assert ours.channels == theirs.ch_names
    np.testing.assert_allclose(all_rows(ours), 1e6 * theirs.get_data(), atol=1e-3)


@pytest.mark.parametrize("suffix", [".edf", ".bdf"])
def test_mne_reads_what_the_simulator_writes(tmp_path, suffix):
    recording = Simulator(1).record(20)
    write_simulation(path := tmp_path / f"simulated{suffix}", recording)
    theirs = mne.io.read_raw(path, verbose="error")
    np.testing.assert_allclose(1e6 * theirs.get_data(), all_rows(recording), atol=0.05)
    assert list(theirs.annotations.description) == [event.label for event in recording.events]
    assert read_recording(path).events == recording.events
    assert read_recording(path).simulated


@pytest.mark.parametrize(("unit", "scale"), [("uV", 1), ("mV", 1e-3), ("V", 1e-6), ("", 1)])
def test_every_unit_becomes_microvolts(tmp_path, unit, scale):
    signal = read_recording(write_edf(tmp_path / "a.edf", unit, scale)).read(["Cz"])
    assert signal.std() == pytest.approx(20, rel=0.1)


def test_volts_with_a_blank_unit_are_refused(tmp_path):
    with pytest.raises(InputError, match="check the unit"):
        read_recording(write_edf(tmp_path / "a.edf", "", 1e-6)).read(["Cz"])


def test_a_marker_with_no_duration_lasts_until_the_next(tmp_path):
    markers = [edfio.EdfAnnotation(1, None, "rest"), edfio.EdfAnnotation(4, None, "walk")]
    events = read_recording(write_edf(tmp_path / "a.edf", annotations=markers)).events
    assert [(e.label, e.start, e.stop) for e in events] == [("rest", 100, 400), ("walk", 400, 1000)]


def test_a_file_cut_off_is_read_up_to_the_cut_with_a_warning(tmp_path):
    path = write_edf(tmp_path / "a.edf")
    whole = all_rows(read_recording(path))
    (cut := tmp_path / "cut.edf").write_bytes(path.read_bytes()[:-250])
    with pytest.warns(UserWarning, match="8 of its 10 records"):
        np.testing.assert_array_equal(all_rows(read_recording(cut)), whole[:, :800])


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda content: b"", "not an EDF"),
        (lambda content: b"<!DOCTYPE html>", "not an EDF"),
        (lambda content: content[:300], "damaged"),
        (lambda content: content[:512], "no samples"),
        (lambda content: content.replace(b"\n", b"\r\n"), "text mode"),
        (lambda content: content[:252] + b"9999" + content[256:], "limit is 1024"),
    ],
)
def test_a_damaged_file_is_refused_with_the_cause(tmp_path, damage, cause):
    path = write_edf(tmp_path / "a.edf")
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match=cause):
        read_recording(path)
