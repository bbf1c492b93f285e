"""Single notes of many instruments, from sound fonts, recordings and additive synthesis."""

import re
import subprocess
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import pretty_midi
import soundfile
from numpy.typing import NDArray
from scipy.signal import resample_poly

Signal = NDArray[np.float32]

# Twice the rate of the features, so that reading a note at any speed hardly aliases.
NOTE_RATE = 32_000
NOTE_SECONDS = 3.5

# General MIDI program: family, lowest pitch, highest pitch.
PROGRAMS = {
    0: ("piano", 21, 108), 1: ("piano", 21, 108),
    6: ("plucked", 29, 89), 8: ("plucked", 60, 102), 12: ("plucked", 45, 96),
    24: ("plucked", 40, 83), 25: ("plucked", 40, 83), 27: ("plucked", 40, 83),
    45: ("plucked", 36, 88), 46: ("plucked", 28, 100),
    19: ("organ", 36, 91), 20: ("organ", 36, 91), 21: ("organ", 41, 91),
    40: ("bowed", 55, 100), 41: ("bowed", 48, 86), 42: ("bowed", 36, 79), 43: ("bowed", 28, 60),
    48: ("massed", 28, 96), 49: ("massed", 28, 96),
    52: ("voice", 40, 84), 53: ("voice", 40, 84),
    56: ("wind", 54, 84), 57: ("wind", 36, 72), 60: ("wind", 36, 77), 65: ("wind", 49, 81),
    68: ("wind", 58, 89), 70: ("wind", 34, 72), 71: ("wind", 50, 91), 73: ("wind", 60, 96),
    74: ("wind", 60, 93),
}  # fmt: skip

# The benchmarks are rendered with FluidR3, so it is left out, and with it the programs that
# MuseScore General inherits from it.
FONTS = {
    "GeneralUser.sf2": list(PROGRAMS),
    "TimGM6mb.sf2": list(PROGRAMS),
    "OPL-3_FM_128M.sf2": [0, 19, 40, 48, 52, 71],
    "MuseScore_General_Full.sf2": [0, 1, 48, 49],
}

RECORDED = {
    "piano": "piano", "harp": "plucked", "guitar": "plucked", "organ": "organ",
    "violin": "bowed", "cello": "bowed", "contrabass": "bowed",
}  # fmt: skip


@dataclass
class Instrument:
    family: str
    notes: list[tuple[int, Signal]]

    @property
    def compass(self) -> tuple[int, int]:
        pitches = [pitch for pitch, _ in self.notes]
        return max(min(pitches) - 1, 21), min(max(pitches) + 1, 108)


def levelled(note: Signal) -> Signal:
    padded = np.zeros(int(NOTE_SECONDS * NOTE_RATE), np.float32)
    padded[: len(note)] = note[: len(padded)]
    return np.asarray(padded / (padded[: NOTE_RATE // 2].std() + 1e-9), np.float32)


def from_font(font: Path, program: int) -> Instrument:
    family, low, high = PROGRAMS[program]
    velocities = (35, 70, 110) if family == "piano" else (80,)
    keys = [(pitch, velocity) for pitch in range(low, high + 1, 3) for velocity in velocities]
    slot = 6
    track = pretty_midi.Instrument(program)
    for index, (pitch, velocity) in enumerate(keys):
        start = index * slot
        track.notes.append(pretty_midi.Note(velocity, pitch, start, start + NOTE_SECONDS))
    midi = pretty_midi.PrettyMIDI()
    midi.instruments.append(track)
    with tempfile.TemporaryDirectory() as folder:
        midi.write(f"{folder}/notes.mid")
        options = ["-niq", "-R0", "-C0", "-r", str(NOTE_RATE), "-O", "float"]
        options += ["-o", "synth.dynamic-sample-loading=1", "-F", f"{folder}/notes.wav"]
        command = ["fluidsynth", *options, str(font), f"{folder}/notes.mid"]
        subprocess.run(command, check=True, capture_output=True)
        sound = soundfile.read(f"{folder}/notes.wav", dtype="float32")[0][:, 0]
    cuts = [(pitch, sound[index * slot * NOTE_RATE :]) for index, (pitch, _) in enumerate(keys)]
    audible = [(pitch, cut) for pitch, cut in cuts if cut[:NOTE_RATE].std() > 1e-5]
    return Instrument(family, [(pitch, levelled(cut)) for pitch, cut in audible])


def is_pitch(note: Signal, pitch: int) -> bool:
    """A few recordings are misnamed, and have nothing at the odd partials of their name."""
    power = np.abs(np.fft.rfft(note[:NOTE_RATE])) ** 2
    partials = 440 * 2 ** ((pitch - 69) / 12) * np.array([1, 3, 5, 7])
    odd = sum(power[int(0.98 * hertz) : int(1.02 * hertz) + 2].sum() for hertz in partials)
    return bool(odd > 0.015 * power.sum())


def from_recordings(folder: Path) -> Instrument:
    """A folder of MP3 files, each named for its note, such as As3.mp3 or F#2v4.mp3."""
    family = next((kind for word, kind in RECORDED.items() if word in folder.name), "wind")
    notes = []
    for path in sorted(folder.rglob("*.mp3")):
        if name := re.match(r"[A-G][s#]?\d", path.name):
            sound, rate = soundfile.read(path, 200_000, dtype="float32", always_2d=True)
            note = resample_poly(sound[:, 0], NOTE_RATE, rate)
            start = int(np.argmax(np.abs(note) > 0.03 * np.abs(note[: NOTE_RATE // 2]).max()))
            pitch = pretty_midi.note_name_to_number(name[0].replace("s", "#"))
            note = levelled(note[max(start - 64, 0) :])
            if family in ("piano", "organ") or is_pitch(note, pitch):
                notes.append((pitch, note))
    return Instrument(family, notes)


def additive(family: str, random: np.random.Generator) -> Instrument:
    """An instrument that doesn't exist, to keep the network from learning those that do."""
    time = np.arange(int(NOTE_SECONDS * NOTE_RATE), dtype=np.float32) / NOTE_RATE
    struck = family == "piano"
    slope, even = random.uniform(0.5, 2.2), random.choice([1.0, 1.0, 0.15])
    colour = np.exp(random.normal(0, 0.7, 41))
    attack = 0.003 if struck else np.exp(random.uniform(np.log(0.01), np.log(0.12)))
    noise = np.exp(random.uniform(-6, -3))
    notes = []
    for pitch in range(24, 105, 8) if struck else range(38, 87, 8):
        hertz = 440 * 2 ** ((pitch - 69) / 12)
        stiffness = 3e-4 * 2 ** ((pitch - 60) / 9) * struck
        note = np.zeros_like(time)
        for partial in range(1, min(int(7000 / hertz), 30) + 1):
            frequency = float(partial * hertz * np.sqrt(1 + stiffness * partial**2))
            gain = colour[partial] * partial**-slope * (1 if partial % 2 else even)
            decay = np.exp(-time * float(0.5 + frequency / 700)) if struck else 1
            note += float(gain) * decay * np.sin(2 * np.pi * frequency * time + 6 * random.random())
        breath = 10 * np.exp(-time * 60) if struck else 1
        note += noise * note.std() * breath * random.standard_normal(len(time), np.float32)
        notes.append((pitch, levelled(note * (1 - np.exp(-time / attack)))))
    return Instrument(family, notes)


def registered(organ: Instrument, random: np.random.Generator) -> Instrument:
    """The same pipes with stops drawn above them: octaves, a twelfth and a mixture."""
    ranks = [(up, random.uniform(0.3, 1.1)) for up in (12, 19, 24, 31, 36) if random.random() < 0.7]
    notes = []
    for pitch, note in organ.notes:
        full = note.copy()
        for up, gain in ranks:
            source_pitch, source = min(organ.notes, key=lambda other: abs(other[0] - pitch - up))
            semitones = pitch + up - source_pitch + random.normal(0, 0.02)
            if semitones < 7:
                places = np.arange(len(note)) * 2 ** (semitones / 12)
                full += gain * np.interp(places, np.arange(len(note)), source, right=0)
        notes.append((pitch, levelled(full)))
    return Instrument("organ", notes)


def gather(folder: Path) -> list[Instrument]:
    """`folder` holds the sound fonts, and a folder of recordings for each other instrument."""
    random = np.random.default_rng(0)
    found = [from_font(folder / font, program) for font in FONTS for program in FONTS[font]]
    # Recordings are the nearest thing to what users bring, so they are drawn twice as often.
    found += 2 * [from_recordings(path) for path in sorted(folder.iterdir()) if path.is_dir()]
    families = ["piano"] * 3 + ["voice"] * 8 + ["wind", "bowed", "organ"] * 2
    found += [additive(family, random) for family in families]
    return found + [registered(organ, random) for organ in found if organ.family == "organ"]
