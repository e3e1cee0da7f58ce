"""Builds wheels that hold the Go program and the module.

pip calls build_wheel, as PEP 517 specifies. `make wheels` runs: backend.py FOLDER OS/ARCH...
"""

from __future__ import annotations

import base64
import hashlib
import os
import re
import shutil
import stat
import subprocess
import sys
import sysconfig
import tempfile
import zipfile
from pathlib import Path

HERE = Path(__file__).resolve().parent
CHECKOUT = HERE.parent.parent

# The Linux program is static, so it suits either C library. Go 1.26 needs macOS 12.
TAGS = {
    "linux/amd64": ["manylinux2014_x86_64", "manylinux_2_17_x86_64", "musllinux_1_1_x86_64"],
    "linux/arm64": ["manylinux2014_aarch64", "manylinux_2_17_aarch64", "musllinux_1_1_aarch64"],
    "darwin/amd64": ["macosx_12_0_x86_64"],
    "darwin/arm64": ["macosx_12_0_arm64"],
    "windows/amd64": ["win_amd64"],
}

METADATA = """\
Metadata-Version: 2.1
Name: pottsbench
Version: {version}
Summary: The Berkeley segmentation benchmark without MATLAB, and Potts-model segmenters
Classifier: Typing :: Typed
Requires-Python: >=3.9
Requires-Dist: numpy>=1.21
Description-Content-Type: text/markdown

"""


class UnsupportedOperation(Exception):
    """PEP 517's name for a backend's refusal to build a source distribution."""


def build_sdist(sdist_directory: str, config_settings: object = None) -> str:
    raise UnsupportedOperation("the program's source lies outside this folder; build a wheel from a clone")


def build_wheel(wheel_directory: str, config_settings: object = None, metadata_directory: object = None) -> str:
    """Builds the wheel for this machine, and returns its name."""
    platform = "/".join(go("env", "GOHOSTOS", "GOHOSTARCH").split())
    local_tag = re.sub(r"[-.]", "_", sysconfig.get_platform())
    return write_wheel(Path(wheel_directory), platform, TAGS.get(platform, [local_tag]))


def go(*arguments: str, **environment: str) -> str:
    if not shutil.which("go"):
        sys.exit("building pottsbench needs Go 1.26 on the PATH; install it, or install a wheel")
    return subprocess.check_output(["go", *arguments], cwd=CHECKOUT, env={**os.environ, **environment}, text=True)


def version() -> str:
    """Names the commit where there is one, so that pip replaces an installation of another."""
    try:
        commit = subprocess.check_output(["git", "rev-parse", "HEAD"], cwd=CHECKOUT, stderr=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        return "0.1.0"
    return f"0.1.0+g{commit.decode()[:7]}"


def compile_program(platform: str) -> tuple[str, bytes]:
    """Returns the program's file name and contents."""
    system, processor = platform.split("/")
    with tempfile.TemporaryDirectory() as folder:
        go("build", "-trimpath", "-o", folder, "./cmd/pottsbench", CGO_ENABLED="0", GOOS=system, GOARCH=processor)
        [program] = Path(folder).iterdir()
        return program.name, program.read_bytes()


def record_line(name: str, contents: bytes) -> str:
    digest = base64.urlsafe_b64encode(hashlib.sha256(contents).digest()).rstrip(b"=").decode()
    return f"{name},sha256={digest},{len(contents)}\n"


def write_wheel(folder: Path, platform: str, tags: list[str]) -> str:
    """Writes the wheel for a platform, such as linux/amd64, and returns its name."""
    release = version()
    stem = f"pottsbench-{release}"
    program_name, program = compile_program(platform)
    script, info = f"{stem}.data/scripts/{program_name}", f"{stem}.dist-info"
    package = HERE / "pottsbench"
    files = {f"pottsbench/{path.name}": path.read_bytes() for path in sorted(package.glob("*.py"))}
    files["pottsbench/py.typed"] = b""
    files[script] = program
    files[f"{info}/METADATA"] = METADATA.format(version=release).encode() + (CHECKOUT / "docs/python.md").read_bytes()
    wheel_lines = ["Wheel-Version: 1.0", "Generator: pottsbench", "Root-Is-Purelib: false"]
    wheel_lines += [f"Tag: py3-none-{tag}" for tag in tags]
    files[f"{info}/WHEEL"] = "".join(line + "\n" for line in wheel_lines).encode()
    record = "".join(record_line(name, contents) for name, contents in files.items())
    files[f"{info}/RECORD"] = f"{record}{info}/RECORD,,\n".encode()

    wheel_name = f"{stem}-py3-none-{'.'.join(tags)}.whl"
    folder.mkdir(parents=True, exist_ok=True)
    draft = folder / f"{wheel_name}.part"
    with zipfile.ZipFile(draft, "w") as wheel:
        for name, contents in files.items():
            entry = zipfile.ZipInfo(name)  # Its date is fixed, so one commit always gives the same bytes.
            entry.create_system = 3  # Unix, whose permissions follow.
            entry.external_attr = (stat.S_IFREG | (0o755 if name == script else 0o644)) << 16
            wheel.writestr(entry, contents, zipfile.ZIP_DEFLATED)
    draft.replace(folder / wheel_name)
    return wheel_name


def main(folder: str, *platforms: str) -> None:
    for platform in platforms:
        if platform not in TAGS:
            sys.exit(f"no wheel tag is known for {platform}; choose from {', '.join(TAGS)}")
        print(Path(folder, write_wheel(Path(folder), platform, TAGS[platform])))


if __name__ == "__main__":
    main(*sys.argv[1:])
