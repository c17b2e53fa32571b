"""A board on a pseudo-terminal, and the lines that boards print."""

import array
import os
import signal
import threading
import time
from contextlib import contextmanager

import numpy as np
import pytest

from harembed.progress import log

fcntl, termios = pytest.importorskip("fcntl"), pytest.importorskip("termios")

BOOT_NOISE = (
    b"\x00\xff\xfe{\x80l\r\n ets Jan  8 2013,rst cause:2, boot mode:(3,6)\r\n"
    b"load 0x4010f000, len 1384, room 16\r\n"
    b"\x1b[0;32mI (31) boot: 0 nvs 01 02 9000\x1b[0m\r\nReady\r\n"
)
_PATIENCE_S = 120


def sketch_lines(values, first_us=150_000, rate_hz=50):
    """As the Record sketch prints them."""
    form = (
        "time_us:{},ax_g:{:.4f},ay_g:{:.4f},az_g:{:.4f},gx_dps:{:.3f},gy_dps:{:.3f},gz_dps:{:.3f}"
    )
    times = (first_us + np.rint(np.arange(len(values)) * 1e6 / rate_hz).astype(int)) % 2**32
    return [f"{form.format(at, *row)}\r\n".encode() for at, row in zip(times, values, strict=True)]


def wait_until(condition):
    deadline = time.monotonic() + _PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def play(master, content, slave, is_over=lambda: False):
    """Returns when all has been read."""

    def is_read():
        time.sleep(0.05)  # What is written takes a moment to show as waiting.
        fcntl.ioctl(slave, termios.FIONREAD, waiting := array.array("i", [0]))
        return is_over() or not waiting[0]

    os.set_blocking(master, False)
    deadline = time.monotonic() + _PATIENCE_S
    while content and not is_over():
        try:
            content = content[os.write(master, content[:1000]) :]
        except BlockingIOError:
            assert time.monotonic() < deadline
            time.sleep(0.002)
    wait_until(lambda: is_read() and is_read())


@contextmanager
def board(content, end="unplug"):
    """Gives a port's name. Once a command listens to it, it prints `content`, or calls that with
    its file descriptor. When all is read, it is unplugged, or Ctrl-C is pressed, or it stays."""
    master, slave = os.openpty()
    listening, over = threading.Event(), threading.Event()

    def watch(record):
        if record.getMessage().startswith("Listening"):
            listening.set()
        return True

    def run():
        wait_until(lambda: listening.is_set() or over.is_set())
        if callable(content):
            content(master)
        play(master, b"" if callable(content) else content, slave, over.is_set)
        if end == "ctrl-c" and not over.is_set():
            os.kill(os.getpid(), signal.SIGINT)
        if end != "unplug":
            over.wait()
        os.close(master)

    log.addFilter(watch)
    (thread := threading.Thread(target=run, daemon=True)).start()
    try:
        yield os.ttyname(slave)
    finally:
        over.set()
        thread.join(_PATIENCE_S)
        log.removeFilter(watch)
        os.close(slave)
