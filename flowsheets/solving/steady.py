"""The simulator of a case's own flowsheet, at steady state."""

from collections.abc import Sequence

import numpy as np

from fluidry.flowsheets.accounting.accounts import Accounts
from fluidry.flowsheets.accounting.quality import built
from fluidry.flowsheets.accounting.verdicts import Verdicts
from fluidry.flowsheets.building.builder import Flowsheet
from fluidry.flowsheets.cases.addresses import key_of
from fluidry.flowsheets.cases.case import Case
from fluidry.flowsheets.core.keys import split_index
from fluidry.flowsheets.result_keys import result_kind
from fluidry.flowsheets.solving.simulator import PyomoSimulator
from fluidry.inputs.errors import InputError, NoSolutionError
from fluidry.properties.smooth import Expr
from fluidry.solver import Array, CompiledModel, ConvergenceError, guarded, newton, solve_square, walk

#: The constants in which a lot differs from its material, by their keys there.
Lot = dict[str, float]
_SETTLES = "equilibrium_moisture"
_WEAKER_CONTACT = (1e-5, 1e-3, 1e-2, 0.1)


class FlowsheetSimulator(PyomoSimulator[Case]):
    """Builds the flowsheet that a case describes, and starts from its units' own estimates."""

    def __init__(self, case: Case) -> None:
        self.flowsheet = Flowsheet(case)
        self.accounts = Accounts(self.flowsheet)
        self.results = dict(self.accounts.results)
        super().__init__(case, self.accounts.limits)
        for name, components in self.flowsheet.bindings.items():
            places = [self.model.position(c) for c in components if not c.is_variable_type() or c.fixed]
            if places:
                self.inputs[name] = places
                if (base := split_index(name)[0]) != name:
                    self.inputs.setdefault(base, []).extend(places)
        self._as_built = [(variable, variable.value) for variable in self.model.variables]

    def _compile(self) -> CompiledModel:
        return CompiledModel(self.flowsheet.model)

    @property
    def summary(self) -> list[str]:
        return [*self.case.specs.values(), *self.accounts.summary]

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
        p = self.base.copy()
        solids = self.flowsheet.fs.solids
        for name in self.flowsheet.bindings:
            for place in self.inputs.get(name, ()):
                p[place] = case[name]
        for (name, end), bound in solids.known_range.items():
            p[self.model.position(bound)] = (case.material.entries[name].range or ())[end]
        for name, quote in case.quotes.items():
            p[self.model.position(self.flowsheet.fs.in_dollars[name])] = quote.in_dollars
        if "material.bushel" in case:  # no equation reads it, but a result's model shows it
            p[self.model.position(solids.bushel)] = case["material.bushel"]
        return p

    @guarded
    def expression(self, name: str) -> Expr:
        name = name if name in self.results else name.lower()  # a section's name may be typed in capitals
        if name not in self.results:
            result_kind(name)
            hint = f" Name a stage, like {name}[1]" if f"{name}[1]" in self.results else ""
            raise InputError(f"this case has no result {name!r}.{hint}")
        return built(self.results[name])

    @guarded
    def cold_start(self, p: Array) -> Array:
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
        start = model.current_unknowns()
        try:
            return solve_square(model.system, start, p, list(easier))
        except ConvergenceError as error:
            if error.stalled_at is not None:
                # A loop that fills with steam at weaker contact has no steady state at full contact.
                steam = Verdicts([pair for pair in self.flowsheet.limits if pair[1].name == "steam"])
                outputs = self.compiled(("steam", model), lambda: model.outputs(steam.expressions))
                if reason := steam.refusal(outputs(error.stalled_at[None], p[None])[0]):
                    raise NoSolutionError(reason) from None
        # The path may have stalled at a corner of some law, which one with other stops can step over.
        return solve_square(model.system, start, p, list(easier[:1]), with_ipopt=False)

    def other_lots(self, x: Array, p: Array, names: Sequence[str], lots: Sequence[Lot]) -> Array:
        """Results, a row a lot, for the dryer of the solution (x, p)."""
        return self.outputs(names)(*self._for_lots(self.model, x, p, lots))[:, : len(names)]

    def with_lot(self, p: Array, lot: Lot, model: CompiledModel | None = None) -> Array:
        """A copy of a point, or of rows of points, with this lot's constants."""
        p = p.copy()
        for name, number in lot.items():
            p[..., (model or self.model).position(self.flowsheet.fs.solids.component(name))] = number
        return p

    def _for_lots(self, model: CompiledModel, x: Array, p: Array, lots: Sequence[Lot]) -> tuple[Array, Array]:
        """The solution and the point of each. A solution that is not found is NaN."""
        points = np.array([self.with_lot(p, lot, model) for lot in lots])
        starts, origins = np.tile(x, (len(lots), 1)), np.tile(p, (len(lots), 1))
        if any(_SETTLES in lot for lot in lots):
            # A dry bed stands so near its equilibrium that it must move with it, which Newton does not see.
            place = model.position(self.flowsheet.fs.solids.component(_SETTLES))
            origins[:, place] = points[:, place]
            starts += model.system.tangent(x[None], p[None], origins - p)
        found, converged = newton(model.system, starts, points, iterations=15)
        for row in np.flatnonzero(~converged):
            reached, share = walk(model.system, starts[row], origins[row], points[row])
            if share < 1 and (origins[row] != p).any():  # the bed was not that dry, so it starts from its own
                reached, share = walk(model.system, x, p, points[row])
            found[row] = reached if share == 1 else np.nan
        return found, points
