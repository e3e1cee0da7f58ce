import base64
import csv
import email
import hashlib
import zipfile

import pytest

import backend


@pytest.mark.parametrize("platform, program, tag", [
    ("linux/arm64", "pottsbench", "musllinux_1_1_aarch64"),
    ("darwin/arm64", "pottsbench", "macosx_12_0_arm64"),
    ("windows/amd64", "pottsbench.exe", "win_amd64"),
])
def test_a_wheel_describes_itself(platform, program, tag, tmp_path, monkeypatch):
    """.ci/install builds and installs a real one. Here the slow compiler is left out."""
    monkeypatch.setattr(backend, "compile_program", lambda _: (program, b"code"))
    backend.main(tmp_path, platform)
    [path] = tmp_path.iterdir()
    stem, tags = path.stem.split("-py3-none-")
    with zipfile.ZipFile(path) as wheel:
        record = {name: rest for name, *rest in csv.reader(wheel.read(f"{stem}.dist-info/RECORD").decode().split())}
        assert sorted(record) == sorted(wheel.namelist()) and "pottsbench/py.typed" in record
        assert record.pop(f"{stem}.dist-info/RECORD") == ["", ""]
        for name, (digest, size) in record.items():
            assert base64.urlsafe_b64decode(digest[7:] + "=") == hashlib.sha256(wheel.read(name)).digest()
            assert int(size) == len(wheel.read(name))
        assert wheel.getinfo(f"{stem}.data/scripts/{program}").external_attr >> 16 == 0o100755
        stated = email.message_from_bytes(wheel.read(f"{stem}.dist-info/WHEEL")).get_all("Tag")
        metadata = email.message_from_bytes(wheel.read(f"{stem}.dist-info/METADATA"))
    assert stated == [f"py3-none-{each}" for each in tags.split(".")] and f"py3-none-{tag}" in stated
    assert f"{metadata['Name']}-{metadata['Version']}" == stem
