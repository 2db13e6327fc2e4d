"""Speech whose phonemes are known. Each source yields (samples at RATE, [(phoneme, end in seconds)])."""

import ctypes
import subprocess
import tempfile
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray
from scipy import signal
from scipy.io import wavfile

RATE = 16_000

Floats = NDArray[Any]
Ends = list[tuple[str, float]]
Spoken = tuple[Floats, Ends]

VOWELS = "aa ae ah ao aw ay eh er ey ih iy ow oy uh uw".split()
CONSONANTS = "b b ch d f g jh k l m m m n p p r s sh t th v w y z".split()

# The first three formants of men's vowels, after Peterson and Barney (1952), and the pure o of other languages.
FORMANTS = {
    "aa": (730, 1090, 2440),
    "ae": (660, 1720, 2410),
    "eh": (530, 1840, 2480),
    "ih": (390, 1990, 2550),
    "iy": (270, 2290, 3010),
    "ao": (570, 840, 2410),
    "oo": (450, 800, 2500),
    "uw": (300, 870, 2240),
}

ESPEAK_PHONEMES = {
    "aa": ["A:", "A@"],
    "ae": ["a", "aa"],
    "eh": ["E"],
    "iy": ["i:", "i"],
    "ih": ["I"],
    "uw": ["u:"],
    "ao": ["O:", "O@", "o@"],
    "sh": ["S"],
    **{same: [same] for same in "m b p s z f w n d t k".split()},
}


def flite(voice: str, *words: str) -> Spoken:
    with tempfile.NamedTemporaryFile(suffix=".wav") as file:
        command = ["flite", "-voice", voice, "-psdur", *words, "-o", file.name]
        printed = subprocess.run(command, check=True, capture_output=True, text=True).stdout
        rate, samples = wavfile.read(file.name)
    ends = [part.split(":") for part in printed.split()]
    return signal.resample_poly(samples / 32768, RATE, rate), [(name, float(end)) for name, end in ends]


def nonsense(random: Generator) -> str:
    """Syllables for flite, which meet the rare sounds more often than prose does."""
    syllables = (f"{random.choice(CONSONANTS)} {random.choice(VOWELS)}" for _ in range(20))
    return f"pau {' '.join(syllables)} pau"


def held_vowels(random: Generator) -> Spoken:
    """A buzz through resonators, at any pitch, since people try a mouth out by holding a vowel."""
    pitch = np.exp(random.uniform(np.log(85), np.log(320)))
    size = random.uniform(0.92, 1.12) * (pitch / 120) ** 0.25
    pieces = []
    ends = []
    for name in random.choice(list(FORMANTS), 8):
        length = int(random.uniform(0.1, 0.5) * RATE)
        first, last = random.uniform(0.85, 1.15, 2)
        phase = np.cumsum(pitch * np.linspace(first, last, length)) / RATE
        sound = signal.lfilter([1], [1, -random.uniform(0.85, 0.98)], np.diff(np.floor(phase), prepend=0))
        for formant in np.array([*FORMANTS[name], 3400, 4400]) * size * random.normal(1, 0.04, 5):
            radius = np.exp(-np.pi * (50 + 0.04 * formant) * random.uniform(0.7, 1.5) / RATE)
            sound = signal.lfilter([1], [1, -2 * radius * np.cos(2 * np.pi * formant / RATE), radius**2], sound)
        pieces.append((sound - sound.mean()) / sound.std() * random.uniform(0.4, 1))
        ends.append((name, sum(map(len, pieces)) / RATE))
    return np.concatenate(pieces), ends


class EspeakEvent(ctypes.Structure):
    """`espeak_EVENT`, of speak_lib.h."""

    _fields_ = [
        *((name, ctypes.c_int) for name in "type message text_position length milliseconds sample".split()),
        ("user_data", ctypes.c_void_p),
        ("phoneme", ctypes.c_char * 8),
    ]


class Espeak:
    """Its library tells when each phoneme begins, which its program does not."""

    SYNCHRONOUS = 2
    WITH_PHONEMES = 1
    PHONEME_EVENT = 7

    def __init__(self) -> None:
        self.samples: list[int] = []
        self.starts: Ends = []
        self.library = ctypes.CDLL("libespeak-ng.so.1")
        self.rate = self.library.espeak_Initialize(self.SYNCHRONOUS, 0, None, self.WITH_PHONEMES)
        arguments = (ctypes.POINTER(ctypes.c_short), ctypes.c_int, ctypes.POINTER(EspeakEvent))
        self.callback = ctypes.CFUNCTYPE(ctypes.c_int, *arguments)(self.handle_samples)
        self.library.espeak_SetSynthCallback(self.callback)

    def handle_samples(self, samples: Any, count: int, events: Any) -> int:
        self.samples += samples[:count] if count else []
        for event in events:
            if event.type == 0:
                break
            if event.type == self.PHONEME_EVENT:
                self.starts.append((event.phoneme.decode(), event.milliseconds / 1000))
        return 0

    def say(self, voice: str, text: str) -> Spoken:
        self.samples = []
        self.starts = [("", 0)]
        self.library.espeak_SetVoiceByName(voice.encode())
        self.library.espeak_Synth(text.encode(), ctypes.c_size_t(len(text) + 1), 0, 1, 0, 0, None, None)
        names = {theirs: ours for ours, all_theirs in ESPEAK_PHONEMES.items() for theirs in all_theirs}
        ends = [(names.get(name, ""), end) for (name, _), (_, end) in pairwise(self.starts)]
        return signal.resample_poly(np.array(self.samples) / 32768, RATE, self.rate), ends
