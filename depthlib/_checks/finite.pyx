"""The test for NaN and infinity. NumPy's would cost a small call more than its depths."""

from cpython.buffer cimport PyBUF_C_CONTIGUOUS, PyBuffer_Release, PyObject_GetBuffer
from libc.float cimport DBL_MAX
from libc.math cimport fabs


def all_finite(array):
    """Say whether a contiguous float64 array has no NaN and no infinity."""
    cdef Py_buffer view
    cdef double faults = 0
    cdef Py_ssize_t j
    PyObject_GetBuffer(array, &view, PyBUF_C_CONTIGUOUS)
    for j in range(view.len // <Py_ssize_t>sizeof(double)):
        faults = faults if fabs((<double*>view.buf)[j]) <= DBL_MAX else 1
    PyBuffer_Release(&view)
    return faults == 0
