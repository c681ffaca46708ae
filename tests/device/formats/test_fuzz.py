"""Damaged files give a result or a clear refusal. EDGEBCI_FUZZ sets how many of each are tried."""

import os
import random

import pytest

from support.cli import edgebci
from support.data import oddball, sample_file

ROUNDS = int(os.environ.get("EDGEBCI_FUZZ", "150"))
INSERTS = [
    b"",
    b"0",
    b"-1",
    b"9" * 9,
    b"1e999",
    b"nan",
    b"\n",
    b"\0",
    b'"',
    b",",
    b" ",
    b"\xff",
    b":",
]


def own_recording(folder):
    edgebci("record", "--simulate", "--fast", "--duration", 1, "--out", folder / "own.bdf").ok()
    return (folder / "own.bdf").read_bytes()


SEEDS = {
    "a.bdf": own_recording,
    "status.bdf": lambda _: sample_file("test_bdf_stim_channel.bdf").read_bytes()[:13280],
    "a.dat": lambda _: sample_file("eeg1_1.dat").read_bytes()[:9500],
    "muse.csv": lambda _: oddball(1).read_bytes()[:1500],
    "old.txt": lambda _: sample_file("OpenBCI-RAW-2016-07-21_17-46-29.txt").read_bytes()[:1500],
    "new.txt": lambda _: sample_file("OpenBCI_GUI-v6-blinks-jawClench-alpha.txt").read_bytes()[
        :2500
    ],
    "b_events.tsv": lambda _: b"onset\tduration\ttrial_type\n0.1\t0.2\trest\n0.5\tn/a\twalk\n",
}


def damaged(content, rng):
    data = bytearray(content)
    for _ in range(rng.randint(1, 4)):
        at = rng.randrange(min(len(data), rng.choice([300, 3000, 20_000])) + 1)
        insert = rng.choice(INSERTS)
        data[at : at + rng.choice([len(insert)] * 3 + [0, 5, 10**6])] = insert
    return data


@pytest.mark.parametrize("name", SEEDS)
def test_no_damage_crashes_a_parser(tmp_path, name):
    content, rng = SEEDS[name](tmp_path), random.Random(name)
    (tmp_path / "b.bdf").write_bytes(own_recording(tmp_path) if "events" in name else b"")
    codes = set()
    for _ in range(ROUNDS):
        (tmp_path / name).write_bytes(damaged(content, rng))
        result = edgebci("inspect", tmp_path / ("b.bdf" if "events" in name else name), "--json")
        assert result.refusal() if result.code else result.json()["samples"]
        codes.add(result.code)
    assert codes == {0, 2}
