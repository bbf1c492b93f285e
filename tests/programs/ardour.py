"""Has Ardour load a session and export its sound, and compares that with Attacca's render.

Usage: ardour.py SESSION.ardour RENDER.wav
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

import numpy as np
import soundfile

# The greatest difference that is a null, in dB of full scale. The render has 24 bits, with dither.
NULL_DB = -110.0
# The most by which the level may differ within a fade, in dB.
FADE_DB = 0.5
# The time over which a level is measured, in seconds.
WINDOW = 0.005
# The ticks of Ardour's clock in a second.
TICKS = 282_240_000

# Loads a session with no sound card, and saves it as Ardour understood it.
RESAVE = """
AudioEngine:set_backend("None (Dummy)", "", "")
assert(load_session(arg[1], arg[2]), "the session was not loaded")
Session:save_state("understood", false, false, false, false, false)
close_session()
"""


def run(tool: str, *arguments: str | Path) -> None:
    names = [f"ardour{version}-{tool}" for version in (9, 8, 7)]
    program = next(filter(None, map(shutil.which, names)))
    done = subprocess.run([program, *arguments], capture_output=True, text=True, timeout=3600)
    if done.returncode != 0:
        sys.exit(f"{program} failed:\n{done.stdout}{done.stderr}")


def contents(session: Path) -> dict[str, list[str]]:
    """The things of a session that must outlast being loaded and saved."""
    root = ElementTree.parse(session).getroot()
    keys = {
        "Routes/Route": ["name"],
        "RouteGroups/RouteGroup": ["name", "select"],
        "UnusedPlaylists/Playlist": ["name", "pgroup-id"],
        "*/Playlist/Region": ["name", "start", "length"],
        "Locations/Location": ["name", "start", "end"],
        "Locations/Location/CD-Info": ["name", "value"],
    }
    return {
        path: sorted(repr([found.get(key) for key in own]) for found in root.findall(path))
        for path, own in keys.items()
    }


def fades(session: Path, rate: int) -> set[tuple[int, int]]:
    """The first frame and the end of each fade that is heard."""

    def frames(time: str) -> int:
        return int(time.removeprefix("a")) * rate // TICKS

    found = set()
    for region in ElementTree.parse(session).findall("Playlists/Playlist/Region"):
        length, start = map(frames, region.attrib["length"].split("@"))
        rise, fall = (
            frames((region.findtext(f"{tag}/*/events") or "a0 0").split()[-2])
            for tag in ("FadeIn", "FadeOut")
        )
        found |= {(start, start + rise), (start + length - fall, start + length)}
    return {(start, end) for start, end in found if start < end}


def decibels(amplitude: float) -> float:
    return float(20 * np.log10(max(amplitude, 1e-12)))


def level(sound: np.ndarray) -> float:
    """The level of a sound, which counts as no lower than a null."""
    return max(decibels(np.sqrt(np.mean(sound**2))), NULL_DB)


def main(session: Path, render: Path) -> None:
    wanted, rate = soundfile.read(render, dtype="float32")
    written, spans = contents(session), fades(session, rate)
    with tempfile.TemporaryDirectory() as scratch:
        script, sound = Path(scratch, "resave.lua"), Path(scratch, "ardour.wav")
        script.write_text(RESAVE)
        run("lua", script, session.parent, session.stem)
        run("export", "-b", "float", "-s", str(rate), "-o", sound, session.parent, session.stem)
        played = soundfile.read(sound, dtype="float32")[0]

    for path, understood in contents(session.with_stem("understood")).items():
        assert understood == written[path], (path, set(understood) ^ set(written[path]))
        print(f"  kept {len(understood)} of {path}")

    # An album is filled up with silence to a whole frame of a CD.
    assert 0 <= len(wanted) - len(played) <= rate / 75, (len(wanted), len(played))
    difference = np.abs(played - wanted[: len(played)]).max(axis=1)
    is_fading = np.zeros(len(played), bool)
    worst, window = 0.0, int(WINDOW * rate)
    for start, end in spans:
        is_fading[start:end] = True
        for at in range(start, min(end, len(played) - window), window):
            levels = [level(each[at : at + window]) for each in (played, wanted)]
            worst = max(worst, abs(levels[0] - levels[1]))
    outside, inside = (decibels(difference[part].max()) for part in (~is_fading, is_fading))
    print(f"  the render peaks at {decibels(np.abs(wanted).max()):.1f} dB")
    print(f"  outside the fades the difference peaks at {outside:.1f} dB")
    print(f"  in {len(spans)} fades it peaks at {inside:.1f} dB; levels are within {worst:.3f} dB")
    assert outside < NULL_DB and worst < FADE_DB


if __name__ == "__main__":
    main(*map(Path, sys.argv[1:]))
