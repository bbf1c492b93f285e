"""Usage: fit_slips.py WEIGHTS EXAMPLES...

Fits the networks that src/align/slips/judge.rs runs to what `cargo run --example plant` printed.
A fifth of the files is held out first, to tell how well the chances hold on other recordings.
"""

import sys
from pathlib import Path

import jax
import jax.numpy as jnp
import numpy as np
import optax
from numpy.typing import NDArray

Layers = list[jax.Array]
Examples = tuple[NDArray[np.float32], NDArray[np.int64]]

# Several small networks are fitted apart and averaged, which is steadier than one large one.
MEMBERS, HIDDEN, STEPS, BATCH = 4, 12, 6000, 512
EXTRA, UNHEARD = 3, 4
# Wrong and missed notes, and extra ones, are planted about this many times as densely as good
# players make them.
DENSER = (1.6, 1.0)
SURE, POSSIBLE = 0.75, 0.25


def log_odds(layers: Layers, signs: jax.Array) -> jax.Array:
    """Of each kind of slip, after a 0 for none. The last column of each layer is its bias."""
    hidden = jax.nn.relu(signs @ layers[0][:, :-1].T + layers[0][:, -1])
    return jnp.pad(hidden @ layers[1][:, :-1].T + layers[1][:, -1], ((0, 0), (1, 0)))


def member(signs: NDArray[np.float32], labels: NDArray[np.int64], seed: int) -> Layers:
    random = np.random.default_rng(seed)
    mean, spread = signs.mean(0), signs.std(0) + 0.05
    shapes = [(HIDDEN, signs.shape[1] + 1), (labels.max(), HIDDEN + 1)]
    layers = [jnp.asarray(random.normal(0, 0.15, shape), jnp.float32) for shape in shapes]
    optimizer = optax.adam(optax.linear_schedule(0.01, 0.0002, STEPS))

    def loss(layers: Layers, x: jax.Array, y: jax.Array) -> jax.Array:
        errors = optax.softmax_cross_entropy_with_integer_labels(log_odds(layers, x), y)
        return errors.mean() + 1.3e-4 * sum((layer[:, :-1] ** 2).sum() for layer in layers)

    @jax.jit
    def step(
        layers: Layers, state: optax.OptState, x: jax.Array, y: jax.Array
    ) -> tuple[Layers, optax.OptState]:
        updates, state = optimizer.update(jax.grad(loss)(layers, x, y), state)
        return optax.apply_updates(layers, updates), state

    state = optimizer.init(layers)
    for picks in random.integers(len(labels), size=(STEPS, BATCH)):
        layers, state = step(layers, state, (signs[picks] - mean) / spread, labels[picks])
    weights = layers[0][:, :-1] / spread
    return [jnp.column_stack([weights, layers[0][:, -1] - weights @ mean]), layers[1]]


def fit(signs: NDArray[np.float32], labels: NDArray[np.int64]) -> Layers:
    """The members side by side, as one network that gives the mean of their log-odds."""
    firsts, lasts = zip(*(member(signs, labels, seed) for seed in range(MEMBERS)), strict=True)
    bias = jnp.stack([last[:, -1] for last in lasts]).sum(0)
    last = jnp.column_stack([*(last[:, :-1] for last in lasts), bias])
    return [jnp.concatenate(firsts), last / MEMBERS]


def read(paths: list[Path]) -> list[Examples]:
    """The examples of written notes, which have more signs, and those of strays."""
    rows = [line.split() for path in paths for line in path.read_text().splitlines()]
    sizes = sorted({len(row) for row in rows if int(row[0]) != UNHEARD}, reverse=True)
    tables = [np.array([row for row in rows if len(row) == size], np.float32) for size in sizes]
    # For strays, an extra note is the first and only kind of slip.
    return [(it[:, 1:], np.where(it[:, 0] == EXTRA, 1, it[:, 0]).astype(int)) for it in tables]


def report(layers: Layers, signs: NDArray[np.float32], labels: NDArray[np.int64]) -> None:
    chances = 1 - np.asarray(jax.nn.softmax(log_odds(layers, jnp.asarray(signs))))[:, 0]
    for low, high in [(0, POSSIBLE), (POSSIBLE, 0.5), (0.5, SURE), (SURE, 0.9), (0.9, 1.01)]:
        within = (low <= chances) & (chances < high)
        slips = labels[within] > 0
        print(f"  {within.sum()} at {chances[within].mean():.3f}: {slips.mean():.3f} are slips")


def main(out: Path, paths: list[Path]) -> None:
    kept = [path for index, path in enumerate(paths) if index % 5]
    for known, unknown in zip(read(kept), read(paths[::5]), strict=True):
        print(f"Held out, {unknown[0].shape[1]} signs:")
        report(fit(*known), *unknown)
    flat = []
    for examples, denser in zip(read(paths), DENSER, strict=True):
        hidden, last = fit(*examples)
        flat += [np.ravel(hidden), np.ravel(last.at[:, -1].add(-np.log(denser)))]
    np.concatenate(flat).astype("<f4").tofile(out)


if __name__ == "__main__":
    main(Path(sys.argv[1]), [Path(name) for name in sys.argv[2:]])
