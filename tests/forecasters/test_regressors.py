import math

import numpy as np
import pytest

from forecasters.linear import Ridge
from forecasters.regressors.functional_network import FunctionalNetwork
from forecasters.regressors.kernels import Grnn, GrnnRbfn, Rbfn
from forecasters.regressors.network import Network, SwarmNetwork


@pytest.fixture
def rng():
    return np.random.default_rng(0)


def test_grnn_is_the_hand_sum():
    model = Grnn(spread=1.0).fit(np.array([[0.0], [1.0], [3.0]]), np.array([10.0, 20.0, 40.0]))
    weights = [math.exp(-2), math.exp(-0.5), math.exp(-0.5)]
    by_hand = (10 * weights[0] + 20 * weights[1] + 40 * weights[2]) / sum(weights)
    assert model.predict(np.array([[2.0], [1000.0]])) == pytest.approx([by_hand, 40])


def test_rbfn_interpolates_its_prototypes_and_falls_off_as_a_gaussian():
    model = Rbfn(spread=1.0, decay=1e-12).fit(np.array([[0.0], [50.0]]), np.array([1.0, -1.0]))
    assert model.predict(np.array([[0.0], [1.0], [48.0]])) == pytest.approx([1, math.exp(-0.5), -math.exp(-2)])


def test_the_hybrid_weighs_each_network_by_its_inverse_held_out_error(rng):
    inputs = rng.normal(size=(200, 2))
    outputs = inputs.sum(axis=1) + rng.normal(0, 0.2, 200)
    grnn, rbfn = (
        np.mean((m.fit(inputs[:150], outputs[:150]).predict(inputs[150:]) - outputs[150:]) ** 2)
        for m in (Grnn(), Rbfn())
    )
    parts = [model.fit(inputs, outputs).predict(inputs) for model in (Grnn(), Rbfn())]
    expected = (rbfn * parts[0] + grnn * parts[1]) / (grnn + rbfn)
    assert GrnnRbfn().fit(inputs, outputs).predict(inputs) == pytest.approx(expected)


@pytest.mark.parametrize("activation", ["tanh", "polynomial"])
def test_the_jacobian_matches_finite_differences(activation, rng):
    network, inputs, weights = Network(hidden=3, activation=activation), rng.normal(size=(5, 2)), rng.normal(size=13)
    nudges = 1e-6 * np.eye(13)
    slopes = (network.outputs(weights + nudges, inputs) - network.outputs(weights - nudges, inputs)).T / 2e-6
    np.testing.assert_allclose(network.jacobian(weights, inputs), slopes, atol=1e-6)


@pytest.mark.parametrize(("network", "tolerance"), [(Network(hidden=4, decay=1e-8), 1e-3), (SwarmNetwork(), 0.08)])
def test_a_network_learns_a_function_that_it_can_represent(network, tolerance, rng):
    inputs = rng.normal(size=(300, 2))
    outputs = np.tanh(1.5 * inputs[:, 0]) - 0.5 * np.tanh(inputs[:, 1] - inputs[:, 0])
    assert np.std(network.fit(inputs, outputs).predict(inputs) - outputs) < tolerance


def test_the_functional_network_recovers_a_known_polynomial():
    rng = np.random.default_rng(1)
    x = rng.normal(size=(3000, 4))
    outputs = 2 + 0.8 * x[:, 0] - 0.3 * x[:, 1] * x[:, 2] ** 2 + 0.5 * x[:, 0] * x[:, 3] + rng.normal(0, 0.01, 3000)
    model = FunctionalNetwork().fit(x, outputs)
    expected = {(): 2, (0,): 0.8, (0, 3): 0.5, (1, 2, 2): -0.3}
    assert dict(zip(model.terms_, model.weights_, strict=True)) == pytest.approx(expected, abs=2e-3)


def test_ridge_is_scikit_learn_s_on_standard_scores(rng):
    from sklearn.linear_model import Ridge as Reference
    from sklearn.preprocessing import scale

    inputs, outputs = rng.normal(5, 3, size=(50, 3)), rng.normal(size=50)
    expected = Reference(alpha=7).fit(scale(inputs), outputs).predict(scale(inputs))
    assert Ridge.of(inputs, outputs, 7).predict(inputs) == pytest.approx(expected)
