"""Threads, signals, forks and deaths, with real processes."""

import signal
from concurrent.futures import ThreadPoolExecutor

import pytest

import ringpipe
from support import PATIENCE, Spawn, is_in_use, line_from, wait_until


def test_a_stream_crosses_a_small_pipe_in_order(spawn: Spawn) -> None:
    spawn("""
        with ringpipe.Pipe("p", capacity=1 << 18).writer() as out:
            for number in range(200_000):
                out.send(b"%d" % number)
            out.end_stream()
    """)
    with ringpipe.Pipe("p", capacity=1 << 18).reader() as source:
        assert [int(message) for message in source] == list(range(200_000))


def test_a_waiting_thread_lets_others_run_and_keeps_them_off_its_end() -> None:
    pipe = ringpipe.Pipe("p")
    with ThreadPoolExecutor() as threads, pipe.reader() as source, pipe.writer() as out:
        waiting = threads.submit(source.receive)
        wait_until(lambda: is_in_use(lambda: source.broken_streams))
        with pytest.raises(RuntimeError, match="another thread"):
            source.receive(0)
        out.send(b"x")
        assert waiting.result(PATIENCE) == b"x"


def test_a_close_ends_another_threads_wait_and_frees_the_seat() -> None:
    with ThreadPoolExecutor() as threads, ringpipe.Pipe("p").reader() as source:
        waiting = threads.submit(source.receive)
        wait_until(lambda: is_in_use(lambda: source.broken_streams))
        source.close()
        ringpipe.Pipe("p").reader().close()
        with pytest.raises(ringpipe.EndClosedError):
            waiting.result(PATIENCE)


@pytest.mark.parametrize("waiting", ["spin_then_sleep", "spin", "sleep"])
def test_ctrl_c_ends_a_wait_and_the_end_goes_on(spawn: Spawn, waiting: str) -> None:
    child = spawn(f"""
        import threading
        signal.signal(signal.SIGINT, signal.default_int_handler)
        source = ringpipe.Pipe("p", waiting={waiting!r}).reader()
        def announce():
            try:
                while source.broken_streams == 0:
                    pass
            except RuntimeError:
                print("waiting")
        threading.Thread(target=announce).start()
        try:
            source.receive()
        except KeyboardInterrupt:
            print("interrupted")
        print(source.receive().decode())
    """)
    assert line_from(child) == "waiting"
    child.send_signal(signal.SIGINT)
    assert line_from(child) == "interrupted"
    with ringpipe.Pipe("p").writer() as out:
        out.send(b"after")
    assert line_from(child) == "after"


def test_a_signal_handler_may_close_the_end_that_waits(spawn: Spawn) -> None:
    child = spawn("""
        source = ringpipe.Pipe("p").reader()
        signal.signal(signal.SIGALRM, lambda *_: source.close())
        signal.setitimer(signal.ITIMER_REAL, 0.05)
        try:
            source.receive()
        except ringpipe.EndClosedError:
            print("closed")
    """)
    assert line_from(child) == "closed"


def test_python_exits_while_a_daemon_thread_waits(spawn: Spawn) -> None:
    child = spawn("""
        import threading
        source = ringpipe.Pipe("p").reader()
        class Closer:
            def __del__(self, source=source):
                source.close()
        sys.closer = Closer()
        threading.Thread(target=source.receive, daemon=True).start()
    """)
    assert child.wait(PATIENCE) == 0


def test_a_killed_writers_claim_is_never_seen(spawn: Spawn) -> None:
    child = spawn("""
        with ringpipe.Pipe("p").writer() as out:
            out.send(b"whole")
            with out.claim(4) as claim:
                claim.buffer[:2] = b"ha"
                print("claimed")
                signal.pause()
    """)
    assert line_from(child) == "claimed"
    with ringpipe.Pipe("p", fail_on_peer_loss=True).reader() as source:
        child.kill()
        child.wait()
        assert source.receive(PATIENCE) == b"whole"
        with pytest.raises(ringpipe.PeerLostError):
            source.receive(PATIENCE)
        assert source.stream_state == "broken"


def test_a_message_in_a_killed_consumers_view_comes_again(spawn: Spawn) -> None:
    with ringpipe.Ring("jobs").producer() as out:
        out.send(b"job")
    child = spawn("""
        with ringpipe.Ring("jobs").consumer() as jobs, jobs.view() as job:
            print(bytes(job).decode())
            signal.pause()
    """)
    assert line_from(child) == "job"
    child.kill()
    with ringpipe.Ring("jobs").consumer() as jobs:
        assert (jobs.receive(PATIENCE), jobs.redelivered, jobs.attempts) == (b"job", True, 2)


def test_an_end_stays_with_the_parent_of_a_fork(spawn: Spawn) -> None:
    parent = spawn("""
        with ringpipe.Pipe("p").writer() as out:
            if os.fork() == 0:
                try:
                    out.send(b"child")
                except ringpipe.ForkedError:
                    with ringpipe.Pipe("own").writer() as own:
                        own.send(b"refused")
                sys.exit()
            os.wait()
            out.send(b"parent")
            print("sent")
            signal.pause()
    """)
    assert line_from(parent) == "sent"
    with pytest.raises(ringpipe.SeatUnavailableError):
        ringpipe.Pipe("p").writer()
    with ringpipe.Pipe("p").reader() as source, ringpipe.Pipe("own").reader() as own:
        assert (source.receive(0), own.receive(0)) == (b"parent", b"refused")


def test_a_forked_child_can_close_an_end_that_a_thread_was_waiting_on(spawn: Spawn) -> None:
    parent = spawn("""
        import threading, warnings
        warnings.simplefilter("ignore")
        source = ringpipe.Pipe("p").reader()
        threading.Thread(target=source.receive, daemon=True).start()
        try:
            while source.broken_streams == 0:
                pass
        except RuntimeError:
            if os.fork() == 0:
                signal.alarm(30)
                source.close()
                os._exit(0)
        print(os.wait()[1])
    """)
    assert line_from(parent) == "0"
