"""The Ipopt that ships inside CasADi, run in this process."""

from collections.abc import Mapping
from typing import Any

import casadi as ca
import numpy as np

from fluidry.solver.system import Array, System, column


def run_ipopt(
    system: System,
    start: Array,
    p: Array,
    objective: Any = 0.0,
    inequalities: Any = None,
    options: Mapping[str, Any] | None = None,
) -> tuple[Array, str]:
    """Minimises `objective` subject to the system and `inequalities <= 0`. Returns x and Ipopt's status."""
    inequalities = column([]) if inequalities is None else inequalities
    scale = np.maximum(abs(start), system.nominal)
    scaled = ca.SX.sym("scaled", len(start))
    cost, constraints = ca.substitute(
        [ca.SX(objective), ca.vertcat(system.equations, inequalities)], [system.x], [scaled * scale]
    )
    settings = {"print_level": 0, "sb": "yes", "tol": 1e-9, "max_iter": 300, **(options or {})}
    solver = ca.nlpsol(
        "ipopt",
        "ipopt",
        {"x": scaled, "p": system.p, "f": cost, "g": constraints},
        {"ipopt": settings, "print_time": False, "show_eval_warnings": False, "calc_lam_p": False},
    )
    floor = np.r_[np.zeros(system.equations.numel()), np.full(inequalities.numel(), -np.inf)]
    found = solver(
        x0=start / scale, p=p, lbx=system.lower / scale, ubx=system.upper / scale, lbg=floor, ubg=0
    )
    status = solver.stats()["return_status"]
    if status == "NonIpopt_Exception_Thrown":  # how Ctrl-C comes back through Ipopt
        raise KeyboardInterrupt
    x = np.clip(found["x"].full().ravel() * scale, system.lower, system.upper)
    return x, status
