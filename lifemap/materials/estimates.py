"""Bäumel and Seeger's Uniform Material Law: cyclic constants from the ultimate strength."""


def estimate_constants(family: str, ultimate: float, modulus: float) -> dict[str, float]:
    """Estimates for "steel" (unalloyed and low-alloy) or "aluminium", from Su and E in MPa."""
    if family == "aluminium":
        return {
            "K_prime": 1.61 * ultimate,
            "n_prime": 0.11,
            "sigma_f": 1.67 * ultimate,
            "b": -0.095,
            "epsilon_f": 0.35,
            "c": -0.69,
        }
    ductility = min(1.0, 1.375 - 125.0 * ultimate / modulus)
    if ductility <= 0.0:
        raise ValueError(
            f"the Uniform Material Law leaves no ductility at an ultimate of {ultimate:g} MPa; "
            f"it holds below {0.011 * modulus:g} MPa. Give measured constants."
        )
    return {
        "K_prime": 1.65 * ultimate,
        "n_prime": 0.15,
        "sigma_f": 1.5 * ultimate,
        "b": -0.087,
        "epsilon_f": 0.59 * ductility,
        "c": -0.58,
    }
