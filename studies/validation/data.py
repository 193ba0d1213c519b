"""The published tables that ship with the package. `studies/data/README.md` credits them."""

from pathlib import Path

import pandas as pd

FOLDER = Path(__file__).parent.parent / "data"


def published(name: str) -> pd.DataFrame:
    return pd.read_csv(FOLDER / f"{name}.csv")
