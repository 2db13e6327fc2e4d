"""What the viseme model is given, as actors/voice/src/visemes.rs computes it, and what it should answer."""

import re
from pathlib import Path

import numpy as np
from scipy import signal
from speech import RATE, Ends, Floats

FRAME = RATE // 50
CLASSES = "aa ih ou ee oh closed fricative consonant silence".split()
MIDDLES = 700 * np.geomspace(1 + 200 / 700, 1 + 6800 / 700, 20) - 700
BANDS = np.column_stack([MIDDLES, np.maximum(1.7 * np.gradient(MIDDLES), 240)]).round()

SOURCE = (Path(__file__).parent / "../src/constants/voice.rs").read_text()
CONSTANTS = {name: float(value) for name, value in re.findall(r"const (\w+): f\d\d = (-?[\d.]+);", SOURCE)}

# The visemes of a phoneme's first part and of its last. A plus is an even mix, and a dash is left out.
PHONEMES = {
    "aa": "aa",
    "ae": "aa+aa+ee",
    "ah": "aa+ee",
    "ao": "oh",
    "oo": "oh",
    "aw": "aa oh",
    "ay": "aa ee",
    "ax": "ee+consonant",
    "eh": "ee",
    "er": "ou+consonant",
    "ey": "ee ih",
    "ih": "ih+ih+ee",
    "iy": "ih",
    "ow": "oh oh+ou",
    "oy": "oh ih",
    "uh": "ou+oh",
    "uw": "ou",
    "w": "ou",
    "y": "ih",
    "r": "ou+consonant",
    "m": "closed",
    "b": "closed",
    "p": "closed -",
    "pau": "silence",
    **dict.fromkeys("s z sh zh ch jh f v th".split(), "fricative"),
    **dict.fromkeys("n ng l d t k g dh".split(), "consonant"),
}


def features(samples: Floats) -> Floats:
    samples = samples[: len(samples) // FRAME * FRAME]
    powers = []
    for middle, width in BANDS:
        angle = 2 * np.pi * middle / RATE
        alpha = np.sin(angle) * width / middle / 2
        biquad = np.array([alpha, 0, -alpha, 1 + alpha, -2 * np.cos(angle), 1 - alpha]) / (1 + alpha)
        powers.append((signal.sosfilt([biquad, biquad], samples).reshape(-1, FRAME) ** 2).mean(1))
    bands = 10 * np.log10(np.transpose(powers) + 1e-14)
    level = 10 * np.log10(np.sum(powers, 0) + 1e-14)
    decay = CONSTANTS["PEAK_DECAY"] * CONSTANTS["FRAME_DURATION"] * np.arange(len(level))
    peak = np.maximum(np.maximum.accumulate(level + decay) - decay, CONSTANTS["MIN_VISEME_PEAK"])
    present = np.maximum(1 - np.column_stack([level[:, None] - bands, peak - level]) / CONSTANTS["VISEME_RANGE"], 0)
    present *= present[:, -1:] > 0
    memory = CONSTANTS["VISEME_MEMORY"]
    return np.hstack([present, signal.lfilter([0, memory], [1, memory - 1], present, axis=0)])


def labels(ends: Ends, frames: int) -> Floats:
    goals = np.zeros((frames, len(CLASSES)))
    times = (np.arange(frames) + 0.5) * FRAME / RATE
    start = 0.0
    for name, end in ends:
        parts = PHONEMES.get(name, "-").split()
        edges = [start, start + 0.6 * (end - start), end] if len(parts) == 2 else [start, end]
        for part, begins, stops in zip(parts, edges[:-1], edges[1:], strict=True):
            mix = [] if part == "-" else part.split("+")
            for viseme in mix:
                goals[(begins <= times) & (times < stops), CLASSES.index(viseme)] += 1 / len(mix)
        start = end
    return goals
