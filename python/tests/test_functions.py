import array
import os
import runpy
import signal
import threading
import time
import traceback
from pathlib import Path

import numpy as np
import phalanx
import pytest

EXAMPLES = Path(__file__).parents[2] / "examples" / "python"
GAIN = np.array([[9.0, 7.0]])
LINEAR = {"controller.kind": "linear", "controller.gain": GAIN}


def linear(setup):
    limit = setup.input_limit
    return lambda view: -limit * np.tanh(GAIN @ view.chi / limit)


def dragged(setup):
    """The carts' own plant in closed form, under a held input."""
    kept = np.exp(-0.4 * setup.period)

    def step(time, states, inputs):
        (x, v), terminal = states.T, inputs[:, 0] / 0.4
        return np.column_stack([x + terminal * setup.period + (v - terminal) * (1 - kept) / 0.4, terminal + (v - terminal) * kept])

    return step


@pytest.mark.parametrize("changes", [
    {"attack": [{"kind": "dropout", "probability": 0.6}]},
    {"attack": [{"start": 1, "signal": ["sin(t)"]}], "noise.measurement": 0.01, "sensor.delay": 0.02, "actuator.lag": 0.05},
    {"safety.distance": 0.9, "safety.speed": 1.2},
])
def test_a_law_meets_what_ours_meet(carts, changes):
    ours, mine = phalanx.run(carts, set=changes | LINEAR), phalanx.run(carts, set=changes, law=linear)
    np.testing.assert_allclose(mine.states, ours.states, rtol=0, atol=1e-6)
    assert np.abs(mine.states - phalanx.run(carts, law=linear).states).max() > 1e-3


def test_a_law_is_made_once_for_each_follower_and_keeps_its_views(carts):
    seen = {}

    def law(setup):
        assert setup.id not in seen
        seen[setup.id] = views = []
        return lambda view: views.append(view) or 0.5

    result = phalanx.run(carts, law=law, set={"followers.count": 70, "graph.pinning": "i == 1", "time.duration": 0.2})
    views = seen[2]
    assert (len(seen), [view.time for view in views]) == (70, result.time.tolist())
    np.testing.assert_array_equal([view.state for view in views], result.states[:, 2])
    np.testing.assert_allclose([view.chi for view in views], result.chi[:, 2], atol=1e-12)
    last = views[-1]
    assert (last.input_matrix.tolist(), last.last_command.tolist()) == ([[0], [1]], [0.5])
    assert [(link.id, link.weight, link.age) for link in last.neighbors] == [(1, 1, 0), (3, 1, 0)]
    np.testing.assert_allclose(sum(link.weight * link.error for link in last.neighbors), last.chi)


def test_a_sweep_sets_a_law_beside_ours_and_does_not_resume_it(carts, tmp_path):
    arguments = {"vary": {"controller.kind": ["custom", "linear"]}, "set": {"controller.gain": GAIN}, "law": linear, "out": tmp_path}
    result = phalanx.sweep(carts, **arguments)
    assert result.runs["controller"].tolist() == ["custom", "linear"]
    assert result.runs["cost"][0] == pytest.approx(result.runs["cost"][1])
    replay = next(line for line in repr(result).splitlines() if "phalanx.run(" in line)
    assert eval(replay, {"phalanx": phalanx, "scenario": carts, "linear": linear}).summary["cost"] in result.runs["cost"]
    with pytest.raises(phalanx.SettingError, match="law=linear, which may have changed"):
        phalanx.sweep(carts, **arguments)


@pytest.mark.parametrize(("changes", "within"), [
    ({"attack": [{"start": 1, "signal": [3]}], "sensor.resolution": 0}, 1e-8),
    ({"actuator.lag": 0.05, "actuator.delay": 0.013, "actuator.rate_limit": 40}, 1e-3),
])
def test_a_plant_takes_the_place_of_the_drift(carts, changes, within):
    typed = phalanx.run(carts, set=changes | LINEAR)
    del carts["followers"]["drift"]
    outside = phalanx.run(carts, set=changes | LINEAR, plant=dragged)
    np.testing.assert_allclose(outside.states, typed.states, rtol=0, atol=within)
    assert outside.summary["cost"] == pytest.approx(typed.summary["cost"], rel=within)


def test_nothing_is_claimed_from_a_drift_that_did_not_act(carts):
    result = phalanx.run(carts, set={"followers.drift": ["v", 100], "safety.speed": 2, "time.duration": 12}, plant=dragged)
    assert (result.status, result.summary["certificate"]) == ("settled", None)
    assert result.summary["peak_speed"] == pytest.approx(np.abs(result.states[:, 1:, 1]).max(), rel=0.02)
    assert "proven" not in repr(result)
    with pytest.raises(phalanx.SettingError, match="outside physics"):
        phalanx.run(carts, set={"controller.kind": "linear", "controller.gain": "informed"}, plant=dragged)


@pytest.mark.parametrize("name", ["mujoco_pucks", "fmu_carts"])
def test_the_examples_settle_and_notice_their_attacks(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr("sys.argv", [name])
    summary = runpy.run_path(EXAMPLES / f"{name}.py", run_name="__main__")["result"].summary
    assert summary["status"] == "settled"
    assert 10 <= summary["agents"][1]["alarm_time"] < 10.5


@pytest.mark.parametrize(("given", "error"), [
    ([1, 2], ValueError), (np.zeros((3, 3)), ValueError), ([], ValueError), (None, TypeError), ("1", TypeError), (1j, TypeError),
    (np.nan, ValueError), (np.full((3, 2), np.inf), ValueError),
])
def test_a_wrong_answer_is_an_error(carts, given, error):
    for kind in ("law", "plant"):
        with pytest.raises(error):
            phalanx.run(carts, **{kind: lambda setup: lambda *arguments: given})


def test_a_nan_is_named_and_ends_only_its_own_run_of_a_sweep(carts):
    def law(setup):
        return lambda view: np.nan if setup.seed == 0 and setup.id == 2 and view.time >= 1 else 0

    with pytest.raises(phalanx.NotFiniteError, match=r"Follower 2 .* t = 1: its control law gave NaN") as error:
        phalanx.run(carts, law=law)
    assert error.value.result.time[-1] == 1
    assert phalanx.sweep(carts, law=law, seeds=2).runs["status"].tolist() == ["diverged", "unsettled"]


@pytest.mark.parametrize("job", [phalanx.run, phalanx.sweep])
@pytest.mark.parametrize("kind", ["law", "plant"])
def test_an_exception_comes_back_with_its_traceback(carts, job, kind):
    def guilty(*arguments):
        return 1 / 0

    for function in (guilty, lambda setup: guilty):
        with pytest.raises(ZeroDivisionError) as error:
            job(carts, **{kind: function})
        assert traceback.extract_tb(error.tb)[-1].name == "guilty"


def test_a_plant_is_closed_whatever_happens(carts):
    closed = []

    def plant(setup):
        def step(time, states, inputs):
            return states / (setup.seed < 2 or None)

        step.close = lambda: closed.append(setup.seed)
        return step

    with pytest.raises(TypeError):
        phalanx.sweep(carts, plant=plant, seeds=5)
    assert closed == [0, 1, 2]


def interrupt(work, after):
    """Work that would go on for a minute or more must end by the first Ctrl-C."""
    # A shell starts a background job with Ctrl-C ignored.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    timer = threading.Timer(after, os.kill, (os.getpid(), signal.SIGINT))
    with pytest.raises(KeyboardInterrupt):
        timer.start()
        work()
    timer.join()


@pytest.mark.filterwarnings("error")
def test_ctrl_c_stops_every_job(carts):
    def sleepy(setup):
        return lambda view: time.sleep(100)

    def busy(setup):
        while True:
            pass

    long = {"time.duration": 10_000}
    for work in [
        lambda: phalanx.run(carts, set=long), lambda: phalanx.run(carts, law=sleepy), lambda: phalanx.run(carts, law=busy),
        lambda: phalanx.sweep(carts, set=long, seeds=100), lambda: phalanx.benchmark(seeds=10),
    ]:
        interrupt(work, 0.2)
    for k in range(50):
        interrupt(lambda: phalanx.run(carts, set=long, law=linear, plant=dragged), 0.02 + k * 1e-4)


@pytest.mark.filterwarnings("error")
def test_no_ctrl_c_is_lost_in_a_nominal_drift():
    leader = phalanx.Leader(2, 1, 0.01)

    def drive():
        cart = phalanx.Controller(states=2, input_limit=[5], period=0.01, nominal_drift=lambda time, x: [x[1], -x[0]])
        for step in range(100_000):
            cart.observe(step, [np.sin(step / 100), np.cos(step / 100)], [[0], [1]])
            cart.step([leader.announce(step, [0, 0])])

    for k in range(100):
        interrupt(drive, 0.002 + k * 1e-4)


def test_any_bytes_like_object_is_a_message():
    message = phalanx.Leader(2, 1, 0.01).announce(0, [1, 0])

    def command(heard, way="step"):
        cart = phalanx.Controller(states=2, input_limit=[5], period=0.01, controller={"kind": "linear", "gain": GAIN})
        cart.observe(0, [0, 0], [[0], [1]])
        return cart.step([heard] if way == "step" else [cart.hear(heard)])[0]

    spaced = np.repeat(np.frombuffer(message, np.uint8), 2)[::2]
    for same in [bytearray(message), memoryview(message), array.array("B", message), spaced]:
        assert command(same) == command(same, "hear") == command(message) > 0
    for wrong in ["text", len(message)]:
        with pytest.raises(TypeError):
            command(wrong)
