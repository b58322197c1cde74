"""Channels in asyncio."""

import asyncio
import random
import threading

import numpy as np
import pytest

import ringpipe
from support import PATIENCE, Spawn, fill, wait_until

PIPE = ringpipe.Pipe("p", capacity=1 << 18)


def test_two_tasks_of_one_loop_stream_through_a_small_pipe() -> None:
    messages = [b"%d" % number * 20 for number in range(20_000)]

    async def produce() -> None:
        async with PIPE.writer() as out:
            for message in messages:
                await out.send_async(message)
            await out.end_stream_async()

    async def main() -> list[bytes]:
        async with asyncio.timeout(PATIENCE), asyncio.TaskGroup() as tasks, PIPE.reader() as source:
            tasks.create_task(produce())
            return [message async for message in source]

    assert asyncio.run(main()) == messages
    wait_until(lambda: not any("ringpipe" in thread.name for thread in threading.enumerate()))


def test_an_array_of_times_is_sent_as_send_would() -> None:
    times = np.array(["2026-01-02"], "M8[ns]")
    with PIPE.writer() as out, PIPE.reader() as source:
        asyncio.run(out.send_async(times))
        assert source.receive(0) == times.tobytes()


def test_time_outs() -> None:
    async def main() -> None:
        with PIPE.writer() as out, PIPE.reader() as source:
            for timeout in (0, 0.02):
                with pytest.raises(TimeoutError, match=source.path):
                    await source.receive_async(timeout)
            ahead = asyncio.create_task(source.receive_async())
            await asyncio.sleep(0)
            with pytest.raises(TimeoutError, match=source.path):
                await source.receive_async(0.02)
            out.send(b"x")
            assert await ahead == b"x"
            out.send(b"y")
            assert await source.receive_async(0) == b"y"
            fill(out)
            with pytest.raises(TimeoutError):
                await out.send_async(bytes(64), 0.02)

    asyncio.run(main())


def test_cancelled_receives_lose_no_message(spawn: Spawn) -> None:
    spawn("""
        import random, time
        pauses = random.Random(1)
        with ringpipe.Pipe("p", capacity=1 << 18).writer() as out:
            for number in range(1500):
                time.sleep(pauses.random() / 1000)
                out.send(b"%d" % number)
    """)

    async def main() -> tuple[list[int], int]:
        steps, numbers, cancelled = random.Random(2), [], 0
        with PIPE.reader() as source:
            async with asyncio.timeout(PATIENCE):
                while len(numbers) < 1500:
                    task = asyncio.create_task(source.receive_async())
                    for _ in range(steps.randrange(20)):
                        await asyncio.sleep(0)
                    task.cancel()
                    await asyncio.wait([task])
                    if task.cancelled():
                        cancelled += 1
                    else:
                        numbers.append(int(task.result()))
        return numbers, cancelled

    numbers, cancelled = asyncio.run(main())
    assert numbers == list(range(1500))
    assert cancelled > 0


def test_tasks_that_wait_on_one_end_are_served_in_order() -> None:
    async def main() -> None:
        with PIPE.writer() as out, PIPE.reader() as source:
            count = fill(out)
            sends = asyncio.gather(*(out.send_async(b"%064d" % number) for number in range(50)))
            await asyncio.sleep(0)
            received = await asyncio.gather(*(source.receive_async() for _ in range(count + 50)))
            await sends
            assert [int(message) for message in received[count:]] == list(range(50))

    asyncio.run(main())


def test_a_close_ends_a_tasks_wait() -> None:
    async def main() -> None:
        source = PIPE.reader()
        waiting = asyncio.create_task(source.receive_async())
        await asyncio.sleep(0)
        source.close()
        with pytest.raises(ringpipe.EndClosedError):
            await waiting

    asyncio.run(main())


def test_an_end_that_is_always_ready_lets_other_tasks_run() -> None:
    async def main() -> None:
        with PIPE.writer() as out, PIPE.reader() as source:
            other = asyncio.create_task(asyncio.sleep(0))
            for _ in range(fill(out)):
                await source.receive_async()
            assert other.done()

    asyncio.run(main())


def test_views_and_claims_work_in_one_loop_after_another() -> None:
    async def write(out: ringpipe.Sender) -> None:
        async with out.claim(2) as claim:
            claim.buffer[:] = b"hi"

    async def read(source: ringpipe.Receiver) -> bytes:
        async with source.view(PATIENCE) as view:
            return bytes(view)

    async def main(out: ringpipe.Sender, source: ringpipe.Receiver) -> list[bytes | None]:
        return await asyncio.gather(read(source), read(source), write(out), write(out))

    with PIPE.writer() as out, PIPE.reader() as source:
        for _ in range(2):
            assert asyncio.run(main(out, source)) == [b"hi", b"hi", None, None]


def test_a_dead_writer_is_reported_to_a_waiting_task(spawn: Spawn) -> None:
    child = spawn("""
        out = ringpipe.Pipe("p").writer()
        out.send(b"up")
        signal.pause()
    """)

    async def main() -> None:
        with ringpipe.Pipe("p", fail_on_peer_loss=True).reader() as source:
            assert await source.receive_async(PATIENCE) == b"up"
            asyncio.get_running_loop().call_soon(child.kill)
            with pytest.raises(ringpipe.PeerLostError):
                await source.receive_async(PATIENCE)

    asyncio.run(main())
