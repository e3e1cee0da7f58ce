import copy
import gc
import json
import os
import re
import shutil
import signal
import subprocess
import sys
import tracemalloc
from collections import UserDict
from pathlib import Path

import numpy as np
import pytest
import scipy.io
import torch

import pottsbench
from pottsbench import Error, Evaluator, evaluate

posix_only = pytest.mark.skipif(os.name != "posix", reason="it needs fork or signals")


def line(column):
    mask = np.zeros((120, 160), bool)
    mask[:, column] = True
    return mask


def soft(column, seed=0):
    """Returns a true line and a false one, in strengths that every type of float holds exactly."""
    strengths = np.random.default_rng(seed).integers(1, 32, (120, 160)) / 32
    return strengths * (line(column) | line(5))


TRUTH = {"a": [line(40), line(41)], "b": [line(80), line(81) | line(90)]}
MAPS = {"a": soft(40), "b": soft(80, 1)}


def fill(meter, maps):
    for id, edges in maps.items():
        meter.update(id, edges)
    return meter


@pytest.fixture
def folders(tmp_path):
    (tmp_path / "maps").mkdir()
    for id, annotators in TRUTH.items():
        np.save(tmp_path / "maps" / id, MAPS[id])
        (tmp_path / "truth" / id).mkdir(parents=True)
        for number, annotator in enumerate(annotators):
            np.save(tmp_path / "truth" / id / str(number), annotator)
    return tmp_path / "maps", tmp_path / "truth"


def command_line(*flags):
    printed = subprocess.check_output([os.environ["POTTSBENCH_PROGRAM"], "eval", "--no-cache", "--format=json", *flags])
    return {table["name"]: table["rows"] for table in json.loads(printed)}


def test_every_way_in_equals_the_command_line(folders):
    expected = command_line("--pred", folders[0], "--truth", folders[1], "--per-image", "--max-dist=0.02")
    for truth in TRUTH, folders[1], str(folders[1]):
        for maps in MAPS, UserDict(MAPS), iter(MAPS.items()), folders[0]:
            scores = evaluate(maps, truth, per_image=True, max_dist=0.02)
            assert scores.tables == expected
    row = expected["boundaries"][0]
    assert 0 < scores.ods < 1
    assert (scores.ods, scores.ois, scores.ap) == (row["ODS"], row["OIS"], row["AP"])
    assert (scores.covering, scores.warnings) == (None, [])


def test_gpb_from_arrays_equals_the_command_line(bsds500):
    ids = [101085, 3096, 42049]
    maps = ((id, scipy.io.loadmat(bsds500 / f"ucm2/val/{id}.mat")["ucm2"]) for id in ids)
    scores = evaluate(maps, "bsds500/val", ids=ids, name="val", measures=["fop", "asa"])
    expected = command_line("--pred", bsds500 / "ucm2/val", "--truth=bsds500/val", "--ids=101085,3096,42049",
                            "--measures=fop,asa")
    assert scores.tables == expected
    assert scores.covering == expected["regions"][0]["covering ODS"]


@pytest.mark.parametrize("convert", [
    lambda a: torch.tensor(a, requires_grad=True)[None, None] * 1,
    lambda a: torch.tensor(a).bfloat16(),
    lambda a: torch.tensor(a).half()[..., None],
    lambda a: torch.tensor(a.T.copy()).T,
    lambda a: np.repeat(a, 2, axis=1)[:, ::2],
    lambda a: a.astype(">f4"),
    lambda a: a.tolist(),
])
def test_tensors_and_array_likes(convert):
    assert evaluate({id: convert(a) for id, a in MAPS.items()}, TRUTH) == evaluate(MAPS, TRUTH)


def test_awkward_ids_stay_apart():
    ids = [7, np.int64(8), torch.tensor([9]), "x", "X", "x_1", "x_2", "x.", "x.npy", "../x", "/x", "a\\b", "C:x", "",
           ".", ".hidden", "NUL", "com1.png", "human", "train", "Thumbs.db", "é", "e\u0301", "a,b", "a\nb", "y" * 300]
    truth = {id: line(10 + 5 * k) for k, id in enumerate(ids)}
    maps = {id: soft(10 + 5 * k) * mask for k, (id, mask) in enumerate(truth.items())}
    scores = evaluate(maps, truth, per_image=True)
    assert scores.ods == 1
    assert {row["image"] for row in scores.tables["images"]} == {"7", "8", "9", *ids[3:]}
    chosen = evaluate(maps, truth, ids=["a,b", 7, "X"])
    assert chosen.tables["boundaries"][0]["images"] == 3


def test_an_id_cannot_leave_the_temporary_folder(folders):
    with pytest.warns(UserWarning, match=r"without truth.*: \.\./\.\./x\.$"):
        evaluate({**MAPS, "../../x": soft(9)}, folders[1])


@pytest.mark.parametrize("maps, truth, options, message", [
    ({"a/1": soft(9)[:50]}, {"a/1": line(9)}, {}, r"maps\['a/1'\]"),
    ({"a/1": soft(9)}, {"a/1": [line(9), line(9)[:50]]}, {}, r"truth\['a/1'\]\[1\]"),
    ({"a": soft(9)}, {"a": line(9), "b/1": line(9)}, {}, "no prediction in maps: b/1(.|\n)*partial=True"),
    ({"a": soft(9) - 3}, {"a": line(9)}, {}, "pass sigmoid=True if"),
    ({"a": np.tile(np.arange(160) // 40, (120, 1))}, {"a": line(9)}, {}, "kind='labels' or kind='boundaries'"),
    (MAPS, TRUTH, {"max_dist": -1}, "^max_dist=-1: give a share"),
    (MAPS, TRUTH, {"thresholds": "many"}, "for thresholds"),
    (MAPS, TRUTH, {"max_dst": 1}, "did you mean max_dist"),
    (MAPS, TRUTH, {"format": "csv"}, "no keyword format"),
    (MAPS, TRUTH, {"ids": []}, "ids is empty"),
    (MAPS, TRUTH, {"kind": True}, "kind needs a value"),
    (MAPS, {**TRUTH, "c": []}, {}, "no annotator"),
    (MAPS, {1: line(9), "1": line(9)}, {}, "'1' twice"),
    ({"a/x": soft(9)}, {"a/x": line(9)}, {"id_list": "ids.txt"}, r"id_list cannot.*'a/x'.*pass ids="),
    ({"a": soft(9)}, {"a": np.stack(TRUTH["a"])}, {}, r"'masks'; if each is an annotator's, pass list\(array\)"),
    (MAPS, [line(9)], {}, "truth is a list"),
    (MAPS, {}, {}, "truth is empty"),
    ({}, TRUTH, {}, "no maps"),
    (soft(9), TRUTH, {}, "maps is a ndarray"),
    ([soft(9)], TRUTH, {}, "no pair"),
    ([(1, soft(9)), ("1", soft(9))], TRUTH, {}, "has a map already"),
    ({1.5: soft(9)}, TRUTH, {}, "neither a string nor a whole number"),
    ({"a": None}, TRUTH, {}, "real numbers"),
    ({"a": np.ma.masked_equal(soft(9), 0)}, TRUTH, {}, "masked"),
])
def test_errors_are_in_the_callers_terms(maps, truth, options, message):
    with pytest.raises(Error, match=message) as raised:
        evaluate(maps, truth, **options)
    assert not re.search(r"--|pottsbench|\.npy|~", str(raised.value))


def test_a_partial_set_warns_at_the_callers_line():
    with pytest.warns(UserWarning, match=r"partial: 1 of 2 images have no prediction \(b\)") as caught:
        scores = evaluate({"a": MAPS["a"]}, TRUTH, partial=True)
    assert scores.warnings == [str(warning.message) for warning in caught]
    assert caught[0].filename == __file__


def test_a_partly_installed_data_set_warns(bsds500, tmp_path):
    for file in "images/val/3096.jpg", "groundTruth/val/3096.mat":
        copied = tmp_path / "BSR/BSDS500/data" / file
        copied.parent.mkdir(parents=True)
        shutil.copyfile(bsds500 / "data" / file, copied)
    maps = {3096: scipy.io.loadmat(bsds500 / "ucm2/val/3096.mat")["ucm2"]}
    with pytest.warns(UserWarning, match="only 1 of the data set's 100 images"):
        assert len(evaluate(maps, "bsds500/val", data=tmp_path, thresholds=5).warnings) == 1
    (tmp_path / "ids.txt").write_text("3096\n")
    for choice in {"ids": [3096]}, {"id_list": tmp_path / "ids.txt"}, {"limit": 1}:
        assert evaluate(maps, "bsds500/val", data=tmp_path, thresholds=5, **choice).warnings == []
    with pytest.warns(UserWarning, match="99 of 100 images have no prediction"):
        assert len(evaluate(maps, "bsds500/val", partial=True, thresholds=5).warnings) == 1


def test_false_is_passed_on():
    flags = pottsbench._program.to_flags("eval", {"nms": False, "no_thin": np.False_}, reserved=[])
    assert flags == ["--nms=false", "--no-thin=false"]


def test_warnings_name_keywords_and_ids():
    thick = np.exp(-((np.arange(160) - 42) / 4) ** 2) * np.linspace(0.5, 1, 120)[:, None]
    with pytest.warns(UserWarning, match="é/1.*pass nms=True"):
        evaluate({"é/1": thick}, {"é/1": line(42)}, nms=False)


@pytest.mark.filterwarnings("ignore:Every threshold gives the same")
def test_masks_and_closing():
    left = np.zeros((120, 160), bool)
    left[:, :41] = True
    as_regions = {"truth": {"a": left.astype(int)}, "truth_kind": "labels"}
    with pytest.raises(Error, match="pass kind='masks'"):
        evaluate({"a": np.stack([left, ~left])}, **as_regions)
    assert evaluate({"a": np.stack([left, ~left])}, kind="masks", **as_regions).covering == 1
    assert evaluate({"a": line(40)}, **as_regions).covering is None
    assert evaluate({"a": line(40)}, close="potts", **as_regions).covering > 0.98


@pytest.mark.filterwarnings("ignore:.*thin already")
def test_recipes_and_variations():
    hed, plain = evaluate(MAPS, TRUTH, recipe="hed").ods, evaluate(MAPS, TRUTH).ods
    assert hed == evaluate(MAPS, TRUTH, nms=True).ods != plain
    assert evaluate(MAPS, TRUTH, recipe="raw").warnings == []
    varied = evaluate(MAPS, TRUTH, vary={"recipe": ["hed", "berkeley"]})
    assert [row["ODS"] for row in varied.tables["boundaries"][:2]] == [hed, plain]
    assert varied.ods == hed


def test_a_baseline_gates(tmp_path):
    scores = evaluate(MAPS, TRUTH, baseline=tmp_path / "kept.json", update=True)
    assert scores.ods == evaluate(MAPS, TRUTH).ods
    with pytest.raises(Error, match="check failed"):
        evaluate({"a": MAPS["b"], "b": MAPS["a"]}, TRUTH, baseline=tmp_path / "kept.json")


def test_memory_does_not_grow_with_the_maps():
    def maps():
        yield from ((id, np.zeros((500, 500))) for id in range(30))
        raise KeyError("the loader failed")

    tracemalloc.start()
    with pytest.raises(KeyError):
        evaluate(maps(), "bsds500/val")
    _, peak = tracemalloc.get_traced_memory()
    tracemalloc.stop()
    assert peak < 4 * 500 * 500 * 8


def test_epochs_are_apart_and_the_cache_does_not_grow(scratch):
    meter, caches = Evaluator(TRUTH), []
    for seed in range(3):
        maps = {"a": soft(40, seed), "b": soft(80 + seed, seed)}
        assert fill(meter, maps).compute() == meter.compute() == evaluate(maps, TRUTH)
        with pytest.raises(Error, match="reset"):
            meter.update("a", maps["a"])
        meter.reset()
        with pytest.raises(Error, match="no maps"):
            meter.compute()
        caches.append({path: path.stat().st_mtime_ns for path in scratch.glob("*/cache/*/*/*") if path.is_file()})
    # An entry that was computed again would have been written again.
    assert caches[0] and caches[0] == caches[2]
    meter.update("a", MAPS["a"])
    with pytest.raises(Error, match="partial=True"):
        meter.compute()
    del meter
    gc.collect()


def test_an_evaluator_keeps_its_working_folder(folders, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    meter = fill(Evaluator("truth", out="scores"), MAPS)
    monkeypatch.chdir(folders[0])
    assert meter.compute() == evaluate(MAPS, TRUTH)
    assert (tmp_path / "scores/results.json").is_file()


@pytest.mark.parametrize("truth, options, message", [
    ("bsds500/vall", {}, 'no split "vall"'),
    (TRUTH, {"recipe": "nope"}, "unknown recipe"),
    (TRUTH, {"max_dist": -1}, "max_dist=-1: give a share"),
])
def test_an_evaluator_fails_when_it_is_made(truth, options, message):
    with pytest.raises(Error, match=message):
        Evaluator(truth, **options)


def test_making_an_evaluator_writes_nothing(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Evaluator(TRUTH, out="scores", baseline="kept.json", update=True, junit="junit.xml", cache="cache")
    Evaluator(TRUTH, vary={"nms-radius": [1, 2]}, ids=["a"], partial=True, per_image=True, measures=["fop"])
    Evaluator("bsds500/val", data="absent")
    assert not list(tmp_path.iterdir())


def test_update_takes_the_map_as_it_is_then():
    meter, buffer = Evaluator(TRUTH), np.empty((120, 160))
    for id, edges in MAPS.items():
        buffer[:] = edges
        meter.update(id, buffer)
    assert meter.compute() == evaluate(MAPS, TRUTH)


@posix_only
def test_copies_and_forks_leave_the_maps_alone():
    meter = fill(Evaluator(TRUTH), MAPS)
    with pytest.raises(Error, match="copy"):
        copy.deepcopy(meter).reset()
    if (child := os.fork()) == 0:
        del meter
        gc.collect()
        os._exit(0)
    os.waitpid(child, 0)
    assert meter.compute() == evaluate(MAPS, TRUTH)


@posix_only
def test_ctrl_c_ends_the_child(tmp_path):
    """The stand-in for the program interrupts Python alone, as a notebook does, and never ends by itself."""
    program = tmp_path / "program"
    program.write_text(f'#!/bin/sh\ntest "$2" = --help && exec "{os.environ["POTTSBENCH_PROGRAM"]}" "$@"\n'
                       f'echo $$ >"{tmp_path}/pid"\nsleep 1\nkill -INT $PPID\nexec sleep 600\n')
    program.chmod(0o755)
    script = "import pottsbench; meter = pottsbench.Evaluator('x'); meter.update(1, [[0]]); meter.compute()"
    done = subprocess.run([sys.executable, "-c", script], env={**os.environ, "POTTSBENCH_PROGRAM": str(program)},
                          preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL), capture_output=True)
    assert b"KeyboardInterrupt" in done.stderr
    with pytest.raises(ProcessLookupError):
        os.kill(int((tmp_path / "pid").read_text()), 0)


def test_a_missing_program_is_an_error(monkeypatch):
    monkeypatch.setenv("POTTSBENCH_PROGRAM", "absent")
    with pytest.raises(Error, match="absent could not be started"):
        evaluate(MAPS, TRUTH)


def test_the_manuals_example_learns():
    docs = Path(pottsbench.__file__).parents[3] / "docs"
    example = (docs / "examples/train.py").read_text()
    assert example[example.index("meter = "):] in (docs / "python.md").read_text(encoding="utf-8")
    printed = subprocess.check_output([sys.executable, docs / "examples/train.py"], text=True,
                                      env={**os.environ, "OMP_NUM_THREADS": "1"})
    scores = [float(ods) for ods in re.findall(r"epoch \d: ODS (.*)", printed)]
    assert len(scores) == 4 and scores[0] < scores[-1] and scores[-1] > 0.8
