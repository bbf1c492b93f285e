"""Plays random music on random instruments, and records it as well or as badly as people do."""

import subprocess
import tempfile

import numpy as np
import soundfile
from scipy.fft import irfft, rfft, rfftfreq
from scipy.ndimage import uniform_filter1d
from scipy.signal import fftconvolve, resample_poly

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


def ensemble(
    bank: dict[str, list[Instrument]], random: np.random.Generator
) -> tuple[Signal, list[Note]]:
    line_ups = [
        (0.30, ["piano"]), (0.05, ["plucked"]), (0.05, ["organ"]), (0.10, ["bowed"] * 4),
        (0.09, ["massed"] * 4), (0.09, ["voice"] * 4), (0.09, ["wind"] * 4),
        (0.08, ["bowed", "wind", "wind", "wind"]), (0.05, ["piano", "voice"]),
        (0.03, ["piano", "bowed"]), (0.02, ["piano", "wind"]),
        (0.05, ["massed", "massed", "massed", "wind", "wind", "voice"]),
    ]  # fmt: skip
    families = line_ups[random.choice(len(line_ups), p=[share for share, _ in line_ups])][1]
    if random.random() < 0.2:
        families = families[: random.integers(1, 4)]
    piece = Piece(SECONDS, 1.0 if families[0] in STRUCK else 1.5, random)
    spread = random.uniform(0.005, 0.035)
    mix, played = np.zeros(LENGTH, np.float32), []
    for family in families:
        instrument = bank[family][random.integers(len(bank[family]))]
        low, high = instrument.compass
        if family in (*STRUCK, "organ"):
            notes = []
            hands = int(random.choice([1, 2, 2, 2, 3, 3]))
            lead = random.uniform(0, 0.035)
            for hand in range(hands):
                centre = int(
                    np.clip(
                        random.normal(64 + 22 * (hand - (hands - 1) / 2) / max(hands - 1, 1), 9),
                        low + 7,
                        high - 7,
                    )
                )
                thickness = int(random.choice([1, 1, 2, 4]))
                line = piece.line(
                    max(centre - 12, low), min(centre + 12, high), thickness, spread / 2
                )
                # Soft keys travel more slowly, so a melody leads its accompaniment.
                weight = float(np.exp(random.normal(0, 0.45))) if family != "organ" else 1.0
                for note in line:
                    note.gain *= weight
                    note.start -= lead * np.log(note.gain)
                    note.end = max(note.end, note.start + 0.04)
                notes += line
            if family != "organ" and random.random() < 0.55:
                piece.pedal(notes)
            notes = one_string_a_key(notes)
        else:
            centre = int(random.integers(low + 6, high - 5))
            notes = piece.line(max(centre - 9, low), min(centre + 9, high), 1, spread)
        mix += float(np.exp(random.normal(0, 0.35))) * play(instrument, notes, random)
        played += notes
    return mix, played


def one_string_a_key(notes: list[Note]) -> list[Note]:
    """A key that is struck again stops its earlier note, and two hands never share one."""
    kept, latest = [], dict[int, Note]()
    for note in sorted(notes, key=lambda note: note.start):
        if earlier := latest.get(note.pitch):
            if note.start < earlier.start + 0.06:
                continue
            earlier.end = min(earlier.end, note.start)
        latest[note.pitch] = note
        kept.append(note)
    return kept


def talk(random: np.random.Generator) -> Signal:
    """A few minutes of babble in many voices."""
    syllables = ["ta", "ke", "from", "bar", "so", "ni", "lu", "we", "go", "shi", "an", "or", "ple"]
    speeches = []
    for voice in ["en", "de", "fr", "it", "en+f2", "en+f4", "de+f3", "it+m3", "en+m7", "fr+f1"] * 2:
        text = " ".join(
            "".join(random.choice(syllables, random.integers(1, 4)))
            + random.choice(["", "", ",", "?"])
            for _ in range(20)
        )
        with tempfile.NamedTemporaryFile(suffix=".wav") as file:
            pitch = str(random.integers(20, 90))
            subprocess.run(
                ["espeak-ng", "-v", voice, "-p", pitch, "-w", file.name, text], check=True
            )
            speech, rate = soundfile.read(file.name, dtype="float32")
        speeches.append(resample_poly(speech, RATE, rate) / speech.std())
    return np.concatenate(speeches).astype(np.float32)


def room(random: np.random.Generator) -> Signal:
    """An impulse response: the direct sound, early reflections, and a tail that darkens."""
    decay = log_uniform(0.3, 3.0, random)
    time = np.arange(int(min(decay, 2.0) * RATE)) / RATE
    noise = random.standard_normal(len(time))
    dull = uniform_filter1d(noise, int(random.integers(3, 8)))
    tail = dull * 10 ** (-3 * time / decay) + random.uniform(0.1, 0.7) * (noise - dull) * 10 ** (
        -6 * time / decay
    )
    tail[: int(random.uniform(0.004, 0.03) * RATE)] = 0
    tail *= log_uniform(0.1, 1.8, random) / np.linalg.norm(tail)
    tail[random.integers(40, 900, 6)] += random.normal(0, random.uniform(0, 0.25), 6)
    tail[0] = 1
    return np.asarray(tail, np.float32)


def microphone(sound: Signal, random: np.random.Generator) -> Signal:
    """Colour, noise, hum, a phone's bandwidth and automatic gain, and clipping."""
    hertz = rfftfreq(LENGTH, 1 / RATE).astype(np.float32) + 1
    octaves = np.log2(hertz / 500)
    colour = (
        np.interp(octaves, np.arange(-4, 5), random.normal(0, 0.35, 9))
        + random.normal(0, 0.2) * octaves
    )
    response = np.exp(colour) / (1 + (log_uniform(15, 90, random) / hertz) ** 2)
    if random.random() < 0.12:
        response /= (1 + (250 / hertz) ** 3) * (1 + (hertz / random.uniform(3000, 7000)) ** 12)
    sound = irfft(rfft(sound) * response.astype(np.float32))
    noise = irfft(
        rfft(random.standard_normal(LENGTH, np.float32)) * (hertz + 30) ** -random.uniform(0, 1)
    )
    noise /= noise.std()
    if random.random() < 0.1:
        noise += np.sin(2 * np.pi * random.choice([50, 60, 100, 120]) * np.arange(LENGTH) / RATE)
    sound = sound / (sound.std() + 1e-9) + log_uniform(0.001, 0.25, random) * noise
    if random.random() < 0.1:
        sound /= np.sqrt(
            np.abs(uniform_filter1d(sound**2, int(random.integers(3000, 16000)))) + 0.01
        )
    if random.random() < 0.05:
        sound = np.clip(sound, -2, 2)
    return np.asarray(sound, np.float32)


def record(
    bank: dict[str, list[Instrument]], babble: Signal, random: np.random.Generator
) -> tuple[Signal, list[Note]]:
    """One clip, and the notes in it."""
    sound, notes = (
        ensemble(bank, random) if random.random() < 0.96 else (np.zeros(LENGTH, np.float32), [])
    )
    level = float(sound.std()) or 1.0
    if random.random() < (0.04 if notes else 0.75):
        first = random.integers(len(babble) - LENGTH)
        sound += level * log_uniform(0.1, 0.7, random) * babble[first : first + LENGTH]
    # Knocks, coughs and page turns; many at once are applause.
    for _ in range(random.choice([0, 3, 200], p=[0.8, 0.19, 0.01] if notes else [0.4, 0.3, 0.3])):
        burst = uniform_filter1d(random.standard_normal(4000), int(log_uniform(1, 60, random)))
        burst *= np.exp(-np.arange(4000) / log_uniform(50, 1200, random)) / burst.std()
        sound[random.integers(LENGTH - 4000) :][:4000] += (
            level * log_uniform(0.1, 2, random) * burst
        )
    if random.random() < 0.93:
        sound = fftconvolve(sound, room(random))[:LENGTH]
    return microphone(sound, random), notes
