"""Which of this process's variables an HTCondor job inherits."""

import subprocess

# What engines need to find their Python and their MPI library, and the settings of those.
_NEEDED = (
    *("PATH", "LD_LIBRARY_PATH", "HOME", "USER", "LOGNAME", "LANG", "LC_*", "MODULE*", "LMOD_*"),
    *("PYTHON*", "VIRTUAL_ENV", "CONDA_PREFIX", "IMNB_*", "NUMBA_*", "CUDA_HOME"),
    *("MPI*", "HYDRA_*", "I_MPI_*", "OMPI_MCA_*", "OPAL_PREFIX", "PMIX_MCA_*", "UCX_*", "FI_*"),
)
_ANSWER_LIMIT = 20.0  # seconds


def getenv() -> str:
    """The value of the submit command `getenv`: all variables, unless the pool wants them named."""
    question = ["condor_config_val", "SUBMIT_ALLOW_GETENV"]
    try:
        said = subprocess.run(question, capture_output=True, text=True, timeout=_ANSWER_LIMIT, check=False)
    except (OSError, subprocess.TimeoutExpired):
        return "True"
    is_forbidden = said.stdout.strip().lower() in ("false", "0")
    return ", ".join(_NEEDED) if is_forbidden else "True"
