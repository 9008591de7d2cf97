"""HTCondor's own condor_submit judges the job's description. A dry run needs no pool."""

import os
import shutil
import subprocess

import pytest

from imnb._engines.launch.request import checked
from imnb._engines.launch.schedulers import SCHEDULERS

if not os.environ.get("IMNB_REQUIRE_HTCONDOR") and not shutil.which("condor_submit"):
    pytest.skip("needs HTCondor's commands, such as conda-forge's htcondor-utils", allow_module_level=True)


@pytest.mark.parametrize("allowed", ["", "true", "false", "FALSE", "0"])
def test_a_job_is_accepted_and_inherits_what_the_pool_allows(tmp_path, monkeypatch, allowed):
    config = tmp_path / "condor_config"
    config.write_text(f"SUBMIT_ALLOW_GETENV = {allowed}\n" if allowed else "")
    monkeypatch.setenv("CONDOR_CONFIG", str(config))
    monkeypatch.setenv("MPI4PY_LIBMPI", "/site/libmpi.so")
    monkeypatch.setenv("FAVOURITE_COLOUR", "green")
    script = tmp_path / "job.sh"
    script.write_text("#!/bin/sh\n")
    words = SCHEDULERS["htcondor"].submission(checked({"n": 2}), script, tmp_path / "job.log")
    said = subprocess.run(["condor_submit", "-dry-run", "-", *words], capture_output=True, text=True)
    assert said.returncode == 0, said.stderr
    assert "MPI4PY_LIBMPI=/site/libmpi.so" in said.stdout
    assert ("FAVOURITE_COLOUR=green" in said.stdout) == (allowed in ("", "true"))
