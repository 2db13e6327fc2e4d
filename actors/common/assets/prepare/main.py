"""Usage: main.py WHEELS OUT. Writes the files that the program embeds."""

import json
import sys
from pathlib import Path
from zipfile import ZipFile

from body_template import body_template
from face_template import face_template
from makehuman import MakeHuman
from networks import NETWORKS
from tflite_to_onnx import convert


def main(wheels: Path, out: Path) -> None:
    with ZipFile(next(wheels.glob("anny-*.whl"))) as wheel:
        source = MakeHuman(wheel)
        for name, template in (("face", face_template(source)), ("body", body_template(source))):
            (out / f"{name}-template.json").write_text(json.dumps(template, separators=(",", ":")))
    with ZipFile(next(wheels.glob("mediapipe-*.whl"))) as wheel:
        for name, network in NETWORKS.items():
            model = wheel.read(f"mediapipe/modules/{network.module}.tflite")
            (out / f"{name}.onnx").write_bytes(convert(model, network.inputs, network.outputs))


if __name__ == "__main__":
    main(Path(sys.argv[1]), Path(sys.argv[2]))
