"""Usage: train.py CLIPS WEIGHTS STEPS [live].

Trains a network that src/align/features/network.rs runs, going on from WEIGHTS if that exists.
"""

import sys
from dataclasses import dataclass
from functools import partial
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import optax

from features import BANDS
from live_features import AGES

Weights = dict[str, jax.Array]
Taps = list[tuple[int, int]]

WIDE, NARROW, FIRST = 24, 8, 12
# Each tap is (frames later, semitones higher).
PARTIALS = [(0, semitones) for semitones in (-19, -12, 0, 7, 12, 19, 24, 28, 31, 36)]
RIVALS = [(0, semitones) for semitones in (-28, -24, -19, -12, -2, -1, 1, 2, 12)]
BATCH, CROP, EDGE = 5, 128, 8


@dataclass(frozen=True)
class Design:
    """The frames that each kind of layer sees, and how many of the outputs are onsets."""

    local: tuple[int, ...]
    near: tuple[int, ...]
    far: tuple[int, ...]
    onsets: int

    def first(self) -> Taps:
        return [*in_time(self.local), (0, -1), (0, 1)]

    def blocks(self) -> dict[str, Taps]:
        near = in_time(self.near)
        return {"near": near, "rivals": RIVALS, "far": in_time(self.far), "again": near}


OFFLINE = Design(
    (-2, -1, 0, 1, 2), (-3, -2, -1, 0, 1, 2, 3, 5), (-14, -9, -6, -4, -2, -1, 0, 1, 2, 4, 6, 9), 2
)
LIVE = Design(
    (-4, -3, -2, -1, 0),
    (-7, -5, -4, -3, -2, -1, 0),
    (-16, -12, -9, -7, -5, -3, -2, -1, 0),
    len(AGES),
)


def in_time(frames: tuple[int, ...]) -> Taps:
    return [(later, 0) for later in frames]


def shapes(design: Design) -> dict[str, tuple[int, ...]]:
    """In the order of the weights file."""
    layers = {"local": (4 * len(design.first()), FIRST), "partials": (FIRST * len(PARTIALS), WIDE)}
    for name, taps in design.blocks().items():
        layers[f"{name} in"] = (WIDE, NARROW)
        layers[name] = (NARROW * (len(taps) + (name == "rivals")), WIDE)
    layers["out"] = (WIDE, design.onsets + 1)
    found: dict[str, tuple[int, ...]] = {}
    for name, (inputs, outputs) in layers.items():
        found[name] = (inputs, outputs)
        found[f"{name} bias"] = (outputs * (BANDS if name in ("local", "partials") else 1),)
    return found


def gathered(x: jax.Array, taps: Taps) -> jax.Array:
    """(Taps × channels) × frames × bands, with zeros beyond the edges."""
    return jnp.concatenate(
        [jax.lax.pad(x, 0.0, [(0, 0, 0), (-t, t, 0), (-p, p, 0)]) for t, p in taps]
    )


def network(design: Design, weights: Weights, x: jax.Array) -> jax.Array:
    """From channels × frames × bands to the same of log-odds."""

    def layer(name: str, inputs: jax.Array) -> jax.Array:
        matrix = weights[name].T
        product = (matrix @ inputs.reshape(len(inputs), -1)).reshape(-1, *inputs.shape[1:])
        return product + weights[f"{name} bias"].reshape(len(matrix), 1, -1)

    x = jax.nn.relu(layer("local", gathered(x, design.first())))
    x = jax.nn.relu(layer("partials", gathered(x, PARTIALS)))
    for name, taps in design.blocks().items():
        narrow = layer(f"{name} in", x)
        inputs = gathered(narrow, taps)
        if name == "rivals":
            everywhere = jnp.broadcast_to(narrow.mean(2, keepdims=True), narrow.shape)
            inputs = jnp.concatenate([inputs, everywhere])
        x = jax.nn.relu(x + layer(name, inputs))
    return layer("out", x)


def loss(design: Design, weights: Weights, inputs: jax.Array, wanted: jax.Array) -> jax.Array:
    logits = network(design, weights, inputs.astype(jnp.float32).transpose(2, 0, 1))
    errors = optax.sigmoid_binary_cross_entropy(logits, wanted.transpose(2, 0, 1) / 255)
    importance = jnp.array([1] * design.onsets + [design.onsets / 8])
    return 100 * (errors[:, EDGE:-EDGE].mean((1, 2)) * importance).mean()


def initial(design: Design, random: np.random.Generator) -> Weights:
    weights = {}
    for name, shape in shapes(design).items():
        gain = 0.4 if name in design.blocks() else 1.2
        scale = 0 if len(shape) == 1 else gain / np.sqrt(shape[0])
        weights[name] = jnp.asarray(scale * random.standard_normal(shape), jnp.float32)
    return weights | {"out bias": jnp.array([-5.5] * design.onsets + [-3.0])}


def stored(design: Design, path: Path) -> Weights:
    ends = np.cumsum([np.prod(shape) for shape in shapes(design).values()])
    parts = np.split(np.fromfile(path, "<f4"), ends[:-1])
    return {
        name: jnp.asarray(part.reshape(shape))
        for (name, shape), part in zip(shapes(design).items(), parts, strict=True)
    }


def main(design: Design, clips: Path, out: Path, steps: int) -> None:
    random = np.random.default_rng(2)
    inputs, wanted = (np.load(clips / name, "r") for name in ("inputs.npy", "targets.npy"))
    rate = optax.join_schedules(
        [optax.linear_schedule(0, 0.003, 50), optax.linear_schedule(0.003, 0.0001, steps - 50)],
        [50],
    )
    optimizer = optax.contrib.muon(rate, weight_decay=0.01)
    slope = jax.value_and_grad(partial(loss, design))

    @jax.jit
    def step(
        weights: Weights, state: optax.OptState, x: jax.Array, y: jax.Array
    ) -> tuple[Weights, optax.OptState, jax.Array]:
        # One clip at a time stays in the processor's cache.
        each = jax.lax.map(lambda clip: slope(weights, *clip), (x, y))
        value, gradient = jax.tree.map(lambda values: values.mean(0), each)
        updates, state = optimizer.update(gradient, state, weights)
        return optax.apply_updates(weights, updates), state, value

    weights = stored(design, out) if out.exists() else initial(design, random)
    state, losses = optimizer.init(weights), []
    for done in range(1, steps + 1):
        starts = random.integers(inputs.shape[1] - CROP, size=BATCH)
        picks = list(zip(random.integers(len(inputs), size=BATCH), starts, strict=True))
        x, y = (np.stack([a[clip, at : at + CROP] for clip, at in picks]) for a in (inputs, wanted))
        weights, state, value = step(weights, state, x, y)
        losses.append(float(value))
        if done % 250 == 0 or done == steps:
            print(done, round(float(np.mean(losses[-250:])), 4), flush=True)
            flat = np.concatenate([np.ravel(weights[name]) for name in shapes(design)])
            flat.astype("<f4").tofile(out)


if __name__ == "__main__":
    chosen = LIVE if sys.argv[4:] == ["live"] else OFFLINE
    main(chosen, Path(sys.argv[1]), Path(sys.argv[2]), int(sys.argv[3]))
