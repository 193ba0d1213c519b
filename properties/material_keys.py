"""What a material may say, and which of its keys go together."""

from collections.abc import Callable, Mapping
from typing import NamedTuple

from fluidry.inputs.keys import Key
from fluidry.inputs.point_lists import PointsKey
from fluidry.inputs.sieve_analysis import SieveKey
from fluidry.properties.isotherms import ISOTHERMS

#: The value of `isotherm` for one that is given by its points.
TABLE = "table"
BEDS = ("cross-flow", "countercurrent", "plug-flow", "spouted", "wall-heated", "packed")
_CURVE, _GRAIN = ("drying-curve",), ("diffusion",)

MATERIAL_KEYS = {
    "kinetics": Key(
        "text", "Particle model. A drying curve, unless there is a diffusivity", choices=(*_CURVE, *_GRAIN)
    ),
    "diameter": Key(
        "m",
        "Of the equivalent sphere; of several sizes, the median by mass",
        low=2e-5,
        high=0.03,
        required=True,
    ),
    "size_spread": Key("", "Geometric standard deviation of sizes that are log-normal by mass", None, 1, 4),
    "sieve": SieveKey("text", "A sieve analysis: pairs of an opening or the pan, and what stays on it"),
    "carry_over_factor": Key("", "Multiplies the rate at which the air carries fines off", 1, 0, 1000),
    "density": Key("kg/m3", "Particle density at `density_moisture`", low=100, high=10000, required=True),
    "density_moisture": Key("db", "Moisture at which `density` holds", "0 db", 0, 3),
    "voidage": Key("fraction", "Voidage at rest and at minimum fluidization", 0.4, 0.2, 0.8),
    "sphericity": Key(
        "", "Surface of that sphere over the particle's. Brings in Ergun's equation", None, 0.2, 1
    ),
    "minimum_fluidization_velocity": Key(
        "m/s", "Measured in room air, at `density_moisture`. Scales the correlation", None, 1e-4, 20
    ),
    "airflow_a": Key(
        "", "A packed bed drops a V^2/ln(1 + b V) Pa/m, at V m/s. Ergun's law if not given", None, 1, 1e9
    ),
    "airflow_b": Key("", "That b", None, 0.01, 1e4),
    "specific_heat": Key("J/(kg K)", "Of the dry solid", low=100, high=5000, required=True),
    "max_temperature": Key(
        "K", "The solids must stay under it, as under a melting point", None, 273.15, 2000
    ),
    "bushel": Key("kg", "The mass of a trade bushel, for a feed given in bushels", None, 5, 50),
    "contact_factor": Key("", "Multiplies gas-to-particle heat and mass transfer", 1, 1e-4, 100),
    "critical_moisture": Key(
        "db", "Where the falling rate starts. Assumed if not given", None, 1e-4, 10, needs=_CURVE
    ),
    "equilibrium_moisture": Key("db", "Where drying stops", "0 db", 0, 3, needs=_CURVE),
    "curve_exponent": Key("", "Shape of the falling rate; 1 is linear", 1, 0.2, 5, needs=_CURVE),
    "curve": PointsKey(
        "text",
        "The falling rate as pairs of normalised moisture and relative rate, from [0, 0] to [1, 1]",
        needs=_CURVE,
        columns=(Key("", "normalised moisture", low=0, high=1), Key("", "relative rate", low=0, high=1)),
        rising=True,
    ),
    "critical_humidity": Key(
        "fraction", "Over a soluble crystal's wet surface. Wetter air wets it", None, 0.05, 1, needs=_CURVE
    ),
    "diffusivity": Key("m2/s", "At `reference_temperature`", None, 1e-16, 1e-5, required=True, needs=_GRAIN),
    "reference_temperature": Key("K", "Of `diffusivity`", "50 degC", 263.15, 473.15, needs=_GRAIN),
    "activation_energy": Key("J/mol", "Of diffusion", None, 0, 1.5e5, required=True, needs=_GRAIN),
    "diffusivity_slope": Key(
        "",
        "The diffusivity goes as exp(slope X), with X the kernel's mean moisture",
        None,
        -20,
        40,
        needs=_GRAIN,
    ),
    "reference_moisture": Key(
        "db", "At which `diffusivity` holds, if it has a slope", "0.2 db", 0, 3, needs=_GRAIN
    ),
    "hull_resistance": Key(
        "", "Of the hull, over the kernel's own radius/diffusivity: 1/Biot", 0, 0, 1000, needs=_GRAIN
    ),
    "isotherm": Key(
        "text", "Form of the sorption isotherm. Diffusion needs a formula", choices=(*ISOTHERMS, TABLE)
    ),
    "isotherm_a": Key("", "First constant of the isotherm", required=True),
    "isotherm_b": Key("", "Second constant of the isotherm", required=True),
    "isotherm_c": Key("", "Third constant of the isotherm", required=True),
    "isotherm_points": PointsKey(
        "text",
        "Pairs of relative humidity and moisture, for any temperature",
        required=True,
        needs=_CURVE,
        columns=(Key("fraction", "relative humidity", low=0, high=1), Key("db", "moisture", low=0, high=10)),
        rising=True,
    ),
    "isotherm_scale": Key("", "Multiplies the isotherm's moisture", None, 0.1, 10),
    "sorption_heat": Key("J/kg", "Heat of sorption above latent, when dry", "0 J/kg", 0, 2e7),
    "sorption_decay": Key("", "The heat of sorption falls as exp(-decay X)", 20, 0.1, 200),
    "viability_ke": Key(
        "", "Ellis and Roberts's KE, for sigma in days. Brings in germination", None, 0, 20, needs=_GRAIN
    ),
    "viability_cw": Key("", "Their CW, for moisture in % wb", None, 0, 12, needs=_GRAIN),
    "viability_ch": Key("", "Their CH, for degC", None, 0, 0.2, needs=_GRAIN),
    "viability_cq": Key("", "Their CQ", None, 0, 0.005, needs=_GRAIN),
    "glass_temperature": Key("K", "The glass transition of bone-dry grain", None, 200, 500, needs=_GRAIN),
    "glass_slope": Key(
        "", "It falls by this many K for each point of wet-basis moisture", None, 0, 20, needs=_GRAIN
    ),
    "storage_a": Key(
        "",
        "Safe days in store are exp(a - b T + c/M^2). Brings in `storage_time_used`",
        None,
        -20,
        20,
        needs=_GRAIN,
    ),
    "storage_b": Key("", "That b, for T in degC", None, 0, 1, needs=_GRAIN),
    "storage_c": Key("", "That c, for M in % wb", None, 0, 1e4, needs=_GRAIN),
    "safe_pass": Key("points", "Results warn if one pass removes more", None, 0, 1, needs=_GRAIN),
    "rate_factor": Key(
        "", "This lot dries so many times as fast as the material. 1 if not given", None, 1e-3, 1e3
    ),
    "rate_uncertainty": Key("", "A lot may dry this many times faster or slower", 2, 1, 100),
    "equilibrium_uncertainty": Key(
        "", "A lot may settle this many times wetter or drier", None, 1, 10, needs=_CURVE
    ),
    "simplified": Key(
        "flag", "Kernels do not swell, and a mixed bed takes a drying curve at its mean moisture"
    ),
    "fitted_in": Key("text", "For a rig's lot: results warn in any other kind of bed", choices=BEDS),
}
#: A value of one of these was found together with the others, so it holds only beside the same ones.
RATE_KEYS = (
    "diffusivity",
    "reference_temperature",
    "activation_energy",
    "diffusivity_slope",
    "reference_moisture",
    "hull_resistance",
    "isotherm_scale",
    "contact_factor",
    "critical_moisture",
    "equilibrium_moisture",
    "curve_exponent",
    "curve",
)
ISOTHERM_CONSTANTS = ("isotherm_a", "isotherm_b", "isotherm_c")
#: A calibrated band no longer holds once one of these is changed.
CALIBRATED_KEYS = (*RATE_KEYS, "kinetics", "isotherm", *ISOTHERM_CONSTANTS, "isotherm_points", "simplified")
#: The constants that must be positive for an isotherm to rise with moisture.
_POSITIVE = {"modified-henderson": "ab", "chung-pfost": "b", "modified-oswin": "ac", "modified-halsey": "c"}


def positive_constants(isotherm: str) -> list[str]:
    return [f"isotherm_{letter}" for letter in _POSITIVE.get(isotherm, "abc")]


class Beside(NamedTuple):
    """A key counts only where this holds of the other keys' values."""

    holds: Callable[[Mapping[str, object]], bool]
    #: As in "it applies only with an isotherm".
    text: str


_SORBS = Beside(lambda values: "isotherm" in values, "with an isotherm")
_HAS_NO_ISOTHERM = Beside(lambda values: "isotherm" not in values, "without an isotherm")
ONLY_BESIDE = {
    "size_spread": Beside(lambda values: "sieve" not in values, "without a sieve analysis"),
    "carry_over_factor": Beside(
        lambda values: "sieve" in values or "size_spread" in values, "with a size_spread or a sieve analysis"
    ),
    "reference_moisture": Beside(lambda values: "diffusivity_slope" in values, "with a diffusivity_slope"),
    "curve_exponent": Beside(lambda values: "curve" not in values, "without a curve's points"),
    **dict.fromkeys(("equilibrium_moisture", "critical_humidity"), _HAS_NO_ISOTHERM),
    **dict.fromkeys(("isotherm_scale", "sorption_heat", "sorption_decay"), _SORBS),
    **dict.fromkeys(
        ISOTHERM_CONSTANTS,
        Beside(lambda values: values.get("isotherm") in ISOTHERMS, "with an isotherm's formula"),
    ),
    "isotherm_points": Beside(lambda values: values.get("isotherm") == TABLE, f"with isotherm = {TABLE!r}"),
}
#: For a solid whose drying was never measured. All are assumed, and so is a band to match.
UNMEASURED = {
    "critical_moisture": "2 % db",
    "equilibrium_moisture": "0.05 % db",
    "rate_uncertainty": 10,
    "equilibrium_uncertainty": 4,
}
