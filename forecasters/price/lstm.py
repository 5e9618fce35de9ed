"""The LSTM of Varanasi's table 5.1. Only this module imports PyTorch."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Self

import numpy as np
import torch

from forecasters.timeline import Floats

_RATE = 0.005


class DayLstm(torch.nn.Module):
    """Reads a day forward, so that a block's forecast does not depend on later blocks' inputs."""

    def __init__(self, inputs: int) -> None:
        super().__init__()
        self.first = torch.nn.LSTM(inputs, 10, batch_first=True)
        self.second = torch.nn.LSTM(10, 50, batch_first=True)
        self.last = torch.nn.Linear(50, 1)

    def forward(self, days: torch.Tensor) -> torch.Tensor:
        return self.last(self.second(self.first(days)[0])[0])[..., 0]

    @classmethod
    def trained(cls, inputs: Floats, outputs: Floats, epochs: int, seed: int) -> Self:
        """Minimise the mean squared error by Adam on (days, blocks, inputs), leaving out the outputs that are NaN."""
        days, wanted = torch.tensor(inputs, dtype=torch.float32), torch.tensor(outputs, dtype=torch.float32)
        seen = ~wanted.isnan()
        with _one_thread(), torch.random.fork_rng(devices=[]):
            torch.manual_seed(seed)
            network = cls(inputs.shape[-1])
            optimiser = torch.optim.Adam(network.parameters(), lr=_RATE)
            for _ in range(epochs):
                optimiser.zero_grad()
                torch.nn.functional.mse_loss(network(days)[seen], wanted[seen]).backward()
                optimiser.step()
        return network

    def predict(self, inputs: Floats) -> Floats:
        """Shape (days, blocks)."""
        with _one_thread(), torch.no_grad():
            return self(torch.tensor(inputs, dtype=torch.float32)).numpy().astype(np.float64)


@contextmanager
def _one_thread() -> Iterator[None]:
    """Threads only slow a network this small, and would let the machine change its result."""
    threads = torch.get_num_threads()
    torch.set_num_threads(1)
    try:
        yield
    finally:
        torch.set_num_threads(threads)
