"""Records random music as well or as badly as people do."""

import io
import subprocess
import tempfile

import numpy as np
import soundfile
from scipy.fft import irfft, rfft, rfftfreq
from scipy.ndimage import uniform_filter1d
from scipy.signal import fftconvolve, resample_poly

from ensembles import ensemble
from features import RATE
from instruments import Instrument, Signal
from music import Note
from players import LENGTH, log_uniform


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
    is_church = random.random() < 0.22
    decay = random.uniform(2.0, 6.0) if is_church else log_uniform(0.3, 3.0, random)
    time = np.arange(int(min(decay, 3.5) * RATE)) / RATE
    noise = random.standard_normal(len(time))
    dull = uniform_filter1d(noise, int(random.integers(3, 8)))
    tail = dull * 10 ** (-3 * time / decay) + random.uniform(0.1, 0.7) * (noise - dull) * 10 ** (
        -6 * time / decay
    )
    tail[: int(random.uniform(0.004, 0.03) * RATE)] = 0
    tail *= log_uniform(*((0.8, 4.0) if is_church else (0.1, 1.8)), random) / np.linalg.norm(tail)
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


def lossy(sound: Signal, random: np.random.Generator) -> Signal:
    """After a low bit rate. Vorbis, unlike MP3, gives every sample back at its time."""
    file, peak = io.BytesIO(), np.abs(sound).max()
    squeeze = random.uniform(0.7, 1.0)
    soundfile.write(file, 0.7 * sound / peak, RATE, format="OGG", compression_level=squeeze)
    file.seek(0)
    return np.asarray(soundfile.read(file, dtype="float32")[0][:LENGTH])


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
    sound = microphone(sound, random)
    return lossy(sound, random) if random.random() < 0.12 else sound, notes
