"""Runs the pottsbench program: keywords become its flags, and its messages come back in Python's terms."""

from __future__ import annotations

import contextlib
import difflib
import functools
import importlib.metadata
import os
import re
import subprocess
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path

import numpy as np

FAILURE_PREFIX = "pottsbench: "

# A flag in a message, with the next word if that is plainly its value. A quoted command stays as it is.
MENTION = re.compile(r"""
    "pottsbench\ [^"]*"
    | (?<![^\s(]) --(?P<flag>[a-z][a-z0-9-]*)
      (?:\ (?: (?P<number>0x[\da-f]+|-?\d(?:[\d.e+]*\d)?\b)
             | (?P<text>(?:[A-Z_.][\w.]*|boundaries|labels|classes|masks|segs|ucm2|nyud|hed|learned)\b) ))?
""", re.VERBOSE)


class Error(Exception):
    """A failure of pottsbench. The message gives the cause and the cure."""

    __module__ = "pottsbench"


@functools.lru_cache(maxsize=None)
def installed_program() -> Path:
    """Finds the program that came in this module's wheel, which need not be on the PATH."""
    site = Path(__file__).parent.parent
    name = "pottsbench.exe" if os.name == "nt" else "pottsbench"
    # The wheel's record says where it went, except after pip install --target.
    places = [site / file for wheel in importlib.metadata.distributions(name="pottsbench", path=[str(site)])
              for file in wheel.files or [] if file.name == name]
    for path in (*places, site / "bin" / name):
        if path.is_file():
            return path
    raise Error("the pottsbench program is missing; install the wheel again, or set POTTSBENCH_PROGRAM to its path")


def execute(arguments: list[str], cwd: str | None = None) -> subprocess.CompletedProcess[str]:
    """Runs the program. It never outlives the call, whatever ends that."""
    program = os.environ.get("POTTSBENCH_PROGRAM") or installed_program()
    if os.path.dirname(program):
        program = os.path.abspath(program)  # Otherwise it would be sought from cwd.
    try:
        child = subprocess.Popen([program, *arguments], stdin=subprocess.DEVNULL, stdout=subprocess.PIPE,
                                 stderr=subprocess.PIPE, encoding="utf-8", errors="replace", cwd=cwd)
    except (OSError, ValueError) as error:
        raise Error(f"{program} could not be started: {error}") from error
    with child:
        try:
            while True:
                # Windows delivers Ctrl-C only between waits.
                with contextlib.suppress(subprocess.TimeoutExpired):
                    stdout, stderr = child.communicate(timeout=0.2)
                    return subprocess.CompletedProcess(arguments, child.returncode, stdout, stderr)
        finally:
            stop(child)


def stop(child: subprocess.Popen[str]) -> None:
    """Gives a running program a moment to remove its unfinished files, and then kills it."""
    try:
        child.terminate()
        with contextlib.suppress(subprocess.TimeoutExpired):
            child.wait(timeout=2)
    finally:
        child.kill()
        child.wait()


@functools.lru_cache(maxsize=None)
def flags_of(command: str) -> dict[str, bool]:
    """Reads a command's flags from its help, and whether each is a switch."""
    listed = re.findall(r"^ +--?([a-z][a-z0-9-]*)( \S)?", execute([command, "--help"]).stdout, re.MULTILINE)
    return {name: not value for name, value in listed}


def to_flags(command: str, options: Mapping[str, object], reserved: Iterable[str]) -> list[str]:
    """Spells keywords as flags. The reserved ones are those that the module sets itself."""
    known = {flag.replace("-", "_") for flag in flags_of(command)}.difference(reserved)
    words: list[str] = []
    for keyword, value in options.items():
        if keyword not in known:
            guesses = difflib.get_close_matches(keyword, known, n=1)
            cure = f"did you mean {guesses[0]}?" if guesses else "choose from " + ", ".join(sorted(known))
            raise Error(f"there is no keyword {keyword}; {cure}")
        if value is None:
            continue
        flag = "--" + keyword.replace("_", "-")
        if isinstance(value, Mapping):
            words += [f"{flag}={name}={to_text(setting)}" for name, setting in value.items()]
        elif value is True:
            words.append(flag)
        elif items := as_list(value):
            words += [f"{flag}={to_text(item)}" for item in items]
        else:
            raise Error(f"{keyword} is empty; give it a value or leave it out")
    return words


def as_list(value: object) -> list[object]:
    """Returns the items of a collection, or else the one value."""
    is_single = isinstance(value, (str, bytes)) or getattr(value, "ndim", None) == 0
    return list(value) if isinstance(value, Iterable) and not is_single else [value]


def to_text(value: object) -> str:
    if isinstance(value, (bool, np.bool_)):
        return str(value).lower()
    if isinstance(value, (list, tuple)):
        return ",".join(map(to_text, value))
    return os.fsdecode(value) if isinstance(value, os.PathLike) else format(value)


def to_keywords(command: str, message: str) -> str:
    """Rewrites advice such as "pass --kind labels" as "pass kind='labels'"."""
    def keyword(mention: re.Match[str]) -> str:
        if mention["flag"] not in flags_of(command):
            return mention[0]
        name = "maps" if mention["flag"] == "pred" else mention["flag"].replace("-", "_")
        if flags_of(command)[mention["flag"]]:
            return f"{name}=True{mention[0][2 + len(name):]}"
        if mention["text"]:
            return f"{name}={mention['text']!r}"
        return f"{name}={mention['number']}" if mention["number"] else name

    message = re.sub(r"for (?:flag )?-(?=[a-z])", "for --", message)  # Go's parser writes one dash.
    return MENTION.sub(keyword, message.replace(f"; see pottsbench {command} --help", ""))


def run(command: str, words: list[str], reword: Callable[[str], str], cwd: str | None = None) -> tuple[str, list[str]]:
    """Returns a command's JSON and its lines of standard error, or raises its failure as reword puts it."""
    done = execute([command, "--format=json", *words], cwd)
    lines = done.stderr.splitlines()
    if done.returncode != 0:
        causes = [line.removeprefix(FAILURE_PREFIX) for line in lines if line.startswith(FAILURE_PREFIX)]
        raise Error(reword("\n".join(causes or [f"the program ended with status {done.returncode}", *lines])))
    return done.stdout, lines
