"""Differential-algebraic runs of a compiled model, by SUNDIALS IDAS."""

import contextlib
import io
from collections.abc import Sequence
from functools import lru_cache
from typing import Any, NamedTuple

import casadi as ca
import numpy as np

from fluidry.solver.compiled import CompiledModel
from fluidry.solver.square import ConvergenceError
from fluidry.solver.system import Array


class Trajectory(NamedTuple):
    """Unknowns and parameters at each time. `dp` is how the parameters moved, by direction and time."""

    x: Array
    p: Array
    dp: Array


class Integrator:
    """Advances some parameters of a square model, its states, at rates that the model gives.

    With its states held, a dynamic model is an ordinary square problem. Its solution is therefore
    a consistent start, and outputs and their derivatives work along a run as at a steady state.
    """

    def __init__(
        self, model: CompiledModel, states: Sequence[Any], rates: Sequence[Any], tolerance: float = 1e-8
    ) -> None:
        system = self._system = model.system
        self.states = np.array([model.position(state) for state in states])
        self._constants = np.setdiff1d(np.arange(len(model.parameters)), self.states)
        duration = ca.SX.sym("duration")
        self._dae = {
            "x": system.p[self.states.tolist()],
            "z": system.x,
            "p": ca.vertcat(system.p[self._constants.tolist()], duration),
            "ode": duration * model.outputs(rates).expressions,
            "alg": system.equations,
        }
        self._tolerance = tolerance
        self._solver = lru_cache(maxsize=16)(self._make_solver)

    def _make_solver(self, grid: tuple[float, ...], directions: int) -> Any:
        if directions:
            return self._solver(grid, 0).forward(directions)
        options = {
            "reltol": self._tolerance,
            "abstol": self._tolerance * 1e-2,
            "max_num_steps": 5000,
            "calc_ic": False,
            "linear_solver": "csparse",
            "disable_internal_warnings": True,
            "show_eval_warnings": False,
        }
        return ca.integrator("run", "idas", self._dae, 0.0, list(grid), options)

    def run(self, x: Array, p: Array, duration: float, grid: Array, dp: Array | None = None) -> Trajectory:
        """From the solution (x, p) to the times `duration * grid`, where grid rises from 0 to 1.

        Each row of `dp` is a direction in the parameters at the start, carried along the run.
        """
        count = len(grid)
        dp = np.empty((0, len(p))) if dp is None else dp
        shares = tuple(grid[1:].tolist())
        arguments = {"x0": p[self.states], "z0": x, "p": np.r_[p[self._constants], duration]}
        path = Trajectory(np.tile(x, (count, 1)), np.tile(p, (count, 1)), np.repeat(dp[:, None], count, axis=1))
        found = self._call(self._solver(shares, 0), arguments)
        path.x[1:], path.p[1:, self.states] = found["zf"].full().T, found["xf"].full().T
        for direction, change in zip(dp, path.dp, strict=True):
            if direction.any():
                seeds = {
                    "fwd_x0": direction[self.states],
                    "fwd_z0": self._system.tangent(x[None], p[None], direction[None])[0],
                    "fwd_p": np.r_[direction[self._constants], 0.0],
                }
                moved = self._call(self._solver(shares, 1), arguments | seeds)
                change[1:, self.states] = moved["fwd_xf"].full().T
        return path

    @staticmethod
    def _call(function: Any, arguments: dict[str, Any]) -> dict[str, Any]:
        try:
            # CasADi prints every input of a call that fails.
            with contextlib.redirect_stderr(io.StringIO()):
                return dict(function(**arguments))
        except RuntimeError as error:
            raise ConvergenceError("the integration in time failed") from error
