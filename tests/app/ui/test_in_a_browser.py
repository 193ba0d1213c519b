"""Each path through the workbench, in Chromium, against `fluidry ui` as a process of its own."""

import http.client
import json
import math
import re
import tomllib
from urllib.parse import parse_qs, urlsplit

import openpyxl
import pytest

import fluidry
from fluidry.flowsheets.cases.bundled import example_path
from fluidry.studies.benchmarks.browser import AT_REST, lacking

pytestmark = pytest.mark.skipif(bool(lacking()), reason=lacking())


def test_everything_follows_a_slider_while_it_is_held(user, tmp_path):
    user.start("design")
    page = user.page
    parts = [page.locator(".flowsheet"), page.locator(".band").first, page.locator(".messages")]
    parts += [
        page.get_by_role("figure", name=name) for name in ("Moisture", "Psychrometric", "Operating window")
    ]
    before = [part.inner_html() for part in parts]
    slider = user.field("air.temperature").get_by_role("slider")
    track = slider.bounding_box()
    x, y = track["x"] + track["width"] / 2, track["y"] + track["height"] / 2
    page.mouse.move(x, y)
    page.mouse.down()
    page.mouse.move(x + 40, y, steps=20)
    position = int(slider.input_value())
    user.expect(user.box("air.temperature")).to_have_value(str(position))
    user.sees(result := fluidry.simulate("design", {"air.temperature": f"{position} degC"}))
    assert position > 110 and all(part.inner_html() != html for part, html in zip(parts, before, strict=True))
    user.expect(page.locator(".flowsheet")).to_contain_text(f"{position} degC")
    user.expect(page.locator(".messages .warning")).to_have_text(result.warnings)
    low, high = (f"{100 * end:.3g}" for end in result.band["product_moisture"])
    user.expect(parts[1]).to_have_text(f"{low} to {high}")
    page.mouse.up()


def test_a_dryer_that_cannot_work_and_a_bad_value_show_no_numbers(user):
    user.start("four-stage")
    user.type("air.flow", "5")
    with pytest.raises(fluidry.NoSolutionError) as refusal:
        fluidry.simulate("four-stage", {"air.flow": "5 kg/h"})
    user.expect(user.page.locator(".answer")).to_have_text(f"No solution: {refusal.value}")
    user.expect(user.page.locator(".charts svg:visible")).to_have_count(0)
    user.expect(user.page.locator(".flowsheet")).not_to_contain_text("kg/h")
    user.type("air.flow", "fast")
    user.expect(user.field("air.flow").get_by_role("alert")).to_contain_text(
        "must start with a finite number"
    )
    user.expect(user.box("air.flow")).to_have_attribute("aria-invalid", "true")
    user.expect(user.page.locator(".card")).to_have_count(0)
    user.type("air.temperature", "350, 340")
    user.type("air.flow", "1 kg/min")
    user.expect(user.page.locator(".answer")).to_contain_text("has 2 values")
    user.type("air.temperature", "353")
    user.expect(user.page.locator(".flowsheet")).to_contain_text("60 kg/h")
    user.page.reload()
    user.sees(fluidry.simulate("four-stage", {"air.flow": "60 kg/h"}))


def test_from_a_duty(user, tmp_path):
    panel = user.tab("Start")
    user.choose("Solids", "wheat")
    for label, text in (("Wet feed", "200 kg"), ("Feed moisture", "18 % wb"), ("Target moisture", "15 % wb")):
        panel.get_by_label(label).fill(text)
    user.press("Size the dryer")
    user.expect(user.box("batch.wet_mass")).to_have_value("200")
    user.sees(sized := fluidry.simulate(user.case(tmp_path)))
    assert (
        sized.summary["product_moisture"] == pytest.approx(15 / 85) and sized.case["feed.material"] == "wheat"
    )
    user.expect(user.tab("Start")).to_contain_text("Layouts tried")


def test_an_opened_file_with_its_material_and_its_text(user, tmp_path, cli):
    hostile = "<img src=x onerror=alert(1)>`${alert(1)}`</script>{{1+1}}"
    text = example_path("countercurrent").read_text("utf-8").replace('"wheat"', '"mine.toml"')
    (tmp_path / "own.toml").write_text(re.sub("title = .*", f"title = '{hostile}'", text), "utf-8")
    (tmp_path / "mine.toml").write_text(f"format = 2\nname = '{hostile}'\nbase = 'barley'\n", "utf-8")
    panel = user.tab("Start")
    user.upload(tmp_path / "own.toml")
    user.expect(panel.get_by_role("alert").filter(has_text="open that too")).to_be_visible()
    user.upload(tmp_path / "own.toml", tmp_path / "mine.toml")
    user.sees(result := fluidry.simulate(tmp_path / "own.toml"))
    user.expect(user.tab("Tables")).to_contain_text(hostile)
    user.page.reload()
    user.expect(user.page.locator(".top .title")).to_have_text(hostile)
    user.expect(user.page.locator(".answer")).to_contain_text(hostile)
    assert not user.page.locator('img[src="x"]').count()
    (saved := tmp_path / "saved").mkdir()
    user.download("Download the material file", saved)
    assert fluidry.simulate(user.case(saved)).summary == result.summary


def test_the_downloads_and_the_command_line_have_the_page_s_numbers(user, tmp_path, cli):
    user.start("husk-plant")
    user.type("feed.moisture", "23 % wb")
    user.sees(result := fluidry.simulate("husk-plant", {"feed.moisture": "23 % wb"}))
    run = cli("run", user.download("Download the case", tmp_path), "--json")
    assert json.loads(run.stdout)["summary"] == result.summary
    report = user.download("Download the report", tmp_path).read_text("utf-8")
    assert f"{user.card('product_moisture').inner_text()} % wb" in report
    book = openpyxl.load_workbook(user.download("Download the workbook", tmp_path))
    summary = {name: value for name, value, _ in book["summary"].values}
    assert summary["product_moisture"] == pytest.approx(result.summary["product_moisture"], rel=1e-12)


def test_a_point_of_the_map_is_taken(user):
    user.start("design")
    panel = user.tab("Map")
    for label, texts in (("From", ("70", "1.6")), ("To", ("110", "2.6"))):
        for place, text in enumerate(texts):
            panel.get_by_role("textbox", name=label, exact=True).nth(place).fill(text)
    user.press("Draw the map")
    user.expect(panel).to_contain_text("the highest temperature allowed for the solids")
    chart = panel.locator(".nicegui-echart")
    user.expect(chart.locator("canvas").first).to_be_visible()
    x, y = chart.evaluate("chart => getElement(chart).chart.convertToPixel('grid', [4, 12])")
    chart.click(position={"x": x, "y": y})
    user.sees(fluidry.simulate("design", {"air.temperature": "78 degC", "air.velocity": "2.2 m/s"}))
    user.page.keyboard.press("ArrowRight")
    user.expect(user.box("air.temperature")).to_have_value("80")
    legend = panel.get_by_text("Hatched points").inner_text()
    user.type("recycle.fraction", "0")
    user.expect(panel.get_by_text("Hatched points")).not_to_have_text(legend)
    user.expect(lowest := panel.get_by_role("textbox", name="From", exact=True).first).to_have_value(
        "70 degC"
    )
    user.expect(panel.locator(".map")).to_have_attribute("data-state", "current")
    lowest.fill("60")
    user.expect(panel.locator(".map")).to_have_attribute("data-state", "late")


def test_optimising_shows_progress_can_be_cancelled_and_is_taken(user, tmp_path):
    user.start("design")
    panel = user.tab("Optimise")
    most_stages = panel.get_by_role("textbox", name="To", exact=True).last
    user.expect(most_stages).to_have_value("8")
    most_stages.fill("60")
    user.press("Find the best")
    user.expect(panel.get_by_role("status")).to_contain_text(re.compile(r"\d of 60"))
    user.press("Cancel")
    user.expect(panel.get_by_role("alert")).to_have_text("Cancelled.")
    most_stages.fill("3")
    user.press("Find the best")
    user.press("Take this design")
    user.expect(user.box("dryer.stages")).to_have_value("3")
    vary = fluidry.load_case("design").optimize["vary"] | {"dryer.stages": "1:3"}
    user.sees(best := fluidry.optimize("design", vary).result)
    assert fluidry.simulate(user.case(tmp_path)).warnings == best.warnings


def test_a_limit_counts_after_the_same_case_is_opened_again(user):
    for _ in range(2):
        user.start("four-stage")
        panel = user.tab("Optimise")
    panel.get_by_label("At most").fill("0.5 % db")
    user.press("Find the best")
    user.press("Take this design")
    user.expect(user.card("product_moisture")).to_have_text("0.5")
    user.expect(panel.locator(".blocks")).to_have_attribute("data-state", "current")
    panel.get_by_label("At most").fill("0.4 % db")
    user.expect(panel.locator(".blocks")).to_have_attribute("data-state", "late")


def test_pins_are_compared_and_a_reload_loses_nothing(user):
    user.start("four-stage")
    user.press("Pin")
    panel = user.tab("Compare")
    panel.get_by_label("Name").fill("<b>hot</b>")
    user.type("air.temperature", "330")
    heat = [fluidry.simulate("four-stage", {"air.temperature": f"{kelvin} K"}) for kelvin in (353, 330)]
    row = ["Heat input", "kW", *(f"{result.summary['heat_input'] / 1000:.4g}" for result in heat)]
    user.expect(panel.get_by_role("row", name="Heat input").first.get_by_role("cell")).to_have_text(row)
    user.page.get_by_role("button", name="Ambient").click()
    user.type("ambient.temperature", "hot")
    user.expect(user.field("ambient.temperature").get_by_role("alert")).not_to_be_empty()
    user.page.reload()
    user.expect(user.box("air.temperature")).to_have_value("330")
    user.expect(user.box("ambient.temperature")).to_have_value("hot")
    user.press("Open <b>hot</b>")
    user.sees(heat[0])
    user.press("Remove <b>hot</b>")
    user.expect(panel).to_contain_text("Nothing is pinned")


def test_a_laboratory_file_is_dropped_corrected_fitted_and_used(user, tmp_path):
    """The curve is the series for a sphere of 4 mm with a diffusivity of 1e-10 m2/s."""

    def moisture(minutes):
        terms = (
            math.exp(-((n * math.pi) ** 2) * 1e-10 * 60 * minutes / 0.002**2) / n**2 for n in range(1, 999)
        )
        return 8 + 22 * (6 / math.pi**2 * sum(terms) if minutes else 1)

    rows = [f"{minutes},90,{moisture(minutes):.4f}" for minutes in (0, 5, 10, 20, 40, 80, 160, 320)]
    text = "\n".join(["time (min),oven (degC),reading", *rows])
    user.start("countercurrent")
    panel = user.tab("Laboratory")
    dropped = user.page.evaluate_handle(
        """text => {
            const files = new DataTransfer();
            files.items.add(new File([text], 'trays.csv'));
            return files;
        }""",
        text,
    )
    panel.locator(".q-uploader").dispatch_event("dragover", {"dataTransfer": dropped})
    panel.locator(".q-uploader__dnd").dispatch_event("drop", {"dataTransfer": dropped})
    user.expect(panel.locator(".role")).to_have_text(
        ["Read as: time", "Read as: temperature", "Read as: not used"]
    )
    user.choose("Role of column 3", "moisture")
    user.expect(panel.get_by_role("alert").last).to_contain_text("\u201cMoisture unit\u201d")
    for label, given in {"Moisture unit": "% db", "Equilibrium": "8 % db", "Diameter": "4 mm"}.items():
        panel.get_by_label(label, exact=True).fill(given)
    user.choose("Role of column 2", "ignore")
    panel.get_by_label("Temperature", exact=True).fill("50 degC")
    user.page.keyboard.press("Enter")
    user.expect(panel.get_by_role("cell", name="50", exact=True)).to_be_visible()
    user.page.reload()
    promised = panel.get_by_role("row", name="material.diffusivity").get_by_role("cell").nth(2).inner_text()
    user.press("Use in the case")
    user.expect(user.page.locator(".answer")).to_contain_text("a lot ")
    case = user.case(tmp_path)
    # The series has no film and no warming, which the dryer model puts down to a quicker kernel.
    assert 1e-10 < case["material.diffusivity"] < 1.3e-10
    assert promised == f"{case['material.diffusivity']:.5g} m2/s"
    assert case["material.reference_temperature"] == pytest.approx(323.15)
    user.sees(fluidry.simulate(case))
    saved = tomllib.loads(user.download("Download the material", tmp_path).read_text("utf-8"))
    assert saved["diffusivity"] == case.written["material.diffusivity"]


def test_the_keyboard_alone(user, tmp_path):
    page = user.page
    user.tab("Start")
    page.reload()
    page.wait_for_function("() => window.did_handshake")

    user.tab_to(page.get_by_role("button", name="four-stage"))
    page.keyboard.press("Enter")
    user.sees(fluidry.simulate("four-stage"))
    user.tab_to(page.get_by_role("combobox", name="Find an input"))
    page.keyboard.type("fan.eff")
    user.expect(page.get_by_role("listbox").get_by_role("option")).to_have_count(1)
    page.keyboard.press("ArrowDown")
    page.keyboard.press("Enter")
    user.expect(user.box("fan.efficiency")).to_be_focused()
    user.expect(user.field("fan.efficiency").get_by_text("Allowed: 5 % to 100 %")).to_be_visible()
    page.keyboard.type("50\n")
    user.tab_to(user.field("air.temperature").get_by_role("slider"), "Shift+Tab")
    for _ in range(3):
        page.keyboard.press("ArrowLeft")
    user.sees(result := fluidry.simulate("four-stage", {"air.temperature": "350 K", "fan.efficiency": 0.5}))
    user.tab_to(page.get_by_role("tab", name="Dryer"))
    page.keyboard.press("ArrowRight")
    page.keyboard.press("Enter")
    user.expect(page.get_by_role("tabpanel", name="Tables")).to_contain_text("All results")
    user.tab_to(page.get_by_role("button", name="Download the case"), "Shift+Tab")
    with page.expect_download() as download:
        page.keyboard.press("Enter")
    download.value.save_as(tmp_path / "typed.toml")
    assert fluidry.load_case(tmp_path / "typed.toml").values == result.case.values


def test_a_spec_is_added_and_units_are_changed(user):
    user.start("four-stage")
    user.page.get_by_role("button", name="Design specs").click()
    user.press("Add the spec")
    user.type("specs.product_moisture.target", "1")
    spec = {"specs.product_moisture": {"target": "1 % db", "vary": "air.temperature"}}
    user.sees(result := fluidry.simulate("four-stage", spec))
    user.choose("Units", "US")
    fahrenheit = 1.8 * result.solved_inputs["air.temperature"] - 459.67
    user.expect(user.card("air.temperature")).to_have_text(f"{fahrenheit:.4g}")
    user.expect(user.box("air.temperature")).to_have_value("175.73")
    user.choose("Units", "as written")
    user.expect(user.box("air.temperature")).to_have_value("353")


def test_a_line_is_opened_changed_compared_and_downloaded(user, tmp_path, cli):
    page = user.page
    user.start("four-stage")
    user.press("Pin")
    user.tab("Start")
    user.upload(example_path("rice-mill"))
    flash = page.get_by_role("group", name="Inputs of flash")
    flash.get_by_role("slider", name="Air temperature in flash").press("ArrowLeft")
    user.expect(user.box("flash.air.temperature")).to_have_value("114")
    page.get_by_role("combobox", name="Find an input").fill("finish.limits.grain")
    page.get_by_role("listbox").get_by_role("option").click()
    user.expect(user.box("finish.limits.grain_temperature")).to_be_focused()
    page.keyboard.type("hot\n")
    user.expect(user.field("finish.limits.grain_temperature").get_by_role("alert")).not_to_be_empty()
    user.press("Undo")
    user.sees(result := fluidry.simulate("rice-mill", {"flash.air.temperature": "114 degC"}))
    run = cli("run", user.download("Download the case", tmp_path), "--json")
    assert json.loads(run.stdout)["summary"] == result.to_dict()["summary"]
    user.expect(page.get_by_role("figure", name="Moisture")).to_contain_text("cooler")
    user.expect(user.tab("Tables")).to_contain_text("Sections")
    heat = user.tab("Compare").get_by_role("row", name="Heat input").first.get_by_role("cell")
    user.expect(heat.last).to_have_text(f"{result.summary['heat_input'] / 1000:.4g}")
    panel = user.tab("Map")
    user.expect(panel.get_by_role("combobox", name="Up")).to_have_value("Air temperature in finish")
    user.choose("Result", "Product moisture in flash", typed="in flash")
    user.tab("Compare")
    user.press("Open Design 1")
    user.expect(user.box("air.temperature")).to_have_value("353")
    user.expect(flash).to_have_count(0)
    user.press("Remove Design 1")


@pytest.mark.parametrize("width", [1280, 1920])
def test_no_tab_needs_scrolling_sideways(user, width):
    user.page.set_viewport_size({"width": width, "height": width * 9 // 16})
    user.start("husk-plant")
    for name in ("Dryer", "Start", "Tables", "Map", "Optimise", "Compare", "Laboratory"):
        panel = user.tab(name)
        user.page.wait_for_function(AT_REST)
        for part in (panel, user.page.locator("html"), user.page.locator(".scrolled")):
            assert part.evaluate("element => element.scrollWidth <= element.clientWidth"), name


def test_the_real_server_s_access_control(address):
    parts = urlsplit(address)
    (token,) = parse_qs(parts.query)["token"]
    socket = "/_nicegui_ws/socket.io/?EIO=4&transport=websocket"
    upgrade = {"Connection": "Upgrade", "Upgrade": "websocket", "Sec-WebSocket-Version": "13"}
    upgrade["Sec-WebSocket-Key"] = "MDEyMzQ1Njc4OWFiY2RlZg=="

    def status(path, **headers):
        connection = http.client.HTTPConnection(parts.netloc, timeout=60)
        connection.request("GET", path, headers=headers)
        with connection.getresponse() as response:
            connection.close()
            return response.status

    assert parts.hostname == "127.0.0.1" and status("/") == status(socket, **upgrade) == 403
    for path, headers, welcome in ((f"/?token={token}", {}, 200), (f"/{token}{socket}", upgrade, 101)):
        assert status(path, **headers, Origin=f"http://{parts.netloc}") == welcome
        assert status(path, **headers, Origin="http://other.example") == 403
        assert status(path, **headers, Host=f"other.example:{parts.port}") == 403
