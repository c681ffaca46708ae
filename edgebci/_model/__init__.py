"""The model file: one ONNX graph, with all else as JSON in its metadata."""

from .file import Model, load_model, parse_model
from .info import ModelInfo

__all__ = ["Model", "ModelInfo", "load_model", "parse_model"]
