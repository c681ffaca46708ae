"""Every shared sample, against a reading that shares no code with ours."""

import re
from collections import Counter

import mne
import numpy as np
import pandas as pd
import pytest
import pyxdf

from support.cli import edgebci
from support.data import oddball, sample_file


def agrees(path, rate, signal_uv, events):
    summary = edgebci("inspect", path, "--json").json()
    assert (summary["rate"], summary["samples"]) == (rate, signal_uv.shape[1])
    np.testing.assert_allclose(summary["std_uv"], signal_uv.std(axis=1), rtol=1e-5, atol=1e-6)
    assert summary["events"] == {str(label): count for label, count in Counter(events).items()}


def test_edf_with_annotations():
    raw = mne.io.read_raw(path := sample_file("test.edf"), verbose="error")
    agrees(path, 512, 1e6 * raw.get_data("eeg"), raw.annotations.description)


@pytest.mark.parametrize(
    ("name", "trigger"),
    [("test_bdf_stim_channel.bdf", "Status"), ("test_edf_stim_channel.edf", "DIG DTRIG")],
)
def test_edf_and_bdf_with_a_trigger_channel(name, trigger):
    raw = mne.io.read_raw(path := sample_file(name), stim_channel=trigger, verbose="error")
    codes = mne.find_events(raw, shortest_event=1, initial_event=True, verbose="error")[:, 2]
    agrees(path, raw.info["sfreq"], 1e6 * raw.get_data("eeg"), codes)


def test_brainvision_and_its_fif_copy_against_the_bytes():
    signal = 0.5 * np.fromfile(sample_file("test.eeg"), "<i2").reshape(-1, 32).T
    marks = re.findall(r"^Mk\d+=[^,]*,([^,]+),", sample_file("test.vmrk").read_text(), re.M)
    # The header's last six channels are not in volts.
    agrees(sample_file("test.vhdr"), 1000, signal[:26], [" ".join(mark.split()) for mark in marks])
    codes = [mark[-3:] for mark in marks if re.fullmatch(r"S?25\d", mark)]
    agrees(sample_file("test_bin_raw.fif"), 1000, signal, codes)


def test_gdf_against_the_bytes():
    content = (path := sample_file("tie-fighter-freetime.gdf")).read_bytes()
    physical, digital = np.frombuffer(content, "<f8", 2, 360), np.frombuffer(content, "<i8", 2, 376)
    signal = np.frombuffer(content, "<f8", 65280, 512) * np.ptp(physical) / np.ptp(digital)
    table = content[512 + 8 * 65280 :]
    count = int.from_bytes(table[4:8], "little")
    positions, codes = (
        np.frombuffer(table, "<u4", count, 8),
        np.frombuffer(table, "<u2", count, 8 + 4 * count),
    )
    agrees(path, 512, signal[None], codes[positions <= 65280])


def test_bci2000_against_mne_with_the_headers_gains():
    raw = mne.io.read_raw_bci2k(path := sample_file("eeg1_1.dat"), preload=True, verbose="error")
    content = path.read_bytes()
    gains = np.array(re.search(rb"SourceChGain= 64 (.*)", content)[1].split()[:64], float)
    codes = np.frombuffer(content[8110:], np.uint8).reshape(-1, 128 + 11)[:, 128 + 8].astype(int)
    onsets = codes[(np.diff(codes, prepend=0) != 0) & (codes != 0)]
    agrees(path, 160, raw.get_data("eeg") * gains[:, None], onsets)


@pytest.mark.parametrize(("name", "rate"), [("minimal.xdf", 10), ("clock_resets.xdf", 100)])
def test_xdf(name, rate):
    streams = {s["info"]["type"][0] == "EEG": s for s in pyxdf.load_xdf(sample_file(name))[0]}
    eeg, markers = streams[True], streams[False]
    inside = markers["time_stamps"] < eeg["time_stamps"][-1] + 0.99 / rate
    labels = np.array(markers["time_series"])[inside, 0]
    agrees(sample_file(name), rate, eeg["time_series"].T.astype(float), labels)


@pytest.mark.parametrize(
    "name", ["OpenBCI-RAW-2016-07-21_17-46-29.txt", "OpenBCI_GUI-v6-blinks-jawClench-alpha.txt"]
)
def test_openbci(name):
    signal = np.loadtxt(sample_file(name), skiprows=5, delimiter=",", usecols=range(1, 9)).T
    agrees(sample_file(name), 250, signal, [])


@pytest.mark.parametrize("run", range(1, 7))
def test_muse(run):
    table = pd.read_csv(oddball(run))
    agrees(oddball(run), 256, table.to_numpy()[:, 1:6].T, table.Marker[table.Marker != 0])
