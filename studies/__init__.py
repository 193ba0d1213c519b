"""Sweeps, sensitivities, optimisation, fitting, calibration, validation and benchmarks."""
