"""Cross-flow against countercurrent against recycle, each heated just enough for the same product."""

import pandas as pd

import fluidry

SAME_DUTY = {
    "specs.product_moisture": {"target": "0.16 db", "vary": "air.temperature"},
    "limits.grain_temperature": None,
}
LAYOUTS = {
    "cross-flow": {"dryer.type": "cross-flow"},
    "countercurrent": {"dryer.type": "countercurrent"},
    "cross-flow, 80 % recycle": {"dryer.type": "cross-flow", "recycle.fraction": "80 %"},
}

if __name__ == "__main__":
    rows = {}
    for name, layout in LAYOUTS.items():
        result = fluidry.simulate("countercurrent", SAME_DUTY | layout)
        rows[name] = {
            "air, degC": result.solved_inputs["air.temperature"] - 273.15,
            "hottest grain, degC": result.summary["max_solids_temperature"] - 273.15,
            "energy, MJ/kg": result.summary["specific_energy"] / 1e6,
            "exergy destroyed, kW": result.summary["exergy_destroyed"] / 1e3,
        }
    print(pd.DataFrame(rows).T.round(1).to_string())
