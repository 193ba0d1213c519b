"""Builds the IDAES flowsheet of a case. Each kind of equipment adds itself."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from idaes.core import FlowsheetBlock
from pyomo.environ import Block, ConcreteModel, TransformationFactory, Var
from pyomo.environ import units as u

from fluidry.flowsheets.building.dead_state import DeadState
from fluidry.flowsheets.building.margins import margins
from fluidry.flowsheets.building.section_builder import build_section, open_vents
from fluidry.flowsheets.cases.addresses import key_of
from fluidry.flowsheets.cases.case import Case
from fluidry.flowsheets.core.definition import NOW, AirEquipment
from fluidry.flowsheets.core.network import End, Network, Placed
from fluidry.flowsheets.key_table import CASE_KEYS
from fluidry.properties import psychrometrics
from fluidry.properties.moist_air import MoistAir
from fluidry.properties.particle_sizes import DEFAULT_CLASSES
from fluidry.properties.shells import DEFAULT_SHELLS
from fluidry.properties.smooth import Expr
from fluidry.properties.wet_solids import WetSolids
from fluidry.unit_models.core.base import guess
from fluidry.unit_models.core.limits import Limit
from fluidry.unit_models.solids.spread import Spread


class Flowsheet:
    """`net` is the network as the whole plant sees it, and `sections` has it as each section does."""

    def __init__(self, case: Case) -> None:
        self.case = case
        self.model = ConcreteModel(name=case.name)
        fs = self.fs = self.model.fs = FlowsheetBlock(dynamic=False)
        self.net = net = Network(fs, case.plant.whole, CASE_KEYS)
        self.units, self.streams, self.bindings = net.units, net.streams, net.bindings
        self._add_properties()
        self._add_ambient()
        self._add_feed()
        if case.is_transient:
            fs.clock = Var(initialize=0.0, units=u.s)
            fs.clock.fix()
        if case.is_line:
            fs.section = Block(list(case.plant.sections))
        self.sections = [
            net.within(each, fs.section[each.name] if each.name else fs) for each in case.sections
        ]
        self._add_sections()
        #: The beds of the whole plant, which are numbered from 1 along the solids' path.
        self.stages = [stage for section in self.sections for stage in section.stages]
        TransformationFactory("network.expand_arcs").apply_to(self.model)
        #: Each with the name of its place.
        self.limits = list(self._limits())

    def _add_properties(self) -> None:
        fs, case = self.fs, self.case
        fs.air = MoistAir()
        shells = int(case.values.get("resolution.shells", DEFAULT_SHELLS))
        classes = int(case.values.get("resolution.size_classes", DEFAULT_CLASSES))
        fs.solids = WetSolids(material=case.material, shells=shells, size_classes=classes)
        for name in dict.fromkeys([*case.material.entries, "rate_factor"]):
            if key_of(f"material.{name}").numeric and name != "bushel":  # that is spent in reading the case
                self.net.bind(f"material.{name}", fs.solids.component(name))

    def _add_ambient(self) -> None:
        self.fs.ambient = self.fs.air.build_state_block(self.fs.time, defined_state=True)
        ambient = self.fs.ambient[NOW]
        ambient.flow_dry.fix(1.0)
        self.net.bind("ambient.temperature", ambient.temperature)
        if "ambient.altitude" in self.case:
            pressure = psychrometrics.standard_pressure(self.net.setting("ambient.altitude", u.m))
            self.net.derive("standard atmosphere", ambient.pressure, pressure)
        else:
            self.net.bind("ambient.pressure", ambient.pressure)
        if "ambient.humidity_ratio" in self.case:
            self.net.bind("ambient.humidity_ratio", ambient.humidity_ratio)
        elif "ambient.wet_bulb" in self.case:
            bulbs = self.net.setting("ambient.wet_bulb", u.K), ambient.temperature, ambient.pressure
            self.net.derive(
                "ambient humidity", ambient.humidity_ratio, psychrometrics.humidity_ratio_at_wet_bulb(*bulbs)
            )
        else:
            state = self.net.setting("ambient.relative_humidity"), ambient.temperature, ambient.pressure
            self.net.derive(
                "ambient humidity", ambient.humidity_ratio, psychrometrics.humidity_ratio_at(*state)
            )
        self.dead_state = DeadState(self.fs, ambient)

    def _add_feed(self) -> None:
        self.fs.feed = self.fs.solids.build_state_block(self.fs.time, defined_state=True)
        feed = self.feed = self.fs.feed[NOW]
        moisture = self.net.setting("feed.moisture")
        for shell, variable in feed.moisture.items():
            self.net.derive(f"even feed moisture {shell}", variable, moisture)
        if "feed.temperature" in self.case:
            self.net.bind("feed.temperature", feed.temperature)
        else:
            self.net.derive("feed at ambient", feed.temperature, self.fs.ambient[NOW].temperature)
        if "feed.dry_flow" in self.case:
            self.net.bind("feed.dry_flow", feed.flow_dry)
        elif "feed.wet_flow" in self.case:
            self.net.derive(
                "feed dry basis",
                feed.flow_dry,
                self.net.setting("feed.wet_flow", u.kg / u.s) / (1 + moisture),
            )
        else:
            feed.flow_dry.fix(1.0)  # a batch has no flow, and nothing reads this
            self.charge = self.net.setting("batch.wet_mass", u.kg) / (1 + moisture)

    def _add_sections(self) -> None:
        last: Placed | None = None
        for section in self.sections:
            build_section(section)
            for placed in () if self.case.is_batch else section.path:
                self._feed(placed, last.end("solids", "out") if last else None)
                last = placed
        if last:
            self.net.connect("product", "solids", last.end("solids", "out"), None, "product")
        self._pass_on_unevenness()
        #: The share of the product in each class of size, if the material has several.
        self.product_sizes = self._pass_on_sizes() if self.fs.solids.sizes else ()
        # From the beds outwards, so that a section uses its own exhaust before another gets what is left.
        on_air = [each for net in self.sections for each in net.equipment if isinstance(each, AirEquipment)]
        for kind, net in sorted(
            dict.fromkeys((type(each), each.net) for each in on_air), key=lambda at: -at[0].position
        ):
            kind.join([each for each in on_air if type(each) is kind and each.net is net])
        for section in self.sections:
            open_vents(section)

    def _pass_on_unevenness(self) -> None:
        """A mixed bed that averages a drying curve must know how much the particles that enter it differ."""
        path = [(net, placed) for net in self.sections for placed in net.path]
        takers = [i for i, (_, placed) in enumerate(path) if i and hasattr(placed.unit, "feed_moments")]
        spread = Spread(self.fs.solids.grid)
        for i, (net, placed) in enumerate(path[: max(takers, default=-1) + 1]):
            if i in takers:
                taken = list(placed.unit.feed_moments[NOW, :])
                for name, held, moment in zip(
                    ("variance", "skew"), taken, (spread.variance(), spread.third_moment), strict=True
                ):
                    held.unfix()
                    net.require(f"{name} to {placed.name}", held, moment)
                spread = spread.with_moments(*taken)
            spread = placed.unit.spread_out(NOW, spread)

    def _pass_on_sizes(self) -> Sequence[Expr]:
        """Each bed is fed the sizes that the units before it have left."""
        fed = shares = self.fs.solids.sizes.shares
        for net in self.sections:
            for unit in (placed.unit for placed in net.path):
                if shares is not fed and hasattr(unit, "feed_sizes"):
                    net.pass_sizes(unit.feed_sizes, shares)
                shares = unit.sizes_out(NOW, shares)
        return list(shares)

    def _feed(self, placed: Placed, source: End | None) -> None:
        inlet = placed.end("solids", "in")
        if source:
            self.net.connect(f"solids to {placed.name}", "solids", source, inlet)
            return
        self.net.connect("feed", "solids", None, inlet, "feed")
        for name, variable in self.feed.define_state_vars().items():
            for index, member in variable.items():
                self.net.require(
                    f"fed {name} {index or ''}".strip(), inlet.state.component(name)[index], member
                )

    def _limits(self) -> Iterator[tuple[str, Limit]]:
        for net in self.sections:
            units = (placed for placed in self.units.values() if placed.section == net.section.name)
            found = [(placed.name, limit) for placed in units for limit in placed.unit.limits(NOW)]
            found += [limit for equipment in net.equipment for limit in equipment.limits()]
            rated = (each for equipment in net.equipment for each in equipment.rated())
            found += [(each.place, each.limit(net)) for each in rated if each.key in net.section]
            for place, limit in (*found, *margins(net)):
                yield place, replace(limit, section=net.section.name)

    def estimate(self) -> None:
        """Starting values from the inputs alone, so that no earlier solution has a say."""
        net, ambient = self.net, self.net.ambient
        for variable, expression in net.derived:
            guess(variable, expression)
        self.dead_state.estimate()
        for state, flow in net.between_trains:
            state.copy_from(ambient)
            guess(state.flow_dry, flow())
        for train in (train for section in self.sections for train in section.trains):
            train.estimate()
        for stream in self.streams.values():
            if stream.phase == "water":
                guess(stream.state.temperature, ambient.temperature)
        for unit in (placed.unit for section in self.sections for placed in section.path):
            for name in ("solids_in", "solids_out"):
                if unit.component(name) is not None:
                    unit.component(name)[NOW].copy_from(self.feed)
            unit.estimate()
        for state, model in net.alike:
            state.copy_from(model)
