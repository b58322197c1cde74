"""Each way to install gives a package that works. Nothing is downloaded."""

import importlib.metadata
import os
import shutil
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

import ringpipe
from support import PACKAGE, TRANSPORT

PIP = (sys.executable, "-m", "pip", "--disable-pip-version-check", "--no-cache-dir")
OFFLINE = ("--no-index", "--no-deps", "--no-build-isolation")
USE = """
import ringpipe
ringpipe.Pipe("p").writer().send(ringpipe.__file__.encode())
print(ringpipe.Pipe("p").reader().receive(0).decode())
"""


def run(*command: str | Path, folder: Path, **environment: str) -> str:
    environment = {**os.environ, **environment}
    return subprocess.check_output(command, cwd=folder, env=environment, text=True, timeout=600)


@pytest.fixture
def checkout(tmp_path: Path) -> Path:
    """A copy of the sources, so that no build product lands in the real ones."""
    products = shutil.ignore_patterns(
        "build", "dist", "target", "*.egg-info", "*.so", "__pycache__"
    )
    for part in (PACKAGE, TRANSPORT / "c/include", TRANSPORT / "c/src"):
        copy = tmp_path / "checkout/transport" / part.relative_to(TRANSPORT)
        shutil.copytree(part, copy, ignore=products)
    return tmp_path / "checkout"


def assert_installs(source: str | Path, folder: Path) -> None:
    site = folder / "site"
    run(*PIP, "install", *OFFLINE, "--target", site, source, folder=folder)
    used = run(sys.executable, "-c", USE, folder=folder, PYTHONPATH=str(site))
    assert Path(used.strip()) == site / "ringpipe/__init__.py"
    (installed,) = importlib.metadata.distributions(path=[str(site)])
    assert installed.version == ringpipe.__version__


def test_from_a_checkout(checkout: Path, tmp_path: Path) -> None:
    assert_installs(checkout / "transport/python", tmp_path)


def test_from_a_git_url(checkout: Path, tmp_path: Path) -> None:
    run("git", "init", "-q", folder=checkout)
    run("git", "add", ".", folder=checkout)
    author = ("-c", "user.name=test", "-c", "user.email=test@localhost")
    run("git", *author, "commit", "-qm", "Add the sources", folder=checkout)
    assert_installs(f"git+{checkout.as_uri()}#subdirectory=transport/python", tmp_path)


def test_from_a_wheel_of_the_source_archive(checkout: Path, tmp_path: Path) -> None:
    build = f"from setuptools import build_meta; build_meta.build_sdist({str(tmp_path)!r})"
    run(sys.executable, "-c", build, folder=checkout / "transport/python")
    shutil.rmtree(checkout)
    (archive,) = tmp_path.glob("ringpipe-*.tar.gz")
    run(*PIP, "wheel", *OFFLINE, archive, folder=tmp_path)
    (wheel,) = tmp_path.glob("ringpipe-*-cp311-abi3-*.whl")
    with zipfile.ZipFile(wheel) as files:
        assert {"ringpipe/py.typed", "ringpipe/_native.pyi"} <= set(files.namelist())
    assert_installs(wheel, tmp_path)
