import numpy as np
import pandas as pd
import phalanx
import pytest
from rosbags import rosbag1, rosbag2
from rosbags.typesys import Stores, get_typestore

A, B = np.array([[0, 1], [-4, -0.8]]), np.array([[0], [2.0]])
NAMES = {"states": ["x", "v"], "inputs": ["u"], "input_limit": 5}
FIELDS = {"states": {"x": "/joint/position[0]", "v": "joint.velocity.0"}, "inputs": {"u": "/command"}, "input_limit": 5}
EPOCH = 1_700_000_000 * 10**9


@pytest.fixture(scope="module")
def frame():
    random, state, rows = np.random.default_rng(0), np.zeros(2), []
    for k, u in enumerate(np.repeat(random.uniform(-2, 2, 40), 25)):
        rows.append([k / 50, *(state + random.normal(0, 1e-3, 2)), u])
        for _ in range(20):
            state = state + 1e-3 * (A @ (state + 5e-4 * (A @ state + B[:, 0] * u)) + B[:, 0] * u)
    return pd.DataFrame(rows, columns=["t", "x", "v", "u"])


@pytest.fixture(scope="module")
def from_csv(frame, tmp_path_factory):
    path = tmp_path_factory.mktemp("log") / "spring.csv"
    frame.to_csv(path, index=False)
    return phalanx.learn(path, **NAMES)


def write_bag(path, frame, command_lead=0):
    """The joint's messages are recorded late, and have the right time in their headers. The commands have no header."""
    is_ros1 = path.suffix == ".bag"
    store = get_typestore(Stores.ROS1_NOETIC if is_ros1 else Stores.LATEST)
    kinds, serialize = store.types, store.serialize_ros1 if is_ros1 else store.serialize_cdr
    with rosbag1.Writer(path) if is_ros1 else rosbag2.Writer(path, version=9) as writer:
        joint = writer.add_connection("/joint", "sensor_msgs/msg/JointState", typestore=store)
        command = writer.add_connection("/command", "std_msgs/msg/Float64", typestore=store)
        for t, x, v, u in frame.to_numpy():
            stamp = EPOCH + round(t * 1e9)
            when = kinds["builtin_interfaces/msg/Time"](*divmod(stamp, 10**9))
            header = kinds["std_msgs/msg/Header"](*[0] * is_ros1, when, "")
            message = kinds[joint.msgtype](header, ["a"], np.array([x]), np.array([v]), np.array([]))
            writer.write(command, stamp - command_lead, serialize(kinds[command.msgtype](u), command.msgtype))
            writer.write(joint, stamp + 7_000_000, serialize(message, joint.msgtype))
    return path


def test_the_model_is_found_and_can_be_run(from_csv, tmp_path):
    assert from_csv.status == "learned"
    np.testing.assert_allclose(np.hstack([from_csv.A, from_csv.B]), np.hstack([A, B]), atol=0.02)
    assert from_csv.to_pandas().set_index("d/dt").loc["v", "u"] == from_csv.B[1, 0]
    logged, simulated = (line.get_ydata() for line in from_csv.plot().axes[0].lines)
    assert np.std(logged - simulated[np.isfinite(simulated)]) < 0.05 * np.std(logged)
    from_csv.save(tmp_path)
    assert phalanx.run(from_csv.scenario, controller=tmp_path / "controller.json").status == "settled"


def test_tables_of_every_form_equal_the_csv(frame, from_csv):
    dated = frame.set_index(pd.Timestamp("2026-01-01", tz="Europe/Paris") + pd.to_timedelta(frame.index * 20, "ms")).drop(columns="t")
    for table in [frame, frame.set_index("t"), dated, {name: frame[name].to_numpy() for name in frame}]:
        assert phalanx.learn(table, **NAMES).summary["model"] == from_csv.summary["model"]
    renamed = phalanx.learn(frame, states={"place": "x", "speed": "rate(place)"}, inputs="u", input_range=[-5, 5], Q=[3, 1])
    np.testing.assert_allclose(renamed.A, A, atol=0.05)


@pytest.mark.parametrize("name", ["spring.bag", "spring"])
def test_a_bag_equals_the_csv(frame, from_csv, tmp_path, name):
    learned = phalanx.learn(write_bag(tmp_path / name, frame), **FIELDS)
    assert (learned.summary["model"], learned.controller) == (from_csv.summary["model"], from_csv.controller)


def test_topics_on_different_clocks_are_joined(frame, tmp_path):
    bag = write_bag(tmp_path / "spring", frame, command_lead=1_000_000)
    learned = phalanx.learn(bag, states=["position[0]", "velocity[0]"], inputs="command", input_limit=5)
    np.testing.assert_allclose(np.hstack([learned.A, learned.B]), np.hstack([A, B]), atol=0.05)


def test_mistakes_are_named(frame, tmp_path):
    bag = write_bag(tmp_path / "spring", frame[:50])
    (tmp_path / "empty.bag").write_text("no bag")
    for log, changes, words in [
        (frame, {"states": ["x", "w"]}, r"^table\.csv.*'w'"), (frame[:3], {}, "too little data"), (frame, {"R": -1}, "--R"),
        (bag, {"states": ["/joint/postion[0]"]}, "/joint/position/0"), (bag, {"states": ["/joint"]}, "several fields"),
        (tmp_path / "empty.bag", {}, "cannot be read"), (tmp_path / "none.bag", {}, "cannot be read"),
    ]:
        with pytest.raises(phalanx.SettingError, match=words):
            phalanx.learn(log, **NAMES | changes)
