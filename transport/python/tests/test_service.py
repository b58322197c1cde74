"""Services."""

import asyncio
from concurrent.futures import ThreadPoolExecutor

import pytest

import ringpipe
from support import PATIENCE, Spawn

SERVICE = ringpipe.Service("s", max_message_size=256, max_calls_in_flight=8)


def test_a_server_outlasts_its_handlers_failures_and_stops_when_closed() -> None:
    with ThreadPoolExecutor() as threads, SERVICE.server() as server, SERVICE.client() as client:
        serving = threads.submit(server.serve, lambda request: bytes(int(request)))
        with pytest.raises(ringpipe.CallFailedError, match="ValueError: invalid literal"):
            client.call(b"many", PATIENCE)
        with pytest.raises(ringpipe.CallFailedError, match="MessageTooLargeError"):
            client.call(b"257", PATIENCE)
        assert client.call(b"3", PATIENCE) == bytes(3)
        server.close()
        assert serving.result(PATIENCE) is None


def test_a_failure_carries_its_code() -> None:
    def refuse(request: bytes) -> bytes:
        raise ringpipe.CallFailedError("gone", int(request))

    with ThreadPoolExecutor() as threads, SERVICE.server() as server, SERVICE.client() as client:
        threads.submit(server.serve, refuse)
        for code in (404, 0, 999_999_999):
            with pytest.raises(ringpipe.CallFailedError, match=r"^gone$") as failure:
                client.call(b"%d" % code, PATIENCE)
            assert failure.value.code == code
        with pytest.raises(ringpipe.CallFailedError, match="ValueError: code is -1"):
            client.call(b"-1", PATIENCE)


def test_a_call_outlasts_the_checks_for_signals(spawn: Spawn) -> None:
    spawn("""
        import time
        service = ringpipe.Service("s", max_message_size=256, max_calls_in_flight=8)
        for count, request in enumerate(service.server(), 1):
            time.sleep(0.2)
            request.reply(b"%d" % count)
    """)
    with SERVICE.client() as client:
        assert [client.call(b""), client.call(b"")] == [b"1", b"2"]


def test_calls_that_time_out_never_run() -> None:
    with SERVICE.client() as client:
        for _ in range(10):
            with pytest.raises(TimeoutError):
                client.call(b"late", 0.001)
        with pytest.raises(TimeoutError, match=client.path):
            asyncio.run(client.call_async(b"late", 0.01))
        with SERVICE.server() as server, pytest.raises(TimeoutError):
            server.receive(0.01)


def test_a_server_that_dies_in_a_call_is_reported(spawn: Spawn) -> None:
    with SERVICE.client() as client:
        spawn("""
            request = ringpipe.Service("s").server().receive()
            os.kill(os.getpid(), signal.SIGKILL)
        """)
        with pytest.raises(ringpipe.ServerLostError):
            client.call(b"x", PATIENCE)


def test_more_tasks_than_there_is_room_for_get_their_own_replies() -> None:
    async def answer_in_reverse(server: ringpipe.Server) -> None:
        async for first in server:
            second = await server.receive_async()
            second.reply(second.data * 2)
            first.reply(first.data * 2)

    async def main() -> list[bytes]:
        with SERVICE.server() as server, SERVICE.client() as client:
            serving = asyncio.create_task(answer_in_reverse(server))
            calls = (client.call_async(b"%d" % number, PATIENCE) for number in range(200))
            replies = await asyncio.gather(*calls)
            serving.cancel()
            return replies

    assert asyncio.run(main()) == [b"%d" % number * 2 for number in range(200)]


def test_cancelling_and_closing_end_a_call() -> None:
    async def main() -> None:
        with SERVICE.server() as server, SERVICE.client() as client:
            call = asyncio.create_task(client.call_async(b"1"))
            request = await server.receive_async(PATIENCE)
            with pytest.raises(RuntimeError, match="call_async"):
                client.call(b"blocking", 0)
            call.cancel()
            await asyncio.wait([call])
            assert request.reply(b"late") is False
            with pytest.raises(RuntimeError, match="already"):
                request.fail("twice")

            call = asyncio.create_task(client.call_async(b"2"))
            (await server.receive_async(PATIENCE)).fail("no such symbol: é")
            with pytest.raises(ringpipe.CallFailedError, match=r"^no such symbol: é$"):
                await call

            call = asyncio.create_task(client.call_async(b"3"))
            await server.receive_async(PATIENCE)
            client.close()
            with pytest.raises(ringpipe.EndClosedError):
                await call

    asyncio.run(main())
