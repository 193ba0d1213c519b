"""The cheapest plant for 10 t/h of paddy, and what less energy would cost."""

import fluidry

if __name__ == "__main__":
    best = fluidry.optimize("design", pareto="specific_energy", front_points=5)
    print(best)
    best.report("plant-design.html")
