"""Random tonal music in the textures of the classical repertoire."""

from dataclasses import dataclass

import numpy as np

SCALES = ([0, 2, 4, 5, 7, 9, 11], [0, 2, 3, 5, 7, 8, 11])


@dataclass
class Note:
    start: float
    end: float
    pitch: int
    gain: float
    # Seconds from the start to where the tone speaks, which is what counts as its onset.
    delay: float = 0.0


class Piece:
    """The beat and the harmony that all parts of one clip share."""

    def __init__(self, seconds: float, pace: float, random: np.random.Generator) -> None:
        self.random, self.seconds = random, seconds
        count = 400
        wander = np.exp(np.cumsum(random.normal(0, 0.015, count)) + random.normal(0, 0.04, count))
        step = pace * np.exp(random.uniform(np.log(0.065), np.log(0.3)))
        self.grid = random.uniform(-2, 0.7) + np.cumsum(step * wander)
        key = int(random.integers(12))
        self.scale = [(key + degree) % 12 for degree in SCALES[random.integers(2)]]
        self.chord_steps = int(random.choice([4, 4, 6, 8, 16]))
        self.roots = random.integers(7, size=count)
        silence = random.uniform(0, seconds) if random.random() < 0.35 else 2 * seconds
        self.pause = (silence, silence + random.uniform(0.5, 3))

    def chord(self, step: int) -> list[int]:
        root = self.roots[step // self.chord_steps]
        return [self.scale[(root + third) % 7] for third in (0, 2, 4, 6)[: 3 + (root == 4)]]

    def line(self, low: int, high: int, thickness: int, spread: float) -> list[Note]:
        """One part: up to `thickness` notes at a time, each `spread` seconds off the beat."""
        random = self.random
        values = [[1], [1, 1, 2], [2], [2, 2, 4], [4], [4, 4, 2, 8], [1, 3, 4], [8, 4, 12]]
        rhythm = values[random.integers(len(values))]
        moves = [
            [-2, -1, 1, 2],
            [-5, -4, -3, 3, 4, 5, 7],
            [0, 0, -2, 2, -1, 1, 5, -5],
            [-12, 12, 7, -7, 0],
            [0, 0, 0, 0, 0, 0, 2, -2],
        ]
        motion = moves[random.choice(5, p=[0.35, 0.24, 0.26, 0.08, 0.07])]
        held = random.choice([1.0, 1.0, 1.03, 0.9, 0.5])
        pitch, step, loudness = int(random.integers(low, high + 1)), 0, random.normal(0, 0.3)
        notes = []
        while step < len(self.grid) - 16 and self.grid[step] < self.seconds:
            length = int(random.choice(rhythm))
            start, end = self.grid[step], self.grid[step + length]
            allowed = self.chord(step) if length > 2 or random.random() < 0.4 else self.scale
            pitch = int(np.clip(pitch + random.choice(motion), low, high))
            if random.random() < 0.9:
                fitting = [p for p in range(low, high + 1) if p % 12 in allowed]
                pitch = min(fitting, key=lambda p: abs(p - pitch) + 0.1 * random.random())
            below = [
                p for p in range(max(low, pitch - 14), pitch - 2) if p % 12 in self.chord(step)
            ]
            others = [int(p) for p in random.permutation(below)[: random.integers(thickness)]]
            if thickness > 1 and pitch - 12 >= low and random.random() < 0.2:
                others.append(pitch - 12)
            loudness = 0.9 * loudness + random.normal(0, 0.15)
            if random.random() < 0.92 and not self.pause[0] < start < self.pause[1]:
                for sounding in {pitch, *others}:
                    onset = start + random.normal(0, spread) * (4 if random.random() < 0.04 else 1)
                    gain = np.exp(loudness + random.normal(0, 0.3) - 0.4 * (sounding != pitch))
                    notes.append(
                        Note(onset, max(start + held * (end - start), onset + 0.04), sounding, gain)
                    )
            step += length
        return notes

    def pedal(self, notes: list[Note]) -> None:
        """Holds every note until the harmony changes."""
        changes = self.grid[:: self.chord_steps]
        for note in notes:
            lift = changes[min(np.searchsorted(changes, note.start + 0.05), len(changes) - 1)]
            note.end = max(note.end, lift + 0.03)
