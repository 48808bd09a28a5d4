"""Computers for a test: network namespaces on a bridge, inside the tests' own private network."""

import os
import shutil
import subprocess
import uuid
from contextlib import ExitStack

BRIDGE, SUBNET = "fleet0", "10.77.0"
TOOLS = ("ip", "mount", "nft", "nsenter", "unshare")


def blocker(private_network):
    """Return why no hosts can be made here, or None."""
    if not private_network or os.geteuid():
        return "making network namespaces is not allowed here"
    if missing := [tool for tool in TOOLS if not shutil.which(tool)]:
        return f"{', '.join(missing)} not installed (iproute2, nftables, util-linux)"
    rehearsal = "ip link add br0 type bridge && ip link add type veth && nft add table ip t"
    tried = subprocess.run(
        ["unshare", "-nm", "sh", "-c", rehearsal], capture_output=True, text=True
    )
    return f"the kernel refuses: {tried.stderr.strip()}" if tried.returncode else None


def _shell(script, prefix=()):
    subprocess.run([*prefix, "sh", "-ec", script], check=True)


class Switch(ExitStack):
    """A context manager for the bridge. This process is on it too, over a link that is sound."""

    def __enter__(self):
        _shell(f"""
            ip link add {BRIDGE} type bridge mcast_snooping 0
            ip address add {SUBNET}.1/24 dev {BRIDGE}
            ip link set {BRIDGE} up""")
        self.callback(_shell, f"ip link delete {BRIDGE}")
        return self


class Host:
    """Has its own network, shared memory and machine id, so that DDS can only use the wire."""

    def __init__(self, switch, number, folder, loss):
        """`loss` is the percentage that is dropped of the packets from other hosts."""
        self._switch, self._port = switch, f"port{number}"
        identity = folder / f"machine-id-{number}"
        identity.write_text(uuid.uuid4().hex + "\n")
        holder = ["unshare", "-nm", "sh", "-c", "echo up; exec cat"]
        holder = switch.enter_context(
            subprocess.Popen(holder, stdin=subprocess.PIPE, stdout=subprocess.PIPE)
        )
        holder.stdout.readline()
        self._enter = ["nsenter", "-t", str(holder.pid), "-n", "-m", f"--wd={folder}"]
        _shell(f"""
            ip link add {self._port} type veth peer name eth0 netns {holder.pid}
            ip link set {self._port} master {BRIDGE} up""")
        _shell(
            f"""
            mount -t tmpfs tmpfs /dev/shm
            [ ! -e /etc/machine-id ] || mount --bind {identity} /etc/machine-id
            ip link set lo up
            ip address add {SUBNET}.{10 + number}/24 dev eth0
            ip link set eth0 up
            nft add table ip radio
            nft add chain ip radio in '{{ type filter hook input priority 0; }}'
            nft add rule ip radio in iif eth0 ip saddr != {SUBNET}.1 \
                numgen random mod 100 '<' {loss} counter drop""",
            self._enter,
        )

    def start(self, command, log):
        with log.open("a") as file:
            process = subprocess.Popen([*self._enter, *command], stdout=file, stderr=file)
        self._switch.enter_context(process)
        self._switch.callback(process.kill)

    def connect(self, connected):
        _shell(f"ip link set {self._port} {f'master {BRIDGE}' if connected else 'nomaster'}")

    def dropped(self):
        """Return how many packets the loss has taken."""
        rules = subprocess.check_output([*self._enter, "nft", "list", "ruleset"], text=True)
        return int(rules.split("packets")[1].split()[0])
