"""Usage: make_clips.py INSTRUMENTS OUT COUNT. Writes COUNT clips' features and targets to OUT."""

import sys
from collections import defaultdict
from pathlib import Path

import numpy as np
from numpy.lib.format import open_memmap

from features import BANDS, TICK, spectra, targets
from instruments import gather
from studio import LENGTH, record, talk


def main(instruments: Path, out: Path, count: int) -> None:
    random = np.random.default_rng(1)
    bank = defaultdict(list)
    for instrument in gather(instruments):
        bank[instrument.family].append(instrument)
    babble = talk(random)
    frames = LENGTH // (2 * TICK)
    out.mkdir(parents=True, exist_ok=True)
    inputs = open_memmap(out / "inputs.npy", "w+", np.float16, (count, frames, BANDS, 4))
    wanted = open_memmap(out / "targets.npy", "w+", np.uint8, (count, frames, BANDS, 3))
    for clip in range(count):
        sound, notes = record(bank, babble, random)
        inputs[clip] = spectra(sound, random.normal(0, 0.06))
        wanted[clip] = np.round(255 * targets(notes, frames))
        if clip % 500 == 0:
            print(clip, flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]))
