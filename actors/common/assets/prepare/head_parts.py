"""Finds the eyes and the mouth in MakeHuman's base mesh."""

import numpy as np
from anchors import LID_EDGE, LIPS_MEET
from makehuman import Floats, Indices, MakeHuman, rings


class HeadParts:
    """The masks are of the body's quads, and the rings of all the vertices."""

    def __init__(self, source: MakeHuman) -> None:
        body = source.quads["body"]
        self.eyeballs = [np.unique(source.quads[f"joint-{side}-eye"]) for side in "lr"]
        self.left_eye, right_eye = (source.positions[vertices].mean(0) for vertices in self.eyeballs)
        self.origin = (self.left_eye + right_eye) / 2
        self.is_head = source.island(self.origin + [0, -35, 44])
        self.is_cavity = source.island(self.origin + [0, -30, -20])
        self.is_socket = source.island(self.left_eye - [0, 0, 15]) | source.island(right_eye - [0, 0, 15])
        head = body[self.is_head]
        self.eye_rings = rings(head, np.intersect1d(head, body[self.is_socket]), len(source.positions))
        self.lip_rings = rings(head, np.intersect1d(head, body[self.is_cavity]), len(source.positions))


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
    return np.asarray(np.where(near_eye, above_eye, above_mouth), float)
