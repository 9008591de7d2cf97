"""Debian's Grid Engine on the two hosts, with all of its state in their folder."""

import os
from pathlib import Path

from engines.rank_jobs import eventually
from engines.sites.two_hosts import ADDRESSES

PROGRAMS, SHARED = Path("/usr/lib/gridengine"), Path("/usr/share/gridengine")

_PARALLEL = """
pe_name mpi
slots 8
user_lists NONE
xuser_lists NONE
start_proc_args NONE
stop_proc_args NONE
allocation_rule $fill_up
control_slaves TRUE
job_is_first_task FALSE
urgency_slots min
accounting_summary FALSE
qsort_args NONE
"""


def start_gridengine(hosts):
    root = hosts.folder / "sge"
    for folder in ("default/common", "spool", "qmaster/job_scripts", "execd", "bin", "utilbin", "lib"):
        (root / folder).mkdir(parents=True)
    (root / "util").symlink_to(SHARED / "util")
    hosts.environment |= {
        "SGE_ROOT": str(root),
        "SGE_QMASTER_PORT": "6444",
        "SGE_EXECD_PORT": "6445",
        "SGE_ND": "1",  # daemons stay in the foreground
        "PATH": f"{PROGRAMS}{os.pathsep}{hosts.environment['PATH']}",
    }
    architecture = hosts.run("north", f"{root}/util/arch").strip()
    for folder in ("bin", "utilbin", "lib"):
        (root / folder / architecture).symlink_to(PROGRAMS)

    bootstrap = {
        "admin_user": "none",
        "spooling_params": root / "spool",
        "binary_path": root / "bin",
        "qmaster_spool_dir": root / "qmaster",
    }
    settings = {"execd_spool_dir": root / "execd", "min_uid": 0, "min_gid": 0, "mailer": "/bin/true"}
    (root / "default/common/bootstrap").write_text(
        _changed((SHARED / "default-bootstrap").read_text(), bootstrap)
    )
    (root / "default/common/act_qmaster").write_text("north\n")
    (root / "global").write_text(_changed((SHARED / "default-configuration").read_text(), settings))
    for line in (
        f"spoolinit berkeleydb libspoolb {root}/spool init",
        f"spooldefaults.bin configuration {root}/global",
        f"spooldefaults.bin complexes {root}/util/resources/centry",
        f"spooldefaults.bin usersets {root}/util/resources/usersets",
        "spooldefaults.bin managers root",
    ):
        hosts.run("north", f"LD_LIBRARY_PATH={PROGRAMS} {line}")
    hosts.serve("north", "env", f"LD_LIBRARY_PATH={PROGRAMS}", "sge_qmaster")
    assert eventually(lambda: hosts.run("north", "qconf -sh 2>/dev/null || true") == "north\n")

    def configure(flag, text):
        (root / "change").write_text(text)
        hosts.run("north", f"qconf {flag} {root}/change")

    hosts.run("north", "qconf -ah south && qconf -as north,south")
    configure("-Ap", _PARALLEL.lstrip())
    configure("-Msconf", _changed(hosts.run("north", "qconf -ssconf"), {"schedule_interval": "0:0:1"}))
    queue = {
        "qname": "main",
        "hostlist": "north south",
        "slots": 4,
        "pe_list": "mpi",
        "load_thresholds": "NONE",
    }
    configure("-Aq", _changed(hosts.run("north", "qconf -sq"), queue))
    for name in ADDRESSES:
        hosts.serve(name, "sge_execd")
    assert eventually(lambda: hosts.run("north", "qstat -f").count(architecture) == 2)
    return hosts


def _changed(text, values):
    names = [(line.split() or [""])[0] for line in text.splitlines()]
    lines = zip(names, text.splitlines(), strict=True)
    return "".join(f"{name} {values[name]}\n" if name in values else f"{line}\n" for name, line in lines)
