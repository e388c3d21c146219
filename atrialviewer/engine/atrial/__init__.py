"""Measuring the waves that remain: spectra, tracks, shapes and distributions."""
