#!/usr/bin/env python3
"""Fits ../viseme-model.json to flite's voices and to held vowels. It needs flite, numpy and scipy."""

import json
import re
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import speech
from features import BANDS, CLASSES, FRAME, features, labels
from numpy.random import Generator
from scipy import signal, special
from speech import Ends, Floats, Spoken

HERE = Path(__file__).parent
VOICES = ["slt", "slt", "rms", "awb", "kal16"]
HIDDEN = 32
STEPS = 12_000
BATCH = 256
# Lips that fail to shut are seen, and a plain consonant that is taken for something else is not.
IMPORTANCE = {"closed": 1.8, "consonant": 0.6, "ou": 1.2, "oh": 1.3}


def corpus(random: Generator) -> Iterator[Spoken]:
    prose = sorted(set(re.findall(r"[a-z]+", (HERE / "../../LICENSE-APACHE").read_text())))
    for voice in VOICES:
        for _ in range(16):
            yield speech.flite(voice, "-t", " ".join(random.choice(prose, 14)))
            yield speech.flite(voice, "-p", speech.nonsense(random))
    for _ in range(80):
        yield speech.held_vowels(random)


def varied(samples: Floats, ends: Ends, random: Generator) -> Spoken:
    """As from another size of person, in another room, through another microphone."""
    stretch = random.integers(33, 46)
    samples = signal.resample_poly(samples, stretch, 40)
    echo = random.normal(size=3200) * np.exp(-np.arange(3200) / random.uniform(200, 900))
    echo *= random.uniform(0, 0.4) / np.linalg.norm(echo)
    samples = samples + signal.oaconvolve(samples, echo)[: len(samples)]
    noise = signal.lfilter([1], [1, -random.uniform(0, 0.98)], random.normal(size=len(samples)))
    samples = samples / samples.std() + noise / noise.std() * 10 ** random.uniform(-3.5, -1)
    knots = [0, 100, 250, 600, 1400, 3000, 5000, 8000]
    colour = random.normal(0, 3.5, 8) + np.linspace(-1, 1, 8) * random.normal(0, 6)
    colour[:2] -= random.uniform(0, 20)
    colour[-2:] -= 35 * (random.random() < 0.12)
    taps = signal.firwin2(129, knots, 10 ** (colour / 20), fs=speech.RATE)
    samples = signal.oaconvolve(samples, taps, mode="same")
    samples *= 10 ** random.uniform(-2, -0.9) / samples.std()
    return samples, [(name, end * stretch / 40) for name, end in ends]


def fit(inputs: Floats, goals: Floats, random: Generator) -> list[Floats]:
    """Cross-entropy, by Adam. Each layer's last row is its bias."""
    mean = inputs.mean(0)
    spread = inputs.std(0)
    inputs = (inputs - mean) / spread
    goals = goals * [IMPORTANCE.get(name, 1) for name in CLASSES]
    layers = [random.normal(0, 0.15, shape) for shape in [(inputs.shape[1] + 1, HIDDEN), (HIDDEN + 1, len(CLASSES))]]
    moments = [np.zeros((2, *layer.shape)) for layer in layers]
    ones = np.ones((BATCH, 1))
    for step in range(STEPS):
        chosen = random.integers(len(inputs), size=BATCH)
        given = np.hstack([inputs[chosen] + random.normal(0, 0.15, (BATCH, inputs.shape[1])), ones])
        hidden = np.hstack([np.maximum(given @ layers[0], 0), ones])
        error = special.softmax(hidden @ layers[1], axis=1) * goals[chosen].sum(1, keepdims=True) - goals[chosen]
        back = (error @ layers[1].T * (hidden > 0))[:, :-1]
        for layer, moment, slope in zip(layers, moments, [given.T @ back, hidden.T @ error], strict=True):
            slope = slope / BATCH + 3e-4 * layer
            moment[0] += 0.1 * (slope - moment[0])
            moment[1] += 0.01 * (slope**2 - moment[1])
            layer -= 0.005 * (1 - step / STEPS) * moment[0] / (np.sqrt(moment[1]) + 1e-8)
    layers[0][:-1] /= spread[:, None]
    layers[0][-1] -= mean @ layers[0][:-1]
    return layers


def main() -> None:
    random = np.random.default_rng(1)
    examples = [varied(*spoken, random) for spoken in corpus(random) for _ in range(6)]
    inputs = np.vstack([features(samples) for samples, _ in examples])
    goals = np.vstack([labels(ends, len(samples) // FRAME) for samples, ends in examples])
    hidden, output = ({"rows": layer.T.round(3).tolist()} for layer in fit(inputs, goals, random))
    model = {"version": 1, "bands": BANDS.tolist(), "hidden": hidden, "output": output}
    text = json.dumps(model, separators=(",", ":")).replace("],", "],\n")
    (HERE / "../viseme-model.json").write_text(text + "\n")


if __name__ == "__main__":
    main()
