"""Working on the diagram, in Chromium."""

import json

import pytest

import fluidry
from fluidry.flowsheets.cases.bundled import example_names, example_path
from fluidry.studies.benchmarks.browser import AT_REST, lacking

pytestmark = pytest.mark.skipif(bool(lacking()), reason=lacking())
#: Whatever does not lie wholly within the window and within each pane that clips it.
_CUT_OFF = """() => [...document.querySelectorAll('.drawing [data-name], .card *, .sheet button')]
    .filter(part => {
        const box = part.getBoundingClientRect();
        const panes = ['html', '.flowsheet', '.panel', '.answer'].map(pane => part.closest(pane));
        return part.matches('dd') && part.scrollWidth > part.clientWidth + 1 || panes.some(pane => {
            const room = pane?.getBoundingClientRect();
            return room && (box.left < room.left - 1 || box.right > room.right + 1
                || box.top < room.top - 1 || box.bottom > room.bottom + 1);
        });
    }).map(part => part.textContent)"""


def part(user, name):
    return user.page.locator(".flowsheet").get_by_role("button", name=name, exact=True)


def region(user, name):
    return user.page.get_by_role("region", name=name, exact=True)


def has_sections(user, *names):
    user.expect(user.page.locator(".sections button")).to_have_text(["feed", *names, "product"])


def view(user):
    return user.page.locator(".drawing").evaluate("drawing => drawing.style.transform")


def test_a_line_of_three_is_built_by_clicks_and_runs_the_same_from_the_command_line(user, tmp_path, cli):
    user.start("design")
    user.press("Add a cooler")
    user.expect(region(user, "cooler")).to_be_visible()
    user.press("Add a rest")
    has_sections(user, "main", "cooler", "rest")
    user.press("Move earlier")
    has_sections(user, "main", "rest", "cooler")
    user.press("Open the section cooler")
    region(user, "cooler").get_by_label("Send its exhaust to").select_option("main")
    user.press("Open the section main")
    user.press("Add a cyclone")
    user.expect(user.page.locator(".inspector h2")).to_contain_text("main cyclone")
    user.press("TOML")
    path = user.download("Download the case", tmp_path)
    assert region(user, "Case file").text_content() == path.read_text("utf-8")
    user.press("TOML")
    result = fluidry.simulate(path)
    assert result.case["line"] == ("main", "rest", "cooler") and result.case["main.air.from"] == "cooler"
    summary = json.loads(cli("run", path, "--json").stdout)["summary"]
    user.sees(result)
    user.expect(user.card("product_moisture")).to_have_text(f"{100 * summary['product_moisture']:.4g}")
    user.expect(user.card("heat_input")).to_have_text(f"{summary['heat_input'] / 1000:.4g}")
    for _ in range(5):
        user.press("Undo")
    user.sees(fluidry.simulate("design"))
    has_sections(user, "dryer")
    for _ in range(5):
        user.press("Redo")
    user.sees(result)
    assert user.case(tmp_path).written == result.case.written


def test_the_diagram_is_worked_with_the_keyboard_alone(user, tmp_path):
    page, keys = user.page, user.page.keyboard
    user.start("design")
    user.tab_to(bed := part(user, "stage 1"))
    keys.press("+")
    keys.press("ArrowLeft")
    zoomed = view(user)
    assert "scale(1.25)" in zoomed
    keys.press("Enter")
    user.expect(region(user, "stage 1")).to_be_focused()
    user.tab_to(region(user, "stage 1").get_by_role("slider", name="Air temperature").first)
    before = user.card("heat_input").inner_text()
    keys.press("PageDown")
    user.expect(user.card("heat_input")).not_to_have_text(before)
    page.wait_for_function(AT_REST)
    assert view(user) == zoomed
    user.expect(bed).to_have_attribute("aria-expanded", "true")
    keys.press("Escape")
    user.expect(region(user, "stage 1")).to_be_hidden()
    keys.press("Control+z")
    user.sees(fluidry.simulate("design"))
    user.expect(bed).to_be_focused()  # though the diagram has been drawn again
    keys.press("0")
    assert view(user) == "translate(0px, 0px) scale(1)"
    user.tab_to(page.get_by_role("button", name="Add a rest"))
    keys.press("Enter")
    has_sections(user, "main", "rest")
    user.tab_to(page.get_by_role("button", name="Open the section rest"), "Shift+Tab")
    keys.press("Enter")
    user.expect(region(user, "rest")).to_be_focused()
    user.tab_to(page.get_by_label("Name of the section"))
    keys.type("silo\n")
    has_sections(user, "main", "silo")
    user.tab_to(page.get_by_role("button", name="Remove the section"))
    keys.press("Enter")
    has_sections(user, "dryer")
    assert user.case(tmp_path).written == fluidry.load_case("design").written


def test_the_wheel_zooms_at_the_pointer_and_a_drag_pans_without_choosing(user):
    user.start("design")
    mouse, bed = user.page.mouse, part(user, "stage 1")
    before = bed.bounding_box()
    mouse.move(x := round(before["x"] + before["width"] / 2), y := round(before["y"] + before["height"] / 2))
    mouse.wheel(0, -200)
    user.page.wait_for_function("() => !document.querySelector('.drawing').style.transform.endsWith('(1)')")
    mouse.down()
    mouse.move(x + 50, y + 20, steps=4)
    mouse.up()
    after = bed.bounding_box()
    assert after["width"] > 1.4 * before["width"]
    assert after["x"] + after["width"] / 2 == pytest.approx(x + 50, abs=3)
    user.press("Fit to the window")
    assert bed.bounding_box() == pytest.approx(before, abs=1)
    user.expect(region(user, "stage 1")).to_be_hidden()
    bed.click()
    user.expect(region(user, "stage 1")).to_be_visible()
    user.page.reload()
    user.expect(bed).to_have_attribute("aria-expanded", "true")
    user.page.get_by_role("combobox", name="Find an input").fill("costs.index")
    user.page.get_by_role("listbox").get_by_role("option").click()
    user.expect(user.box("costs.index")).to_be_focused()


def test_a_warning_leads_to_its_unit_and_the_diagram_outlasts_the_answer(user):
    page = user.page
    user.start("rice-mill")
    bed, opened = part(user, "flash stage 1"), region(user, "flash stage 1")
    user.expect(bed.locator(".badge")).to_be_visible()
    user.expect(part(user, "cooler stage 4").locator(".badge")).to_have_count(0)
    user.tab("Tables")
    page.get_by_role("link", name="flash stage 1: the solids").click()
    user.expect(opened.locator(".broken")).to_contain_text("against at most 60 degC")
    user.type("flash.air.velocity", "0.3")
    user.expect(page.locator(".banner")).to_contain_text("No answer")
    user.expect(page.locator(".flowsheet")).not_to_contain_text("degC")
    user.expect(opened.get_by_role("table")).to_have_count(0)
    user.expect(opened).to_contain_text("the bed is not fluidized")
    part(user, "cooler fan").press("Enter")
    user.expect(user.box("cooler.air.velocity")).to_have_value("1.9")
    user.press("Open the section rest")
    user.press("Move later")
    user.expect(page.locator(".banner")).to_contain_text("only the sections")
    part(user, "flash").click()
    user.type("flash.air.velocity", "2.4")
    user.expect(bed).to_be_visible()
    user.expect(page.locator(".banner")).to_be_hidden()


def test_what_another_type_of_dryer_lacks_is_asked_for_at_its_bed(user):
    user.start("design")
    part(user, "stage 1").click()
    user.expect(region(user, "stage 1")).to_be_visible()
    user.field("dryer.type").get_by_role("combobox").select_option("plug-flow")
    user.type("dryer.length", "4 m")
    user.type("dryer.width", "1 m")
    user.expect(region(user, "stage 1").get_by_role("table", name="Results")).to_contain_text("Weir")


def test_a_section_s_name_and_a_title_stay_text(user, tmp_path):
    hostile = "<img src=x onerror=alert(1)>"
    text = example_path("salt-dryer").read_text("utf-8").replace("A salt dryer", hostile)
    (path := tmp_path / "own.toml").write_text(text, "utf-8")
    user.tab("Start")
    user.upload(path)
    user.press("Open the section drying")
    user.press("TOML")
    user.expect(region(user, "Case file")).to_contain_text(hostile)
    user.press("TOML")
    name = user.page.get_by_label("Name of the section")
    name.fill(hostile)
    name.press("Enter")
    user.expect(user.page.get_by_role("alert").filter(has_text=hostile)).to_contain_text(
        "start with a letter"
    )
    has_sections(user, "drying", "cooling")
    name.fill("séchage")
    name.press("Enter")
    user.expect(part(user, "séchage stage 1")).to_be_visible()
    assert not user.page.locator('img[src="x"]').count()


def test_every_bundled_plant_and_its_answer_are_in_view(user):
    for name in example_names():
        user.tab("Start")
        user.press(name)
        user.expect(user.page.locator(".top .title")).to_have_text(fluidry.load_case(name).title)
        user.expect(user.page.locator(".flowsheet")).to_be_visible()
        user.page.wait_for_function(AT_REST)
        assert user.page.locator(".drawing .unit").count() and user.page.locator(".card").count()
        for width, height in ((1920, 1080), (1366, 768)):
            user.page.set_viewport_size({"width": width, "height": height})
            assert user.page.evaluate(_CUT_OFF) == [], (name, width)


def test_folded_stages_bear_their_warnings_and_can_be_opened(user):
    user.start("design")
    user.type("dryer.stages", "12")
    fold = user.page.locator(".flowsheet [data-holds]")
    user.expect(fold.locator(".badge")).to_have_count(1)
    fold.press("Enter")
    region(user, "stage 2").get_by_role("link", name="stage 3").click()
    user.expect(user.field("dryer.diameter[3]")).to_be_visible()
    region(user, "stage 3").get_by_role("link", name="bin 3").click()
    user.expect(region(user, "bin 3")).to_contain_text("Volume of solids")
    user.expect(fold).to_have_attribute("aria-expanded", "true")
