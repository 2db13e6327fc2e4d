"""The parts of MediaPipe's models that the program runs, and its names for their tensors."""

from dataclasses import dataclass


@dataclass
class Network:
    """`module` is in `mediapipe/modules`."""

    module: str
    inputs: dict[str, str]
    outputs: dict[str, str]


DETECTOR_HEADS = {
    f"model_1/model/{head}_person_{stride}_NO_PRUNING/BiasAdd": f"{name}_{stride}"
    for head, name in (("classifier", "scores"), ("regressor", "boxes"))
    for stride in (8, 16, 32)
}

NETWORKS = {
    "face-landmarks": Network(
        "face_landmark/face_landmark_with_attention",
        # It crops its own feature map with operators that ONNX lacks, so the program does that part between these.
        {
            "input_1": "picture",
            "transform_tensor_bilinear_v2": "lips_crop",
            "transform_tensor_bilinear_v2_1": "right_eye_crop",
            "transform_tensor_bilinear_v2_2": "left_eye_crop",
        },
        # Its left is the picture's. Ours is the person's.
        {
            "output_mesh": "mesh",
            "conv_faceflag": "presence",
            "p_re_lu_3": "features",
            "conv_lips": "lips",
            "conv_left_eye": "right_eye",
            "conv_right_eye": "left_eye",
        },
    ),
    "person-detector": Network("pose_detection/pose_detection", {"input_1": "picture"}, DETECTOR_HEADS),
    "pose-landmarks": Network(
        "pose_landmark/pose_landmark_full",
        {"input_1": "picture"},
        {
            "model_1/model/convld_3d/BiasAdd": "landmarks",
            "model_1/model/convworld_3d/BiasAdd": "metric_landmarks",
            "model_1/model/conv_poseflag/BiasAdd": "presence",
            "Identity_2": "mask",
            "Identity_3": "heatmaps",
        },
    ),
    "selfie-mask": Network(
        "selfie_segmentation/selfie_segmentation", {"input_1": "picture"}, {"activation_10": "mask"}
    ),
}
