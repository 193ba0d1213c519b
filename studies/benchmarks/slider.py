"""From a key on a slider of the workbench to its new numbers on the screen."""

import tempfile
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from fluidry.flowsheets.cases.case import load_case
from fluidry.studies.benchmarks.browser import AT_REST, chromium, workbench
from fluidry.studies.benchmarks.reuse import first_simulate, steady_names
from fluidry.studies.sizing.selection import size
from fluidry.studies.validation.agreement import Check

if TYPE_CHECKING:
    from playwright.sync_api import Page

_PRESSES, _PAUSE = 11, 150  # ms, so that one press does not wait for the drawing of the last
#: The product must be cooled, so the plant is a line.
_DUTY, _COOL = ("salt", "5 t/h", "3 % wb", "0.2 % wb"), {"limits.product_temperature": "45 degC"}
_TIMER = """() => {
    window.lag = new Promise(done => addEventListener('keydown', key => {
        const seen = new MutationObserver(() => {
            seen.disconnect();
            requestAnimationFrame(() => done(performance.now() - key.timeStamp));
        });
        seen.observe(document.querySelector('.cards'), {childList: true});
    }, {once: true, capture: true}));
}"""


def _open(page: "Page", case: str) -> None:
    page.get_by_role("tab", name="Start").click()
    if case in steady_names():
        page.get_by_role("button", name=case, exact=True).click()
    else:
        with page.expect_file_chooser() as chooser:
            page.get_by_role("button", name="Drop a case").click()
        chooser.value.set_files(case)
    page.locator(".top .title", has_text=load_case(case).title).wait_for()
    page.get_by_role("tabpanel", name="Dryer").wait_for()
    page.wait_for_function(AT_REST)


def _lag(page: "Page") -> float:
    """The median, in s, with the first bed open beside the flowsheet, and the charts in view."""
    page.locator('.unit[data-name$="stage 1"]').press("Enter")
    page.locator('.inspector [data-key*="temperature"] [type="range"]:visible').first.focus()
    lags = []
    for press in range(_PRESSES):
        page.wait_for_function(AT_REST)
        page.wait_for_timeout(_PAUSE)
        page.evaluate(_TIMER)
        page.keyboard.press("ArrowRight" if press % 4 > 1 else "ArrowLeft")
        lags.append(page.evaluate("() => window.lag"))
    return float(np.median(lags)) / 1000


def _sized_line(folder: Path) -> str:
    case = size(*_DUTY, overrides=_COOL).case
    assert case.is_line
    (path := folder / "sized-line.toml").write_text(case.to_toml(folder), "utf-8")
    return str(path)


def slider() -> list[Check]:
    checks = []
    with tempfile.TemporaryDirectory() as folder, workbench() as address, chromium() as browser:
        cases = {name: name for name in steady_names()} | {"a sized line": _sized_line(Path(folder))}
        page = browser.new_page(viewport={"width": 1920, "height": 1080})
        page.goto(address)
        for name, case in cases.items():
            _open(page, case)
            lag = _lag(page)
            checks += [
                Check(f"{name}: from a slider to its numbers", 1000 * lag, None, "ms"),
                Check(
                    f"{name}: the first simulate, against that",
                    first_simulate(case) / lag,
                    1,
                    "times",
                    at_least=True,
                ),
            ]
    return checks
