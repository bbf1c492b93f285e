"""Usage: make_clips.py INSTRUMENTS OUT COUNT [live].

Writes COUNT clips' features and targets to OUT; with `live`, those of the follower's network.
"""

import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from numpy.lib.format import open_memmap

import features
import live_features
from features import BANDS, TICK
from instruments import gather
from players import LENGTH
from studio import record, talk


def main(instruments: Path, out: Path, count: int, is_live: bool) -> None:
    kind = live_features if is_live else features
    random = np.random.default_rng(1)
    bank = defaultdict(list)
    for instrument in gather(instruments):
        bank[instrument.family].append(instrument)
    babble = talk(random)
    frames = LENGTH // (2 * TICK)
    out.mkdir(parents=True, exist_ok=True)
    inputs = open_memmap(out / "inputs.npy", "w+", np.float16, (count, frames, BANDS, 4))
    wanted = open_memmap(
        out / "targets.npy", "w+", np.uint8, (count, *kind.targets([], frames).shape)
    )
    for clip in range(count):
        sound, notes = record(bank, babble, random)
        # The follower knows the tuning less well, as it has only the past to go by.
        inputs[clip] = kind.spectra(sound, random.normal(0, 0.1 if is_live else 0.06))
        wanted[clip] = np.round(255 * kind.targets(notes, frames))
        if clip % 500 == 0:
            print(clip, flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]), sys.argv[4:] == ["live"])
