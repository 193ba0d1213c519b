import functools
import gc
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

import fluidry
from fluidry.cli import main
from fluidry.studies.validation.published_tables import FOLDER

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    """As the command line does, so that the collector does not keep rereading IDAES and each new model."""
    gc.freeze()
    gc.set_threshold(100_000)


def pytest_sessionfinish():
    """Freeing the models one by one takes so long that xdist interrupts its worker."""
    gc.freeze()


@pytest.fixture(scope="session", autouse=True)
def _own_data_folder(tmp_path_factory):
    """So that no test reads or writes the work that the developer has saved."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("FLUIDRY_DATA_DIR", str(tmp_path_factory.mktemp("data")))
        yield


@pytest.fixture(scope="session")
def solved():
    """A bundled case, solved once for all the tests that only read it."""
    return functools.cache(fluidry.simulate)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs the command line in an empty folder. An exception that escapes it fails the test."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(gc, "freeze", lambda: None)  # or the models kept at each call could never be freed
    return lambda *arguments: CliRunner().invoke(
        main, [str(item) for item in arguments], catch_exceptions=False
    )


@pytest.fixture(scope="session")
def data():
    return FOLDER


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parent.parent
