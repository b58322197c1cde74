"""One side of a benchmark pair in Python, with the same roles and checks as side.h.

usage: python_side.py ROLE SIZE FOLDER CPU ringpipe|pyzmq|pyzmq-spin
       python_side.py replay SIZE FOLDER CPU JOURNAL COUNT

Both transports run the same loops, one call for each message. The messages come from a prepared
cycle of numbered ones, so that the loops time the transport and not the making of bytes.
"""

import os
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from time import perf_counter_ns
from typing import Any, NoReturn

import numpy as np
import zmq
import zmq.backend

import ringpipe
import scoreboard

Send = Callable[[bytes], object]
Receive = Callable[[], object]

CYCLE = 1021
PYZMQ_QUEUED_MESSAGES = 100_000


def open_ringpipe(role: str, folder: Path) -> tuple[Send, Receive]:
    outbound, inbound = ("forth", "back") if role in ("produce", "ping") else ("back", "forth")
    writer = ringpipe.Pipe(folder / outbound).writer()
    reader = ringpipe.Pipe(folder / inbound).reader()
    return writer.send, reader.receive


def open_pyzmq(role: str, folder: Path, spin: bool) -> tuple[Send, Receive]:
    kind = {"produce": zmq.PUSH, "consume": zmq.PULL}.get(role, zmq.PAIR)
    socket: Any = zmq.Context.instance().socket(kind)
    socket.hwm = PYZMQ_QUEUED_MESSAGES
    (socket.bind if role in ("consume", "ping") else socket.connect)(f"ipc://{folder}/socket")
    # The compiled method is called directly, since the public one is a slower wrapper in Python.
    send: Send = partial(zmq.backend.Socket.send, socket)

    def spin_receive() -> object:
        while not socket.get(zmq.EVENTS) & zmq.POLLIN:
            os.sched_yield()
        return socket.recv()

    return send, spin_receive if spin else socket.recv


def lost() -> NoReturn:
    sys.exit("a message was lost or torn")


def produce(send: Send, _receive: Receive, cycle: list[bytes], _words: memoryview) -> NoReturn:
    while True:
        for message in cycle:
            send(message)


def consume(_send: Send, receive: Receive, cycle: list[bytes], words: memoryview) -> NoReturn:
    while True:
        for message in cycle:
            if receive() != message:
                lost()
        words[0] += len(cycle)


def ping(send: Send, receive: Receive, cycle: list[bytes], words: memoryview) -> NoReturn:
    while True:
        for message in cycle:
            began = perf_counter_ns()
            send(message)
            if receive() != message:
                lost()
            words[scoreboard.word_for(perf_counter_ns() - began)] += 1
            words[0] += 1


def echo(send: Send, receive: Receive, cycle: list[bytes], _words: memoryview) -> NoReturn:
    while True:
        for message in cycle:
            if receive() != message:
                lost()
            send(message)


def replay(journal: str, count: int, size: int, words: memoryview) -> NoReturn:
    layout = np.dtype(
        {"names": ["first", "last"], "formats": ["<i8"] * 2, "offsets": [0, size - 8]}
    )
    while True:
        received = 0
        with ringpipe.Journal(journal).reader(follow=False) as reader:
            for run in reader.runs():
                records = run.records(layout)
                numbers = np.arange(received, received + len(run))
                if (records["first"] != numbers).any() or (records["last"] != numbers).any():
                    lost()
                received += len(run)
                words[0] += len(run)
        if received != count:
            lost()


def main(role: str, size: str, folder: str, cpu: str, *options: str) -> None:
    if int(cpu) >= 0:
        os.sched_setaffinity(0, [int(cpu)])
    words = scoreboard.attach(Path(folder))
    if role == "replay":
        replay(options[0], int(options[1]), int(size), words)
    numbers = (number.to_bytes(8, "little") for number in range(CYCLE))
    cycle = [number + bytes(int(size) - 16) + number for number in numbers]
    if options[0] == "ringpipe":
        send, receive = open_ringpipe(role, Path(folder))
    else:
        send, receive = open_pyzmq(role, Path(folder), spin=options[0] == "pyzmq-spin")
    roles = {"produce": produce, "consume": consume, "ping": ping, "echo": echo}
    roles[role](send, receive, cycle, words)


if __name__ == "__main__":
    main(*sys.argv[1:])
