"""The results of a flowsheet as Pyomo expressions, so that each can be fixed, optimised or differentiated."""

from collections.abc import Iterable, Mapping, Sequence

from pyomo.core.base.param import ParamData
from pyomo.core.base.var import VarData
from pyomo.core.expr.numeric_expr import MaxExpression
from pyomo.environ import Param
from pyomo.environ import units as u

from fluidry.flowsheets.accounting import exergy
from fluidry.flowsheets.accounting.costing import annual_costs, section_costs
from fluidry.flowsheets.accounting.dust import dust_limits
from fluidry.flowsheets.accounting.quality import Quality
from fluidry.flowsheets.accounting.ratios import if_it_dries, ratio, share
from fluidry.flowsheets.building.builder import Flowsheet
from fluidry.flowsheets.core.definition import NOW
from fluidry.flowsheets.core.network import Network, Placed
from fluidry.flowsheets.core.prices import Prices
from fluidry.flowsheets.result_keys import SUMMARY, USES
from fluidry.properties.air_exergy import air_exergy
from fluidry.properties.moist_air import AirState
from fluidry.properties.psychrometrics import enthalpy, latent_heat
from fluidry.properties.smooth import Expr
from fluidry.unit_models.air.air_unit import positive_part
from fluidry.unit_models.beds.bed import Bed


def _heat(units: Iterable[Placed], *kinds: str) -> list[tuple[Expr, Expr]]:
    """The heat flows whose names start so, each with its temperature."""
    return [flow for placed in units for name, flow in placed.heat_flows.items() if name.startswith(kinds)]


def _in_order(results: Mapping[str, Expr]) -> dict[str, Expr]:
    return {name: results[name] for name in SUMMARY if name in results}


class Accounts:
    """`instant` holds the results at one moment, and `summary` those of the whole run.

    They differ only in a run through time. There `totals` pairs each running total with its rate.
    """

    def __init__(self, flowsheet: Flowsheet) -> None:
        self._sheet, self._dead = flowsheet, flowsheet.dead_state
        self._prices = Prices(flowsheet.net, flowsheet.case.quotes)
        case, sections = flowsheet.case, flowsheet.sections
        self.stream_exergy = {
            name: self._dead.of_stream(stream) for name, stream in flowsheet.streams.items()
        }
        self.units = exergy.unit_balances(flowsheet.net, self._dead, self.stream_exergy)
        self.stages = [self._stage_row(stage) for stage in flowsheet.stages]
        self.initial_states: list[tuple[VarData, Expr]] = []
        self.totals: list[tuple[ParamData, Expr]] = []
        self._quality = Quality(flowsheet)
        #: The results that a run through time gives at their highest.
        self.peaks = ("max_solids_temperature", "peak_temperature", *self._quality.peaks)
        sums = [
            self._energy_rates(net) | self._uses(net) | section_costs(net, self._prices) for net in sections
        ]
        rates = {name: sum((part[name] for part in sums[1:]), first) for name, first in sums[0].items()}
        rates |= {"air_flow": self.stages[0]["air_flow"]} | self._quality.rates
        rates |= self._air_exergy_rates() | self._exergy_rates() | self._boundary_rates()
        self._loses_dust = flowsheet.fs.solids.sizes is not None
        delivered = sections[-1].product if self._loses_dust else flowsheet.feed
        self.instant = self._product(sections) | self._performance(rates, delivered.flow_dry)
        run = self._over_the_run(rates) if case.is_transient else self._balance_errors(rates, 0.0, 0.0)
        #: The plant's, and then each section's under its name.
        self.summary = _in_order(self.instant | run | self._quality.results)
        #: Those, and each stage's, as the plant and as its section count it.
        self.results = {
            f"{name}[{n}]": held for n, row in enumerate(self.stages, 1) for name, held in row.items()
        }
        for net, own, quality in zip(sections, sums, self._quality.sections, strict=True):
            if case.is_line:
                self._add_section(net, own, quality, rates["water_evaporated"])
        self.results = self.summary | self.results
        #: The flowsheet's, and those on the product.
        self.limits = [*flowsheet.limits, *self._quality.limits(), *dust_limits(flowsheet, self.summary)]

    def _add_section(
        self, net: Network, rates: Mapping[str, Expr], quality: Mapping[str, Expr], all_water: Expr
    ) -> None:
        section, product = net.section, net.product
        results = self._product([net]) | self._economy(rates, product.flow_dry * (1 + product.mean_moisture))
        results["specific_energy"] = if_it_dries(
            results["specific_energy"], rates["water_evaporated"], all_water
        )
        self.summary |= {
            section.prefix + name: held for name, held in _in_order({**results, **quality}).items()
        }
        for item in section.items:
            row = self.stages[section.number(item) - 1]
            self.results |= {f"{section.prefix}{name}[{item}]": held for name, held in row.items()}

    def _stage_row(self, stage: Bed) -> dict[str, Expr]:
        air_in, air_out, solids = stage.air_in[NOW], stage.air_out[NOW], stage.solids_out[NOW]
        batch = self._sheet.case.is_batch
        fed = stage.solids_in[NOW] if stage.has_sizes and not batch else self._sheet.feed
        return {
            "moisture": solids.mean_moisture,
            "solids_temperature": solids.temperature,
            "peak_temperature": stage.hottest(NOW),
            "air_flow": air_in.flow_dry,
            "air_in_temperature": air_in.temperature,
            "air_in_humidity_ratio": air_in.humidity_ratio,
            "air_out_temperature": air_out.temperature,
            "air_out_humidity_ratio": air_out.humidity_ratio,
            "air_out_relative_humidity": air_out.relative_humidity,
            "residence_time": self._sheet.fs.clock if batch else stage.holdup[NOW] / fed.flow_dry,
            **stage.reported(NOW),
        }

    def _product(self, sections: Sequence[Network]) -> dict[str, Expr]:
        """Of the solids that have passed these sections."""
        product = sections[-1].product
        peaks = [
            self.stages[net.section.number(i) - 1]["peak_temperature"]
            for net in sections
            for i in net.section.items
        ]
        peaks += [placed.unit.solids_out[NOW].temperature for net in sections for placed in net.between_beds]
        results = {
            "product_moisture": product.mean_moisture,
            "product_temperature": product.temperature,
            "max_solids_temperature": MaxExpression(tuple(peaks)),
        }
        return results if self._sheet.case.is_batch else results | {"throughput": product.flow_dry}

    def _energy_rates(self, net: Network) -> dict[str, Expr]:
        water, latent, given_up, useful = [], [], [q for q, _ in _heat(net.beds, "wall", "tubes")], []
        for stage in net.stages:
            inlet, outlet, solids = stage.air_in[NOW], stage.air_out[NOW], stage.solids_out[NOW]
            water.append(outlet.flow_water - inlet.flow_water)
            latent.append(water[-1] * latent_heat(solids.temperature))
            useful.append(positive_part(self._dead.of_heat(latent[-1], solids.temperature)))
            given_up.append(
                inlet.flow_dry * (inlet.enthalpy - enthalpy(outlet.temperature, inlet.humidity_ratio))
            )
        return {
            "water_evaporated": sum(water, 0.0),
            "latent_heat": sum(latent, 0.0),
            "heat_given_up": sum(given_up, 0.0),
            "evaporation_exergy": sum(useful, 0.0),
        }

    def _uses(self, net: Network) -> dict[str, Expr]:
        """What a section's equipment buys and gains."""
        units = {name: placed for name, placed in net.units.items() if placed.section == net.section.name}
        drains = (each for each in net.streams.values() if each.phase == "water" and each.source in units)
        parts: list[Mapping[str, Expr]] = [
            *(placed.uses for placed in units.values()),
            *(equipment.totals() for equipment in net.equipment),
            *({"condensate_flow": stream.flow} for stream in drains),
        ]
        return {name: sum((part[name] for part in parts if name in part), 0.0) for name in USES}

    def _air_exergy_rates(self) -> dict[str, Expr]:
        def of(state: AirState) -> Expr:
            return air_exergy(state.flow_dry, state.temperature, state.humidity_ratio, self._dead.temperature)

        stages = self._sheet.stages
        loss = sum(of(stage.air_in[NOW]) - of(stage.air_out[NOW]) for stage in stages)
        loss += sum(self._dead.of_heat(*flow) for flow in _heat(self._sheet.units.values(), "wall", "tubes"))
        trains = (train for net in self._sheet.sections for train in net.trains)
        leaving = sum(of(outlet) for train in trains for outlet in train.outlets)
        return {"air_exergy_in": loss + leaving, "air_exergy_loss": loss}

    def _exergy_rates(self) -> dict[str, Expr]:
        streams, units = self._sheet.streams, self.units.values()
        entering = sum(flow for name, flow in self.stream_exergy.items() if streams[name].source is None)
        heat = sum(
            self._dead.of_heat(*flow) for flow in _heat(self._sheet.units.values(), "heater", "wall", "sun")
        )
        return {
            "exergy_in": entering + heat + sum(row["work"] for row in units),
            "exergy_out": sum(
                flow for name, flow in self.stream_exergy.items() if streams[name].destination is None
            ),
            "exergy_lost": -sum(
                self._dead.of_heat(*flow) for flow in _heat(self._sheet.units.values(), "loss")
            ),
            "exergy_stored": sum(row["exergy_stored"] for row in units),
            "exergy_destroyed": sum(row["exergy_destroyed"] for row in units),
        }

    def _boundary_rates(self) -> dict[str, Expr]:
        """From the streams, heat and work that cross the boundary, not from the units' own balances."""
        streams = self._sheet.streams.values()
        crossing = [(1, s) for s in streams if s.source is None] + [
            (-1, s) for s in streams if s.destination is None
        ]
        water = [sign * stream.state.flow_water for sign, stream in crossing]
        energy = [sign * stream.flow * stream.state.enthalpy for sign, stream in crossing]
        energy += [row[name] for row in self.units.values() for name in ("heat", "work")]
        return {
            "net_water": sum(water),
            "gross_water": sum(abs(term) for term in water) / 2,
            "net_energy": sum(energy),
            "gross_energy": sum(abs(term) for term in energy) / 2,
        }

    def _economy(self, rates: Mapping[str, Expr], product_flow: Expr) -> dict[str, Expr]:
        """The results that a section has too. `product_flow` is wet."""
        return {name: rate for name, rate in rates.items() if name in SUMMARY} | {
            "specific_energy": ratio(
                rates["bought_heat"] + rates["electric_power"], rates["water_evaporated"]
            ),
            "energy_utilisation": share(rates["latent_heat"], rates["heat_input"]),
            "thermal_efficiency": share(rates["latent_heat"], rates["heat_given_up"]),
            **annual_costs(self._prices, rates, product_flow * u.s / u.kg),
        }

    def _performance(self, rates: Mapping[str, Expr], throughput: Expr) -> dict[str, Expr]:
        # A bed that gives up exergy supplies it, and so does the suction on an exhaust under vacuum.
        supplied = (
            rates["exergy_in"] + positive_part(-rates["exergy_stored"]) + positive_part(-rates["exergy_out"])
        )
        return self._economy(rates, throughput * (1 + self._sheet.sections[-1].product.mean_moisture)) | {
            "air_exergy_efficiency": 1 - share(rates["air_exergy_loss"], rates["air_exergy_in"]),
            "exergy_efficiency": 1 - share(rates["exergy_destroyed"] + rates["exergy_lost"], supplied),
            "drying_exergy_efficiency": share(rates["evaporation_exergy"], supplied),
        }

    @staticmethod
    def _balance_errors(
        flows: Mapping[str, Expr], water_gained: Expr, energy_gained: Expr
    ) -> dict[str, Expr]:
        return {
            "water_balance_error": abs(flows["net_water"] - water_gained) / (flows["gross_water"] + 1e-30),
            "energy_balance_error": abs(flows["net_energy"] - energy_gained)
            / (flows["gross_energy"] + 1e-30),
        }

    def _over_the_run(self, rates: Mapping[str, Expr]) -> dict[str, Expr]:
        sheet, fs, feed = self._sheet, self._sheet.fs, self._sheet.feed
        totals = fs.total = Param(
            list(rates), initialize=0.0, mutable=True, doc="Rates integrated over time, in SI"
        )
        self.totals = [(totals[name], rate) for name, rate in rates.items() if not isinstance(rate, float)]
        water, energy = [], []
        for stage in sheet.stages:
            bed, holdup, start = stage.solids_out[NOW], stage.holdup[NOW], self._initial_holdup(stage)
            self.initial_states += [
                (holdup, start),
                *((h, feed.enthalpy) for h in stage.bed_enthalpy.values()),
            ]
            self.initial_states += [(held, feed.moisture[at[-1]]) for at, held in stage.bed_moisture.items()]
            water.append(holdup * bed.mean_moisture - start * feed.mean_moisture)
            energy.append(holdup * bed.enthalpy - start * feed.enthalpy)
        results = self._balance_errors(totals, sum(water), sum(energy))
        if sheet.case.is_batch:
            self._quality.end_batch(totals)
            left = sheet.stages[0].holdup[NOW] if self._loses_dust else sheet.charge
            results |= self._performance({name: totals[name] / fs.clock for name in rates}, left / fs.clock)
            results |= {
                "throughput": left / fs.clock,
                "drying_time": fs.clock,
                "batch_energy": totals["bought_heat"] + totals["electric_power"],
                "batch_air": totals["air_flow"],
                "batch_water": totals["water_evaporated"] if self._loses_dust else -sum(water),
            }
        return results

    def _initial_holdup(self, stage: Bed) -> Expr:
        """Of the inputs alone, because it is needed before anything is solved."""
        sheet, material = self._sheet, self._sheet.fs.solids
        if sheet.case.is_batch:
            return sheet.charge
        (net,) = sheet.sections
        assert net.dryer is not None
        area = net.dryer.area(stage, sheet.stages.index(stage) + 1)
        packed = sheet.feed.dry_density * (1 - material.voidage)
        packed *= stage.free_share(area * stage.overflow_height)
        return net.setting("startup.fill", variable=False) * packed * area * stage.overflow_height
