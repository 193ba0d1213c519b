from pathlib import Path
from urllib.parse import urlsplit

import pytest

import fluidry
from fluidry.studies.benchmarks.browser import AT_REST, chromium, workbench
from fluidry.ui.state.draft import Draft
from fluidry.ui.state.files import Folder

_PATIENCE = 90_000  # ms, on a busy machine


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "own").mkdir()
    return Folder(tmp_path / "own")


@pytest.fixture
def draft_of(folder):
    return lambda name, overrides=None: Draft.of(fluidry.load_case(name, overrides), folder)


class User:
    def __init__(self, page, expect):
        self.page, self.expect = page, expect

    def field(self, key):
        return self.page.locator(f'[data-key="{key}"]:visible')

    def box(self, key):
        return self.field(key).get_by_role("textbox")

    def card(self, name):
        return self.page.locator(f'.card[data-name="{name}"] b')

    def press(self, name):
        self.page.get_by_role("button", name=name, exact=True).click()

    def tab(self, name):
        self.page.get_by_role("tab", name=name).click()
        self.expect(panel := self.page.get_by_role("tabpanel", name=name)).to_be_visible()
        return panel

    def choose(self, label, option, typed=""):
        """A long list shows only its first options until something is `typed`."""
        self.page.get_by_role("combobox", name=label, exact=True).click()
        if typed:
            self.page.get_by_role("combobox", name=label, exact=True).fill(typed)
        self.page.get_by_role("listbox").get_by_role("option", name=option, exact=True).click()
        self.expect(self.page.get_by_role("listbox")).to_have_count(0)

    def type(self, key, text):
        self.box(key).fill(text)
        self.box(key).press("Enter")

    def tab_to(self, target, key="Tab"):
        self.expect(target).to_be_visible()
        for _ in range(150):
            if target.evaluate("element => element.contains(document.activeElement)"):
                return
            self.page.keyboard.press(key)
        pytest.fail(f"{key} never reaches {target}")

    def upload(self, *paths):
        with self.page.expect_file_chooser() as chooser:
            self.page.get_by_role("button", name="Drop").click()
        chooser.value.set_files(paths)

    def start(self, name):
        self.tab("Start")
        self.press(name)
        self.expect(self.page.get_by_role("tabpanel", name="Dryer")).to_be_visible()
        self.sees(fluidry.simulate(name))

    def sees(self, result):
        """Waits for the page to rest at this result."""
        self.expect(self.card("heat_input")).to_have_text(f"{result.summary['heat_input'] / 1000:.4g}")
        self.expect(self.card("cost_per_tonne")).to_have_text(f"{result.summary['cost_per_tonne']:.4g}")
        self.page.wait_for_function(AT_REST)

    def download(self, name, folder):
        with self.page.expect_download() as download:
            self.press(name)
        download.value.save_as(path := folder / download.value.suggested_filename)
        return path

    def case(self, folder):
        return fluidry.load_case(self.download("Download the case", folder))


@pytest.fixture(scope="session")
def terminal(tmp_path_factory):
    """What the server prints to its standard error."""
    with (tmp_path_factory.mktemp("server") / "errors.txt").open("w+") as file:
        yield file


@pytest.fixture(scope="session")
def address(terminal):
    with workbench(errors=terminal) as printed:
        yield printed


@pytest.fixture(scope="module")
def browser():
    """Playwright keeps an event loop running, beside which other modules could not run theirs."""
    with chromium() as running:
        yield running


@pytest.fixture
def user(browser, address, terminal):
    """Whatever a test does, the page may ask nothing of another address, and neither end may raise."""
    from playwright.sync_api import expect

    expect.set_options(timeout=_PATIENCE)
    page, asked, errors = browser.new_page(viewport={"width": 1366, "height": 768}), [], []
    page.set_default_timeout(_PATIENCE)
    page.on("request", lambda request: asked.append(request.url))
    page.on("websocket", lambda socket: asked.append(socket.url))
    page.on("pageerror", errors.append)
    page.on("console", lambda message: message.type == "error" and errors.append(message.text))
    page.goto(address)
    page.wait_for_function("() => window.did_handshake")
    yield User(page, expect)
    page.close()
    hosts = {urlsplit(url).netloc for url in asked if not url.startswith(("data:", "blob:"))}
    assert hosts == {urlsplit(address).netloc} and not errors
    assert not Path(terminal.name).read_text()
