"""The four one-at-a-time sweeps of the Aspen Plus study, and the map that it did not draw."""

import fluidry

RESULTS = ("product_moisture", "product_temperature", "air_exergy_loss", "air_exergy_efficiency")
SWEEPS = {
    "temperature": {"air.temperature": "313:353:21 K"},
    "air-flow": {"air.flow": "40:80:21 kg/h"},
    "feed-rate": {"feed.dry_flow": "6.7:12.5:21 kg/h"},
    "feed-moisture": {"feed.moisture": "7.5:12.5:21 % db"},
    "map": {"air.temperature": "313:353:30 K", "air.flow": "40:80:30 kg/h"},
}

if __name__ == "__main__":
    for name, vary in SWEEPS.items():
        fluidry.sweep("four-stage", vary).plot(*RESULTS).savefig(f"aspen-{name}.png")
        print(f"wrote aspen-{name}.png")
