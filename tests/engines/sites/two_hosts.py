"""Two hosts on this machine: namespaces that are joined to each other and to nothing else. Needs root."""

import contextlib
import os
import subprocess
from pathlib import Path

import psutil
from engines.rank_jobs import environment, eventually

ADDRESSES = {"north": "10.77.0.1", "south": "10.77.0.2"}

_SLURM = """
ClusterName=test
SlurmctldHost=north
SlurmUser=root
AuthType=auth/none
CredType=cred/none
ProctrackType=proctrack/linuxproc
TaskPlugin=task/none
SelectType=select/cons_tres
SelectTypeParameters=CR_CPU
SlurmdParameters=config_overrides
MessageTimeout=60
StateSaveLocation={folder}
SlurmdSpoolDir={folder}/%n
SlurmctldPidFile={folder}/controller.pid
SlurmdPidFile={folder}/%n.pid
NodeName=north,south CPUs=4 RealMemory=8000
PartitionName=main Nodes=ALL Default=YES
PartitionName=closed Nodes=ALL State=DOWN
"""


class TwoHosts(contextlib.ExitStack):
    def __init__(self, folder):
        super().__init__()
        self.folder, self.pids = folder, {}
        # Left to itself, MPI would notice that the hosts share their memory.
        self.environment = environment(UCX_TLS="self,tcp", OMPI_MCA_btl="self,tcp", HOME=str(folder))

    def start(self):
        names = self.folder / "hosts"
        names.write_text(
            "".join(f"{ip} {name}\n" for name, ip in {"localhost": "127.0.0.1", **ADDRESSES}.items())
        )
        for name in ADDRESSES:
            mounts = f"mount --bind {names} /etc/hosts && mount -t tmpfs none /dev/shm"
            prepare = f"hostname {name} && {mounts} && echo && exec sleep 3600"
            host = self._keep(["unshare", "--net", "--uts", "--mount", "sh", "-c", prepare], subprocess.PIPE)
            assert host.stdout.readline()
            self.pids[name] = host.pid
            self.callback(_empty, os.readlink(f"/proc/{host.pid}/ns/net"))
        self.run("north", f"ip link add eth0 type veth peer name eth0 netns {self.pids['south']}")
        for name, ip in ADDRESSES.items():
            self.run(name, f"ip address add {ip}/24 dev eth0 && ip link set eth0 up && ip link set lo up")
        return self

    def on(self, name):
        """The words that run a command on that host."""
        return ["nsenter", f"--target={self.pids[name]}", "--net", "--uts", "--mount", f"--wd={self.folder}"]

    def remote_shell(self):
        """A program that mpiexec can use in place of ssh."""
        cases = "".join(f'{name}) exec {" ".join(self.on(name))} sh -c "$*";;\n' for name in ADDRESSES)
        path = self.folder / "remote"
        path.write_text(f"#!/bin/sh\nhost=$1; shift\ncase $host in\n{cases}esac\n")
        path.chmod(0o700)
        return path

    def start_slurm(self):
        (self.folder / "slurm.conf").write_text(_SLURM.format(folder=self.folder))
        (self.folder / "cgroup.conf").write_text("CgroupPlugin=cgroup/v1\n")  # the one that needs no systemd
        self.environment["SLURM_CONF"] = str(self.folder / "slurm.conf")
        self.serve("north", "slurmctld", "-D")
        for name in ADDRESSES:
            self.serve(name, "slurmd", "-D")
        assert eventually(lambda: self.run("north", "sinfo -hp main -o '%D %t' || true") == "2 idle\n")
        return self

    def serve(self, name, *command):
        with open(self.folder / "daemons.log", "a") as log:
            self._keep([*self.on(name), *command], log)

    def run(self, name, line):
        command = [*self.on(name), "sh", "-c", line]
        return subprocess.check_output(command, env=self.environment, text=True, timeout=90)

    def _keep(self, command, output):
        process = self.enter_context(
            subprocess.Popen(command, stdout=output, stderr=output, env=self.environment)
        )
        self.callback(process.kill)
        return process


def _empty(namespace):
    """End what runs on one of these hosts, including the daemons that have left their parents."""
    assert namespace != os.readlink("/proc/self/ns/net")
    for process in psutil.process_iter():
        with contextlib.suppress(OSError, psutil.Error):
            if os.readlink(f"/proc/{process.pid}/ns/net") == namespace:
                process.kill()


def bytes_sent():
    """By the host that this process is on, to the other."""
    lines = Path("/proc/self/net/dev").read_text().splitlines()
    return next(int(line.split()[9]) for line in lines if "eth0:" in line)
