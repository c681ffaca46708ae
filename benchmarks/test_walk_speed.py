"""One sample to its decision: the product against the same pipeline in NumPy and SciPy."""

import itertools
import time

import numpy as np
import pytest

from edgebci._model import load_model
from edgebci._simulator import Simulator
from support.data import FIVE
from support.models import DEMO, demo_decoder
from support.reference import reference_for

# The front end's own rate, so that every sample ends in a decision.
RATE = 128
SIGNAL = Simulator(1, FIVE, RATE).read(60 * RATE)
WARMUP = 3 * RATE


def core_step():
    decoder = demo_decoder(RATE)
    decoder.push(SIGNAL[:, :WARMUP])
    chunks = itertools.cycle([np.array(sample[:, None]) for sample in SIGNAL.T[WARMUP:]])
    return lambda: decoder.push(next(chunks))[0].p["walk"]


def reference_step():
    reference = reference_for(load_model(DEMO))
    samples = itertools.cycle(SIGNAL.T)
    for _ in range(WARMUP):
        reference.push(next(samples))
    return lambda: reference.push(next(samples))[1]


@pytest.mark.parametrize("make_step", [core_step, reference_step])
def test_one_sample(benchmark, make_step):
    assert 0 <= benchmark(make_step()) <= 1


def test_the_core_is_twenty_times_faster(capsys):
    core, reference = core_step(), reference_step()
    assert core() == pytest.approx(reference(), abs=1e-5)

    def seconds_each(step, calls):
        started = time.process_time()
        for _ in range(calls):
            step()
        return (time.process_time() - started) / calls

    # Taking turns, so that a busy moment of the machine slows both.
    ratio = np.median([seconds_each(reference, 50) / seconds_each(core, 1000) for _ in range(31)])
    with capsys.disabled():
        print(f"\nDecoder.push is {ratio:.0f} times faster than NumPy and SciPy")
    assert ratio >= 20
