"""Batches and start-ups: the steady units' equations, with their states advanced in time."""

from collections.abc import Sequence
from contextlib import suppress
from functools import cache, lru_cache
from typing import NamedTuple

import numpy as np
from pyomo.environ import units as u

from fluidry.flowsheets.accounting.dust import DUST
from fluidry.flowsheets.core.definition import NOW
from fluidry.flowsheets.core.keys import split_index
from fluidry.flowsheets.result_keys import STEP_PEAK
from fluidry.flowsheets.solving.simulator import Evaluation
from fluidry.flowsheets.solving.steady import FlowsheetSimulator, Lot
from fluidry.flowsheets.solving.target import NEARBY, TRIAL_TIMES, WINDOW, end_on_target, share_to_target
from fluidry.inputs.errors import NoSolutionError
from fluidry.inputs.messages import Message, Quantity, compared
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
_RECORDED_TO_TARGET = np.r_[RECORDED[:-1], WINDOW]
_CLOSER_WITH_DUST = 5
_SHORTER_RUNS = 10
# Tolerances of the trial runs. The recorded run corrects what they miss, and the close one settles doubts.
_ROUGH, _CLOSE = 3e-4, 1e-6
_ROUGH_REACH = 1e5  # s, which few batches outlast
_CLEARLY_WETTER = 5e-3  # db above the target, which is far more than a rough trial errs by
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


@lru_cache(maxsize=32)
def _peaks(names: tuple[str, ...], peaks: tuple[str, ...]) -> list[tuple[int, int | None]]:
    """The columns that report a peak, each with its step of the schedule, or None for the whole run."""
    return [
        (column, int(str(index)) if base == STEP_PEAK else None)
        for column, (base, index) in enumerate(map(split_index, names))
        if base in (*peaks, STEP_PEAK)
    ]


class TransientSimulator(FlowsheetSimulator):
    """A point holds the inputs. `run` fills in the initial states, and ends at the duration or the target."""

    #: Relative, for the integrator.
    tolerance = 1e-8
    _WEIGHT = 4  # the integrators hold their own copies of the equations, and of their derivatives

    def _compile(self) -> CompiledModel:
        sheet, case = self.flowsheet, self.case
        self._end = next(
            key for key in ("batch.target_moisture", "batch.duration", "startup.duration") if key in case
        )
        sheet.net.setting(self._end, u.dimensionless if "moisture" in self._end else u.s, variable=False)
        self.steps = len(case.values.get("schedule.start", (0,)))
        self._scheduled = [key for key in ("schedule.temperature", "schedule.flow") if key in case]
        for step in range(2, self.steps + 1):
            for key in ("schedule.start", *self._scheduled):
                sheet.net.setting(key, item=step, variable=False)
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
            states += [
                (stage.bed_enthalpy[at], rate, _TYPICAL_ENTHALPY) for at, rate in stage.enthalpy_rate.items()
            ]
            states += [(stage.bed_moisture[index], rate, 1.0) for index, rate in stage.moisture_rate.items()]
            if stage.has_sizes:
                states += [(stage.bed_sizes[index], rate, 1.0) for index, rate in stage.size_rate.items()]
            if stage.has_sizes or not self.case.is_batch:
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
        # With dust, the holdup errs as well as what each kg holds, and the balances count their product.
        closer = _CLOSER_WITH_DUST if self.flowsheet.product_sizes else 1
        integrator = self._integrator(with_totals, self.tolerance / closer)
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
            path, grid, stop_shift, last = self._step(integrator, x, p, dp, step, times)
            if len(dp):
                # The recorded times move when a step's start or end does.
                moved = shift[:, None] + grid * (stop_shift - shift)[:, None]
                path.dp[:] += moved[..., None] * integrator.rates(path.x, path.p)
            parts.append(Run(*path, np.full(len(grid), step)))
            x, p, dp, shift = path.x[-1], path.p[-1].copy(), path.dp[:, -1].copy(), stop_shift
            if last:
                break
        return Run(
            *(
                np.concatenate(arrays, axis=1 if name == "dp" else 0)
                for name, arrays in zip(Run._fields, zip(*parts, strict=True), strict=True)
            )
        )

    def _step(
        self, integrator: Integrator, x: Array, p: Array, dp: Array, step: int, times: Array | None
    ) -> tuple[Trajectory, Array, Array, bool]:
        """A step's path, its times as shares of it, how its end moves, and whether the run ends there."""
        following = self.inputs[f"schedule.start[{step + 1}]"][0] if step < self.steps else None
        start, switch = p[self.clock], _FOREVER if following is None else p[following]
        if switch <= start:
            raise NoSolutionError(f"step {step + 1} of the schedule starts no later than step {step}")
        end = self.inputs[self._end][0]
        if times is not None:
            stop, shift = float(times[-1]), np.zeros(len(dp))
        elif self._end != "batch.target_moisture":
            stop, shift = p[end], dp[:, end].copy()
        elif path := self._to_target(integrator, x, p, dp, switch, following is None):
            return path, RECORDED, self._target_shift(integrator, path), True
        else:
            stop = np.inf
        last = stop <= switch or following is None
        if not last:
            stop, shift = switch, dp[:, following].copy()
        grid = RECORDED
        if times is not None:
            grid = np.unique(np.r_[0, (times[(times > start) & (times < stop)] - start) / (stop - start), 1])
        return integrator.run(x, p, stop - start, grid, dp), grid, shift, last

    def _to_target(
        self, integrator: Integrator, x: Array, p: Array, dp: Array, until: float, last_step: bool
    ) -> Trajectory | None:
        """The run that ends on the target, or None if the next step comes first."""
        span, target = until - p[self.clock], p[self.inputs[self._end][0]]

        def record(duration: float) -> Trajectory | None:
            """None if the target is not reached about then."""
            path = integrator.run(x, p, duration, _RECORDED_TO_TARGET, dp)
            excess = self._moisture(path.x[-len(WINDOW) :], path.p[-len(WINDOW) :])[:, 0] - target
            return end_on_target(path, excess) if excess[0] > 0 >= excess[-1] else None

        with suppress(ConvergenceError):
            reach = min(span, _ROUGH_REACH)
            excess = self._trial_run(x, p, reach, _ROUGH) - target
            if excess.min() > _CLEARLY_WETTER and reach == span and not last_step:
                return None
            path = record(reach * share_to_target(excess)) if excess.min() <= 0 else None
            if path and path.p[-1, self.clock] <= until:
                return path
        excess, span = self._close_trial(x, p, span, target)
        if excess.min() <= 0:
            duration = span * share_to_target(excess)
            if path := record(duration) or record(
                duration * self._closer_look(integrator, x, p, duration, target)
            ):
                return path
            text = "the target of {} is too near the equilibrium moisture for its time to be found. Raise it"
            raise NoSolutionError(Message(text, Quantity(float(target), "db")))
        if not last_step:
            return None
        wanted, reached = compared(float(target), float(excess[-1] + target), "db", 4)
        advice = (
            "use hotter or drier air"
            if "material.isotherm" in self.case or "material.critical_humidity" in self.case
            else "lower material.equilibrium_moisture"
        )
        raise NoSolutionError(
            Message(
                "the target of {target} is below the equilibrium moisture, {equilibrium} with this air. "
                "Raise the target, or {advice}",
                target=wanted,
                equilibrium=reached,
                advice=advice,
            )
        )

    def _closer_look(
        self, integrator: Integrator, x: Array, p: Array, duration: float, target: float
    ) -> float:
        """The share of `duration` that reaches the target, where drying ends too sharply for a trial."""
        path = integrator.run(x, p, duration, np.r_[0, NEARBY])
        return float(NEARBY[np.argmax(self._moisture(path.x[1:], path.p[1:])[:, 0] <= target)])

    def _trial_run(self, x: Array, p: Array, span: float, tolerance: float) -> Array:
        """The moisture through a run."""
        path = self._integrator(False, tolerance).run(x, p, span, TRIAL_TIMES)
        return self._moisture(path.x, path.p)[:, 0]

    def _close_trial(self, x: Array, p: Array, span: float, target: float) -> tuple[Array, float]:
        """The moisture above the target through a run, and how long that run was."""
        failed = None
        # Long after the target, a loop whose coil has run dry may stall the integrator.
        for length in span / 4.0 ** np.arange(_SHORTER_RUNS):
            try:
                excess = self._trial_run(x, p, length, _CLOSE) - target
            except ConvergenceError as error:
                failed = error
                continue
            if failed is None or excess.min() <= 0:
                return excess, float(length)
            break
        assert failed is not None
        raise failed

    def _target_shift(self, integrator: Integrator, path: Trajectory) -> Array:
        """How the time of reaching the target moves, by direction."""
        if not len(path.dp):
            return np.empty(0)
        at = path.x[-1:], path.p[-1:]
        moves = np.r_[integrator.rates(*at), path.dp[:, -1]]
        slope, *changes = self._moisture.tangent(*at, self.model.system.tangent(*at, moves), moves)[:, 0]
        return (path.dp[:, -1, self.inputs[self._end][0]] - np.array(changes)) / slope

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
        return any(
            f"limits.{name}" in self.case for name in ("germination", "storage_time_used", *DUST)
        ) or any(name in self.accounts.summary and name not in _NEED_NO_TOTALS for name in names)

    def summarize(self, run: Run, names: Sequence[str]) -> tuple[Array, Array]:
        """Results at the end, but peaks and limits at their worst. Then derivatives by direction."""
        everywhere = self.outputs(names)(run.x, run.p)
        rows = np.full(everywhere.shape[1], len(everywhere) - 1)
        for column, step in _peaks(tuple(names), self.accounts.peaks):
            if step is None:
                rows[column] = everywhere[:, column].argmax()
            elif (during := run.step == step).any():
                # Where a step starts by cooling, the heat it starts with is the peak of the step before.
                counted = during & (np.diff(everywhere[:, column], prepend=-np.inf) > _ROUNDING_IN_KELVIN)
                counted[np.flatnonzero(during)[-1]] = True
                rows[column] = np.where(counted, everywhere[:, column], -np.inf).argmax()
        margins = self.verdicts.margins(everywhere[:, len(names) :])
        lasting = [limit.only_if_lasting for limit in self.verdicts.limits]
        worst = np.where(lasting, margins.argmax(axis=0), margins.argmin(axis=0))
        worst[[limit.at_the_end for limit in self.verdicts.limits]] = len(everywhere) - 1
        rows[len(names) :] = np.tile(worst, 2)
        columns, slopes = np.arange(len(rows)), np.empty((0, len(rows)))
        if len(run.dp):
            distinct, which = np.unique(rows, return_inverse=True)
            slopes = self.along(run, names, distinct)[1][:, which, columns]
        return everywhere[rows, columns], slopes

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

    def other_lots(self, x: Array, p: Array, names: Sequence[str], lots: Sequence[Lot]) -> Array:
        """(x, p) is the start of the run."""
        found = np.full((len(lots), len(names)), np.nan)
        for row, (start, point) in enumerate(zip(*self._for_lots(self.model, x, p, lots), strict=True)):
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
