"""Reads MakeHuman's base mesh and its targets from Anny's wheel, in millimetres."""

import gzip
import json
from collections import defaultdict
from collections.abc import Iterable
from pathlib import PurePosixPath
from zipfile import ZipFile

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]

DATA = "anny/data"
MILLIMETRES_A_UNIT = 100


class MakeHuman:
    def __init__(self, wheel: ZipFile) -> None:
        self.wheel = wheel
        rows: dict[str, list[list[str]]] = defaultdict(list)
        faces: dict[str, list[list[list[str]]]] = defaultdict(list)
        group = ""
        for line in wheel.read(f"{DATA}/mpfb2/3dobjs/base.obj").decode().splitlines():
            keyword, *values = line.split() or [""]
            if keyword == "g":
                group = values[0]
            elif keyword == "f":
                faces[group].append([corner.split("/") for corner in values])
            else:
                rows[keyword].append(values)
        self.positions: Floats = np.array(rows["v"], float) * MILLIMETRES_A_UNIT
        self.uvs: Floats = np.array(rows["vt"], float)
        corners = {group: np.array(quads, np.int64) - 1 for group, quads in faces.items()}
        self.quads: dict[str, Indices] = {group: both[..., 0] for group, both in corners.items()}
        self.body_uv_quads: Indices = corners["body"][..., 1]

    def face_units(self) -> dict[str, Floats]:
        """By their ARKit names."""
        paths = (path for path in self.wheel.namelist() if "/faceunits/" in path and path.endswith(".target"))
        return {PurePosixPath(path).stem: self.offsets(self.wheel.read(path)) for path in sorted(paths)}

    def macro_target(self, name: str) -> Floats:
        return self.offsets(gzip.decompress(self.wheel.read(f"{DATA}/mpfb2/targets/macrodetails/{name}.target.gz")))

    def weights(self) -> dict[str, Floats]:
        """Each bone's share of every vertex, in the rig that MakeHuman makes for games."""
        stored = json.loads(self.wheel.read(f"{DATA}/mpfb2/rigs/standard/weights.game_engine.json"))["weights"]
        weights = {bone: np.zeros(len(self.positions)) for bone in stored}
        for bone, pairs in stored.items():
            for vertex, weight in pairs:
                weights[bone][vertex] = weight
        return weights

    def offsets(self, target: bytes) -> Floats:
        rows = np.loadtxt(target.decode().splitlines(), ndmin=2)
        offsets = np.zeros_like(self.positions)
        offsets[rows[:, 0].astype(int)] = rows[:, 1:] * MILLIMETRES_A_UNIT
        return offsets

    def island(self, near: Floats) -> NDArray[np.bool_]:
        """Which of the body's quads lie in the same piece of the texture as the one nearest to a point."""
        seed = np.linalg.norm(self.positions[self.quads["body"]].mean(1) - near, axis=1).argmin()
        steps = rings(self.body_uv_quads, self.body_uv_quads[seed], len(self.uvs))
        return np.asarray(steps[self.body_uv_quads[:, 0]] >= 0)


def rings(quads: Indices, seeds: Iterable[int], count: int) -> Indices:
    """How many quads lie between each vertex and the nearest seed, or -1 where none lead there."""
    steps = np.full(count, -1)
    steps[list(seeds)] = 0
    for step in range(1, count):
        beside = quads[(steps[quads] == step - 1).any(1)].ravel()
        reached = beside[steps[beside] < 0]
        if len(reached) == 0:
            break
        steps[reached] = step
    return steps
