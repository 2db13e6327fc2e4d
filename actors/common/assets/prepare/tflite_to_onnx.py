"""Converts the part of a TFLite model between some of its tensors to ONNX, with channels first throughout."""

from typing import Any

import numpy as np
import onnx
import tflite
from numpy.typing import NDArray
from onnx import helper, numpy_helper

OPSET = 17
DTYPES = {tflite.TensorType.FLOAT32: "<f4", tflite.TensorType.FLOAT16: "<f2", tflite.TensorType.INT32: "<i4"}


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
        self.tensors = {self.graph.Tensors(i).Name().decode(): i for i in range(self.graph.TensorsLength())}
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
            kind, others, attributes = self.translate(operator)
            self.nodes.append(helper.make_node(kind, [source, *others], [name], **attributes))
        return name

    def translate(self, operator: tflite.Operator) -> tuple[str, list[str], dict[str, Any]]:
        """ONNX's operator, its inputs after the first, and its attributes."""
        kind = tflite.opcode2name(self.model.OperatorCodes(operator.OpcodeIndex()).BuiltinCode())
        source, *others = operator.InputsAsNumpy().tolist()
        if kind in ("CONV_2D", "DEPTHWISE_CONV_2D"):
            is_depthwise = kind == "DEPTHWISE_CONV_2D"
            options = options_of(operator, tflite.DepthwiseConv2DOptions if is_depthwise else tflite.Conv2DOptions)
            kernel = self.constant(others[0]).transpose((3, 0, 1, 2) if is_depthwise else (0, 3, 1, 2))
            attributes = self.window(source, options, list(kernel.shape[2:]))
            attributes["group"] = len(kernel) if is_depthwise else 1
            return "Conv", [self.store(kernel), self.store(self.constant(others[1]))], attributes
        if kind == "MAX_POOL_2D":
            options = options_of(operator, tflite.Pool2DOptions)
            return "MaxPool", [], self.window(source, options, [options.FilterHeight(), options.FilterWidth()])
        if kind == "PRELU":
            return "PRelu", [self.store(self.constant(others[0]).reshape(-1, 1, 1))], {}
        if kind == "PAD":
            pads = self.constant(others[0])[[0, 3, 1, 2]].T.ravel()
            return "Pad", [self.store(pads.astype(np.int64))], {}
        if kind == "ADD":
            options_of(operator, tflite.AddOptions)
            return "Add", [self.compute(others[0])], {}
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
            # Weights are stored at half precision, behind a DEQUANTIZE.
            return self.constant(self.producers[tensor].Inputs(0)).astype(np.float32)
        stored = self.graph.Tensors(tensor)
        data = self.model.Buffers(stored.Buffer()).DataAsNumpy().tobytes()
        return np.frombuffer(data, DTYPES[stored.Type()]).reshape(self.shape(tensor))

    def store(self, values: NDArray[Any]) -> str:
        name = f"w{len(self.weights)}"
        self.weights.append(numpy_helper.from_array(np.ascontiguousarray(values), name))
        return name

    def shape(self, tensor: int) -> list[int]:
        return list(self.graph.Tensors(tensor).ShapeAsNumpy().tolist())


def options_of(operator: tflite.Operator, kind: Any) -> Any:
    options = kind()
    options.Init(operator.BuiltinOptions().Bytes, operator.BuiltinOptions().Pos)
    if options.FusedActivationFunction() != tflite.ActivationFunctionType.NONE:
        raise ValueError("fused activations are not supported")
    return options
