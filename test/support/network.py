"""Keeps the tests' DDS traffic apart from the network, and from other tests."""

import ctypes
import fcntl
import itertools
import os
import socket
import struct
import sys
import tempfile
from contextlib import contextmanager, suppress
from pathlib import Path

CLONE_NEWNS, CLONE_NEWUSER, CLONE_NEWNET = 0x20000, 0x10000000, 0x40000000
MS_REC, MS_PRIVATE = 0x4000, 0x40000
SIOCSIFFLAGS, IFF_UP = 0x8914, 0x1

DOMAINS = range(20, 102)
"""Clear of the low ids that people pick, and of Linux's ephemeral ports."""
_domains = itertools.cycle(DOMAINS)


def enter_private_network():
    """Move this process into a network with a loopback alone. Return whether that was allowed."""
    if sys.platform != "linux":
        return False
    # Some systems grant the namespace but not its loopback, and there is no way back: rehearse.
    if (child := os.fork()) == 0:
        status = 1
        try:
            status = int(not _unshare())
        finally:
            os._exit(status)
    if entered := os.waitpid(child, 0)[1] == 0 and _unshare():
        _replace_shared_memory()
    return entered


def _replace_shared_memory():
    """Fast DDS also talks through /dev/shm, and every node that a test kills leaves files there."""
    libc, private = ctypes.CDLL(None), ctypes.c_ulong(MS_REC | MS_PRIVATE)
    if libc.unshare(CLONE_NEWNS) == 0 and libc.mount(None, b"/", None, private, None) == 0:
        libc.mount(b"tmpfs", b"/dev/shm", b"tmpfs", ctypes.c_ulong(0), None)


def _unshare():
    uid, gid = os.geteuid(), os.getegid()
    if ctypes.CDLL(None).unshare(CLONE_NEWNET | (CLONE_NEWUSER if uid else 0)) != 0:
        return False
    if uid:
        Path("/proc/self/setgroups").write_text("deny")
        Path("/proc/self/uid_map").write_text(f"{uid} {uid} 1")
        Path("/proc/self/gid_map").write_text(f"{gid} {gid} 1")
    with socket.socket() as control:
        fcntl.ioctl(control, SIOCSIFFLAGS, struct.pack("16sH22x", b"lo", IFF_UP))
    return True


@contextmanager
def free_domain():
    """Hold a domain id that no other test run has: shared memory crosses network namespaces."""
    locks = Path(tempfile.gettempdir(), f"damped_consensus_domains_{os.getuid()}")
    locks.mkdir(exist_ok=True)
    for domain in itertools.islice(_domains, len(DOMAINS)):
        with (locks / str(domain)).open("w") as lock:
            held = False
            with suppress(BlockingIOError):
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                held = str(domain) != os.environ.get("ROS_DOMAIN_ID")
            if held:
                yield domain
                return
    raise RuntimeError("every DDS domain is taken by another test run")
