"""The guide's code runs as it is written."""

import re
import struct
import subprocess
import sys

import ringpipe
from support import PATIENCE, TRANSPORT, Cli, append


def test_the_guides_blocks_run_in_order(cli: Cli) -> None:
    guide = (TRANSPORT.parent / "docs/guides/python.md").read_text()
    script = "\n".join(re.findall(r"```python\n(.*?)```", guide, re.DOTALL))
    append(cli, "tape", [b"D" + bytes(18), struct.pack(">c19xI8xI8x", b"P", 9, 5_852_500), b""])
    with ringpipe.Pipe("quiet").writer() as out:
        out.send(b"psst")
        out.end_stream()

    printed = subprocess.check_output([sys.executable, "-c", script], text=True, timeout=PATIENCE)

    expected = {"b'sell 50 MSFT'", "b'AAPL 585.00' 7 1 0", "[585.25]", "42 b'585.00' 1", "b'HELLO'"}
    assert expected <= set(printed.splitlines())
    with ringpipe.Pipe("loud").reader() as source:
        assert list(source) == [b"PSST"]
