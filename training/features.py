"""The network's input, as src/align/features/spectra.rs computes it, and its targets."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from scipy.fft import rfft, rfftfreq
from scipy.ndimage import uniform_filter1d
from scipy.signal.windows import hann

from instruments import Signal
from music import Note

RATE = 16_000
TICK = 160
LOWEST_PITCH, BANDS = 21, 96
LONG_WINDOW, SHORT_WINDOW = 2048, 768
LEVEL_FRAMES = 101


def power(sound: Signal, window: int, hop: int) -> Signal:
    frames = sliding_window_view(np.pad(sound, window // 2), window)[: len(sound) : hop]
    spectrum = rfft(frames * (hann(window, sym=False) / window).astype(np.float32))
    return np.asarray(spectrum.real**2 + spectrum.imag**2, np.float32)


def bands(window: int, offset: float, half_width: float) -> Signal:
    """A triangle around each pitch; `offset` and `half_width` are in semitones."""
    centres = 440 * 2 ** ((LOWEST_PITCH + np.arange(BANDS) + offset - 69) / 12)
    reach = np.maximum(centres * (2 ** (half_width / 12) - 1), RATE / window)
    distance = np.abs(rfftfreq(window, 1 / RATE)[:, None] - centres)
    return np.asarray(np.maximum(1 - distance / reach, 0), np.float32)


def pooled(long: Signal, short: Signal, tuning: float) -> tuple[Signal, Signal]:
    """The magnitudes of `spectra`, and each frame's loudness, from the power in two windows."""
    ticks = short @ bands(SHORT_WINDOW, tuning, 1)
    on, between = (long @ bands(LONG_WINDOW, tuning + offset, 0.5) for offset in (0, 0.5))
    return np.sqrt(np.stack([on, between, ticks[::2], ticks[1::2]], -1)), np.sqrt(on.mean(1))


def compressed(magnitudes: Signal, level: Signal) -> Signal:
    scaled = 100 * magnitudes / (np.abs(level[:, None, None]) + 1e-8)
    return np.asarray(0.5 * np.log1p(scaled) - 1, np.float32)


def spectra(sound: Signal, tuning: float) -> Signal:
    """Frames of two ticks × bands × (on the pitch, between pitches, first tick, second tick)."""
    long, short = power(sound, LONG_WINDOW, 2 * TICK), power(sound, SHORT_WINDOW, TICK)
    magnitudes, loudness = pooled(long, short, tuning)
    level = uniform_filter1d(loudness, LEVEL_FRAMES, mode="constant")
    level /= uniform_filter1d(np.ones_like(loudness), LEVEL_FRAMES, mode="constant")
    return compressed(magnitudes, level)


def targets(notes: list[Note], frames: int) -> Signal:
    """Frames × bands × (onset at the first tick, onset at the second, sounding)."""
    onsets, sounding = np.zeros((2 * frames, BANDS)), np.zeros((frames, BANDS))
    ticks = np.arange(2 * frames)
    for note in notes:
        band, start = note.pitch - LOWEST_PITCH, (note.start + note.delay) * RATE / TICK
        onsets[:, band] = np.maximum(onsets[:, band], np.exp(-0.5 * (ticks - start) ** 2))
        end = min(note.end, note.start + 3) * RATE / TICK
        sounding[(ticks[::2] >= start) & (ticks[::2] < end), band] = 1
    return np.stack([onsets[::2], onsets[1::2], sounding], -1).astype(np.float32)
