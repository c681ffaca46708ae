"""Classifiers from feature vectors to logits. Each is fitted here and becomes a Torch module."""

import numpy as np
import torch
from sklearn.decomposition import PCA
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.linear_model import LogisticRegression
from torch import nn

from edgebci._arrays import Floats, Indices
from edgebci._errors import InputError

from ._cnn import fit_cnn
from ._recipe import HeadOptions


def fit_head(options: HeadOptions, features: Floats, targets: Indices, seed: int) -> nn.Module:
    """Every class from 0 up must occur in `targets`. All count equally, however rare."""
    if options.head == "cnn":
        return fit_cnn(features, targets, options.history, options.epochs, seed)

    # Log powers share a unit, so one scale serves all. Scaling each feature apart would raise
    # those that barely move.
    mean = features.mean(axis=0)
    projection = np.eye(len(mean)) / (np.std(features - mean) or 1.0)
    if options.head == "pca-lr":
        if options.components > min(features.shape):
            raise InputError(
                f"components is at most {min(features.shape)}, not {options.components}"
            )
        pca = PCA(options.components, svd_solver="full").fit(features)
        projection = projection @ pca.components_.T

    if options.head == "lda":
        classes = int(targets.max()) + 1
        estimator = LinearDiscriminantAnalysis(
            solver="lsqr", shrinkage=options.shrinkage, priors=np.full(classes, 1 / classes)
        )
    else:
        # The penalty is set against the mean loss, since overlapping windows add little news.
        strength = 1 / (options.penalty * len(targets))
        estimator = LogisticRegression(C=strength, class_weight="balanced", max_iter=1000)
    estimator.fit((features - mean) @ projection, targets)
    weights = estimator.coef_ @ projection.T
    return _linear(weights, estimator.intercept_ - weights @ mean)


def _linear(weights: Floats, bias: Floats) -> nn.Linear:
    if len(weights) == 1:  # For two classes scikit-learn keeps only the log odds.
        weights, bias = np.vstack([0 * weights, weights]), np.hstack([0, bias])
    layer = nn.Linear(weights.shape[1], len(weights))
    layer.load_state_dict({"weight": torch.tensor(weights), "bias": torch.tensor(bias)})
    return layer


def apply_module(module: nn.Module, features: Floats) -> Floats:
    with torch.no_grad():
        batches = torch.split(torch.tensor(features, dtype=torch.float32), 1024)
        return torch.cat([module.eval()(batch) for batch in batches]).double().numpy()


def fit_sharpness(logits: Floats, targets: Indices) -> float:
    """The factor on held-out logits that makes them the best probabilities (temperature scaling).

    A strong penalty leaves probabilities timid and a network leaves them rash, while the policy's
    thresholds take them at their word. The likeliest class is not affected.
    """
    weights = 1 / np.bincount(targets)[targets]
    candidates = np.geomspace(0.02, 20, 121)
    rows = np.arange(len(targets))
    losses = [
        weights @ (np.logaddexp.reduce(factor * logits, axis=1) - factor * logits[rows, targets])
        for factor in candidates
    ]
    return float(candidates[np.argmin(losses)])


class Probabilities(nn.Module):
    """The graph of a model file: features to calibrated probabilities."""

    def __init__(self, head: nn.Module, sharpness: float) -> None:
        super().__init__()
        self.head = head
        self.sharpness = sharpness

    def forward(self, features: torch.Tensor) -> torch.Tensor:
        return torch.softmax(self.sharpness * self.head(features), dim=1)
