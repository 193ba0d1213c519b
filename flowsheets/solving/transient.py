"""Batches and start-ups: the steady units' equations, with their states advanced in time."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from typing import NamedTuple

import numpy as np
from pyomo.environ import units as u
from scipy.interpolate import CubicSpline

from fluidry.flowsheets.building.network import NOW
from fluidry.flowsheets.result_keys import STEP_PEAK, split_index
from fluidry.flowsheets.solving.simulator import Evaluation, Simulator
from fluidry.inputs.errors import NoSolutionError
from fluidry.inputs.quantities import show
from fluidry.solver import (
    Array,
    CompiledModel,
    ConvergenceError,
    Integrator,
    Trajectory,
    guarded,
    solve_square,
)

#: Times at which a step is recorded, as shares of it. Most changes early.
RECORDED = np.linspace(0, 1, 61) ** 2
# Enthalpy passes through zero, and there its error counts against a hundredth of this.
_TYPICAL_ENTHALPY = 1e7  # J/kg
_ROUNDING_IN_KELVIN = 1e-5
_FOREVER = 1e7  # s
_SCOUTED = np.r_[0, np.geomspace(1e-8, 1, 130)]
_SHORTER_RUNS = 10
_SCOUTING_TOLERANCE = 1e-6  # the recorded run corrects what this misses
_NEED_NO_TOTALS = (
    "drying_time",
    "product_moisture",
    "product_temperature",
    "max_solids_temperature",
    "throughput",
)


class Run(NamedTuple):
    """Unknowns and parameters at each recorded time, and derivatives by direction and time."""

    x: Array
    p: Array
    dp: Array
    step: Array


class TransientSimulator(Simulator):
    """A point holds the inputs. `run` fills in the initial states, and ends at the duration or the target."""

    #: Relative, for the integrator.
    tolerance = 1e-8
    _WEIGHT = 4  # the integrators hold their own copies of the equations, and of their derivatives

    def _compile(self) -> CompiledModel:
        sheet, case = self.flowsheet, self.case
        self._end = next(
            key for key in ("batch.target_moisture", "batch.duration", "startup.duration") if key in case
        )
        sheet.setting(self._end, u.dimensionless if "moisture" in self._end else u.s, variable=False)
        self.steps = len(case.values.get("schedule.start", (0,)))
        self._scheduled = [key for key in ("schedule.temperature", "schedule.flow") if key in case]
        for step in range(2, self.steps + 1):
            for key in ("schedule.start", *self._scheduled):
                sheet.setting(key, item=step, variable=False)
        self.results |= {
            f"{STEP_PEAK}[{step}]": self.results["max_solids_temperature"]
            for step in range(1, self.steps + 1)
        }
        model = CompiledModel(sheet.model)
        self._states = [model.position(state) for state, _ in self.accounts.initial_states]
        self._initial = model.outputs(initial for _, initial in self.accounts.initial_states)
        self._moisture = model.outputs([self.results["product_moisture"]])
        self.clock = model.position(sheet.fs.clock)
        self._integrator = cache(self._make_integrator)
        return model

    def _make_integrator(self, with_totals: bool, tolerance: float) -> Integrator:
        states = [(self.flowsheet.fs.clock, 1.0, 1.0)]
        for stage in self.flowsheet.stages:
            states += [(stage.bed_enthalpy[NOW], stage.enthalpy_rate[NOW], _TYPICAL_ENTHALPY)]
            states += [(stage.bed_moisture[index], rate, 1.0) for index, rate in stage.moisture_rate.items()]
            if not stage.config.batch:
                states.append((stage.holdup[NOW], stage.holdup_rate[NOW], 1.0))
        return Integrator(self.model, states, self.accounts.totals if with_totals else (), tolerance)

    def begin(self, p: Array) -> Array:
        """Points with their initial states filled in."""
        p = p.copy()
        p[:, self._states] = self._initial(np.zeros((len(p), len(self.model.unknowns))), p)
        return p

    def _switch(self, p: Array, step: int) -> None:
        """Puts a step's values where the first step's stood, which is where the equations read them."""
        for key in self._scheduled:
            p[..., self.inputs[f"{key}[1]"]] = p[..., self.inputs[f"{key}[{step}]"][:1]]

    def run(
        self, x: Array, p: Array, directions: Array, with_totals: bool = True, times: Array | None = None
    ) -> Run:
        """From a solved start. With `times`, the run is recorded at those and ends at the last."""
        integrator = self._integrator(with_totals, self.tolerance)
        dp = directions.copy()
        if len(dp):
            dp[:, self._states] = self._initial.tangent(x[None], p[None], np.zeros_like(x)[None], dp)
        parts, shift = [], np.zeros(len(dp))
        for step in range(1, self.steps + 1):
            if step > 1:
                self._switch(p, step)
                self._switch(dp, step)
                x = solve_square(self.model.system, x, p)
                # Back to derivatives at a fixed time.
                dp -= shift[:, None] * integrator.rates(x[None], p[None])
            start = p[self.clock]
            stop, stop_shift, last = self._stop(x, p, dp, step, times)
            grid = RECORDED
            if times is not None:
                grid = np.unique(
                    np.r_[0, (times[(times > start) & (times < stop)] - start) / (stop - start), 1]
                )
            path = integrator.run(x, p, stop - start, grid, dp)
            rates = integrator.rates(path.x, path.p)
            if stop_shift is None:
                stop_shift = self._land_on_target(path, rates)
            # The recorded times move when a step's start or end does.
            moved = shift[:, None] + grid * (stop_shift - shift)[:, None]
            parts.append(Run(path.x, path.p, path.dp + moved[..., None] * rates, np.full(len(grid), step)))
            x, p, dp, shift = path.x[-1], path.p[-1].copy(), parts[-1].dp[:, -1].copy(), stop_shift
            if last:
                break
        return Run(
            *(
                np.concatenate(arrays, axis=1 if name == "dp" else 0)
                for name, arrays in zip(Run._fields, zip(*parts, strict=True), strict=True)
            )
        )

    def _stop(
        self, x: Array, p: Array, dp: Array, step: int, times: Array | None
    ) -> tuple[float, Array | None, bool]:
        """When a step ends, how that time moves (None: with the target), and whether the run ends there."""
        following = self.inputs[f"schedule.start[{step + 1}]"][0] if step < self.steps else None
        switch = _FOREVER if following is None else p[following]
        if switch <= p[self.clock]:
            raise NoSolutionError(f"step {step + 1} of the schedule starts no later than step {step}")
        end = self.inputs[self._end][0]
        if times is not None:
            stop, shift = float(times[-1]), np.zeros(len(dp))
        elif self._end == "batch.target_moisture":
            stop, shift = self._time_to_target(x, p, switch, following is None), None
        else:
            stop, shift = p[end], dp[:, end].copy()
        return (
            (stop, shift, True)
            if stop <= switch or following is None
            else (switch, dp[:, following].copy(), False)
        )

    def _time_to_target(self, x: Array, p: Array, until: float, last_step: bool) -> float:
        start, target = p[self.clock], p[self.inputs[self._end][0]]
        excess, span = self._scout(x, p, until - start, target)
        if excess.min() > 0:
            if last_step:
                advice = (
                    "use hotter or drier air"
                    if "diffusion" in self.case.features
                    else "lower material.equilibrium_moisture"
                )
                raise NoSolutionError(
                    f"the target of {show(target, 'db')} is below the equilibrium moisture, "
                    f"{show(excess[-1] + target, 'db')} with this air. Raise the target, or {advice}"
                )
            return np.inf
        after = max(int(np.argmax(excess <= 0)), 1)
        near = slice(max(after - 3, 0), after + 3)
        roots = CubicSpline(_SCOUTED[near], excess[near]).roots(extrapolate=False)
        inside = roots[(roots >= _SCOUTED[after - 1]) & (roots <= _SCOUTED[after])]
        return float(start + span * (inside[0] if len(inside) else _SCOUTED[after]))

    def _scout(self, x: Array, p: Array, span: float, target: float) -> tuple[Array, float]:
        """The moisture above the target through a run, and how long that run was."""
        integrator, failed = self._integrator(False, _SCOUTING_TOLERANCE), None
        # Long after the target, a loop whose coil has run dry may stall the integrator.
        for length in span / 4.0 ** np.arange(_SHORTER_RUNS):
            try:
                path = integrator.run(x, p, length, _SCOUTED)
            except ConvergenceError as error:
                failed = error
                continue
            excess = self._moisture(path.x, path.p)[:, 0] - target
            if failed is None or excess.min() <= 0:
                return excess, float(length)
            break
        assert failed is not None
        raise failed

    def _land_on_target(self, path: Trajectory, rates: Array) -> Array:
        """Moves the last point onto the target along the run. Returns how the end time moves by direction."""
        system, end = self.model.system, self.inputs[self._end][0]
        moves = np.r_[rates[-1:], path.dp[:, -1]]
        at = path.x[-1:], path.p[-1:]
        dx = system.tangent(*at, moves)
        slope, *changes = self._moisture.tangent(*at, dx, moves)[:, 0]
        late = (path.p[-1, end] - self._moisture(*at)[0, 0]) / slope
        path.p[-1] += late * rates[-1]
        path.x[-1] = solve_square(system, path.x[-1] + late * dx[0], path.p[-1])
        return (path.dp[:, -1, end] - np.array(changes)) / slope

    def along(self, run: Run, names: Sequence[str], rows: Array) -> tuple[Array, Array]:
        """Results and limits at some rows of a run, and their derivatives by direction and row."""
        outputs, x, p = self.outputs(names), run.x[rows], run.p[rows]
        slopes = [outputs.tangent(x, p, self.model.system.tangent(x, p, dp), dp) for dp in run.dp[:, rows]]
        numbers = outputs(x, p)
        return numbers, np.array(slopes).reshape(len(slopes), *numbers.shape)

    @guarded
    def curve(
        self, p: Array, names: Sequence[str], times: Array, directions: Array
    ) -> tuple[Array, Array, str]:
        """Results by time and name, their derivatives by direction, and why the dryer cannot work, if so."""
        p = self.begin(p[None])
        x, errors = self.solve(p)
        if errors:
            raise errors[0]
        with_totals = self._needs_totals(names)
        run = self.run(x[0], p[0], directions, with_totals, np.unique(times))
        numbers, slopes = self.along(run, names, abs(run.p[:, self.clock] - times[:, None]).argmin(axis=1))
        count = len(names)
        reason = next(filter(None, map(self.verdicts.refusal, numbers[:, count:])), "")
        return numbers[:, :count], slopes[..., :count], reason

    def _needs_totals(self, names: Sequence[str]) -> bool:
        return "limits.germination" in self.case or any(
            name in self.accounts.summary and name not in _NEED_NO_TOTALS for name in names
        )

    def summarize(self, run: Run, names: Sequence[str]) -> tuple[Array, Array]:
        """Results at the end, but peaks and limits at their worst. Then derivatives by direction."""
        everywhere = self.outputs(names)(run.x, run.p)
        rows = np.full(everywhere.shape[1], len(everywhere) - 1)
        for column, name in enumerate(names):
            base, index = split_index(name)
            if base in ("max_solids_temperature", "peak_temperature"):
                rows[column] = everywhere[:, column].argmax()
            elif base == STEP_PEAK and (during := run.step == int(str(index))).any():
                # Where a step starts by cooling, the heat it starts with is the peak of the step before.
                counted = during & (np.diff(everywhere[:, column], prepend=-np.inf) > _ROUNDING_IN_KELVIN)
                counted[np.flatnonzero(during)[-1]] = True
                rows[column] = np.where(counted, everywhere[:, column], -np.inf).argmax()
        margins = self.verdicts.margins(everywhere[:, len(names) :])
        lasting = [limit.only_if_lasting for limit in self.verdicts.limits]
        rows[len(names) :] = np.tile(np.where(lasting, margins.argmax(axis=0), margins.argmin(axis=0)), 2)
        distinct, which = np.unique(rows, return_inverse=True)
        numbers, slopes = self.along(run, names, distinct)
        columns = np.arange(len(rows))
        return numbers[which, columns], slopes[:, which, columns]

    @guarded
    def evaluate(self, p: Array, names: Sequence[str], directions: Array | None = None) -> Evaluation:
        directions = np.empty((0, p.shape[1])) if directions is None else directions
        p = self.begin(p)
        x, errors = self.solve(p)
        with_totals = self._needs_totals(names)
        numbers = np.full((len(p), len(names) + len(self.verdicts.expressions)), np.nan)
        slopes = np.full((len(p), len(directions), numbers.shape[1]), np.nan)
        for row in range(len(p)):
            try:
                if row not in errors:
                    numbers[row], slopes[row] = self.summarize(
                        self.checked_run(x[row], p[row], directions, with_totals), names
                    )
            except (ConvergenceError, NoSolutionError) as error:
                errors[row] = error
        return self._judge(numbers, slopes, len(names), errors)

    def other_lots(self, x: Array, p: Array, names: Sequence[str], factors: Array) -> Array:
        """(x, p) is the start of the run."""
        found = np.full((len(factors), len(names)), np.nan)
        for row, (start, point) in enumerate(zip(*self._at_rates(self.model, x, p, factors), strict=True)):
            with suppress(ConvergenceError, NoSolutionError):
                if np.isfinite(start).all():
                    end = self.run(start, point, np.empty((0, len(p))))
                    found[row] = self.outputs(names)(end.x[-1:], end.p[-1:])[0, : len(names)]
        return found

    def checked_run(self, x: Array, p: Array, directions: Array, with_totals: bool = True) -> Run:
        """As `run`, but a failure is put down to a dryer that could not work from the start, if so."""
        try:
            return self.run(x, p, directions, with_totals)
        except (ConvergenceError, NoSolutionError):
            if reason := self.verdicts.refusal(self.outputs(())(x[None], p[None])[0]):
                raise NoSolutionError(reason) from None
            raise
