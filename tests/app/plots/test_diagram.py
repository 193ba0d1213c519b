"""The flow diagram. Text is measured apart from the layout, by matplotlib's PDF renderer, in Helvetica."""

import base64
import functools
import io
import itertools
import re
from dataclasses import replace
from xml.etree import ElementTree

import numpy as np
import pytest
from matplotlib import rc_context
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.backends.backend_pdf import PdfFile, RendererPdf
from matplotlib.font_manager import FontProperties

import fluidry
from fluidry.api import schedule
from fluidry.flowsheets.building.builder import Flowsheet
from fluidry.flowsheets.cases.bundled import example_names
from fluidry.flowsheets.core import shapes
from fluidry.flowsheets.core.drawing import Symbol
from fluidry.flowsheets.solving.equipment_list import EquipmentList, Item
from fluidry.flowsheets.solving.tags import tags_of
from fluidry.plots.diagram import figure, svg
from fluidry.plots.diagram.content import Box, Content, Flow, Link, content_of, described
from fluidry.plots.diagram.geometry import Rect, around
from fluidry.plots.diagram.omissions import folded
from fluidry.plots.diagram.shapes import diagram_of
from fluidry.studies.benchmarks.random_cases import random_case, random_line

SVG = "{http://www.w3.org/2000/svg}"
BUNDLED = example_names()
COARSEST = {"resolution.elements": 1, "resolution.layers": 3}  # quickest to build, and drawn the same
WINDOW = (950, 400)  # pixels
UPRIGHT, SIDEWAYS = (width / 25.4 * 72 for width in (182, 269))  # points, across a report's A4 page
PDF = RendererPdf(PdfFile(io.BytesIO()), 72, 1, 1)


@functools.cache
def advance(character, bold):
    font = FontProperties(family="Helvetica", weight="bold" if bold else "medium", size=10)
    with rc_context({"pdf.use14corefonts": True}):  # between two letters, so that a space has a width too
        measure = PDF.get_text_width_height_descent
        return (
            measure(f"H{character.replace(chr(0x2013), '0')}H", font, False)[0]
            - measure("HH", font, False)[0]
        )


def diagram(result):
    with result.showing():
        return diagram_of(content_of(result))


def picture(result):
    with result.showing():
        return ElementTree.fromstring(svg.flowsheet(result))


def words(element):
    return [node.text for node in element.iter(f"{SVG}text")]


def buttons(root, kind):
    return {group.get("data-name"): group for group in root if group.get("class") == kind}


def points(element):
    return [tuple(map(float, pair.split(","))) for pair in element.get("points").split()]


def extent(text):
    """From the top of its capitals and ascenders to the foot of its descenders."""
    x, y = float(text.get("x")), float(text.get("y"))
    return Rect(
        x, y - 7.5, x + sum(advance(each, bool(text.get("font-weight"))) for each in text.text), y + 2.2
    )


def collisions(drawn):
    """Of what the SVG holds: texts, symbols, lines and the edge."""
    root, units = ElementTree.fromstring(svg.drawn(drawn)), drawn.frame.layout.content.boxes
    left, top, width, height = map(float, root.get("viewBox").split())
    texts, symbols, lines = [(text.text, extent(text)) for text in root.iter(f"{SVG}text")], [], []
    for element, group in zip(root, drawn.frame.groups, strict=True):
        outlines = [points(each) for each in element if each.get("points")]
        if group.owner[0] == "unit":
            symbols.append((group.name, around(*itertools.chain(*outlines))))
        elif group.owner[0] == "stream":
            lines += [(group.name, around(*ends)) for each in outlines for ends in itertools.pairwise(each)]
    pairs = [*itertools.combinations([*texts, *symbols], 2), *itertools.product(texts, lines)]
    found = [(a, b) for (a, one), (b, two) in pairs if one.overlaps(two)]
    ends = {link.name: (link.source, link.destination) for link in drawn.frame.layout.content.links}
    found += [(a, b) for a, one in lines for b, two in symbols if b not in ends[a] and one.overlaps(two)]
    for name, rect in (*texts, *symbols, *lines):
        if rect.left < left or rect.top < top or rect.right > left + width or rect.bottom > top + height:
            found.append((name, "the edge"))
    assert {name for name, _ in symbols} == set(units)
    return found


def unsolved(seed):
    """A random plant as it is built, with random values. Each unit that may idle does so by chance."""
    rng = np.random.default_rng(seed)
    case = fluidry.load_case(
        random_line(rng, 3, 2) if seed % 5 == 0 else random_case(rng, 12 if seed % 20 == 1 else 3)
    )
    mesh = {each.address(key): n for each in case.sections for key, n in COARSEST.items() if key in each}
    sheet = Flowsheet(fluidry.load_case(case, mesh))

    def size(_=None):
        return float(10 ** rng.uniform(-2.5, 1))

    items = {}
    for name, at in sheet.units.items():
        about = at.owner.describe(at).converted(size)
        about = replace(about, duty=1e5 * size() * (rng.random() < 0.8))
        items[name] = Item(name, at.section, at.label, at.number, at.symbol, about)
    flows = [
        Flow(
            name,
            each.phase,
            each.source or "",
            each.destination or "",
            size(),
            size(),
            rng.uniform(260, 900),
            size() / 20,
            size() / 20,
        )
        for name, each in sheet.streams.items()
    ]
    titles = {name: each.title for name, each in sheet.streams.items()}
    equipment = EquipmentList(items, titles, [items[at.name] for net in sheet.sections for at in net.path])
    bed, lines = equipment.beds[0].name, ("charge", "164 kg dry", "18 % wb", "28 degC")
    batch = [Link(str(ends), "solids", *ends, "", lines, is_stream=False) for ends in (("", bed), (bed, ""))]
    return described(equipment, flows, list(case.plant.sections), batch * case.is_batch)


@pytest.mark.parametrize("first", range(0, 200, 25))
def test_nothing_overlaps_in_random_plants(first):
    found = {seed: collisions(diagram_of(unsolved(seed))) for seed in range(first, first + 25)}
    assert {seed: each for seed, each in found.items() if each} == {}


@pytest.mark.parametrize("name", BUNDLED)
def test_a_bundled_case_is_whole_and_legible_in_a_window_and_on_an_upright_page(solved, name):
    drawn = diagram(solved(name))
    view = drawn.frame.outline
    assert collisions(drawn) == []
    assert view.width <= WINDOW[0] and view.height <= WINDOW[1] and 10 * UPRIGHT / view.width >= 7
    assert not any(box.is_fold for box in drawn.frame.layout.content.boxes.values())
    with solved(name).showing("us"):
        assert collisions(diagram_of(content_of(solved(name)))) == []


def test_an_overlap_would_be_found(solved):
    drawn = diagram(solved("husk-plant"))
    longer = {("stream", "solids to downcomer 1"): ("24 % wb", "hotter than there is room for")}
    assert ("hotter than there is room for", "stage 2") in collisions(
        drawn._replace(values=drawn.values | longer)
    )


def test_each_line_joins_its_own_units_and_no_working_unit_is_left_out(plant):
    drawn = diagram(plant)
    layout = drawn.frame.layout
    assert collisions(drawn) == []
    for link in (link for link in layout.content.links if link.phase != "dust"):
        line = layout.lines[link.name]
        for name, point in ((link.source, line[0]), (link.destination, line[-1])):
            assert not name or layout.symbols[name].padded(0.1).overlaps(around(point))
    if not any(box.is_fold for box in layout.content.boxes.values()):
        duties = plant.units[["heat", "work"]].abs().max(axis=1)
        assert set(duties.index[duties > 0.01 * duties.max()]) <= set(layout.places)


def test_solids_run_to_the_right_on_one_line_with_air_from_below(solved):
    places = diagram(solved("rice-mill")).frame.layout.places
    path = ["flash stage 1", "rest bin", "finish stage 2", "finish stage 3", "cooler stage 4"]
    assert [places[name] for name in path] == sorted((places[name][0], 0) for name in path)
    supply = [places[f"finish {name}"] for name in ("junction", "stage 2", "header", "heater", "fan")]
    assert supply == sorted(supply) and len({x for x, _ in supply}) == 1


def test_idle_units_and_empty_streams_are_left_out(solved):
    root = picture(solved("heat-pump"))  # a closed loop
    assert set(buttons(root, "unit")) == {"stage 1", "heater 1", "fan", "dehumidifier", "compressor"}
    assert {"intake", "exhaust"}.isdisjoint(buttons(root, "stream")) and "recycle" in buttons(root, "stream")
    assert "fan" not in buttons(picture(solved("single-stage")), "unit")  # its air comes under pressure
    root = picture(solved("husk-plant"))
    assert "preheater" not in buttons(root, "unit") and "exhaust of coolers" not in buttons(root, "stream")


@pytest.mark.parametrize(
    ("case", "unit", "shape"),
    [
        ("husk-plant", "stage 1", shapes.FLUID_BED),
        ("husk-plant", "heater", shapes.BURNER),
        ("husk-plant", "mixer", shapes.JOINT),
        ("plug-flow", "stage 1", shapes.LONG_BED),
        ("spouted-continuous", "stage 1", shapes.SPOUTED_BED),
        ("corn-column", "stage 1", shapes.COLUMN),
        ("flat-bed", "stage 1", shapes.FLAT_BED),
        ("sand-dryer", "cyclone", shapes.CYCLONE),
        ("rice-mill", "rest bin", shapes.BIN),
    ],
    ids=lambda each: each if isinstance(each, str) else "",
)
def test_a_unit_has_the_symbol_of_its_kind(solved, case, unit, shape):
    assert content_of(solved(case)).boxes[unit].shape is shape


def test_tubes_are_drawn_only_in_the_bed_that_has_them(solved):
    boxes = content_of(solved("salt-dryer")).boxes
    assert boxes["drying stage 1"].fittings == (shapes.TUBES,) and not boxes["cooling stage 2"].fittings


def test_the_tags_are_those_of_the_datasheet(plant):
    listed = {}
    for item in schedule.schedule({"": plant}, plant, {})[0]:
        listed.setdefault(item.place, set()).add(item.tag)
    boxes = [box for box in diagram(plant).frame.layout.content.boxes.values() if not box.is_fold]
    assert all(box.tag in listed.get(box.name, {""}) for box in boxes) and boxes[0].tag


@pytest.mark.parametrize("more", [{}, {"recycle.fraction": 0.5}, {"air.shared": True}], ids=str)
def test_twelve_stages_are_folded_until_they_are_legible(more):
    drawn = diagram(fluidry.simulate("four-stage", {"dryer.stages": 12} | more))
    boxes, view = drawn.frame.layout.content.boxes, drawn.frame.outline
    assert {"stage 1", "stage 12"} <= set(boxes) and sum(box.is_fold for box in boxes.values()) == 1
    assert view.width <= WINDOW[0] and 10 * SIDEWAYS / view.width >= 7
    assert collisions(drawn) == []


def test_folding_joins_no_stages_of_different_sections():
    def line_of(sections):
        beds = [
            Box(f"{section} stage {n}", f"stage {n}", section, "stage", n, Symbol(is_bed=True))
            for n, section in enumerate(sections, 1)
        ]
        return Content({bed.name: bed for bed in beds}, [])

    assert len(folded(line_of("abcdefghij"), 1).boxes) == 10
    kept = [box.title for box in folded(line_of("aaaabb"), 1).boxes.values()]
    assert kept == ["stage 1", "stages 2\u20133", "stage 4", "stage 5", "stage 6"]


def test_a_batch_shows_its_charge_and_its_end(solved):
    # 200 kg at 18 % wb is 164 kg dry at 22 % db, and the target of 13 % wb is 14.9 % db.
    streams = buttons(picture(solved("heat-pump")), "stream")
    assert {"charge", "164 kg dry", "18 % wb"} <= set(words(streams["feed"]))
    assert "13 % wb" in words(streams["product"])


def test_a_tag_has_no_letter_for_a_joining_word():
    assert tags_of([("", "Duct from the cooler"), ("", "Tempering bin")], [""]) == {0: "DC-101", 1: "TB-101"}


def test_a_furnace_shows_its_fuel(solved):
    result = solved("husk-plant")
    fuel = f"rice husk {result.summary['fuel_flow'] * 3600:.0f} kg/h"
    assert fuel in words(buttons(picture(result), "unit")["heater"])


def test_each_unit_of_a_line_stands_in_the_band_of_its_section(solved, chain):
    for result in (solved("rice-mill"), chain):
        layout = diagram(result).frame.layout
        assert list(buttons(picture(result), "section")) == list(result.sections.index)
        for name, rect in layout.symbols.items():
            left, right = layout.sections[name.split()[0]]
            assert left < rect.left and rect.right < right
    assert {"5 min", "40 min", "silo"} <= set(words(picture(chain)))


def test_an_unknown_unit_that_no_stream_joins_is_a_box_in_its_section_and_its_name_stays_text(solved):
    content, name = content_of(solved("rice-mill")), '<b a="1">&generator'
    lone = Box(name, name, "cooler", name, None, Symbol())
    drawn = diagram_of(Content(content.boxes | {name: lone}, content.links))
    assert drawn.frame.layout.symbols[name].left > drawn.frame.layout.sections["cooler"][0]
    assert words(buttons(ElementTree.fromstring(svg.drawn(drawn)), "unit")[name]) == [name]
    assert collisions(drawn) == []


def test_each_unit_and_stream_is_one_button_in_the_order_of_the_solids_and_then_the_air(solved):
    result = solved("husk-plant")
    root = picture(result)
    assert root.get("role") == "group" and root.get("width") is None
    for kind, known in (("unit", result.units.index), ("stream", result.streams.index)):
        for name, group in buttons(root, kind).items():
            assert name in known and group.find(f"{SVG}rect[@class='hit']") is not None
            assert [group.get(key) for key in ("role", "tabindex", "aria-label")] == ["button", "0", name]
    names = [group.get("data-name") for group in root if group.get("role")]
    order = ["feed", "stage 1", "stage 3", "product", "intake", "mixer", "fan", "heater", "exhaust", "fan 3"]
    assert [name for name in names if name in order] == order and len(set(names)) == len(names)


@pytest.mark.parametrize("families", [figure.FAMILIES, ()], ids=["as installed", "without Arial's like"])
def test_the_figure_has_the_texts_of_the_svg_within_their_room(solved, monkeypatch, families):
    monkeypatch.setattr(figure, "FAMILIES", families)
    result = solved("rice-mill")
    drawn, texts = result.plot_flowsheet(), list(picture(result).iter(f"{SVG}text"))
    drawn.set_dpi(300)
    FigureCanvasAgg(drawn).draw()
    (axis,) = drawn.axes
    assert [text.get_text() for text in axis.texts] == [text.text for text in texts]
    for shown, text in zip(axis.texts, texts, strict=True):
        assert shown.get_window_extent().transformed(axis.transData.inverted()).x1 < extent(text).right + 3


def test_the_datasheet_in_a_report_has_the_diagram_of_the_workbench(solved, tmp_path):
    result = solved("rice-mill")
    result.report(tmp_path / "report.html", units="us")
    datasheet = (tmp_path / "report.html").read_text("utf-8").partition('<div class="specification">')[2]
    (source,) = re.findall(r'<figure><figcaption>Flowsheet<[^"]*"Flowsheet" src="[^,]*,([^"]*)"', datasheet)
    with result.showing("us"):
        assert base64.b64decode(source).decode() == svg.flowsheet(result)


def test_the_svg_stays_in_place_while_its_values_change():
    cool, warm = (
        svg.flowsheet(fluidry.simulate("husk-plant", {"air.temperature": f"{degrees} degC"}))
        for degrees in (71, 74)
    )
    assert ">71 degC<" in cool and ">74 degC<" in warm and ">71 degC<" not in warm
    assert re.sub(">[^<]+<", "><", cool) == re.sub(">[^<]+<", "><", warm)


def test_a_line_like_those_that_are_sized_is_legible_in_a_window_and_on_an_upright_page():
    fired = {"heater.source": "rice-husk", "air.duct_pressure_drop": "500 Pa"}
    bed = {"type": "plug-flow", "length": "3 m", "width": "0.8 m"}
    column = {"type": "packed", "stages": 2, "area": "12 m2", "depth": "0.3 m"}
    sections = {
        "flash": fired | {"dryer": bed, "air.temperature": "120 degC", "air.velocity": "2.3 m/s"},
        "rest": {"tempering.time": "30 min"},
        "finish": fired | {"dryer": column, "air.temperature": "45 degC", "air.velocity": "0.3 m/s"},
    }
    sections["flash"] |= {"recycle.fraction": 0.6, "cyclone.type": "stairmand"}
    sections["finish"] |= {"air.shared": True, "recycle.fraction": 0.3}
    feed = {"material": "paddy", "wet_flow": "5 t/h", "moisture": "26 % wb"}
    drawn = diagram(fluidry.simulate({"feed": feed, "line": list(sections)} | sections))
    view = drawn.frame.outline
    assert collisions(drawn) == []
    assert view.width <= WINDOW[0] and view.height <= WINDOW[1] and 10 * UPRIGHT / view.width >= 7
