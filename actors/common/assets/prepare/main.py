"""Usage: main.py WHEELS OUT. Writes the files that the program embeds."""

import json
import sys
from pathlib import Path
from zipfile import ZipFile

from face_template import face_template
from makehuman import MakeHuman
from tflite_to_onnx import convert

LANDMARK_MODEL = "mediapipe/modules/face_landmark/face_landmark_with_attention.tflite"
# The model crops its own feature map with operators that ONNX lacks, so the program does that part between these.
LANDMARK_INPUTS = {
    "input_1": "picture",
    "transform_tensor_bilinear_v2": "lips_crop",
    "transform_tensor_bilinear_v2_1": "right_eye_crop",
    "transform_tensor_bilinear_v2_2": "left_eye_crop",
}
# Its left is the picture's. Ours is the person's.
LANDMARK_OUTPUTS = {
    "output_mesh": "mesh",
    "conv_faceflag": "presence",
    "p_re_lu_3": "features",
    "conv_lips": "lips",
    "conv_left_eye": "right_eye",
    "conv_right_eye": "left_eye",
}


def main(wheels: Path, out: Path) -> None:
    with ZipFile(next(wheels.glob("anny-*.whl"))) as wheel:
        template = face_template(MakeHuman(wheel))
    with ZipFile(next(wheels.glob("mediapipe-*.whl"))) as wheel:
        landmarks = convert(wheel.read(LANDMARK_MODEL), LANDMARK_INPUTS, LANDMARK_OUTPUTS)
    (out / "face-template.json").write_text(json.dumps(template, separators=(",", ":")))
    (out / "face-landmarks.onnx").write_bytes(landmarks)


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
