"""The best temperature, air flow and stage count for the thesis's sand duty, against its base case."""

import fluidry

# The rig's plate is too open for even flow, so each design gets a plate sized for it.
SIZED_PLATE = {"dryer.distributor.pressure_drop_ratio": 0.3}

if __name__ == "__main__":
    base = fluidry.simulate("four-stage").summary
    best = fluidry.optimize(
        "four-stage",
        {"air.temperature": "313:353 K", "air.flow": "20:80 kg/h", "dryer.stages": "1:8"},
        minimize="specific_energy",
        constraints=["product_moisture <= 0.6 % db"],  # which the base case meets
        overrides=SIZED_PLATE,
    )
    print(best)
    print(
        f"\nThe base case takes {base['specific_energy'] / 1e6:.2f} MJ/kg, and the best "
        f"{best.value / 1e6:.2f}."
    )
