"""The workstation side of edgebci: recipes, training, ONNX export and scoring.

It has no public Python names yet; use `edgebci train` and `edgebci evaluate`.
"""
