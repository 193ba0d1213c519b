"""The units that this trade writes, and only those. Pint does the arithmetic."""

import re
import unicodedata

from fluidry.inputs.errors import InputError

#: Pint's expression for a unit, and its spellings in any letter case.
_SPELLINGS = {
    "kilogram": "kg kgs kilo kilos",
    "gram": "g gm gms",
    "metric_ton": "t mt mts tonne tonnes metricton metrictons metrictonne metrictonnes",
    "100 * kilogram": "q qtl qtls quintal quintals",
    "pound": "lb lbs lbm",
    "ounce": "oz",
    "short_ton": "shortton shorttons uston ustons",
    "long_ton": "longton longtons",
    "second": "s sec secs",
    "millisecond": "ms",
    "minute": "min mins",
    "hour": "h hr hrs hour",
    "day": "d day days",
    "metric_ton / hour": "tph mtph",
    "metric_ton / day": "tpd mtpd",
    "kilogram / hour": "kgph",
    "meter": "m mtr mtrs",
    "centimeter": "cm cms",
    "decimeter": "dm",
    "millimeter": "mm",
    "kilometer": "km",
    "micrometer": "um \u03bcm",
    "inch": "in inch",
    "foot": "ft foot feet",
    "yard": "yd yard",
    "meter ** 2": "sqm",
    "foot ** 2": "sqft",
    "meter ** 3": "cum cbm",
    "foot ** 3": "cuft",
    "liter": "l",
    "centimeter ** 3": "cc ml",
    "foot / minute": "fpm",
    "foot / second": "fps",
    "meter / second": "mps",
    "mile / hour": "mph",
    "foot ** 3 / minute": "cfm acfm",
    "meter ** 3 / hour": "cmh",
    "meter ** 3 / minute": "cmm",
    "pascal": "pa",
    "hectopascal": "hpa mbar mb",
    "kilopascal": "kpa",
    "megapascal": "mpa",
    "bar": "bar bars bara",
    "atmosphere": "atm",
    "psi": "psi psia",
    "mmHg": "mmhg torr",
    "inHg": "inhg",
    "9.80665 * pascal": "mmwater mmwc mmwg mmaq",
    "249.08891 * pascal": "inwater inwc inwg",
    "newton": "n",
    "force_kilogram": "kgf",
    "joule": "j",
    "kilojoule": "kj",
    "megajoule": "mj",
    "gigajoule": "gj",
    "watt * hour": "wh",
    "kilowatt * hour": "kwh",
    "calorie": "cal",
    "kilocalorie": "kcal",
    "Btu": "btu btus",
    "1e6 * Btu": "mmbtu",
    "watt": "w watt",
    "kilowatt": "kw",
    "horsepower": "hp",
    "mole": "mol mole",
    "kilomole": "kmol",
    "kelvin": "k c degc degk",
    "rankine": "f degf degr",
    "kilogram * kelvin": "kgk kgc kgdegc",
}
_ANY_CASE = {spelling: unit for unit, spellings in _SPELLINGS.items() for spelling in spellings.split()}
_BY_CASE = {"mg": "milligram", "Mg": "metric_ton", "MW": "megawatt", "MWh": "megawatt * hour"}
_WHICH_TON = "write t (1,000 kg), short ton (907 kg) or long ton (1,016 kg)"
_ABSOLUTE = "give the absolute pressure, such as psia, bar or kPa"
_ACTUAL = "give the air's mass flow, or its actual volume"
#: Spellings with two ordinary meanings, and what to write in their place.
_AMBIGUOUS = {
    **dict.fromkeys(("ton", "tons"), _WHICH_TON),
    **dict.fromkeys(("cwt", "hundredweight"), "write lb or kg"),
    **dict.fromkeys(("gal", "gallon", "gallons"), "write L or m3"),
    **dict.fromkeys(("psig", "barg", "kpag", "atg"), _ABSOLUTE),
    **dict.fromkeys(("scfm", "nm"), _ACTUAL),
    **dict.fromkeys(("deg", "degree", "degrees"), "write degC or degF"),
    "mg": "write mg (milligram) or t (tonne)",
    "mw": "write MW or W",
    "mbtu": "write Btu or MMBtu",
    "mPa": "write MPa or Pa",
    "mJ": "write MJ or J",
}
#: Slope and offset to kelvin.
_SCALES = {
    **dict.fromkeys(("k", "degk", "kelvin", "kelvins"), (1.0, 0.0)),
    **dict.fromkeys(("c", "degc", "oc", "celsius", "degcelsius", "centigrade"), (1.0, 273.15)),
    **dict.fromkeys(("f", "degf", "of", "fahrenheit", "degfahrenheit"), (5 / 9, 459.67 * 5 / 9)),
    **dict.fromkeys(("degr", "rankine"), (5 / 9, 0.0)),
}
_PHRASES = (
    (r"[°º˚]\s*|\b(?:delta_)?deg(?:rees?)?[ ._]*(?=[cfkr](?:elsius|ahrenheit)?\b)", "deg"),
    (r"\b(metric|short|long|us)[ _-]*(?=ton)", r"\1"),
    (r"\b(sq|cu)[ .]*(?=m\b|ft\b)", r"\1"),
    (r"h2o\b", "water"),
    (r"\b(mm|in)[ .]*(?=(?:water|wc|wg|hg)\b)", r"\1"),
    (r"\bm\.t\.?", "mt"),
    (r"(^|\s+)per\s+", "/"),
    (r'^"$', "in"),
)
_FACTOR = re.compile(r"([^\W\d]+)(?:(?:\^|\*\*)?(-?\d)(?![\d^]|\*\*))?[\s*·.()]*")
_SPELT_OUT = 5  # letters; a word this long is a unit's full name, and no prefix run together with a symbol


class AmbiguousUnitError(InputError):
    """A unit has two ordinary meanings."""


def _plain(unit: str) -> str:
    text = unicodedata.normalize("NFKC", unit.replace("º", "°").replace("˚", "°")).replace("\u2212", "-")
    for pattern, replacement in _PHRASES:
        text = re.sub(pattern, replacement, text, flags=re.IGNORECASE)
    return text.strip()


def _word(word: str) -> str:
    if word in _BY_CASE:
        return _BY_CASE[word]
    if advice := _AMBIGUOUS.get(word) or _AMBIGUOUS.get(word.lower()):
        raise AmbiguousUnitError(f"{word!r} has more than one meaning: {advice}")
    if word.lower() not in _ANY_CASE and len(word) < _SPELT_OUT:
        raise ValueError(word)
    return _ANY_CASE.get(word.lower(), word.lower())


def _expression(unit: str) -> str:
    """Whatever follows the first stroke divides, as in W/m2 K."""
    factors = ["1"]
    for position, part in enumerate(_plain(unit).split("/")):
        part = part.strip(" (")
        rest = _FACTOR.sub("", part)
        if rest not in ("", "1") if position == 0 else rest or not part:
            raise ValueError(unit)
        for word, power in _FACTOR.findall(part):
            factors.append(f"({_word(word)}) ** {int(power or 1) * (-1 if position else 1)}")
    return " * ".join(factors)


def conversion(unit: str, si: str) -> tuple[float, float]:
    """(slope, offset) from a unit to an SI one. Raises ValueError if it is no unit of that quantity."""
    if si == "K" and (scale := _SCALES.get(_plain(unit).replace(" ", "").lower())):
        return scale
    ratio = f"({_expression(unit)}) / ({_expression(si)})"
    if si == "K":  # any other spelling of a temperature would lose its zero
        raise ValueError(unit)
    # Pyomo's registry, because loading a second one would cost a third of a second.
    from pyomo.core.base.units_container import units

    try:
        return float(f"{units.pint_registry.parse_expression(ratio).to('').magnitude:.12g}"), 0.0
    except Exception:  # pint's parser raises many unrelated types
        raise ValueError(unit) from None
