"""IPOPT's settings, the same under both solvers."""

IPOPT_OPTIONS = {
    "mu_strategy": "monotone",  # the adaptive strategy stalls on long tours
    "mu_init": 1e-2,
    "tol": 1e-5,
    "constr_viol_tol": 1e-7,
    "max_iter": 120,
}
