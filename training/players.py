"""One player's sound, from their notes."""

import numpy as np
from scipy.ndimage import uniform_filter1d

from features import RATE
from instruments import NOTE_RATE, Instrument, Signal
from music import Note, Piece

SECONDS = 8
LENGTH = SECONDS * RATE
STRUCK = ("piano", "plucked")
# Vibrato and envelopes are worked out once in this many samples.
CONTROL_STEP = 32
# A single bowed or blown note begins where it reaches a third of its level, or half-way through a
# slur, and not at its first faint noise; but never more than this many seconds after that.
LATEST_ONSET = 0.04


def log_uniform(low: float, high: float, random: np.random.Generator) -> float:
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def tremolo(time: Signal, random: np.random.Generator) -> Signal:
    """The level under quick, uneven strokes of the bow, which count as one note."""
    wander = np.cumsum(random.normal(0, 0.02, len(time)))
    stroke = np.abs(np.sin(np.pi * (random.uniform(10, 15) * time + wander)))
    return np.asarray(1 - random.uniform(0.3, 0.8) * (1 - stroke), np.float32)


def play(instrument: Instrument, notes: list[Note], random: np.random.Generator) -> Signal:
    """One player, with their own vibrato, attack, legato and intonation."""
    struck = instrument.family in STRUCK
    fixed = struck or instrument.family == "organ"
    widest = {"voice": 1.0, "bowed": 0.35, "massed": 0.15, "wind": 0.15}.get(instrument.family, 0)
    vibrato, vibrato_hz = widest * random.random() ** 2, random.uniform(4.5, 7)
    many = instrument.family in ("massed", "voice")
    swell = log_uniform(0.04, 0.4, random) if many else log_uniform(0.02, 0.15, random)
    swell *= not fixed and random.random() < (0.55 if many else 0.3)
    release = log_uniform(0.02, 0.12, random) * (2 if many else 1)
    legato = not fixed and random.random() < 0.35
    glide = log_uniform(0.005, 0.05, random) * (instrument.family in ("voice", "bowed"))
    mistuning = random.normal(0, random.uniform(0.01, 0.08 if fixed else 0.15), 128)
    strokes = instrument.family in ("bowed", "massed") and random.random() < 0.12
    stretch = random.uniform(0, 0.004) * struck
    pitches = np.array([pitch for pitch, _ in instrument.notes])
    track = np.zeros(LENGTH, np.float32)
    previous = None
    for note in notes:
        slurred = (
            legato
            and previous
            and previous.pitch != note.pitch
            and note.start < previous.end + 0.04
        )
        leap = previous.pitch - note.pitch if previous and slurred else 0
        previous = note
        distance = np.abs(pitches - note.pitch) + 2 * random.random(len(pitches))
        source_pitch, source = instrument.notes[int(np.argmin(distance))]
        held = note.end - note.start
        time = np.arange(0, min(held + 5 * release, 4.0), CONTROL_STEP / RATE)
        semitones = np.full(
            len(time),
            note.pitch - source_pitch + mistuning[note.pitch] + stretch * (note.pitch - 64),
        )
        if not fixed:
            wave = np.sin(2 * np.pi * vibrato_hz * time + 6.3 * random.random())
            semitones += vibrato * wave * np.minimum(0.3 + time * 3, 1) + random.normal(0, 0.05)
            semitones += (
                (np.clip(leap, -4, 4) if slurred else random.normal(0, 0.3))
                * np.exp(-time / (glide + 1e-4))
                * (glide > 0)
            )
        speed = np.repeat(2 ** (semitones / 12) * NOTE_RATE / RATE, CONTROL_STEP)
        place = np.cumsum(speed) + (0.25 * NOTE_RATE if slurred else 0)
        place = place[: np.searchsorted(place, len(source) - 2)]
        whole = place.astype(np.int32)
        left = source[whole]
        sound = left + (source[whole + 1] - left) * (place - whole).astype(np.float32)
        envelope = note.gain * np.exp(-np.maximum(time - held, 0) / release)
        if rise := 0.03 + swell / 3 if slurred else swell:
            envelope *= np.minimum(time / rise, 1) ** 1.5
        if strokes and held > 0.3:
            envelope *= tremolo(time.astype(np.float32), random)
        sound *= np.repeat(envelope.astype(np.float32), CONTROL_STEP)[: len(sound)]
        if not fixed and not many and len(sound) > 0:
            level = np.abs(sound[:3200])
            speaks = 0.01 + rise / 2 if slurred else np.argmax(level > level.max() / 3) / RATE
            note.delay = min(float(speaks), LATEST_ONSET)
        fade = min(len(sound), 1600 if len(place) < len(speed) else 160)
        sound[-fade:] *= np.linspace(1, 0, fade, dtype=np.float32)
        first = round(note.start * RATE)
        audible = sound[max(-first, 0) : max(LENGTH - first, 0)]
        track[max(first, 0) :][: len(audible)] += audible
    if not fixed:
        # Resonances of the body or the throat, which turn vibrato into changes of level.
        body = random.normal(0, random.uniform(0, 0.2), 64) * np.exp(-np.arange(64) / 20)
        body[0] = 1
        track = np.convolve(track, body.astype(np.float32))[:LENGTH]
    return track


def drums(piece: Piece, random: np.random.Generator) -> Signal:
    """A kit on the beat: a kick that falls in pitch, a snare and a cymbal. None of it is a note."""
    time = np.arange(RATE // 2) / RATE
    noise = random.standard_normal(len(time))
    hertz = random.uniform(45, 75) * (1 + 1.5 * np.exp(-time / 0.03))
    kick = 2 * np.sin(2 * np.pi * np.cumsum(hertz) / RATE) * np.exp(-time / 0.1)
    shell = np.sin(2 * np.pi * random.uniform(160, 260) * time) * np.exp(-time / 0.04)
    snare = shell + uniform_filter1d(noise, 2) * np.exp(-time / log_uniform(0.04, 0.15, random))
    cymbal = 0.3 * np.diff(noise, prepend=0) * np.exp(-time / log_uniform(0.02, 0.2, random))
    track = np.zeros(LENGTH + len(time), np.float32)
    for step, start in enumerate(piece.grid):
        if 0 <= start < SECONDS:
            hit = kick * (step % 8 == 0 or random.random() < 0.1) + snare * (step % 8 == 4)
            track[int(start * RATE) :][: len(time)] += hit + cymbal * (step % 2 == 0)
    return track[:LENGTH]
