"""The build backend (PEP 517 and 660) that pip calls: it runs CMake, and packs the result as a wheel.

CMake builds in build/wheel/, or in the folder of the setting `build-dir`. It also gets the arguments in the
environment variable CMAKE_ARGS.
"""

from __future__ import annotations

import base64
import hashlib
import io
import os
import re
import shlex
import subprocess
import sys
import sysconfig
import tarfile
import tempfile
import tomllib
import zipfile
from pathlib import Path
from typing import Any

Settings = dict[str, Any] | None


def build_wheel(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: Any = None
) -> str:
    build = _compile(config_settings)
    with tempfile.TemporaryDirectory() as folder:
        staging = Path(folder)
        _cmake("--install", build, "--component", "python", "--strip", "--prefix", f"{folder}/prefix")
        (staging / "prefix/lib/python3/dist-packages/starling").rename(staging / "starling")
        # In the build, the daemon is a link; here it becomes a copy.
        daemon = staging / "starling/starling-node"
        subprocess.run(["strip", "-o", daemon, f"{build}/python/starling/starling-node"], check=True)
        return _pack(staging, sorted(daemon.parent.iterdir()), Path(wheel_directory))


def build_editable(
    wheel_directory: str, config_settings: Settings = None, metadata_directory: Any = None
) -> str:
    """Points Python at the package in the build, whose Python files are links to the checkout's."""
    build = _compile(config_settings)
    with tempfile.TemporaryDirectory() as folder:
        pointer = Path(folder, "starling.pth")
        pointer.write_bytes(os.fsencode(Path(build, "python").resolve()) + b"\n")
        return _pack(Path(folder), [pointer], Path(wheel_directory))


def prepare_metadata_for_build_wheel(metadata_directory: str, config_settings: Settings = None) -> str:
    information = Path(metadata_directory, f"{_release()}.dist-info")
    information.mkdir()
    (information / "METADATA").write_text(_metadata(), "utf-8")
    (information / "LICENSE").write_bytes(Path("LICENSE").read_bytes())
    (information / "WHEEL").write_text(
        f"Wheel-Version: 1.0\nGenerator: starling_backend\nRoot-Is-Purelib: false\nTag: {_tag()}\n"
    )
    return information.name


prepare_metadata_for_build_editable = prepare_metadata_for_build_wheel


def build_sdist(sdist_directory: str, config_settings: Settings = None) -> str:
    """Needs a git checkout, whose tracked files it packs."""
    name = f"{_release()}.tar.gz"
    with tarfile.open(Path(sdist_directory, name), "w:gz") as archive:
        for path in subprocess.check_output(["git", "ls-files", "-z"], text=True).split("\0")[:-1]:
            archive.add(path, f"{_release()}/{path}")
        metadata = _metadata().encode()
        entry = tarfile.TarInfo(f"{_release()}/PKG-INFO")
        entry.size = len(metadata)
        archive.addfile(entry, io.BytesIO(metadata))
    return name


def _compile(config_settings: Settings) -> str:
    """Returns the build's folder."""
    build = str((config_settings or {}).get("build-dir", "build/wheel"))
    settings = [f"-DPython3_EXECUTABLE={sys.executable}", *shlex.split(os.environ.get("CMAKE_ARGS", ""))]
    jobs = os.environ.get("CMAKE_BUILD_PARALLEL_LEVEL") or str(len(os.sched_getaffinity(0)))
    _cmake("-S", ".", "-B", build, "-G", "Ninja", "--log-level=WARNING", *settings)
    _cmake("--build", build, "--parallel", jobs, "--target", "python")
    return build


def _cmake(*arguments: str) -> None:
    # With PYTHONPATH pip hides the system's packages, which nanopb's generator imports.
    environment = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    try:
        subprocess.run(["cmake", *arguments], check=True, env=environment)
    except (FileNotFoundError, subprocess.CalledProcessError) as error:
        sys.exit(f"{error}\nIn a checkout, `scripts/install-packages build python` installs what it needs.")


def _pack(staging: Path, content: list[Path], destination: Path) -> str:
    name = f"{_release()}-{_tag()}.whl"
    information = staging / prepare_metadata_for_build_wheel(str(staging))
    files = content + sorted(information.iterdir())
    record = ""
    with zipfile.ZipFile(destination / name, "w", zipfile.ZIP_DEFLATED, strict_timestamps=False) as wheel:
        for path in files:
            wheel.write(path, path.relative_to(staging))
            digest = base64.urlsafe_b64encode(hashlib.sha256(path.read_bytes()).digest()).rstrip(b"=")
            record += f"{path.relative_to(staging)},sha256={digest.decode()},{path.stat().st_size}\n"
        wheel.writestr(f"{information.name}/RECORD", f"{record}{information.name}/RECORD,,\n")
    return name


def _version() -> str:
    return str(re.findall(r"project\(starling VERSION (\S+)", Path("CMakeLists.txt").read_text("utf-8"))[0])


def _release() -> str:
    return f"starling-{_version()}"


def _tag() -> str:
    python = f"cp{sys.version_info.major}{sys.version_info.minor}"
    return f"{python}-{python}{sys.abiflags}-{re.sub('[-.]', '_', sysconfig.get_platform())}"


def _metadata() -> str:
    project = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]
    lines = [
        "Metadata-Version: 2.1",
        f"Name: {project['name']}",
        f"Version: {_version()}",
        f"Summary: {project['description']}",
        f"Requires-Python: {project['requires-python']}",
        "Description-Content-Type: text/markdown",
        *(f"Requires-Dist: {package}" for package in project["dependencies"]),
    ]
    for extra, packages in project["optional-dependencies"].items():
        lines.append(f"Provides-Extra: {extra}")
        lines.extend(f'Requires-Dist: {package}; extra == "{extra}"' for package in packages)
    return "\n".join(lines) + "\n\n" + Path(project["readme"]).read_text("utf-8")
