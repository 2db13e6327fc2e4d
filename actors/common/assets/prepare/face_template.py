"""Cuts a face from MakeHuman's head. `actors/common/face/src/template.rs` says what each field is.

Lengths are in millimetres from midway between the eyeballs' centres, and in metres once written.
"""

from typing import Any

import numpy as np
import teeth
from anchors import LID_EDGE, LIPS_MEET, anchors
from makehuman import Floats, Indices, MakeHuman, rings

IDENTITIES = ["asian-male-young", "african-female-young", "caucasian-female-young"]
# The grafted part's half width at some heights. It ends above the brows, and half way down the chin.
MASK_HEIGHTS = [-97, -88, -66, -30, 0, 22, 37]
MASK_HALF_WIDTHS = [18, 34, 45, 53, 58, 54, 36]
# Above this the neck still moves with the jaw.
NECK_BOTTOM = -160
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
    eyeballs = [np.unique(source.quads[f"joint-{side}-eye"]) for side in "lr"]
    left_eye, right_eye = (source.positions[vertices].mean(0) for vertices in eyeballs)
    origin = (left_eye + right_eye) / 2
    positions = source.positions - origin
    targets = source.face_units()

    is_head = source.island(origin + [0, -35, 44])
    is_cavity = source.island(origin + [0, -30, -20])
    is_socket = source.island(left_eye - [0, 0, 15]) | source.island(right_eye - [0, 0, 15])
    head = body[is_head]
    eye_rings = rings(head, np.intersect1d(head, body[is_socket]), len(positions))
    lip_rings = rings(head, np.intersect1d(head, body[is_cavity]), len(positions))
    is_upper = upper_side(positions, targets, eye_rings, lip_rings)
    close_lips(positions, lip_rings, is_upper)

    x, y, z = positions.T
    in_outline = (np.abs(x) < np.interp(y, MASK_HEIGHTS, MASK_HALF_WIDTHS, left=-1, right=-1)) & (z > -20)
    is_mask = is_head & in_outline[body].all(1)
    uvs = np.zeros((len(positions), 2))
    uvs[body[is_head]] = source.uvs[source.body_uv_quads[is_head]]
    surroundings = body[~is_mask & ~is_cavity & ~is_socket & (y[body] > NECK_BOTTOM).all(1)]
    surroundings = surroundings[(np.abs(x[surroundings]) < 95).all(1)]
    identities = {name: identity(source, name, eyeballs) for name in IDENTITIES}
    skin, (mask, rest) = compacted([body[is_mask], surroundings])
    return {
        "eye_centre": metres(left_eye - origin),
        "skin": part(positions[skin], uvs[skin], mask, {name: offsets[skin] for name, offsets in targets.items()}),
        "surroundings": triangles(rest),
        "eye_rings": eye_rings[skin].astype(np.uint8).clip(0, LAST_RING).tolist(),
        "lip_rings": lip_rings[skin].astype(np.uint8).clip(0, LAST_RING).tolist(),
        "is_upper": (is_upper[skin] > 0.5).tolist(),
        "anchors": anchors(positions[skin], np.unique(mask.tolist() + rest.tolist()), eye_rings[skin], lip_rings[skin], is_upper[skin]),
        "identities": [metres(offsets[skin]) for offsets in identities.values()],
        "mouth": mouth(source, positions, targets, body[is_cavity]),
    }


def upper_side(positions: Floats, targets: dict[str, Floats], eye_rings: Indices, lip_rings: Indices) -> Floats:
    """Whether a vertex is above the corners of the eye or the mouth that it is near."""
    near_eye = (eye_rings >= 0) & (eye_rings < lip_rings)
    outward = np.abs(positions[:, 0])
    lid = np.flatnonzero(eye_rings == LID_EDGE)
    corners = lid[[outward[lid].argmin(), outward[lid].argmax()]]
    above_eye = positions[:, 1] > np.interp(outward, outward[corners], positions[corners, 1])
    # Shut lips touch, so they are told apart with the mouth open.
    gaping = (positions + targets["jawOpen"])[:, 1]
    lips = np.flatnonzero(lip_rings == LIPS_MEET)
    above_mouth = gaping > gaping[lips[outward[lips].argmax()]]
    return np.where(near_eye, above_eye, above_mouth).astype(float)


def close_lips(positions: Floats, lip_rings: Indices, is_upper: Floats) -> None:
    """MakeHuman leaves most of a millimetre between them, through which the teeth would glint."""
    overlap = 0.15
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
    return part(points, uvs, np.vstack(quads), offsets)


def compacted(groups: list[Indices]) -> tuple[Indices, list[Indices]]:
    """The vertices that the groups of quads use, the first group's first, and the quads renumbered to suit."""
    used = np.array(list(dict.fromkeys(np.concatenate([np.unique(quads) for quads in groups]).tolist())))
    numbers = np.zeros(used.max() + 1, np.int64)
    numbers[used] = np.arange(len(used))
    return used, [numbers[quads] for quads in groups]


def part(positions: Floats, uvs: Floats, quads: Indices, targets: dict[str, Floats]) -> dict[str, Any]:
    def sparse(offsets: Floats) -> list[Any]:
        moving = np.flatnonzero(np.linalg.norm(offsets, axis=1) > 0.05)
        return list(zip(moving.tolist(), metres(offsets[moving]), strict=True))

    return {
        "positions": metres(positions),
        "uvs": uvs.round(5).tolist(),
        "triangles": triangles(quads),
        "targets": {name: sparse(offsets) for name, offsets in targets.items()},
    }


def triangles(quads: Indices) -> Any:
    return quads[:, [0, 1, 2, 0, 2, 3]].reshape(-1, 3).tolist()


def metres(millimetres: Floats) -> Any:
    return (millimetres / 1000).round(5).tolist()
