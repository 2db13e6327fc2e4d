#!/usr/bin/env python3
"""Scores ../viseme-model.json on espeak-ng's voices, which it was not fitted to. It needs espeak-ng, numpy and scipy.

A phoneme is right if, over the middle half of it, the group of visemes with the most weight is its own.
"""

import json
from collections.abc import Iterable
from itertools import pairwise
from pathlib import Path

import numpy as np
from features import CLASSES, CONSTANTS, FRAME, features
from scipy import special
from speech import RATE, Espeak, Floats, Spoken

MODEL = json.loads((Path(__file__).parent / "../viseme-model.json").read_text())
VOICES = ["en-us", "en-gb", "en-us+m3", "en-us+m7", "en-us+f2", "en-us+f4", "en-gb+f5", "en-us+klatt"]
SENTENCES = [
    "Father parked the smart black car by the farm, and Sam had a bad map.",
    "She sees these three green sheep sleep, and we keep the team busy.",
    "Who moved the two blue shoes to the pool room at noon?",
    "Paul saw four tall horses fall on the north shore before dawn.",
    "My mother may bake a big plum pie, but maybe Bob must buy some more.",
    "Sixty swift fish seem safe for Sue to offer us soon.",
]
# The visemes of each group, and its phonemes.
GROUPS = {
    "open": (["aa", "ee"], ["aa", "ae", "eh"]),
    "spread": (["ih"], ["iy"]),
    "rounded": (["ou", "oh"], ["uw", "ao", "w"]),
    "closed": (["closed", "silence"], ["m", "b", "p"]),
    "fricative": (["fricative"], ["s", "z", "sh", "f"]),
    "other": (["consonant"], []),
}


def likelihoods(samples: Floats) -> Floats:
    hidden, output = (np.array(MODEL[layer]["rows"]).T for layer in ["hidden", "output"])
    units = np.maximum(features(samples) @ hidden[:-1] + hidden[-1], 0)
    return np.asarray(special.softmax((units @ output[:-1] + output[-1]) * CONSTANTS["VISEME_CONTRAST"], axis=1))


def confusions(spoken: Iterable[Spoken]) -> Floats:
    """For each group, how many of its phonemes were taken for each."""
    counts = np.zeros((len(GROUPS), len(GROUPS)))
    for samples, ends in spoken:
        found = likelihoods(samples)
        weights = np.column_stack([found[:, [*map(CLASSES.index, names)]].sum(1) for names, _ in GROUPS.values()])
        for (_, start), (name, end) in pairwise([("", 0.0), *ends]):
            first, last = (int((start + share * (end - start)) * RATE / FRAME) for share in [0.25, 0.75])
            for row, (_, phonemes) in zip(counts, GROUPS.values(), strict=True):
                row[weights[first : last + 1].sum(0).argmax()] += name in phonemes
    return counts[:-1]


def report(title: str, counts: Floats) -> None:
    shares = (f"{name} {row[at] / row.sum():4.0%}" for at, (name, row) in enumerate(zip(GROUPS, counts, strict=False)))
    print(f"{title:12}", *shares, f"of {counts.sum():.0f}", sep="   ")


if __name__ == "__main__":
    espeak = Espeak()
    each = [confusions(espeak.say(voice, sentence) for sentence in SENTENCES) for voice in VOICES]
    for title, counts in zip([*VOICES, "all"], [*each, np.sum(each, axis=0)], strict=True):
        report(title, counts)
