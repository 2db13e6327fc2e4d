"""Converts the part of a TFLite model between some of its tensors to ONNX, with channels first throughout."""

from typing import Any

import numpy as np
import onnx
import tflite
from numpy.typing import NDArray
from onnx import helper, numpy_helper
from tflite_weights import stored_values

OPSET = 17
# Those that have no options, and ONNX's names for them. Every pooling in these models is over the whole picture.
PLAIN = {"RELU": "Relu", "LOGISTIC": "Sigmoid", "HARD_SWISH": "HardSwish", "AVERAGE_POOL_2D": "GlobalAveragePool"}
ACTIVATED = {
    "CONV_2D": tflite.Conv2DOptions,
    "DEPTHWISE_CONV_2D": tflite.DepthwiseConv2DOptions,
    "MAX_POOL_2D": tflite.Pool2DOptions,
    "ADD": tflite.AddOptions,
    "MUL": tflite.MulOptions,
}


def convert(flatbuffer: bytes, inputs: dict[str, str], outputs: dict[str, str]) -> bytes:
    """`inputs` and `outputs` give new names to the model's tensors."""
    converter = Converter(tflite.Model.GetRootAs(flatbuffer), inputs, outputs)
    described = {name: converter.describe(name) for name in inputs | outputs}
    for name in outputs:
        converter.compute(converter.tensors[name])
    graph = helper.make_graph(
        converter.nodes,
        "model",
        [described[name] for name in inputs],
        [described[name] for name in outputs],
        converter.weights,
    )
    model = helper.make_model(graph, opset_imports=[helper.make_opsetid("", OPSET)])
    onnx.checker.check_model(model, full_check=True)
    return bytes(model.SerializeToString())


class Converter:
    def __init__(self, model: tflite.Model, inputs: dict[str, str], outputs: dict[str, str]) -> None:
        self.model = model
        self.graph = model.Subgraphs(0)
        # A fused operator's output has the names of all its parts.
        pictures = (i for i in range(self.graph.TensorsLength()) if self.graph.Tensors(i).ShapeLength() == 4)
        self.tensors = {self.graph.Tensors(i).Name().decode().split(";")[0]: i for i in pictures}
        operators = map(self.graph.Operators, range(self.graph.OperatorsLength()))
        self.producers = {operator.Outputs(0): operator for operator in operators}
        self.names = {self.tensors[old]: new for old, new in (inputs | outputs).items()}
        self.known = {self.tensors[name] for name in inputs}
        self.nodes: list[onnx.NodeProto] = []
        self.weights: list[onnx.TensorProto] = []

    def describe(self, name: str) -> onnx.ValueInfoProto:
        tensor = self.tensors[name]
        batch, height, width, channels = self.shape(tensor)
        return helper.make_tensor_value_info(
            self.names[tensor], onnx.TensorProto.FLOAT, [batch, channels, height, width]
        )

    def compute(self, tensor: int) -> str:
        """Adds the nodes that lead to a tensor, and returns its name."""
        name = self.names.get(tensor, f"t{tensor}")
        if tensor not in self.known:
            self.known.add(tensor)
            operator = self.producers[tensor]
            source = self.compute(operator.Inputs(0))
            kind = tflite.opcode2name(self.model.OperatorCodes(operator.OpcodeIndex()).BuiltinCode())
            translated, others, attributes = self.translate(kind, operator)
            activation = options_of(operator, ACTIVATED[kind]).FusedActivationFunction() if kind in ACTIVATED else 0
            raw = f"{name}_raw" if activation else name
            self.nodes.append(helper.make_node(translated, [source, *others], [raw], **attributes))
            if activation == tflite.ActivationFunctionType.RELU6:
                limits = [self.store(np.array(limit, np.float32)) for limit in (0, 6)]
                self.nodes.append(helper.make_node("Clip", [raw, *limits], [name]))
            elif activation:
                raise ValueError(f"the fused activation {activation} is not supported")
        return name

    def translate(self, kind: str, operator: tflite.Operator) -> tuple[str, list[str], dict[str, Any]]:
        """ONNX's operator, its inputs after the first, and its attributes."""
        source, *others = operator.InputsAsNumpy().tolist()
        if kind in PLAIN:
            return PLAIN[kind], [], {}
        if kind in ("ADD", "MUL"):
            return kind.capitalize(), [self.compute(others[0])], {}
        if kind in ("CONV_2D", "DEPTHWISE_CONV_2D"):
            is_depthwise = kind == "DEPTHWISE_CONV_2D"
            kernel = self.constant(others[0]).transpose((3, 0, 1, 2) if is_depthwise else (0, 3, 1, 2))
            attributes = self.window(source, options_of(operator, ACTIVATED[kind]), list(kernel.shape[2:]))
            attributes["group"] = len(kernel) if is_depthwise else 1
            return "Conv", [self.store(kernel), self.store(self.constant(others[1]))], attributes
        if kind == "MAX_POOL_2D":
            options = options_of(operator, ACTIVATED[kind])
            return "MaxPool", [], self.window(source, options, [options.FilterHeight(), options.FilterWidth()])
        if kind == "PRELU":
            return "PRelu", [self.store(self.constant(others[0]).reshape(-1, 1, 1))], {}
        if kind == "PAD":
            pads = self.constant(others[0])[[0, 3, 1, 2]].T.ravel()
            return "Pad", [self.store(pads.astype(np.int64))], {}
        if kind == "DEPTH_TO_SPACE":
            return "DepthToSpace", [], {"blocksize": options_of(operator, tflite.DepthToSpaceOptions).BlockSize()}
        if kind == "RESIZE_BILINEAR" and options_of(operator, tflite.ResizeBilinearOptions).HalfPixelCenters():
            size = np.array(self.shape(operator.Outputs(0)), np.int64)[[0, 3, 1, 2]]
            return "Resize", ["", "", self.store(size)], {"mode": "linear"}
        if self.model.OperatorCodes(operator.OpcodeIndex()).CustomCode() == b"Convolution2DTransposeBias":
            kernel = self.constant(others[0]).transpose(3, 0, 1, 2)
            weights = [self.store(kernel), self.store(self.constant(others[1]))]
            return "ConvTranspose", weights, {"strides": list(kernel.shape[2:]), "dilations": [1, 1], "pads": [0] * 4}
        raise ValueError(f"the operator {kind} is not supported")

    def window(self, source: int, options: Any, kernel: list[int]) -> dict[str, Any]:
        strides = [options.StrideH(), options.StrideW()]
        padding = [0, 0]
        if options.Padding() == tflite.Padding.SAME:
            sides = zip(self.shape(source)[1:3], kernel, strides, strict=True)
            padding = [max(width - (side % stride or stride), 0) for side, width, stride in sides]
        before = [total // 2 for total in padding]
        after = [total - total // 2 for total in padding]
        return {"kernel_shape": kernel, "strides": strides, "pads": before + after}

    def constant(self, tensor: int) -> NDArray[Any]:
        if tensor in self.producers:
            # Behind a DEQUANTIZE or a DENSIFY.
            return self.constant(self.producers[tensor].Inputs(0))
        return stored_values(self.model, self.graph.Tensors(tensor))

    def store(self, values: NDArray[Any]) -> str:
        name = f"w{len(self.weights)}"
        self.weights.append(numpy_helper.from_array(values.copy(), name))
        if values.dtype != np.float16:
            return name
        # Half precision keeps the program small.
        self.nodes.append(helper.make_node("Cast", [name], [f"{name}_full"], to=onnx.TensorProto.FLOAT))
        return f"{name}_full"

    def shape(self, tensor: int) -> list[int]:
        return list(self.graph.Tensors(tensor).ShapeAsNumpy().tolist())


def options_of(operator: tflite.Operator, kind: Any) -> Any:
    options = kind()
    options.Init(operator.BuiltinOptions().Bytes, operator.BuiltinOptions().Pos)
    return options
