"""One end of an exchange, in Python.

JavaParty.java and party.cpp do the same. Log.java and Messages.java describe the log and the
messages.
"""

import mmap
import os
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Literal, Protocol

import ringpipe

NAME = "exchange"
MAX_LENGTH = 600
CAPACITY = 16 * 1024
SEATS = 8
KEYS = 4
REPLY = 1 << 62
WAIT = 0.005
PATTERN = bytes(range(256)) * 5

ALLOWANCE, ORDER, SENT, ENTRIES, CHILD_PID = range(5)
FORK, CLOSE = 1, 2


class Closeable(Protocol):
    def close(self) -> None: ...


def require(condition: bool, otherwise: str) -> None:
    if not condition:
        sys.exit(otherwise)


def make(message_id: int) -> bytes:
    start = message_id % 251 + 8
    return message_id.to_bytes(8, "little") + PATTERN[start : start + message_id % 593 * 37 % 593]


def check(message: bytes | memoryview | None) -> int:
    if message is None:
        sys.exit("A message is missing")
    message_id = int.from_bytes(message[:8], "little")
    require(bytes(message) == make(message_id), "A message is torn")
    return message_id


class Party:
    def __init__(self, kind: str, log: str, sender: int) -> None:
        self.kind = kind
        self.sender = sender
        # Python has no release store, so the audit reads the entries once this process is gone.
        with open(log, "r+b") as file:
            self.log = memoryview(mmap.mmap(file.fileno(), 0)).cast("Q")

    def record(self, message_id: int, sequence: int = 0, note: int = 0) -> None:
        at = 8 + 3 * self.log[ENTRIES]
        self.log[at], self.log[at + 1], self.log[at + 2] = message_id, sequence, note
        self.log[ENTRIES] += 1

    def ring(self) -> ringpipe.Ring:
        modes: dict[str, Literal["per_slot", "in_order", "single_producer"]] = {
            "ring_per_slot": "per_slot",
            "ring_in_order": "in_order",
            "ring_single_producer": "single_producer",
        }
        return ringpipe.Ring(
            NAME, capacity=CAPACITY, max_message_size=MAX_LENGTH, seats=SEATS, mode=modes[self.kind]
        )

    def run(self) -> None:
        pipe = ringpipe.Pipe(NAME, capacity=CAPACITY, max_message_size=MAX_LENGTH)
        broadcast = ringpipe.Broadcast(
            NAME, capacity=CAPACITY, max_message_size=MAX_LENGTH, seats=SEATS
        )
        board = ringpipe.Board(NAME, max_keys=KEYS, max_message_size=MAX_LENGTH, seats=SEATS)
        service = ringpipe.Service(NAME, max_message_size=MAX_LENGTH, seats=SEATS)
        match self.kind.split("_")[0], self.sender != 0:
            case "pipe", True:
                self.send_to(pipe.writer())
            case "pipe", False:
                self.receive_from(pipe.reader())
            case "ring", True:
                self.send_to(self.ring().producer())
            case "ring", False:
                self.receive_from(self.ring().consumer())
            case "broadcast", True:
                self.send_to(broadcast.publisher())
            case "broadcast", False:
                self.receive_from(broadcast.subscriber(lossy=self.kind == "broadcast_lossy"))
            case "journal", False:
                self.receive_from(ringpipe.Journal(NAME).reader())
            case "board", True:
                self.write_board(board.writer())
            case "board", False:
                self.read_board(board.reader())
            case "service", True:
                self.call(service.client())
            case "service", False:
                self.serve(service.server())
            case _:
                sys.exit(f"Python has no such end of a {self.kind}")

    def send_to(self, end: ringpipe.Sender) -> None:
        def send(message_id: int) -> None:
            message = make(message_id)
            end.type = message_id % 251
            if message_id % 2 == 0:
                end.send(message, timeout=WAIT)
            else:
                with end.claim(len(message), timeout=WAIT) as claim:
                    claim.buffer[:] = message

        self.send_all(end, send)

    def write_board(self, writer: ringpipe.BoardWriter) -> None:
        def put(message_id: int) -> None:
            writer.put(message_id % KEYS, make(message_id), message_id)
            writer.advance_watermark(message_id)

        self.send_all(writer, put)

    def call(self, client: ringpipe.Client) -> None:
        def call(message_id: int) -> None:
            try:
                reply = client.call(make(message_id))
                require(check(reply) == message_id | REPLY, "The reply is another call's")
            except ringpipe.ServerLostError:
                self.record(message_id)

        self.send_all(client, call)

    def send_all(self, end: Closeable, send: Callable[[int], None]) -> None:
        def step() -> None:
            number = self.log[SENT] + 1
            if number > self.log[ALLOWANCE]:
                time.sleep(0.001)
            else:
                send(self.sender << 32 | number)
                self.log[SENT] = number

        self.repeat(end, step, lambda: send(1))

    def receive_from(self, end: ringpipe.Receiver) -> None:
        numbered = self.kind.startswith(("broadcast", "journal"))

        def step() -> None:
            # A view is consumed only after its block, so a kill cannot lose the message.
            with end.view(timeout=WAIT) as message:
                message_id = check(message)
                require(end.type == message_id % 251, "The type is wrong")
                self.record(
                    message_id, end.sequence, end.lost_before if numbered else end.redelivered
                )

        self.repeat(end, step, step)

    def read_board(self, reader: ringpipe.BoardReader) -> None:
        seen = 0

        def step() -> None:
            nonlocal seen
            watermark = reader.watermark
            if watermark == seen:
                time.sleep(0.001)
            else:
                self.record(check(reader.get(watermark % KEYS)), watermark)
                seen = watermark

        self.repeat(reader, step, step)

    def serve(self, server: ringpipe.Server) -> None:
        def step() -> None:
            request = server.receive(timeout=WAIT)
            message_id = check(request.data)
            self.record(message_id)
            request.reply(make(message_id | REPLY))

        self.repeat(server, step, step)

    def repeat(self, end: Closeable, step: Callable[[], None], use: Callable[[], None]) -> None:
        test = os.getppid()
        next_look = 0.0
        print("ready", flush=True)
        while self.log[ORDER] != CLOSE:
            if self.log[ORDER] == FORK and not self.log[CHILD_PID]:
                self.fork_twice(end, use)
            with suppress(TimeoutError):
                step()
            if time.monotonic() > next_look:
                require(os.getppid() == test, "The test is gone")
                next_look = time.monotonic() + 1
        end.close()

    def fork_twice(self, end: Closeable, use: Callable[[], None]) -> None:
        user = os.fork()
        if user == 0:
            try:
                use()
            except ringpipe.ForkedError:
                end.close()
                os._exit(0)
            finally:
                os._exit(1)
        require(os.waitpid(user, 0)[1] == 0, "A forked child could use the end")
        idler = os.fork()
        if idler == 0:
            time.sleep(300)
            os._exit(0)
        self.log[CHILD_PID] = idler


if __name__ == "__main__":
    Party(sys.argv[1], sys.argv[2], int(sys.argv[3])).run()
