"""Reads a TFLite model's constants, dense or sparse."""

from typing import Any

import numpy as np
import tflite
from numpy.typing import NDArray

DTYPES = {tflite.TensorType.FLOAT32: "<f4", tflite.TensorType.FLOAT16: "<f2", tflite.TensorType.INT32: "<i4"}
INDEX_VECTORS = {
    tflite.SparseIndexVector.Int32Vector: tflite.Int32Vector,
    tflite.SparseIndexVector.Uint16Vector: tflite.Uint16Vector,
    tflite.SparseIndexVector.Uint8Vector: tflite.Uint8Vector,
}


def stored_values(model: tflite.Model, tensor: tflite.Tensor) -> NDArray[Any]:
    values = np.frombuffer(model.Buffers(tensor.Buffer()).DataAsNumpy().tobytes(), DTYPES[tensor.Type()])
    shape = tensor.ShapeAsNumpy().tolist()
    sparsity = tensor.Sparsity()
    if sparsity is None:
        return values.reshape(shape)
    if sparsity.DimMetadataLength() != len(shape):
        raise ValueError("weights that are sparse in blocks are not supported")
    # Compressed rows, along the last axis.
    last = sparsity.DimMetadata(len(shape) - 1)
    lengths = np.diff(indices(last.ArraySegmentsType(), last.ArraySegments()))
    dense = np.zeros((len(lengths), shape[-1]), values.dtype)
    dense[np.repeat(np.arange(len(lengths)), lengths), indices(last.ArrayIndicesType(), last.ArrayIndices())] = values
    return dense.reshape(shape)


def indices(kind: int, table: Any) -> NDArray[np.int64]:
    vector = INDEX_VECTORS[kind]()
    vector.Init(table.Bytes, table.Pos)
    return np.asarray(vector.ValuesAsNumpy(), np.int64)
