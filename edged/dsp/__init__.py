"""Samples in, numbers out: ring buffers, numba kernels and spectra."""
