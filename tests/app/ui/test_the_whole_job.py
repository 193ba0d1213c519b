"""Saving, the three starts and each study, in Chromium, against `fluidry ui` as a process of its own."""

import contextlib
import math
import re
import tomllib

import openpyxl
import pytest

import fluidry
from fluidry.studies.benchmarks.browser import lacking, server

pytestmark = pytest.mark.skipif(bool(lacking()), reason=lacking())
CASE = "countercurrent"
CURVE = "time (min),moisture (% db)\n" + "".join(
    f"{t},{8 + 22 * math.exp(-t / 60):.3f}\n" for t in range(0, 240, 20)
)


class Visitor:
    """A user of the tab that is in view."""

    def __init__(self, user, folder):
        self._user, self.folder = user, folder
        self.panel = user.page.locator(".panel:visible")
        self.result = self.panel.locator(".outcome .blocks")

    def __getattr__(self, name):
        return getattr(self._user, name)

    def entry(self, label):
        return self.panel.get_by_role("textbox", name=label, exact=True)

    def at(self, address):
        """In a new window, which the caller closes."""
        page = self.page.context.browser.new_page(viewport=self.page.viewport_size)
        page.set_default_timeout(90_000)
        page.goto(address)
        page.wait_for_function("() => window.did_handshake")
        return Visitor(type(self._user)(page, self.expect), self.folder)

    def choose(self, label, option, typed=""):
        field = self.panel.get_by_role("combobox", name=label, exact=True).last
        field.click()
        if typed:
            field.fill(typed)
        self.page.get_by_role("listbox").get_by_role("option", name=option, exact=True).click()
        self.expect(self.page.get_by_role("listbox")).to_have_count(0)

    def upload(self, name, text):
        (path := self.folder / name).write_text(text, "utf-8")
        self._user.upload(path)
        return path

    def give(self, name, text):
        path = self.upload(name, text)
        self.expect(self.panel.locator(".note:visible", has_text=name).first).to_be_visible()
        return path

    def download(self, name):
        return self._user.download(name, self.folder)

    def start(self, name, tab):
        self.tab("Start")
        self.press(name)
        self.expect(self.page.get_by_role("tabpanel", name="Dryer")).to_be_visible()
        self.tab(tab)

    def is_saved(self):
        self.expect(self.page.locator(".saved")).to_have_text("Saved")

    def is_told(self, words):
        self.expect(self.page.get_by_role("alert").filter(has_text=words).first).to_be_visible()

    def result_is(self, state):
        self.expect(self.result).to_have_attribute("data-state", state)

    def cancels(self, progress):
        self.expect(self.panel.get_by_role("status")).to_contain_text(re.compile(progress))
        self.press("Cancel")
        self.is_told("Cancelled.")


@pytest.fixture
def user(user, tmp_path):
    return Visitor(user, tmp_path)


def weather(days, sun=False):
    """Every hour differs, and noon is at 05:00 UTC."""
    rows = ["time (UTC),temperature (degC),RH (%)" + (",GHI (W/m2)" if sun else "")]
    for hour in range(24 * days):
        day, high = hour // 24, math.cos((hour - 5) * math.pi / 12)
        row = f"2025-{1 + day // 28:02}-{1 + day % 28:02} {hour % 24:02}:00"
        row += f",{20 + 5 * high + hour / 900:.3f},{60 - 15 * high:.1f}"
        rows.append(row + (f",{max(800 * high, 0):.0f}" if sun else ""))
    return "\n".join(rows)


def test_a_first_visit_a_kill_a_second_workbench_and_a_damaged_save(user, tmp_path, monkeypatch):
    """One story, since each start of a server takes seconds."""
    monkeypatch.setenv("TMPDIR", str(tmp_path))  # a killed server leaves its temporary folder
    data, visit = tmp_path / "data", user.at
    user.page.goto("about:blank")
    with contextlib.ExitStack() as running:
        errors = running.enter_context((tmp_path / "errors.txt").open("w"))

        def launch():
            process, address = running.enter_context(server(data, errors=errors))
            running.callback((visitor := visit(address)).page.close)
            return process, visitor

        process, user = launch()
        starts = ["From a duty", "From an example", "From my own measurements"]
        user.expect(user.panel.locator(".way h2")).to_have_text(starts)
        for name in ("Size the dryer", "batch", "Fit laboratory data", "Enter readings"):
            user.expect(user.page.get_by_role("button", name=name, exact=True)).to_be_in_viewport()
        user.expect(user.page.locator(".answer")).to_be_hidden()
        user.press("Fit laboratory data")
        user.expect(user.page.get_by_role("tabpanel", name="Laboratory")).to_be_visible()
        user.give("trays.csv", CURVE)
        user.entry("Temperature").fill("50 degC")
        user.start(CASE, "Season")
        user.give("site.csv", weather(1))
        user.type("air.temperature", "64")
        user.sees(fluidry.simulate(CASE, {"air.temperature": "64 degC"}))
        user.press("Pin")
        user.type("air.temperature", "66")
        user.type("air.velocity", "fast")
        user.is_told("must start with a finite number")
        assert (
            tomllib.loads(user.download("Download the case").read_text("utf-8"))["air"]["velocity"] == "fast"
        )
        user.is_saved()
        process.kill()
        process.wait()
        user.page.close()

        process, user = launch()
        user.expect(user.box("air.velocity")).to_have_value("fast")
        user.type("air.velocity", "2.2")
        user.sees(fluidry.simulate(CASE, {"air.temperature": "66 degC"}))
        user.press("Run the season")
        user.expect(user.result).to_contain_text("24 solved")
        user.tab("Laboratory")
        user.expect(user.panel.locator(".role")).to_have_text(["Read as: time", "Read as: moisture"])
        user.expect(user.entry("Temperature")).to_have_value("50 degC")
        user.tab("Compare")
        pinned = fluidry.simulate(CASE, {"air.temperature": "64 degC"}).summary["heat_input"] / 1000
        user.expect(user.panel.get_by_role("row", name="Heat input").first).to_contain_text(f"{pinned:.4g}")
        user.is_saved()

        (damaged := data / "work" / "damaged").mkdir()
        (damaged / "work.json").write_text('{"format": 1, "dra')
        _, other = launch()
        other.is_told("works on a copy")
        other.is_told("cut short")
        assert (data / "set-aside/damaged/work.json").read_text() == '{"format": 1, "dra'
        other.type("air.temperature", "68")
        user.type("air.temperature", "62")
        for each, degrees in ((other, 68), (user, 62)):
            each.sees(fluidry.simulate(CASE, {"air.temperature": f"{degrees} degC"}))
            each.is_saved()
        process.terminate()
        process.wait()
        user.page.close()
        other.tab("Start")
        other.expect(row := other.panel.locator(".work-row")).to_contain_text(
            ["1 pin · trays.csv · site.csv"]
        )
        row.get_by_role("button", name="Reopen").click()
        other.expect(other.box("air.temperature")).to_have_value("62")
        other.tab("Start")
        other.is_saved()
        assert len(list(data.glob("work/*/work.json"))) == 2
        row.get_by_role("button", name="Remove").click()
        other.press("Remove it")
        other.expect(row).to_have_count(0)
        (left,) = data.glob("work/*/work.json")
        assert "62 degC" in left.read_text()
    printed = (tmp_path / "errors.txt").read_text()
    assert "Traceback" not in printed and len(re.findall("^Warning: ", printed, re.MULTILINE)) == 2


def test_work_outlives_the_opening_of_another_case_and_its_title_stays_text(user):
    hostile = "<img src=x onerror=alert(1)>{{1+1}}"
    user.tab("Start")
    text = fluidry.load_case(CASE, {"title": hostile}).to_toml().replace('"70 degC"', '"hot"')
    user.upload("mine.toml", text)
    user.expect(user.box("air.temperature")).to_have_value("hot")
    user.type("air.temperature", "61")
    user.start("four-stage", "Start")
    user.press(f"Reopen {hostile}")
    user.sees(fluidry.simulate(CASE, {"air.temperature": "61 degC"}))
    user.tab("Sensitivity")
    user.press("Rank the inputs")
    user.expect(user.result).to_contain_text(hostile)
    assert not user.page.locator('img[src="x"]').count()


def test_calibrating_on_a_reading_and_on_a_file(user):
    user.tab("Start")
    user.choose("The dryer most like mine", CASE)
    user.press("Enter readings")
    user.press("Calibrate the case")
    user.is_told("type what was measured")
    user.entry("Reading").fill("17.2")
    user.press("Calibrate the case")
    user.expect(user.entry("Reading")).to_have_value("17.2 % wb")
    user.result_is("current")
    user.type("air.temperature", "60")
    user.result_is("late")
    user.press("Use in the case")
    user.tab("Tables")
    found = fluidry.calibrate(CASE, observed={"product_moisture": "17.2 % wb"})
    user.sees(result := fluidry.simulate(found.case, {"air.temperature": "60 degC"}))
    assert fluidry.simulate(user.download("Download the case")).band == result.band

    user.start(CASE, "Calibrate")
    user.choose("Measurements", "A file of runs or curves")
    runs = user.give("runs.csv", "air.temperature (degC),out\n60,18.1\n70,17.6\n80,17.0\n")
    user.press("Calibrate the case")
    user.expect(user.panel.locator(".asked")).to_be_visible()
    user.entry("Columns").fill("out=product_moisture (% wb)")
    user.press("Calibrate the case")
    user.expect(user.result.get_by_role("img", name="Parity")).to_be_visible()
    user.press("Use in the case")
    found = fluidry.calibrate(CASE, runs, columns={"out": "product_moisture (% wb)"})
    user.sees(fluidry.simulate(found.case))
    user.result_is("current")
    assert fluidry.load_case(user.download("Download the case")).written == found.case.written
    assert "fluidry-" not in user.download("Download this report").read_text("utf-8")  # the server's folder


def test_an_operating_table_whose_row_becomes_the_case(user):
    user.start(CASE, "Operate")
    user.choose("Conditions", "The usual ones, with days from a file")
    path = user.give("year.csv", weather(20))
    user.entry("Target").fill("19 % wb")
    user.press("Add a condition of my own")
    user.choose("Input", "Feed moisture", typed="feed mois")
    user.expect(user.entry("Value")).to_have_value("20 % wb")
    user.entry("Value").fill("21")
    user.entry("Condition").fill("<i>rain</i>")
    user.press("Find the settings")
    conditions = {"usual": None, "<i>rain</i>": {"feed.moisture": "21 % wb"}}
    found = fluidry.operate(CASE, target="19 % wb", conditions=conditions, weather=path)
    user.expect(user.result.locator(".labelled td:first-child")).to_contain_text(list(found.table.index))
    user.choose("Settings for", "<i>rain</i>")
    user.press("Open as the case")
    user.sees(fluidry.simulate(found.cases["<i>rain</i>"]))
    user.result_is("current")
    user.choose("Conditions", "Only my own")
    user.result_is("late")


def test_a_season_asks_for_its_site_and_can_be_cancelled(user):
    user.start("solar-reuse", "Season")
    path = user.give("station.csv", weather(1, sun=True))
    user.press("Run the season")
    user.is_told("\u201cLatitude\u201d")
    user.entry("Latitude").fill("north")
    user.press("Run the season")
    user.is_told("a plain number")
    for label, text in {"Latitude": "14", "Longitude": "100", "Utc offset": "7"}.items():
        user.entry(label).fill(text)
    user.press("Run the season")
    user.expect(user.result.get_by_role("img", name="The season")).to_be_visible()
    totals = {
        row[0]: row[1]
        for row in openpyxl.load_workbook(user.download("Download these tables"))["totals"].values
    }
    found = fluidry.season("solar-reuse", path, latitude=14, longitude=100, utc_offset=7)
    assert totals["solar_energy"] == pytest.approx(found.totals["solar_energy"], rel=1e-9)
    user.start("plug-flow", "Season")
    user.result_is("late")
    user.give("long.csv", weather(330))
    user.expect(user.entry("Latitude")).to_have_value("")
    user.press("Run the season")
    user.cancels("Solving hours")
    user.expect(user.result).to_be_hidden()


def test_sensitivities_follow_the_units_and_can_be_cancelled(user):
    user.start(CASE, "Sensitivity")
    user.choose("Result", "Heat input", typed="heat in")
    user.press("Rank the inputs")
    ranked = fluidry.sensitivity(CASE, "heat_input").table.index[:3]
    user.expect(user.result.locator("td:first-child")).to_contain_text(list(ranked))
    for units, text in (("US", "158 degF"), ("as written", "70 degC")):
        user.page.get_by_role("combobox", name="Units").click()
        user.page.get_by_role("option", name=units, exact=True).click()
        user.expect(user.result.get_by_role("row", name="air.temperature")).to_contain_text(text)
    user.choose("Method", "Over ranges (Sobol indices)")
    for count, name in enumerate(("Air temperature", "Feed moisture"), 1):
        user.press("Add an input")
        user.expect(user.entry("From")).to_have_count(count)
        user.choose("Vary", name, typed=name)
    for label, text in (("From", "19"), ("To", "21")):
        user.expect(user.entry(label).last).not_to_have_value("")
        user.entry(label).last.fill(text)
    user.entry("Samples").fill("131072")
    user.press("Rank the inputs")
    user.cancels("Solving")
    user.entry("Samples").fill("16")
    user.press("Rank the inputs")
    user.expect(user.result.get_by_role("img", name="Shares of the variance")).to_be_visible()


def test_a_point_of_a_pareto_front_is_taken_and_a_search_can_be_cancelled(user):
    search = {
        "minimize": "heat_input",
        "vary": {"air.temperature": ["50 degC", "70 degC"]},
        "constraints": [],
    }
    case = fluidry.load_case(CASE, {"optimize": search})
    user.start("design", "Pareto")
    user.entry("Front points").fill("100")
    user.press("Find the front")
    user.cancels(r"\d of 1584")
    user.tab("Start")
    user.upload("front.toml", case.to_toml())
    user.expect(user.page.get_by_role("tabpanel", name="Dryer")).to_be_visible()
    user.tab("Pareto")
    user.choose("Second objective", "Product moisture", typed="product mois")
    user.entry("Front points").fill("3")
    user.press("Find the front")
    user.expect(user.result.get_by_role("img", name="Pareto front")).to_be_visible()
    user.choose("Design", re.compile("^2: "))
    user.press("Take this design")
    middle = fluidry.optimize(case, pareto="product_moisture", front_points=3).front["air.temperature"][1]
    user.sees(fluidry.simulate(case.with_numbers({"air.temperature": middle})))
    user.result_is("current")
    assert 325 < middle < 341


def test_a_duty_gives_a_datasheet_and_settings_and_can_be_cancelled(user):
    user.tab("Start")
    user.entry("Wet feed or charge").fill("10 t/h")
    user.press("Size the dryer")
    user.cancels("Trying layouts")
    user.choose("Solids", "wheat")
    duty = {"Wet feed or charge": "200 kg", "Feed moisture": "18 % wb", "Target moisture": "15 % wb"}
    for label, text in duty.items():
        user.entry(label).fill(text)
    user.press("Size the dryer")
    user.expect(user.result.get_by_role("heading", name="Design for")).to_be_in_viewport()
    user.expect(user.result).to_contain_text("Installed cost")
    user.choose("Case", "Settings for half feed")
    user.press("Open the flowsheet")
    user.expect(user.box("batch.wet_mass")).to_have_value("100")


def test_every_tab_is_in_view_and_none_scrolls_sideways(user):
    for name in user.page.get_by_role("tab").all_inner_texts():
        user.expect(user.page.get_by_role("tab", name=name)).to_be_in_viewport(ratio=0.9)
        user.tab(name)
        assert user.panel.evaluate("panel => panel.scrollWidth <= panel.clientWidth"), name
