"""Builds the programs that the lanes run, into bench/target/native."""

import os
import subprocess
import sys
from functools import cache
from pathlib import Path

HERE = Path(__file__).resolve().parent
ROOT = HERE.parent.parent
TARGET = ROOT / "bench/target/native"
JAR = Path(os.environ.get("RINGPIPE_JAR", ROOT / "transport/cli/target/ringpipe.jar"))
PACKAGES = "cmake iceoryx libiceoryx-binding-c-dev libzmq3-dev python3-dev python3-setuptools"

Command = list[str]


def run(*command: str | Path, folder: Path = ROOT) -> None:
    """Run a step of the build, and show its output only if it fails."""
    TARGET.mkdir(parents=True, exist_ok=True)
    try:
        subprocess.run(command, cwd=folder, check=True, capture_output=True, text=True)
    except subprocess.CalledProcessError as error:
        output = error.stdout + error.stderr
        sys.exit(f"{output}\n{command[0]} failed. On Debian the benchmark needs: {PACKAGES}")
    except FileNotFoundError:
        sys.exit(f"{command[0]} is missing. On Debian the benchmark needs: {PACKAGES}")


def jdk_tool(name: str) -> str:
    home = os.environ.get("JAVA_HOME")
    return f"{home}/bin/{name}" if home else name


def compile_side(name: str, *flags: str | Path) -> Command:
    program = TARGET / name
    run("cc", "-std=c11", "-O2", "-D_GNU_SOURCE", "-o", program, HERE / f"{name}_side.c", *flags)
    return [str(program)]


@cache
def line() -> Command:
    return compile_side("line")


@cache
def c() -> Command:
    """Link the library as a user would: built by CMake for release, and not inlined."""
    library = TARGET / "library"
    run("cmake", "-S", "transport/c", "-B", library, "-DCMAKE_BUILD_TYPE=Release")
    run("cmake", "--build", library, "--target", "ringpipe", "--parallel", "2")
    search = [f"-I{ROOT}/transport/c/include", f"-L{library}", f"-Wl,-rpath,{library}"]
    return compile_side("ringpipe", *search, "-lringpipe")


@cache
def zeromq() -> Command:
    return compile_side("zeromq", "-lzmq")


@cache
def iceoryx() -> Command:
    includes = (f"-isystem{folder}" for folder in Path("/usr/include/iceoryx").glob("v*"))
    return compile_side("iceoryx", *includes, "-liceoryx_binding_c")


@cache
def java() -> Command:
    if not JAR.exists():
        sys.exit(f"{JAR} is missing: run `mvn -DskipTests package` first")
    run(jdk_tool("javac"), "-proc:none", "-cp", JAR, "-d", TARGET, HERE / "JavaSide.java")
    return [
        jdk_tool("java"),
        "--add-opens=java.base/jdk.internal.misc=ALL-UNNAMED",
        "--enable-native-access=ALL-UNNAMED",
        "-Dagrona.disable.bounds.checks=true",
        "-XX:-UsePerfData",
        f"--class-path={JAR}:{TARGET}",
        "JavaSide",
    ]


@cache
def python() -> Command:
    package = TARGET / "python"
    places = (f"--build-lib={package}", f"--build-base={TARGET / 'python-build'}")
    run(sys.executable, "setup.py", "-q", "build", *places, folder=ROOT / "transport/python")
    return ["env", f"PYTHONPATH={package}", sys.executable, "-B", str(HERE / "python_side.py")]
