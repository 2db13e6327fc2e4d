"""Cuts a face from MakeHuman's head. `actors/common/face/src/template.rs` says what each field is.

Lengths are in millimetres from midway between the eyeballs' centres, and in metres once written.
"""

from typing import Any

import numpy as np
import teeth
from anchors import LIP_EDGE, LIPS_MEET, anchors
from head_parts import HeadParts, upper_side
from makehuman import Floats, Indices, MakeHuman
from meshes import compacted, edges_of, fan, metres, relax, triangles

IDENTITIES = ["asian-male-young", "african-female-young", "caucasian-female-young"]
# The grafted part's half width at some heights. It ends above the brows, and half way down the chin.
MASK_HEIGHTS = [-97, -88, -66, -30, 0, 22, 36]
MASK_HALF_WIDTHS = [18, 34, 45, 53, 58, 54, 36]
# At full strength these go further than the faces that trackers give a weight of 1.
STRENGTHS = {
    "eyeBlinkLeft": 0.88,
    "eyeBlinkRight": 0.88,
    "mouthSmileLeft": 0.8,
    "mouthSmileRight": 0.8,
    "jawOpen": 0.88,
    "mouthClose": 0.88,
}
# Above this the neck still moves with the jaw.
NECK_BOTTOM = -160
HEAD_HALF_WIDTH = 95
# Behind this the mouth is made shallower, so that it stays inside a slim neck.
THROAT_FRONT = -2
THROAT_DEPTH_KEPT = 0.45
# Rows of the mouth's texture. Along each, it runs from the front to the back.
CAVITY_ROW = 0.75
TONGUE_ROW = 0.92
MOUTH_DEPTH = 55
LAST_RING = 30


def face_template(source: MakeHuman) -> dict[str, Any]:
    body = source.quads["body"]
    parts = HeadParts(source)
    positions = source.positions - parts.origin
    targets = {name: offsets * STRENGTHS.get(name, 1) for name, offsets in source.face_units().items()}

    is_head = parts.is_head
    is_cavity = parts.is_cavity
    head = body[is_head]
    eye_rings = parts.eye_rings
    lip_rings = parts.lip_rings
    is_upper = upper_side(positions, targets, eye_rings, lip_rings)
    close_lips(positions, lip_rings, is_upper)
    # The lower lip ends in a sharp shelf.
    is_shelf = (lip_rings >= LIP_EDGE) & (lip_rings <= LIP_EDGE + 1) & (is_upper == 0)
    relax(positions, edges_of(head), is_shelf, 0.6)

    x, y, z = positions.T
    in_outline = (np.abs(x) < np.interp(y, MASK_HEIGHTS, MASK_HALF_WIDTHS, left=-1, right=-1)) & (z > -20)
    is_mask = is_head & in_outline[body].all(1)
    uvs = np.zeros((len(positions), 2))
    uvs[body[is_head]] = source.uvs[source.body_uv_quads[is_head]]
    # The mask's rim is a staircase of quads, whose corners would make a seam of slivers.
    rim = np.intersect1d(body[is_mask], body[is_head & ~is_mask])
    rim_edges = edges_of(body[is_mask])
    rim_edges = rim_edges[np.isin(rim_edges, rim).all(1)]
    for values in (positions, uvs):
        relax(values, rim_edges, np.isin(np.arange(len(values)), rim), 0.45)
    surroundings = body[~is_mask & ~is_cavity & ~parts.is_socket & (y[body] > NECK_BOTTOM).all(1)]
    surroundings = surroundings[(np.abs(x[surroundings]) < HEAD_HALF_WIDTH).all(1)]

    # The eyes' and the mouth's openings are each closed by a fan round a new vertex at their middle.
    holes = [(eye_rings == 0) & (x > 0), (eye_rings == 0) & (x < 0), lip_rings == 0]
    fans = [fan(body[is_mask], hole, len(positions) + number) for number, hole in enumerate(holes)]
    mask = np.vstack([triangles(body[is_mask]), *fans])
    used, (mask, rest) = compacted([mask, triangles(surroundings)])

    def on_skin(values: Floats | Indices) -> Any:
        return np.concatenate([values, [values[hole].mean(0) for hole in holes]])[used]

    skin = on_skin(positions)
    return {
        "eye_centre": metres(parts.left_eye - parts.origin),
        "skin": part(skin, on_skin(uvs), mask, {name: on_skin(offsets) for name, offsets in targets.items()}),
        "mouth_cover": len(fans[-1]),
        "surroundings": rest.tolist(),
        "eye_rings": ring_list(on_skin(eye_rings)),
        "lip_rings": ring_list(on_skin(lip_rings)),
        "is_upper": (on_skin(is_upper) > 0.5).tolist(),
        "anchors": anchors(skin, on_skin(eye_rings), on_skin(lip_rings), on_skin(is_upper)),
        "identities": [metres(on_skin(identity(source, name, parts.eyeballs))) for name in IDENTITIES],
        "mouth": mouth(source, positions, targets, body[is_cavity]),
    }


def ring_list(numbers: Floats) -> Any:
    return np.where(numbers < 0, LAST_RING, np.minimum(numbers, LAST_RING)).round().astype(int).tolist()


def close_lips(positions: Floats, lip_rings: Indices, is_upper: Floats) -> None:
    """MakeHuman leaves most of a millimetre between them, through which the teeth would glint."""
    overlap = 0.3
    heights = []
    for side in (0, 1):
        edge = positions[(lip_rings == LIPS_MEET) & (is_upper == side)]
        edge = edge[edge[:, 0].argsort()]
        heights.append(np.interp(positions[:, 0], edge[:, 0], edge[:, 1]))
    share = np.interp(lip_rings, [-1, 0, LIPS_MEET, LIPS_MEET + 3], [0, 1, 1, 0])
    positions[:, 1] += share * ((heights[1] - heights[0]) / 2 + overlap) * (1 - 2 * is_upper)


def identity(source: MakeHuman, name: str, eyeballs: list[Indices]) -> Floats:
    """Offsets that leave the eyes at the same height, and as far forward."""
    offsets = source.macro_target(name)
    return np.asarray(offsets - offsets[np.concatenate(eyeballs)].mean(0))


def mouth(source: MakeHuman, positions: Floats, targets: dict[str, Floats], cavity: Indices) -> dict[str, Any]:
    flesh, quads = compacted([cavity, source.quads["helper-tongue"]])
    points = positions[flesh]
    behind = np.maximum(THROAT_FRONT - points[:, 2], 0)
    points[:, 2] += behind * (1 - THROAT_DEPTH_KEPT)
    points[:, 1] += (-66 - points[:, 1]) * behind / 110
    uvs = np.c_[(points[:, 2].max() - points[:, 2]) / MOUTH_DEPTH, np.full(len(flesh), CAVITY_ROW)].clip(0.02, 0.98)
    uvs[np.unique(quads[1]), 1] = TONGUE_ROW
    offsets = {name: moves[flesh] for name, moves in targets.items()}

    jaw = np.unique(source.quads["helper-lower-teeth"])
    for row in (teeth.UPPER, teeth.LOWER):
        strip, strip_uvs, strip_quads = row.strip()
        quads.append(strip_quads + len(points))
        points = np.vstack([points, strip])
        uvs = np.vstack([uvs, strip_uvs])
        for name, moves in targets.items():
            moved = np.zeros_like(strip)
            if row is teeth.LOWER:
                affine = np.linalg.lstsq(np.c_[positions[jaw], np.ones(len(jaw))], moves[jaw], rcond=None)[0]
                moved = np.c_[strip, np.ones(len(strip))] @ affine
            offsets[name] = np.vstack([offsets[name], moved])
    return part(points, uvs, triangles(np.vstack(quads)), offsets)


def part(positions: Floats, uvs: Floats, corners: Indices, targets: dict[str, Floats]) -> dict[str, Any]:
    def sparse(offsets: Floats) -> list[Any]:
        moving = np.flatnonzero(np.linalg.norm(offsets, axis=1) > 0.05)
        return list(zip(moving.tolist(), metres(offsets[moving]), strict=True))

    return {
        "positions": metres(positions),
        "uvs": uvs.round(5).tolist(),
        "triangles": corners.tolist(),
        "targets": {name: sparse(offsets) for name, offsets in targets.items()},
    }
