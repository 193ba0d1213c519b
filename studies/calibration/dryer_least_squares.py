"""Least squares through the full dryer model, with exact derivatives."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Generic, TypeVar

import numpy as np
from scipy.optimize import least_squares

from fluidry.flowsheets.cases.case import RATE_FACTOR
from fluidry.flowsheets.cases.study_case import StudyCase
from fluidry.flowsheets.solving.pool import SimulatorPool
from fluidry.flowsheets.solving.simulator import failure
from fluidry.flowsheets.solving.transient import TransientSimulator
from fluidry.inputs.errors import InputError, NoSolutionError
from fluidry.inputs.messages import Message, Option
from fluidry.properties.posterior import COVERAGE, Doubt
from fluidry.solver import Array, ConvergenceError
from fluidry.studies.fitting.confidence_intervals import from_logarithms, half_widths, to_logarithms

#: Assumed measurement errors, which weigh one kind of result against another.
_USUAL_ERROR = {"db": 0.002, "K": 0.5, "fraction": 0.02}
_USUAL_RELATIVE_ERROR = 0.05
_TETHER = 1e-4  # a faint pull to the start, so that a key which the data leave free stays put
_SPARE_POINTS = 5
_Case = TypeVar("_Case", bound=StudyCase)
_LINEAR_KINDS = ("K", "db", "fraction")


@dataclass(frozen=True)
class Unknown:
    """A key to fit. With a `group`, or several joined by commas, it is theirs alone."""

    key: str
    group: str = ""
    bounds: tuple[float, float] | None = None
    #: What is known of it beforehand: its likeliest value, and how far it may lie from that.
    prior: tuple[float, Doubt] | None = None

    def serves(self, experiment: "Experiment") -> bool:
        return not self.group or experiment.group in self.group.split(", ")

    @property
    def name(self) -> str:
        return f"{self.key} ({self.group})" if self.group else self.key


@dataclass(frozen=True)
class Experiment(Generic[_Case]):
    """Results measured on one case: a number each, or with `times` a curve each. NaN is missing."""

    label: str
    case: _Case
    measured: Mapping[str, float | Array]
    times: Array | None = None
    group: str = ""
    #: Its errors count as this many times the usual ones.
    doubt: float = 1.0

    @property
    def table(self) -> Array:
        """By time and result."""
        return np.column_stack([np.atleast_1d(values) for values in self.measured.values()]).astype(float)


@dataclass
class Estimation:
    """The measurements of all experiments stand in one vector, experiment by experiment and time by time."""

    experiments: Sequence[Experiment]
    unknowns: Sequence[Unknown]
    #: The measurement error of some results, in SI.
    errors: Mapping[str, float] = field(default_factory=dict)
    #: Fit the logarithm of the results, and let errors above `errors` count linearly.
    relative: bool = False
    #: Of the time integration.
    tolerance: float = 1e-8
    pool: SimulatorPool = field(default_factory=SimulatorPool)
    #: The errors are the least that the measurements have, and not only their weights.
    errors_known: bool = False

    def __post_init__(self) -> None:
        tables = [experiment.table for experiment in self.experiments]
        self._present = [np.isfinite(table) for table in tables]
        self.measured = np.concatenate([table[np.isfinite(table)] for table in tables])
        rows, columns = zip(*(np.nonzero(present) for present in self._present), strict=True)
        self.owner = np.concatenate([np.full(len(row), i) for i, row in enumerate(rows)])
        pairs = list(zip(self.experiments, rows, columns, strict=True))
        self.names = np.concatenate([np.array(list(e.measured))[column] for e, _, column in pairs])
        self.times = np.concatenate(
            [np.full(len(row), np.nan) if e.times is None else e.times[row] for e, row, _ in pairs]
        )
        case = self.experiments[0].case
        self.sigma = np.empty(len(self.measured))
        for name in set(self.names.tolist()):
            usual = _USUAL_RELATIVE_ERROR * (abs(self.measured[self.names == name]).mean() or 1.0)
            self.sigma[self.names == name] = self.errors.get(name, _USUAL_ERROR.get(case.kind(name), usual))
        self.sigma *= np.array([experiment.doubt for experiment in self.experiments])[self.owner]
        self.start = np.array([self._start(unknown) for unknown in self.unknowns])
        keys = [case.key(unknown.key) for unknown in self.unknowns]
        spans = [
            unknown.bounds or (key.low, key.high) for unknown, key in zip(self.unknowns, keys, strict=True)
        ]
        self.low, self.high = np.array(spans, dtype=float).reshape(-1, 2).T
        # Diffusivities and the like span decades, so they are fitted, and given intervals, in logarithms.
        self._logarithmic = (self.low > 0) & np.array(
            [key.kind not in _LINEAR_KINDS for key in keys], dtype=bool
        )
        self._offset, self._likeliest, self._deviation = np.full((3, len(keys)), [[0.0], [0.0], [np.inf]])
        #: The sum of fitted variables that each prior is about.
        self.prior_terms = np.eye(len(keys))
        for i, unknown in enumerate(self.unknowns):
            if unknown.prior:
                likeliest, doubt = unknown.prior
                self._logarithmic[i], self._offset[i] = doubt.offset is not None, doubt.offset or 0.0
                self._likeliest[i], self._deviation[i] = doubt.variable(likeliest), doubt.deviation

    def variables(self, constants: Array) -> Array:
        """What is fitted in their place: the constants themselves, or their logarithms."""
        return to_logarithms(constants + self._offset, self._logarithmic)

    def _outer(self, variables: Array) -> Array:
        return from_logarithms(variables, self._logarithmic) - self._offset

    def _pull(self, start: Array) -> tuple[Array, Array, Array]:
        """The scale of each fitted variable, where its prior or a tether draws it, and their weights."""
        has_prior = np.isfinite(self._deviation)
        scale = np.where(self._logarithmic | (start == 0), 1.0, abs(start))
        return (
            np.where(has_prior, self._deviation, scale),
            np.where(has_prior, self._likeliest, self.variables(start)),
            np.where(has_prior, 1 / self._deviation, _TETHER / scale)[:, None] * self.prior_terms,
        )

    def effects(self, constants: Array, jacobian: Array) -> Array:
        """For each measurement, the most that a likely change of one constant moves its weighted residual."""
        return np.asarray(abs(jacobian * self._pull(constants)[0]).max(axis=1))

    def _start(self, unknown: Unknown) -> float:
        case = next(e.case for e in self.experiments if unknown.serves(e))
        if not case.key(unknown.key).numeric:
            raise InputError(f"{unknown.key} is not a number, so it cannot be fitted")
        try:
            value = case[unknown.key]
        except KeyError:
            text = "{} has no value to start from. Give it one in the case, or with {}"
            raise InputError(Message(text, unknown.key, Option("overrides", "--set"))) from None
        if isinstance(value, tuple):
            raise InputError(f"{unknown.key} is a list. Name its items, like {unknown.key}[1]")
        self.pool.get(case).places(unknown.key)
        return float(value)

    def predict(
        self, constants: Array, used: Array | None = None, slopes: bool = False
    ) -> tuple[Array, Array, list[str]]:
        """The model's value for each measurement, its derivatives, and why any experiment has no answer."""
        values = np.full(len(self.measured), np.nan)
        jacobian = np.zeros((len(values), len(constants)))
        problems: list[str] = []
        for index in np.unique(self.owner if used is None else self.owner[used]).tolist():
            experiment, present, rows = self.experiments[index], self._present[index], self.owner == index
            own = [i for i, unknown in enumerate(self.unknowns) if unknown.serves(experiment)]
            numbers, changes, reason = self._run(
                experiment, [self.unknowns[i].key for i in own], constants[own], slopes
            )
            values[rows] = numbers[present]
            if slopes:
                jacobian[np.ix_(rows, own)] = changes[:, present].T
            if reason:
                problems.append(Message("{}: {}", experiment.label, reason))
        return values, jacobian, problems

    def rate_effects(self, constants: Array) -> Array:
        """How each measurement moves with the logarithm of the lot's drying rate."""
        effects = []
        for experiment, present in zip(self.experiments, self._present, strict=True):
            served = zip(self.unknowns, constants.tolist(), strict=True)
            own = {unknown.key: number for unknown, number in served if unknown.serves(experiment)}
            own[RATE_FACTOR] = rate = own.pop(RATE_FACTOR, experiment.case[RATE_FACTOR])
            slopes = self._run(experiment, list(own), np.array(list(own.values())), True)[1]
            effects.append(rate * slopes[-1][present])
        return np.concatenate(effects)

    def warning_names(self, constants: Array) -> list[str]:
        """Those of each steady experiment."""
        names: list[str] = []
        for experiment in (each for each in self.experiments if not each.case.is_transient):
            own = [i for i, unknown in enumerate(self.unknowns) if unknown.serves(experiment)]
            simulator, keys = self.pool.get(experiment.case), [self.unknowns[i].key for i in own]
            p = simulator.points(simulator.parameters(experiment.case), keys, constants[None, own])
            names += simulator.verdicts.warning_names(
                simulator.evaluate(p, list(experiment.measured)).limits
            ).tolist()
        return names

    def _run(
        self, experiment: Experiment, keys: list[str], numbers: Array, slopes: bool
    ) -> tuple[Array, Array, str]:
        simulator, names = self.pool.get(experiment.case), list(experiment.measured)
        p = simulator.points(simulator.parameters(experiment.case), keys, numbers[None])
        directions = simulator.directions(keys if slopes else [])
        if isinstance(simulator, TransientSimulator):
            simulator.tolerance = self.tolerance
            if experiment.times is not None:
                try:
                    return simulator.curve(p[0], names, experiment.times, directions)
                except (ConvergenceError, NoSolutionError) as error:
                    nothing = np.full((len(keys) + 1, len(experiment.times), len(names)), np.nan)
                    return nothing[0], nothing[1:], failure(error)[1]
        found = simulator.evaluate(p, names, directions)
        return found.values, found.value_slopes[0][:, None], found.reasons[0]

    def linearize(self, constants: Array, used: Array, slopes: bool = True) -> tuple[Array, Array]:
        """Weighted residuals of the used measurements, and their Jacobian in the fitted variables."""
        values, jacobian, _ = self.predict(constants, used, slopes)
        residuals = np.log(values / self.measured) if self.relative else values - self.measured
        weights = 1 / (self.sigma * values) if self.relative else 1 / self.sigma
        jacobian = jacobian * weights[:, None] * np.where(self._logarithmic, constants + self._offset, 1.0)
        return (residuals / self.sigma)[used], jacobian[used]

    def fit(self, start: Array | None = None, used: Array | None = None, precision: float = 1e-8) -> Array:
        """The constants that best meet the used measurements."""
        start = np.clip(self.start if start is None else start, self.low, self.high)
        used = np.ones(len(self.measured), dtype=bool) if used is None else used
        values, _, problems = self.predict(start, used)
        if not np.isfinite(values[used]).all():
            raise NoSolutionError(
                Message("the model has no answer at the starting values. {}", next(iter(problems), ""))
            )

        scale, anchor, pull = self._pull(start)

        def residuals(inner: Array) -> Array:
            misses = self.linearize(self._outer(inner), used, slopes=False)[0]
            return np.r_[misses, pull @ (inner - anchor)]

        def jacobian(inner: Array) -> Array:
            found = self.linearize(self._outer(inner), used)[1]
            if not np.isfinite(found).all():
                raise NoSolutionError("the fit reached constants at which the model has no derivatives")
            return np.r_[found, pull]

        found = least_squares(
            residuals,
            self.variables(start),
            jacobian,
            bounds=(self.variables(self.low), self.variables(self.high)),
            x_scale=scale,
            loss="soft_l1" if self.relative else "linear",
            ftol=precision,
            max_nfev=300,
        )
        if not found.success:
            raise NoSolutionError("the fit did not converge. Fit fewer keys, or start nearer")
        return np.clip(self._outer(found.x), self.low, self.high)

    def fit_and_weigh(self) -> Array:
        """As `fit`. Results with many points and no given error are then weighed by their scatter."""
        constants = self.fit()
        kinds = [self.names == name for name in set(self.names.tolist())]
        if (
            len(kinds) > 1
            and not self.errors
            and min(rows.sum() for rows in kinds) >= len(constants) + _SPARE_POINTS
        ):
            misses = self.predict(constants)[0] - self.measured
            for rows in kinds:
                self.sigma[rows] = max(np.sqrt(np.mean(misses[rows] ** 2)), 1e-6 * self.sigma[rows][0])
            constants = self.fit(constants)
        return constants

    def covariance(self, constants: Array, jacobian: Array) -> Array:
        """Of the fitted variables, from the priors and the Jacobian of the weighted residuals."""
        scale, _, pull = self._pull(constants)
        _, singular, directions = np.linalg.svd(np.r_[jacobian, pull] * scale, full_matrices=False)
        root = directions / singular[:, None] * scale
        return root.T @ root

    def intervals(self, constants: Array, used: Array | None = None) -> tuple[Array, Array]:
        """The ends of each constant's 95 % interval, by linearisation."""
        used = np.ones(len(self.measured), dtype=bool) if used is None else used
        residuals, jacobian = self.linearize(constants, used)
        if self.errors_known:
            spare = len(residuals) - len(constants)
            noise = max(1.0, np.sqrt(residuals @ residuals / spare)) if spare > 0 else 1.0
            half = COVERAGE * np.sqrt(np.diag(self.covariance(constants, jacobian / noise)))
        else:
            half = half_widths(jacobian, residuals)
        return self._outer(self.variables(constants) - half), self._outer(self.variables(constants) + half)
