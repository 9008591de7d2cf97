"""gIM (Shahrouz, Salehkaleybar and Hashemi, 2021): samples drawn, kept and covered on a GPU."""

import numba

SIMULATED = bool(numba.config.ENABLE_CUDASIM)  # type: ignore[attr-defined]
