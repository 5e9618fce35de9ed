"""Regressors from the papers. Each has `fit(inputs, outputs)` and `predict(inputs)`, and expects standard scores."""
