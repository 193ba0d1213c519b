"""A flowsheet compiled once and solved at many points. Every study works through this."""

import copy
from collections import OrderedDict
from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self, TypeVar, cast

import numpy as np

from fluidry.flowsheets.accounting.accounts import Accounts
from fluidry.flowsheets.accounting.quality import built
from fluidry.flowsheets.accounting.verdicts import Verdicts
from fluidry.flowsheets.building.builder import Flowsheet
from fluidry.flowsheets.cases.case import Case, key_of
from fluidry.flowsheets.result_keys import result_kind, split_index
from fluidry.inputs.errors import InputError, NoSolutionError
from fluidry.solver import (
    Array,
    CompiledModel,
    ConvergenceError,
    Neighbours,
    Outputs,
    guarded,
    newton,
    solve_square,
    walk,
)

SOLVED, INFEASIBLE, FAILED, INVALID = "solved", "infeasible", "failed", "invalid"
#: An input that no case holds: how many times as fast as its material the lot dries.
RATE_FACTOR = "rate_factor"
_WEAKER_CONTACT = (1e-5, 1e-3, 1e-2, 0.1)
_WAVE_GROWTH = 4  # each batch of new points is at most this many times the points already solved
_MOST_COMPILED = 12  # sets of outputs that one model keeps
_Made = TypeVar("_Made")


@dataclass
class Evaluation:
    """Results at some points, a row each.

    A row that converged keeps its numbers even where the dryer cannot work, because an optimiser needs them.
    """

    values: Array
    limits: Array
    status: Array
    reasons: Array
    #: By point, direction and column, where directions were asked for.
    value_slopes: Array
    limit_slopes: Array


def failure(error: Exception) -> tuple[str, str]:
    """The status and reason of a point that raised this."""
    return (
        (FAILED, f"the solver did not converge: {error}")
        if isinstance(error, ConvergenceError)
        else (INFEASIBLE, str(error))
    )


class Simulator:
    """For steady flowsheets. Points are rows of the compiled model's parameter vector.

    The copies that `for_case` makes share all that was built and compiled, and so `flowsheet` holds the
    numbers of any of them. Only `guarded` code may use its values, after it has loaded its own.
    """

    _WEIGHT = 1  # of a node, in `size`

    def __init__(self, case: Case) -> None:
        self.case = case
        self.flowsheet = Flowsheet(case)
        self.accounts = Accounts(self.flowsheet)
        self.verdicts = Verdicts(self.accounts.limits)
        self.results = dict(self.accounts.summary)
        for number, row in enumerate(self.accounts.stages, 1):
            self.results |= {f"{name}[{number}]": expression for name, expression in row.items()}
        self.model = self._compile()
        self._compiled: OrderedDict[Hashable, Any] = OrderedDict()
        #: Called when more has been compiled.
        self.on_growth: Callable[[], None] = lambda: None
        #: The places in the parameter vector of each key, and of each item of a per-stage key.
        self.inputs: dict[str, list[int]] = {}
        for name, components in self.flowsheet.bindings.items():
            places = [self.model.position(c) for c in components if not c.is_variable_type() or c.fixed]
            if places:
                self.inputs[name] = places
                if (base := split_index(name)[0]) != name:
                    self.inputs.setdefault(base, []).extend(places)
        self.inputs[RATE_FACTOR] = [self.model.position(self.flowsheet.fs.solids.rate_factor)]
        self.base = self.model.current_parameters()
        self._as_built = [(variable, variable.value) for variable in self.model.variables]
        self._known = Neighbours(self.model.system)

    def for_case(self, case: Case) -> Self:
        """A simulator for a case of the same structure, which has solved nothing yet."""
        twin = copy.copy(self)
        twin.case, twin.base, twin._known = case, self.parameters(case), Neighbours(self.model.system)
        return twin

    @property
    def size(self) -> int:
        """The nodes of the expressions compiled so far. Its memory is about in proportion."""
        return self._WEIGHT * len(self.model.translator)

    def _compile(self) -> CompiledModel:
        return CompiledModel(self.flowsheet.model)

    def places(self, key: str) -> list[int]:
        if key not in self.inputs:
            key_of(key)
            if (base := key.removesuffix("[*]")) != key:
                raise InputError(
                    f"{key}: only optimize frees each item. Vary {base} for all, or {base}[1] for one"
                )
            freed = {split_index(name)[0] for name in self.case.specs.values()}
            why = "a design spec solves for it" if split_index(key)[0] in freed else "it has no effect"
            raise InputError(f"{key} cannot be varied in this case: {why}")
        return self.inputs[key]

    def parameters(self, case: Case) -> Array:
        """The point of any case with this structure."""
        p = self.base.copy()
        solids = self.flowsheet.fs.solids
        for name in self.flowsheet.bindings:
            for place in self.inputs.get(name, ()):
                p[place] = case[name]
        for (name, end), bound in solids.known_range.items():
            p[self.model.position(bound)] = (case.material.entries[name].range or ())[end]
        if "material.bushel" in case:  # no equation reads it, but a result's model shows it
            p[self.model.position(solids.bushel)] = case["material.bushel"]
        return p

    def points(self, origin: Array, keys: Sequence[str], numbers: Array) -> Array:
        """Copies of `origin` with these keys set, in SI, from the columns of `numbers`."""
        p = np.tile(origin, (len(numbers), 1))
        # An item wins over its list.
        for column in sorted(range(len(keys)), key=lambda i: keys[i].endswith("]")):
            p[:, self.places(keys[column])] = numbers[:, column, None]
        return p

    def directions(self, keys: Sequence[str]) -> Array:
        return self.points(np.zeros_like(self.base), keys, np.eye(len(keys)))

    @guarded
    def expression(self, name: str) -> Any:
        if name not in self.results:
            result_kind(name)
            hint = f" Name a stage, like {name}[1]" if f"{name}[1]" in self.results else ""
            raise InputError(f"this case has no result {name!r}.{hint}")
        return built(self.results[name])

    @guarded
    def compiled(self, key: Hashable, make: Callable[[], _Made]) -> _Made:
        """What `make` compiles, which must depend on the structure alone. The least recently used goes."""
        if key not in self._compiled:
            self._compiled[key] = make()
            if len(self._compiled) > _MOST_COMPILED:
                self._compiled.popitem(last=False)
            self.on_growth()
        self._compiled.move_to_end(key)
        return cast(_Made, self._compiled[key])

    def outputs(self, names: Sequence[str]) -> Outputs:
        """The named results, then the limits' values and bounds."""
        return self.compiled(
            tuple(names),
            lambda: self.model.outputs([*map(self.expression, names), *self.verdicts.expressions]),
        )

    @guarded
    def cold_start(self, p: Array) -> Array:
        """The solution from the units' own estimates."""
        self._reset(p)
        self.flowsheet.estimate()
        return self._solve_from_estimate(self.model, p)

    def _reset(self, p: Array) -> None:
        """The flowsheet as if it had just been built for p. Its estimates leave some values as they are."""
        self.model.load_parameters(p)
        for variable, number in self._as_built:
            if variable.value is not number:
                variable.set_value(number, skip_validation=True)

    def _solve_from_estimate(self, model: CompiledModel, p: Array) -> Array:
        """Should Newton fail, air and solids are first kept almost apart and then brought together."""
        easier = np.tile(p, (len(_WEAKER_CONTACT), 1))
        easier[:, model.position(self.flowsheet.fs.solids.contact_factor)] *= _WEAKER_CONTACT
        try:
            return solve_square(model.system, model.current_unknowns(), p, list(easier))
        except ConvergenceError as error:
            if error.stalled_at is not None:
                # A loop that fills with steam at weaker contact has no steady state at full contact.
                steam = Verdicts([pair for pair in self.flowsheet.limits if pair[1].name == "steam"])
                outputs = self.compiled(("steam", model), lambda: model.outputs(steam.expressions))
                if reason := steam.refusal(outputs(error.stalled_at[None], p[None])[0]):
                    raise NoSolutionError(reason) from None
            raise

    def solve(self, p: Array) -> tuple[Array, dict[int, Exception]]:
        """Solves each row from its solved neighbours. Returns x, and the error of each row that failed."""
        x = np.full((len(p), len(self.model.unknowns)), np.nan)
        errors: dict[int, Exception] = {}
        start = 0
        while start < len(p):
            rows = np.arange(start, min(len(p), start + max(1, _WAVE_GROWTH * len(self._known))))
            start += len(rows)
            nearest, converged = np.zeros(len(rows), dtype=int), np.zeros(len(rows), dtype=bool)
            if len(self._known):
                starts, nearest = self._known.starts(p[rows])
                x[rows], converged = newton(self.model.system, starts, p[rows], iterations=15)
            for row, neighbour in zip(rows[~converged].tolist(), nearest[~converged], strict=True):
                try:
                    x[row] = self._rescue(p[row], neighbour)
                except (ConvergenceError, NoSolutionError) as error:
                    x[row], errors[row] = np.nan, error
            solved = [row for row in rows.tolist() if row not in errors]
            self._known.add(p[solved], x[solved])
        return x, errors

    def _rescue(self, p: Array, neighbour: int) -> Array:
        if len(self._known):
            x, share = walk(self.model.system, self._known.x[neighbour], self._known.p[neighbour], p)
            if share == 1:
                return x
        return self.cold_start(p)

    def other_lots(self, x: Array, p: Array, names: Sequence[str], factors: Array) -> Array:
        """Results, a row a factor, for lots that dry so many times as fast as that of the solution (x, p)."""
        return self.outputs(names)(*self._at_rates(self.model, x, p, factors))[:, : len(names)]

    def _at_rates(self, model: CompiledModel, x: Array, p: Array, factors: Array) -> tuple[Array, Array]:
        """Solutions with the rate factor set. One that is not found is NaN."""
        points = np.tile(p, (len(factors), 1))
        points[:, model.position(self.flowsheet.fs.solids.rate_factor)] = factors
        found, converged = newton(model.system, np.tile(x, (len(factors), 1)), points, iterations=15)
        for row in np.flatnonzero(~converged):
            reached, share = walk(model.system, x, p, points[row])
            found[row] = reached if share == 1 else np.nan
        return found, points

    @guarded
    def evaluate(self, p: Array, names: Sequence[str], directions: Array | None = None) -> Evaluation:
        """The named results at each row of p, and their exact derivatives along each direction."""
        directions = np.empty((0, p.shape[1])) if directions is None else directions
        outputs = self.outputs(names)
        x, errors = self.solve(p)
        slopes = np.full((len(p), len(directions), len(names) + len(self.verdicts.expressions)), np.nan)
        for row in range(len(p)) if len(directions) else ():
            if row not in errors:
                at = x[None, row], p[None, row]
                slopes[row] = outputs.tangent(*at, self.model.system.tangent(*at, directions), directions)
        return self._judge(outputs(x, p), slopes, len(names), errors)

    def _judge(
        self, numbers: Array, slopes: Array, count: int, errors: Mapping[int, Exception]
    ) -> Evaluation:
        numbers[list(errors)] = np.nan
        limits = numbers[:, count:]
        status, reasons = np.full(len(numbers), SOLVED, dtype=object), np.full(len(numbers), "", dtype=object)
        refused = (self.verdicts.broken(limits) & (self.verdicts.severity == "error")).any(axis=1)
        for row in np.flatnonzero(refused).tolist():
            status[row], reasons[row] = INFEASIBLE, self.verdicts.refusal(limits[row])
        for row, error in errors.items():
            status[row], reasons[row] = failure(error)
        return Evaluation(
            numbers[:, :count], limits, status, reasons, slopes[..., :count], slopes[..., count:]
        )
