"""Fixtures. The tests import the installed package, and so do their child processes."""

import os
import shutil
import subprocess
import sys
import tempfile
import textwrap
from collections.abc import Iterator
from pathlib import Path

import pytest

from support import PATIENCE, TRANSPORT, Cli, Spawn


@pytest.fixture(autouse=True)
def folder(monkeypatch: pytest.MonkeyPatch) -> Iterator[Path]:
    """A folder of channels for this test alone."""
    with tempfile.TemporaryDirectory(prefix="ringpipe-test-", dir="/dev/shm") as path:
        monkeypatch.setenv("RINGPIPE_DIR", path)
        yield Path(path)


@pytest.fixture
def spawn() -> Iterator[Spawn]:
    """Runs Python code, with ringpipe imported, in a child that is killed after the test."""
    children: list[subprocess.Popen[str]] = []

    def start(code: str) -> subprocess.Popen[str]:
        script = "import os, signal, sys, ringpipe\n" + textwrap.dedent(code)
        command = [sys.executable, "-u", "-c", script]
        children.append(subprocess.Popen(command, stdout=subprocess.PIPE, text=True))
        return children[-1]

    yield start
    for child in children:
        with child:
            child.kill()


@pytest.fixture(scope="session")
def cli() -> Cli:
    """Runs Java's command line, which alone can append to a journal."""
    jar = Path(os.environ.get("RINGPIPE_JAR", TRANSPORT / "cli/target/ringpipe.jar"))
    home = os.environ.get("JAVA_HOME")
    java = shutil.which(f"{home}/bin/java" if home else "java")
    if java is None or not jar.exists():
        pytest.skip(f"needs Java and {jar}")

    def run(*arguments: str, stdin: bytes = b"") -> bytes:
        command = [java, "-XX:TieredStopAtLevel=1", "-XX:-UsePerfData", "-jar", jar, *arguments]
        return subprocess.check_output(command, input=stdin, timeout=PATIENCE)

    return run
