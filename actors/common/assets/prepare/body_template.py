"""Makes a clothed body of MakeHuman's. `actors/mesh/src/template/mod.rs` says what each field is.

Lengths are in millimetres, and in metres once written.
"""

from typing import Any

import numpy as np
from anchors import LID_EDGE, LIPS_MEET, anchors
from clothed import Smoother, drape
from head_parts import HeadParts, upper_side
from makehuman import Floats, Indices, MakeHuman
from meshes import compacted, fan, metres, triangles

ORIGINS = ["african", "asian", "caucasian"]
SEXES = ["female", "male"]
BUILDS = ["averagemuscle-maxweight", "averagemuscle-minweight", "maxmuscle-averageweight"]
# Our names for MakeHuman's joints.
TRUNK_JOINTS = {"pelvis": "pelvis", "waist": "spine-3", "neck": "neck", "head": "head"}
SIDE_JOINTS = {
    "eye": "eye",
    "shoulder": "shoulder",
    "elbow": "elbow",
    "wrist": "hand",
    "knuckle": "finger-3-1",
    "index": "finger-2-2",
    "little": "finger-5-2",
    "thumb": "finger-1-3",
    "hip": "upper-leg",
    "knee": "knee",
    "ankle": "ankle",
    "ball": "foot-1",
}
# The left one's place on the skin, from another joint.
SKIN_POINTS = {"ear": ("eye", [45, -15, -75]), "heel": ("ankle", [0, -45, -45]), "toe": ("ball", [-5, 10, -8])}
FINGERS = ("thumb", "index", "middle", "ring", "pinky")
# The toes are cut off, and the rest of the foot is drawn out this many times to make a shoe.
SHOE_STRETCH = 1.55
# How far forward the shoes' tips, the eyes and the lips stand from the rims of their holes.
BULGES = [22, 22, 3, 3, 0]


def body_template(source: MakeHuman) -> dict[str, Any]:
    parts = HeadParts(source)
    x = source.positions[:, 0]
    body = source.quads["body"]
    is_hidden = np.isin(parts.eye_rings, range(LID_EDGE)) | np.isin(parts.lip_rings, range(LIPS_MEET + 1))
    ball = source.positions[source.quads["joint-l-foot-1"]].mean((0, 1))
    is_toe = (source.positions[:, 1] < ball[1] + 100) & (source.positions[:, 2] > ball[2] + 5)
    skin = body[~parts.is_cavity & ~parts.is_socket & ~(is_hidden | is_toe)[body].any(1)]
    is_stump = np.isin(np.arange(len(x)), np.intersect1d(skin, body[is_toe[body].any(1)]))
    is_lid = parts.eye_rings == LID_EDGE
    holes = [rim & (x * side > 0) for rim in (is_stump, is_lid) for side in (1, -1)]
    holes.append(parts.lip_rings == LIPS_MEET + 1)
    fans = [fan(skin, hole, len(x) + number) for number, hole in enumerate(holes)]
    used, (corners,) = compacted([np.vstack([triangles(skin), *fans])])

    weights = segment_weights(source)
    joints = joint_vertices(source, np.unique(skin))
    is_upper = upper_side(source.positions - parts.origin, source.face_units(), parts.eye_rings, parts.lip_rings)
    face = anchors(source.positions - parts.origin, parts.eye_rings, parts.lip_rings, is_upper)

    def on_skin(values: Floats) -> Floats:
        return np.concatenate([values, [values[hole].mean(0) for hole in holes]])[used]

    def points_of(offsets: Floats) -> Floats:
        """The skin's vertices, then the joints, then the face's landmarks."""
        positions = dressed(source.positions + offsets, skin, weights, joints)
        positions -= [0, positions[skin, 1].min(), 0]
        on_face = [np.average(positions[a["between"]], 0, [1 - a["share"], a["share"]]) for a in face]
        surface = on_skin(positions)
        surface[-len(holes) :, 2] += BULGES
        return np.vstack([surface, [positions[vertices].mean(0) for vertices in joints.values()], on_face])

    def of_sex(sex: str, origins: list[str] = ORIGINS) -> Floats:
        return np.asarray(np.mean([source.macro_target(f"{origin}-{sex}-young") for origin in origins], 0))

    def of_build(build: str) -> Floats:
        return np.asarray(np.mean([source.macro_target(f"universal-{sex}-young-{build}") for sex in SEXES], 0))

    female, male = (of_sex(sex) for sex in SEXES)
    average = (female + male) / 2
    mean = points_of(average)
    people = [male, *(average + of_build(build) for build in BUILDS)]
    people += [(of_sex("female", [origin]) + of_sex("male", [origin])) / 2 for origin in ORIGINS[:2]]
    variants = [points_of(person) for person in people]
    stature = mean[:, 1].max()
    shares = on_skin(weights)
    return {
        "points": metres(mean),
        "triangles": corners.tolist(),
        "weights": [[[int(s), round(row[s], 3)] for s in np.argsort(-row)[:3]] for row in shares],
        "variations": [metres(variant * stature / variant[:, 1].max() - mean) for variant in variants],
        "joints": {name: len(used) + number for number, name in enumerate(joints)},
        "face_landmarks": [anchor["landmark"] for anchor in face],
    }


def segment_weights(source: MakeHuman) -> Floats:
    """A column for each of the scanner's segments: the hips, the chest, the head, the arms and the legs."""
    bones = source.weights()
    columns = [
        bones["pelvis"] + bones["spine_01"] + bones["spine_02"] / 2,
        bones["spine_02"] / 2 + bones["spine_03"] + bones["clavicle_l"] + bones["clavicle_r"],
        bones["neck_01"] + bones["head"],
    ]
    for side in "lr":
        fingers = sum(bones[f"{finger}_0{number}_{side}"] for finger in FINGERS for number in (1, 2, 3))
        columns += [bones[f"upperarm_{side}"], bones[f"lowerarm_{side}"], bones[f"hand_{side}"] + fingers]
    for side in "lr":
        columns += [bones[f"thigh_{side}"], bones[f"calf_{side}"], bones[f"foot_{side}"] + bones[f"ball_{side}"]]
    weights = np.stack(columns, 1)
    return np.asarray(weights / np.maximum(weights.sum(1, keepdims=True), 1e-6))


def joint_vertices(source: MakeHuman, skin: Indices) -> dict[str, Indices]:
    """Each joint is at the mean of some vertices."""
    joints = {name: np.unique(source.quads[f"joint-{theirs}"]) for name, theirs in TRUNK_JOINTS.items()}
    for side, sign in (("left", 1), ("right", -1)):
        for name, theirs in SIDE_JOINTS.items():
            joints[f"{side}_{name}"] = np.unique(source.quads[f"joint-{side[0]}-{theirs}"])
        for name, (joint, offset) in SKIN_POINTS.items():
            place = source.positions[joints[f"{side}_{joint}"]].mean(0) + np.multiply(offset, [sign, 1, 1])
            joints[f"{side}_{name}"] = skin[np.linalg.norm(source.positions[skin] - place, axis=1).argsort()[:3]]
    return joints


def dressed(positions: Floats, skin: Indices, weights: Floats, joints: dict[str, Indices]) -> Floats:
    def joint(name: str) -> Floats:
        return np.asarray(positions[joints[name]].mean(0))

    x, y, z = positions.T.copy()
    hip = joint("left_hip")[1]
    shoulder = joint("left_shoulder")[1]
    cover = np.interp(y, [hip - 190, hip - 70, shoulder - 20, shoulder + 30], [0, 1, 1, 0])
    drape(positions, skin, cover * np.clip(1 - 4 * weights[:, 3:9].sum(1), 0, 1), joint("pelvis")[2])
    ankle = joint("left_ankle")
    is_forefoot = (y < ankle[1] + 20) & (z > ankle[2] + 35)
    positions[is_forefoot, 2] += (SHOE_STRETCH - 1) * (z[is_forefoot] - ankle[2] - 35)
    # Hair often covers the ears, and a photograph paints their folds.
    from_ear = np.c_[np.abs(x), y, z] - joint("left_ear")
    ears = Smoother(skin, (np.linalg.norm(from_ear, axis=1) < 45) & (from_ear[:, 0] > -12))
    for _ in range(6):
        positions[ears.free] += 0.6 * ears.steps(positions)
    return positions
