"""Our filter beside those of two streaming frameworks: order 4, 8 to 30 Hz. `make peers` runs it in
a network namespace, since MNE-LSL filters only what it takes from a real stream."""

import time

import numpy as np
from ezmsg.sigproc.butterworthfilter import ButterworthFilterTransformer
from ezmsg.util.messages.axisarray import AxisArray

from measuring import seconds_each
from support.namespace import assert_isolated
from workloads import noise, sos_filtering


def ezmsg_step(channels, samples):
    options = {"order": 4, "cuton": 8, "cutoff": 30, "coef_type": "sos"}
    transform = ButterworthFilterTransformer(axis="time", **options)
    axes = {"time": AxisArray.TimeAxis(fs=250)}
    message = AxisArray(noise(channels, samples), dims=["ch", "time"], axes=axes)
    return lambda: transform(message).data


def mne_lsl_s(channels, samples):
    """What a filter adds to `acquire`, from two streams that take turns."""
    from mne_lsl.lsl import StreamInfo, StreamOutlet
    from mne_lsl.stream import StreamLSL

    name = f"{channels}x{samples}"
    info = StreamInfo(name, "eeg", channels, 250, "float64", name)
    info.set_channel_names([f"E{number}" for number in range(channels)])
    info.set_channel_types("eeg")
    info.set_channel_units("microvolts")
    outlet, chunk = StreamOutlet(info), noise(samples, channels)
    streams = [StreamLSL(1, name=name).connect(acquisition_delay=None) for _ in range(2)]
    streams[1].filter(8, 30, iir_params={"order": 4, "ftype": "butter", "output": "sos"})

    def timed(stream):
        started = time.thread_time()
        stream.acquire()
        taken_s = time.thread_time() - started
        assert stream.n_new_samples
        stream.get_data()
        return taken_s

    times_s = []
    for turn in range(300):
        outlet.push_chunk(chunk) if samples > 1 else outlet.push_sample(chunk[0])
        time.sleep(0.02)
        order = 1 if turn % 2 else -1  # The first after a sleep finds the caches cold.
        times_s.append([timed(stream) for stream in streams[::order]][::order])
    for stream in streams:
        stream.disconnect()
    plain_s, filtered_s = (np.median(times_s[::2], axis=0) + np.median(times_s[1::2], axis=0)) / 2
    return filtered_s - plain_s


if __name__ == "__main__":
    assert_isolated()
    for shape in (8, 1), (64, 16):
        ours_s, ezmsg_s = np.median(seconds_each([sos_filtering(*shape), ezmsg_step(*shape)]), 0)
        times_s = {"edgebci": ours_s, "ezmsg": ezmsg_s, "MNE-LSL": mne_lsl_s(*shape)}
        print(shape, *(f"{name} {1e6 * s:.1f} us" for name, s in times_s.items()), sep=", ")
