import json
import pickle
import re
import subprocess
import sys
import threading
import time
from pathlib import Path

import numpy as np
import phalanx
import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
PAPER = EXAMPLES / "paper.toml"


def files(folder):
    """The command and the library may have been compiled apart."""
    return {path.name: re.sub(rb'"builds": .*', b"", path.read_bytes()) for path in folder.iterdir()}


@pytest.mark.parametrize("name", ["paper", "gap", "pid", "crazyflie"])
def test_a_saved_run_has_the_commands_bytes(name, tool, tmp_path):
    printed = tool("run", EXAMPLES / f"{name}.toml", "--set", "noise.measurement=0.001", "--out", tmp_path / "command").stdout
    result = phalanx.run(EXAMPLES / f"{name}.toml", set={"noise.measurement": np.float64(0.001)})
    pickle.loads(pickle.dumps(result)).save(tmp_path / "python")
    assert files(tmp_path / "python") == files(tmp_path / "command")
    assert printed.startswith(repr(result))


def test_the_arrays_are_the_trajectory(tmp_path):
    result = phalanx.run(PAPER, out=tmp_path)
    assert (result.time.shape, result.states.shape, result.inputs.shape) == ((2501,), (2501, 5, 4), (2501, 5, 2))
    assert (result.status, result.error[0]) == ("settled", pytest.approx(result.summary["initial_error"]))
    table = np.genfromtxt(tmp_path / "trajectory.csv", delimiter=",", names=True)
    for array, column in [("states", "py"), ("inputs", "uy"), ("chi", "chi_py"), ("errors", "error_py"), ("attacks", "attack_uy")]:
        np.testing.assert_array_equal(getattr(result, array)[:, :, 1].ravel(), table[column])
    frame = result.to_pandas()
    assert list(frame) == list(table.dtype.names)
    np.testing.assert_array_equal(frame.query("agent == 3").vx, result.states[:, 3, 2])
    assert str(result.report) == (tmp_path / "report.html").read_text()


def test_a_dict_a_text_and_a_file_are_one_scenario(carts, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = phalanx.run(carts)
    assert not list(tmp_path.iterdir())
    result.save("saved")
    text = Path("saved/scenario.toml").read_text()
    for same in [text, "saved/scenario.toml", {"extends": "saved/scenario.toml"}]:
        assert phalanx.run(same).summary == result.summary
    assert phalanx.run(carts, controller="saved/controller.json").summary["frozen"]


def test_a_run_that_falls_short_says_why_as_the_command_does(tool, tmp_path):
    result = phalanx.run(PAPER, set={"time.duration": 1.5})
    printed = tool("run", PAPER, "--set", "time.duration=1.5", "--out", tmp_path / "out").stdout
    assert result.diagnosis["cause"] == "too-short"
    assert all(result.diagnosis[key] in text for key in ("why", "try") for text in (printed, str(result)))


def test_errors_have_the_commands_words(tool, tmp_path):
    for path, setting in [(PAPER, "cost.Qq=1"), (PAPER, "time.step=-1"), (tmp_path / "none.toml", "seed=1")]:
        with pytest.raises(phalanx.SettingError) as error:
            phalanx.run(path, set=[setting])
        assert str(error.value) == tool("run", path, "--set", setting).stderr.strip()


def test_bad_arguments_are_errors(carts):
    too_large = {"followers.count": 3000, "graph.pinning": 1, "time.duration": 4e6}
    for changes in [{"time.step": np.nan}, {"followers.initial": np.zeros((2, 5))}, {"cost.Q": [1, np.nan]}, too_large]:
        with pytest.raises(phalanx.SettingError):
            phalanx.run(carts, set=changes)
    for call in [lambda: phalanx.run(3), lambda: phalanx.run(carts, set={"seed": {1}}), lambda: phalanx.run(carts, law="pid")]:
        with pytest.raises(TypeError):
            call()
    with pytest.raises(phalanx.SettingError, match="seeds: must be a whole number"):
        phalanx.sweep(carts, seeds=2.5)


def test_a_run_that_diverges_is_a_result(carts):
    result = phalanx.run(carts, set={"followers.drift": ["v", "50*v"]})
    assert result.status == "diverged"
    assert result.failure in repr(result)
    assert 1 < len(result.time) == len(result.states) < 601


def test_save_spares_what_is_not_ours(carts, tmp_path):
    (tmp_path / "summary.json").write_text("mine")
    with pytest.raises(phalanx.SettingError, match="not written by Phalanx"):
        phalanx.run(carts).save(tmp_path)
    assert files(tmp_path) == {"summary.json": b"mine"}

    phalanx.sweep(carts, seeds=2, out=tmp_path / "sweep")
    for other in [phalanx.run(carts), phalanx.sweep(carts, {"cost.R": [1, 2]})]:
        with pytest.raises(phalanx.SettingError):
            other.save(tmp_path / "sweep")


def test_a_sweep_is_the_commands(tool, tmp_path):
    scenario, vary = EXAMPLES / "starter.toml", {"controller.kind": ["irl", "riccati"], "cost.R": np.array([0.1, 1.5])}
    grid = ["--vary", "controller.kind=irl,riccati", "--vary", "cost.R=0.1,1.5"]
    tool("sweep", scenario, *grid, "--seeds", 2, "--out", tmp_path / "command")
    result = phalanx.sweep(scenario, vary, seeds=2)
    result.save(tmp_path / "python")
    assert files(tmp_path / "python") == files(tmp_path / "command")
    assert result.to_pandas().groupby(["controller.kind", "cost.R"]).cost.count().tolist() == [2] * 4
    assert (len(result.plot().axes[0].lines), len(result.plot("cost").axes[0].get_xticks())) == (4, 4)


def test_a_benchmark_is_held_against_another():
    ours = phalanx.benchmark("machines/clean/tanks", seeds=6)
    assert ours.runs["holds"].all()
    assert ours.plot().axes[0].get_legend().get_texts()[0].get_text() == "machines"
    assert phalanx.benchmark(against=ours).failure is None

    def idle(setup):
        return lambda view: np.zeros(setup.inputs)

    worse = phalanx.benchmark(law=idle, against=ours)
    assert "worse" in worse.differences["verdict"]
    assert worse.failure
    again = eval(worse.runs["command"][1], {"phalanx": phalanx, "idle": idle})
    assert again.summary["cost"] == worse.runs["cost"][1]


def test_check_gives_its_findings(carts, tool):
    assert repr(phalanx.check(PAPER)) == tool("check", PAPER).stdout.strip()
    weak = phalanx.check(carts, set={"followers.input_limit": 0.1})
    assert weak.warnings[0].advice in repr(weak)
    assert len(weak.to_pandas()) == len(weak.findings)


def test_a_users_text_stays_text(carts):
    name = '=<script>$\\frac$</script> "ü"'
    for result in [phalanx.run(carts, set={"name": name}), phalanx.sweep(carts, set={"name": name})]:
        assert "<script" not in result._repr_html_()
        assert "<script" not in result.report._repr_html_()
        assert "image/svg+xml" in result._repr_html_()
        result.plot().canvas.draw()
    assert result.runs["name"][0] == name


def test_long_work_shows_progress_and_frees_the_lock(carts):
    fractions, ticks, is_done = [], [], threading.Event()

    def tick():
        while not is_done.wait(0.001):
            ticks.append(len(fractions))

    threading.Thread(target=tick, daemon=True).start()
    phalanx.sweep(carts, seeds=100, progress=fractions.append)
    is_done.set()
    assert fractions == sorted(fractions)
    assert 0 < fractions[len(fractions) // 2] < fractions[-1] == 1
    # With the lock held, the other thread could run only when progress is told.
    assert len(ticks) > 2 * len(set(ticks)) + 2


def test_a_bar_is_drawn_and_wiped(carts, capsys):
    phalanx.run(carts, law=lambda setup: lambda view: time.sleep(0.0007) or 0, progress=True)
    assert re.search(r"Simulating \[#+ *\] \d+%.*\r +\r$", capsys.readouterr().err, re.DOTALL)


def in_new_process(code, *arguments):
    done = subprocess.run([sys.executable, "-c", code, *arguments], capture_output=True, text=True, timeout=300)
    assert (done.returncode, done.stderr) == (0, "")
    return done.stdout


def test_ten_thousand_runs_do_not_grow_the_process(carts):
    code = """if True:
        import json, sys, phalanx
        carts, sizes = json.loads(sys.argv[1]), []
        for k in range(10_000):
            law = (lambda setup: lambda view: -view.chi.sum()) if k % 2 else None
            phalanx.run(carts, set={"time.duration": 0.1, "seed": k, "cost.R": 1 + k}, law=law, report=k % 100 == 0)
            sizes.append(int(open("/proc/self/statm").read().split()[1]))
        print((max(sizes[7000:]) - max(sizes[1000:4000])) * 4096)
    """
    assert int(in_new_process(code, json.dumps({**carts, "followers": {**carts["followers"], "count": 1}, "graph": {}}))) < 5e6


def test_only_numpy_is_needed():
    code = """if True:
        import sys
        sys.modules.update(dict.fromkeys(["pandas", "matplotlib", "gymnasium", "rosbags"]))
        import phalanx
        result = phalanx.run()
        result._repr_html_()
        for use in (result.to_pandas, result.plot, lambda: phalanx.gym):
            try:
                use()
            except ImportError as error:
                print(error)
    """
    assert re.findall(r"pip install (\w+)", in_new_process(code)) == ["pandas", "matplotlib", "gymnasium"]


def test_a_fork_is_refused_and_does_not_hang():
    code = """if True:
        import os, warnings, phalanx
        warnings.simplefilter("ignore")
        phalanx.run()
        if os.fork() == 0:
            try:
                phalanx.run()
            except phalanx.CallError as error:
                print(error, flush=True)
            os._exit(0)
        os.wait()
    """
    assert "spawn" in in_new_process(code)
