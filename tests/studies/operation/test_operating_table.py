"""The table as it is printed and saved, and its command."""

import json

import pandas as pd
import pytest
from click.testing import CliRunner

from fluidry.cli import main


@pytest.mark.parametrize(
    ("units", "feed"), [("metric", "Wet feed (kg/h) 500"), ("us", "Wet feed (lb/h) 1102")]
)
def test_it_fits_a_line_of_100_columns(usual, units, feed):
    text = repr(usual.in_units(units))
    assert max(map(len, text.splitlines())) <= 100
    assert feed in " ".join(text.split()) and "Target: 17.5 % wb" in text
    assert ("degC" in text) == (units == "metric")


def test_it_saves_and_plots(usual, tmp_path):
    usual.save(tmp_path / "table.csv", units="us")
    saved = pd.read_csv(tmp_path / "table.csv", index_col="condition")
    assert saved["air.temperature (degF)"].tolist() == pytest.approx(
        (1.8 * usual.table["air.temperature"] - 459.67).tolist()
    )
    usual.save(tmp_path / "table.xlsx")
    assert pd.read_excel(tmp_path / "table.xlsx", "ratings")["rating"].tolist() == [1.3, 5000, 8000, 55000]
    bars = usual.plot().axes[0].patches
    assert [bar.get_width() for bar in bars] == pytest.approx((100 * usual.table["feed_share"]).tolist())


@pytest.fixture
def command(plant, tmp_path):
    (tmp_path / "plant.toml").write_text(plant.to_toml(tmp_path))
    return lambda *words: CliRunner().invoke(main, ["operate", str(tmp_path / "plant.toml"), *words])


def test_the_command_reads_a_user_s_own_conditions(command):
    monsoon = "monsoon: ambient.temperature=32 degC, ambient.relative_humidity=90 %, air.velocity=[1.8 m/s]"
    done = command("--target", "18 % wb", "--condition", monsoon, "--condition", "half feed", "--json")
    found = json.loads(done.stdout)
    assert [row["condition"] for row in found["rows"]] == ["monsoon", "half feed"]
    assert found["rows"][0]["air.velocity"] == 1.8 and found["target"] == pytest.approx(18 / 82)


@pytest.mark.parametrize(
    ("words", "status", "text"),
    [
        (["--condition", "ambient.temperature=32 degC"], 2, "NAME: KEY=VALUE"),
        (["--condition", "odd: ambient.temperature=500 degC"], 2, "out of range"),
        (["--condition", "design", "--target", "1 % wb"], 1, "Cannot be met"),
    ],
)
def test_the_status_tells_when_no_row_has_settings(command, words, status, text):
    done = command(*words)
    assert done.exit_code == status and text in " ".join(done.output.split())
