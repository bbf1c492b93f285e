"""The live network's input, as src/align/features/live.rs computes it, and its targets."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import rfft
from scipy.signal import lfilter

from features import BANDS, LONG_WINDOW, LOWEST_PITCH, RATE, SHORT_WINDOW, TICK, compressed, pooled
from instruments import Signal
from music import Note

# The share of a window in which it falls, so that it hears the newest sound soon.
FALL = 1 / 6
LEVEL_MEMORY = 0.98
# A sudden sound is measured against this share of itself.
LEAST_LEVEL = 0.3
# Each frame tells of the onsets this many frames back.
AGES = (0, 1, 2, 3, 4, 5, 8)


def power(sound: Signal, window: int, hop: int) -> Signal:
    """Of windows that end after one hop, after two, and so on."""
    share = np.arange(window) / window
    shape = np.sin(np.pi / 2 * np.minimum(share / (1 - FALL), (1 - share) / FALL)) ** 2
    frames = sliding_window_view(np.pad(sound, (window, 0)), window)[hop::hop]
    spectrum = rfft(frames * (shape / window).astype(np.float32))
    return np.asarray(spectrum.real**2 + spectrum.imag**2, np.float32)


def spectra(sound: Signal, tuning: float) -> Signal:
    """As those of the offline network, from the past alone."""
    long, short = power(sound, LONG_WINDOW, 2 * TICK), power(sound, SHORT_WINDOW, TICK)
    magnitudes, loudness = pooled(long, short, tuning)
    sums, weights = lfilter([1], [1, -LEVEL_MEMORY], [loudness, np.ones_like(loudness)])
    return compressed(magnitudes, np.maximum(sums / weights, LEAST_LEVEL * loudness))


def targets(notes: list[Note], frames: int) -> Signal:
    """Frames × bands × (an onset at each of `AGES`, sounding)."""
    onsets, sounding = np.zeros((AGES[-1] + frames, BANDS)), np.zeros((frames, BANDS))
    # An onset is shared between the two frames whose middles lie around it.
    middles = np.arange(-AGES[-1], frames) + 0.5
    for note in notes:
        band, start = note.pitch - LOWEST_PITCH, (note.start + note.delay) * RATE / (2 * TICK)
        onsets[:, band] = np.maximum(onsets[:, band], 1 - np.abs(middles - start))
        end = min(note.end, note.start + 3) * RATE / (2 * TICK)
        sounding[((middles >= start) & (middles < end))[AGES[-1] :], band] = 1
    aged = [onsets[AGES[-1] - age :][:frames] for age in AGES]
    return np.stack([*aged, sounding], -1).astype(np.float32)
