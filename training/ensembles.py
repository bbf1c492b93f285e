"""Who plays a clip, and what each of them plays."""

from dataclasses import replace

import numpy as np

from instruments import Instrument, Signal
from music import Note, Piece
from players import LENGTH, SECONDS, STRUCK, drums, log_uniform, play

# The share of the clips, and the family of each player.
LINE_UPS = [
    (0.29, ["piano"]), (0.03, ["plucked"]), (0.10, ["organ"]), (0.08, ["bowed"] * 4),
    (0.04, ["bowed"]), (0.07, ["massed"] * 4), (0.08, ["voice"] * 4), (0.06, ["wind"] * 4),
    (0.07, ["bowed", "wind", "wind", "wind"]), (0.04, ["piano", "voice"]),
    (0.02, ["piano", "bowed"]), (0.01, ["piano", "wind"]),
    (0.04, ["massed", "massed", "massed", "wind", "wind", "voice"]),
    (0.04, ["massed", "massed", "massed", "massed", "wind", "wind", "wind"]),
    (0.02, ["piano", "voice", "drums"]), (0.01, ["plucked", "voice", "massed", "drums"]),
]  # fmt: skip


def ensemble(
    bank: dict[str, list[Instrument]], random: np.random.Generator
) -> tuple[Signal, list[Note]]:
    families = LINE_UPS[random.choice(len(LINE_UPS), p=[share for share, _ in LINE_UPS])][1]
    if random.random() < 0.2:
        families = families[: random.integers(1, 4)]
    piece = Piece(SECONDS, 1.0 if families[0] in STRUCK else 1.5, random)
    spread = random.uniform(0.005, 0.035)
    mix, played = np.zeros(LENGTH, np.float32), []
    for family in families:
        if family == "drums":
            mix += log_uniform(0.3, 2, random) * mix.std() * drums(piece, random)
            continue
        instrument = bank[family][random.integers(len(bank[family]))]
        low, high = instrument.compass
        if family in (*STRUCK, "organ"):
            notes = keyboard(instrument, piece, spread, random)
        else:
            centre = int(random.integers(low + 6, high - 5))
            stops = 2 if families == ["bowed"] and random.random() < 0.5 else 1
            notes = piece.line(max(centre - 9, low), min(centre + 9, high), stops, spread)
        # A 16-foot stop, or the basses under the cellos.
        if family in ("organ", "massed") and random.random() < 0.25:
            gain = random.uniform(0.4, 1)
            lower = [replace(it, pitch=it.pitch - 12, gain=gain * it.gain) for it in notes]
            notes = one_string_a_key(notes + [it for it in lower if it.pitch >= low - 6])
        mix += float(np.exp(random.normal(0, 0.35))) * play(instrument, notes, random)
        played += notes
    return mix, played


def keyboard(
    instrument: Instrument, piece: Piece, spread: float, random: np.random.Generator
) -> list[Note]:
    """The notes of one to three hands or feet."""
    (low, high), is_organ = instrument.compass, instrument.family == "organ"
    notes = []
    hands = int(random.choice([1, 2, 2, 2, 3, 3]))
    lead, balance = random.uniform(0, 0.035), random.choice([0.4, 0.4, 0.8])
    for hand in range(hands):
        middle = 64 + 22 * (hand - (hands - 1) / 2) / max(hands - 1, 1)
        centre = int(np.clip(random.normal(middle, 9), low + 7, high - 7))
        thickness = int(random.choice([1, 1, 2, 4]))
        line = piece.line(max(centre - 12, low), min(centre + 12, high), thickness, spread / 2)
        # Soft keys travel more slowly, so a melody leads its accompaniment.
        weight = 1.0 if is_organ else float(np.exp(random.normal(0, balance)))
        for note in line:
            note.gain *= weight
            note.start -= lead * np.log(note.gain)
            note.end = max(note.end, note.start + 0.04)
        notes += line
    if not is_organ and random.random() < 0.55:
        piece.pedal(notes)
    return one_string_a_key(notes)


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
