"""The radial grid of a spherical kernel: concentric shells, thin near the surface."""

from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

DEFAULT_SHELLS = 9
_THICKEST_OVER_THINNEST = 25.6  # with 9 shells, the sphere series is met to 0.003 for Fo from 0.001


class Shells:
    """Finite volumes from the centre outward, in units of the radius and of D/r^2."""

    def __init__(self, count: int) -> None:
        widths = np.geomspace(_THICKEST_OVER_THINNEST, 1, count)
        self.edges = np.r_[0, np.cumsum(widths) / widths.sum()]
        self.volumes: list[float] = np.diff(self.edges**3).tolist()
        # Gradients are taken in r^2 between the shells' mean r^2, which is exact for a parabolic profile.
        mean_square = 0.6 * np.diff(self.edges**5) / self.volumes
        #: From each shell to the next. The last is to the surface.
        self.conductances: list[float] = (6 * self.edges[1:] ** 3 / np.diff(np.r_[mean_square, 1])).tolist()

    def outward_flows(self, profile: list[Any]) -> list[Any]:
        """Water crossing each inner boundary, by Fick's law, per unit of Fourier number."""
        return [c * (a - b) for c, a, b in zip(self.conductances, profile, profile[1:], strict=False)]

    def _modes(self, sealed: bool) -> tuple[NDArray[Any], NDArray[Any]]:
        count = len(self.volumes)
        flows = np.array([np.zeros(count), *self.outward_flows(list(np.eye(count))), np.zeros(count)])
        flows[-1, -1] = 0.0 if sealed else self.conductances[-1]
        root = np.sqrt(self.volumes)
        rates, vectors = np.linalg.eigh(np.diff(flows, axis=0) / np.outer(root, root))
        if sealed:
            rates[0] = 0.0  # the mean is conserved exactly
        return rates, vectors.T * root

    @cached_property
    def open_modes(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """Decay rates with the surface moisture held, and the matrix from a profile to its amplitudes."""
        return self._modes(sealed=False)

    @cached_property
    def sealed_modes(self) -> tuple[NDArray[Any], NDArray[Any]]:
        """The same with no flow through the surface."""
        return self._modes(sealed=True)
