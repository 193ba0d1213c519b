"""How reports open: a summary on one page, or a sweep's summary."""

import math
import os
import re
import shutil
import subprocess
from dataclasses import replace

import pytest

import fluidry
from fluidry.api.blocks import to_text
from fluidry.api.datasheet import sections


def rows(result):
    return {grid.title: dict(grid.rows) for grid in sections(result)}


@pytest.mark.parametrize("case", ["batch", "spouted-batch", "plug-flow", "husk-plant", "heat-pump"])
def test_every_layout_has_every_section_in_plain_words(solved, case):
    text = to_text(solved(case).opening())
    assert len(rows(solved(case))) == 5 and "assumed" in text
    assert not re.search(r"\w_\w|\bnan\b|xergy", to_text(sections(solved(case))))


def test_a_line_has_the_plant_s_page_and_then_each_section_s_equipment(solved):
    result = solved("rice-mill")
    with result.showing():
        sheet, text = rows(result), to_text(result.opening())
    assert list(sheet["Moisture after each section"]) == ["flash", "rest", "finish", "cooler"]
    sources = [sheet["Heat and power"][f"Source in {name}"] for name in ("flash", "cooler")]
    assert sources == ["rice husk, direct", "no heater"]
    assert text.index("Per tonne of product") < text.index("finish: Well-mixed fluidized bed in 2 stages")


def test_a_dryer_with_no_heater_says_so():
    feed = {"feed.material": "paddy", "feed.wet_flow": "100 kg/h", "feed.moisture": "20 % wb"}
    assert (
        rows(fluidry.simulate(feed | {"dryer.diameter": "0.5 m"}))["Heat and power"]["Source"] == "no heater"
    )


def test_a_crowded_summary_prints_on_one_page_and_loses_no_warning(solved, tmp_path):
    if not (shutil.which("chromium") and shutil.which("pdftotext")):
        pytest.skip("chromium or pdftotext is not on PATH")
    warnings = [f"doubt {number} is short" for number in range(20)]
    replace(solved("husk-plant"), warnings=warnings).report(page := tmp_path / "report.html")
    flags = ["--headless", "--disable-gpu", "--disable-background-networking", "--disable-component-update"]
    flags += [f"--user-data-dir={tmp_path / 'profile'}", f"--print-to-pdf={tmp_path / 'report.pdf'}"]
    flags += ["--no-sandbox"] if hasattr(os, "geteuid") and os.geteuid() == 0 else []
    subprocess.run(["chromium", *flags, page.as_uri()], capture_output=True, timeout=120, check=True)
    text = subprocess.check_output(["pdftotext", tmp_path / "report.pdf", "-"], text=True)
    first = text.split("\f")[0]
    assert "Per tonne of product" in first and "More warnings follow" in first
    assert all(warning in text for warning in warnings)


def test_a_sweep_names_and_shades_its_limits_before_its_rows(tmp_path):
    swept = fluidry.sweep("four-stage", {"air.temperature": "40:60:3 degC", "air.flow": "30:130:4 kg/h"})
    assert "distributor_drop" in ", ".join(swept.table["warnings"])
    assert "past the least plate pressure drop" in repr(swept) and "distributor_drop" not in repr(swept)
    figure = swept.plot("product_moisture")
    assert any("plate pressure drop" in text.get_text() for text in figure.legends[0].get_texts())
    shading = [area for area in figure.axes[0].collections if any(area.hatches)]
    for point in swept.table.to_dict("records"):
        place = point["air.temperature"] - 273.15, point["air.flow"] * 3600
        if math.isclose(place[0], 50) and 31 < place[1] < 129:
            shaded = any(path.contains_point(place) for area in shading for path in area.get_paths())
            assert shaded == bool(point["warnings"])
    swept.report(tmp_path / "report.html")
    page = (tmp_path / "report.html").read_text("utf-8")
    assert page.index("12 points") < page.index("<figure>") < page.index("<h3>Points")
