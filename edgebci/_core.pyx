# cython: language_level=3, boundscheck=False, wraparound=False, auto_pickle=False
"""The binding of the C core. It checks what memory safety needs; `_core.pyi` describes it."""

cimport numpy as cnp
from libc.math cimport isfinite
from libc.stdint cimport int64_t
from libc.stdlib cimport calloc, free

from edgebci._csrc cimport *

import numpy as np

cnp.import_array()

# Below this many samples, handing over the GIL costs more than the work.
cdef size_t LONG_CALL_SAMPLES = 64


def kernel_name():
    return eb_active_kernels().name.decode()


def force_baseline_kernels(bint force):
    eb_force_baseline_kernels(force)


cpdef cnp.ndarray as_chunk(chunk, Py_ssize_t rows):
    cdef cnp.ndarray array
    if (cnp.PyArray_CheckExact(chunk) and cnp.PyArray_TYPE(chunk) == cnp.NPY_DOUBLE
            and cnp.PyArray_ISBEHAVED_RO(chunk)):
        array = chunk
    else:
        array = np.asarray(chunk)
        if array.dtype.kind not in "iuf":
            raise ValueError(f"a chunk holds real numbers, not {array.dtype}")
        array = np.array(array, dtype=np.float64)
    if array.ndim != 2 or array.shape[0] != rows:
        raise ValueError(
            f"a chunk has the shape (channels, samples) with {rows} channels, not {np.shape(array)}"
        )
    return array


cdef class _Reader:
    """Views chosen rows of a chunk, for one thread at a time."""

    cdef size_t *rows
    cdef size_t channels
    cdef Py_ssize_t source_rows
    cdef bint busy

    def __cinit__(self, Py_ssize_t source_rows, rows, *args, **kwargs):
        if not len(rows) or not all(0 <= row < source_rows for row in rows):
            raise ValueError(f"rows {list(rows)} are not among {source_rows} channels")
        self.source_rows = source_rows
        self.channels = len(rows)
        self.rows = <size_t *>calloc(self.channels, sizeof(size_t))
        if not self.rows:
            raise MemoryError
        for i in range(self.channels):
            self.rows[i] = rows[i]

    def __dealloc__(self):
        free(self.rows)

    cdef int check_idle(self) except -1:
        if self.busy:
            raise RuntimeError("this stream is in use by another thread; give each its own")
        return 0

    cdef eb_chunk view(self, cnp.ndarray array) noexcept:
        cdef eb_chunk chunk
        chunk.data = <const double *>array.data
        chunk.rows = self.rows
        chunk.row_step = array.strides[0] // <Py_ssize_t>sizeof(double)
        chunk.sample_step = array.strides[1] // <Py_ssize_t>sizeof(double)
        chunk.samples = array.shape[1]
        return chunk


cdef class Guard(_Reader):
    cdef eb_guard *guard

    def __cinit__(self, source_rows, rows, double rate, size_t reference):
        self.guard = eb_guard_create(self.channels, rate, reference)
        if not self.guard:
            raise ValueError("the signal checks need a rate of 1 Hz or more")

    def __dealloc__(self):
        free(self.guard)

    def scan(self, chunk):
        cdef cnp.ndarray array = as_chunk(chunk, self.source_rows)
        cdef eb_chunk view = self.view(array)
        cdef eb_verdict verdict
        if not view.samples:
            return 0, 0, 0
        self.check_idle()
        if view.samples < LONG_CALL_SAMPLES:
            verdict = eb_guard_scan(self.guard, &view)
        else:
            self.busy = True
            with nogil:
                verdict = eb_guard_scan(self.guard, &view)
            self.busy = False
        return verdict.samples, verdict.fault, verdict.channel


cdef bint all_finite(const eb_chunk *chunk, size_t channels) noexcept nogil:
    cdef const double *row
    cdef bint finite = True
    cdef size_t c, t
    for c in range(channels):
        row = chunk.data + <ptrdiff_t>chunk.rows[c] * chunk.row_step
        for t in range(chunk.samples):
            finite &= isfinite(row[<ptrdiff_t>t * chunk.sample_step]) != 0
    return finite


cdef class Pipeline(_Reader):
    cdef eb_pipeline *pipeline
    cdef eb_stage *last_history

    def __cinit__(self, source_rows, rows):
        self.pipeline = eb_pipeline_create(self.channels)
        if not self.pipeline:
            raise MemoryError

    def __dealloc__(self):
        eb_pipeline_destroy(self.pipeline)

    @property
    def width(self):
        return eb_pipeline_width(self.pipeline)

    cdef int expect(self, str what, Py_ssize_t width) except -1:
        self.check_idle()
        if width != self.width:
            raise ValueError(f"{what} is for {width} signals, but {self.width} reach it")
        return 0

    cdef int append(self, eb_stage *stage) except -1:
        self.last_history = NULL
        if not eb_pipeline_append(self.pipeline, stage):
            raise ValueError("a stage's sizes are empty, at odds with each other or too large")
        return 0

    def add_spatial(self, const double[:, ::1] matrix not None):
        self.expect("the matrix", matrix.shape[1])
        self.append(eb_spatial_create(matrix.shape[1], matrix.shape[0], &matrix[0, 0]))

    def add_sos(self, const double[:, :, ::1] sos not None, bint steady):
        self.expect("the filter", sos.shape[0])
        if sos.shape[2] != 6:
            raise ValueError(f"a section has 6 coefficients, not {sos.shape[2]}")
        self.append(eb_sos_create(sos.shape[0], sos.shape[1], &sos[0, 0, 0], steady))

    def add_fir(self, const double[::1] taps not None, size_t up, size_t down, bint steady):
        self.check_idle()
        self.append(eb_fir_create(self.width, &taps[0], taps.shape[0], up, down, steady))

    def add_spectra(self, list spectra not None, size_t hop):
        self.expect("the list of spectra", len(spectra))
        cdef size_t width = len(spectra), c
        cdef Spectrum spectrum
        if not all(isinstance(each, Spectrum) for each in spectra):
            raise TypeError("expected a list of Spectrum")
        cdef eb_spectrum **created = <eb_spectrum **>calloc(width, sizeof(eb_spectrum *))
        if not created:
            raise MemoryError
        for c in range(width):
            spectrum = spectra[c]
            created[c] = spectrum.create()
        cdef eb_stage *stage = eb_sliding_create(width, created, hop)
        free(created)
        self.append(stage)

    def add_log(self, double floor):
        self.check_idle()
        self.append(eb_log_create(self.width, floor))

    def add_baseline(self, const double[::1] level not None, double weight, double memory):
        self.expect("the baseline", level.shape[0])
        self.append(eb_baseline_create(level.shape[0], &level[0], weight, memory))

    def add_history(self, size_t length, size_t step, size_t hop):
        self.check_idle()
        cdef eb_stage *stage = eb_history_create(self.width, length, step, hop)
        self.append(stage)
        self.last_history = stage

    def add_covariance(self, size_t size, size_t hops, size_t hop):
        self.check_idle()
        if not size or self.width % size:
            raise ValueError(f"{self.width} signals make no sets of {size}")
        self.append(eb_covariance_create(self.width // size, size, hops, hop))

    def add_tangent(self, const double[:, :, ::1] whiteners not None, double shrinkage):
        cdef size_t groups = whiteners.shape[0], size = whiteners.shape[1]
        self.expect("the tangent space", groups * size * (size + 1) // 2)
        if <size_t>whiteners.shape[2] != size:
            raise ValueError("a whitener is a square matrix")
        self.append(eb_tangent_create(groups, size, &whiteners[0, 0, 0], shrinkage))

    def latest(self):
        self.check_idle()
        if not self.last_history:
            raise ValueError("the last stage is no history")
        cdef cnp.ndarray joined = np.empty(self.width)
        return joined if eb_history_latest(self.last_history, <double *>joined.data) else None

    def restart(self):
        self.check_idle()
        eb_pipeline_restart(self.pipeline)

    cdef Py_ssize_t run(self, eb_chunk *view, int64_t first_sample, eb_output *output) except -1:
        cdef Py_ssize_t count = -1
        self.check_idle()
        if view.samples < LONG_CALL_SAMPLES:
            if all_finite(view, self.channels):
                count = eb_pipeline_process(self.pipeline, view, first_sample, output)
        else:
            self.busy = True
            with nogil:
                if all_finite(view, self.channels):
                    count = eb_pipeline_process(self.pipeline, view, first_sample, output)
            self.busy = False
        if count < 0:
            raise ValueError("the chunk holds NaN or infinity; none of it was taken")
        return count

    def frames(self, chunk, int64_t first_sample=0):
        cdef cnp.ndarray array = as_chunk(chunk, self.source_rows)
        cdef eb_chunk view = self.view(array)
        cdef cnp.npy_intp[2] shape = [
            eb_pipeline_max_frames(self.pipeline, view.samples), eb_pipeline_width(self.pipeline)
        ]
        cdef cnp.ndarray frames = cnp.PyArray_EMPTY(2, shape, cnp.NPY_DOUBLE, 0)
        cdef cnp.ndarray samples = cnp.PyArray_EMPTY(1, shape, cnp.NPY_INT64, 0)
        cdef eb_output output = eb_output(
            <double *>frames.data, shape[1], 1, <int64_t *>samples.data
        )
        cdef Py_ssize_t count = self.run(&view, first_sample, &output)
        return (samples, frames) if count == shape[0] else (samples[:count], frames[:count])

    def signals(self, chunk):
        cdef cnp.ndarray array = as_chunk(chunk, self.source_rows)
        cdef eb_chunk view = self.view(array)
        cdef cnp.npy_intp[2] shape = [
            eb_pipeline_width(self.pipeline), eb_pipeline_max_frames(self.pipeline, view.samples)
        ]
        cdef cnp.ndarray signals = cnp.PyArray_EMPTY(2, shape, cnp.NPY_DOUBLE, 0)
        cdef eb_output output = eb_output(<double *>signals.data, 1, shape[1], NULL)
        cdef Py_ssize_t count = self.run(&view, 0, &output)
        return signals if count == shape[1] else signals[:, :count]


cdef class Spectrum:
    cdef size_t window, order, step
    cdef double rate
    cdef const double[::1] freqs_hz
    cdef const double[::1] taper

    def __cinit__(self, size_t window, double rate, const double[::1] freqs_hz not None, *,
                  size_t order=0, const double[::1] taper=None, size_t step=1):
        self.window = window
        self.rate = rate
        self.freqs_hz = freqs_hz
        self.order = order
        self.taper = taper
        self.step = step

    cdef eb_spectrum *create(self) noexcept:
        cdef size_t bins = self.freqs_hz.shape[0]
        if self.taper is None:
            return eb_burg_create(self.window, self.order, self.rate, &self.freqs_hz[0], bins)
        return eb_welch_create(self.window, &self.taper[0], self.taper.shape[0], self.step,
                               self.rate, &self.freqs_hz[0], bins)

    def estimate(self, const double[:, ::1] windows not None):
        if <size_t>windows.shape[1] != self.window:
            raise ValueError(f"expected windows of {self.window} samples, not {windows.shape[1]}")
        densities = np.empty((windows.shape[0], self.freqs_hz.shape[0]))
        cdef double[:, ::1] out = densities
        cdef double[::1] scratch = np.empty(self.window)
        cdef eb_spectrum *spectrum = self.create()
        if not spectrum:
            raise ValueError("a spectrum's sizes are empty, at odds with each other or too large")
        with nogil:
            eb_spectrum_batch(spectrum, &windows[0, 0], windows.shape[0], &scratch[0], &out[0, 0])
        free(spectrum)
        return densities
