"""Tests the installed wheel. PHALANX_TOOL names the phalanx command, whose C# controllers it is compared with."""

import copy
import ctypes
import json
import os
import subprocess
import sys
import tempfile
import unittest
from pathlib import Path

import numpy as np
import phalanx
from phalanx import _native as native

HERE = Path(__file__).parent
G = [[0], [1]]
NEIGHBORS = {1: [0], 2: [1, 3], 3: [2]}


def cart(**changes):
    return phalanx.Controller(**{"states": ["x", "v"], "inputs": ["u"], "input_limit": [15], "period": 0.01, **changes})


def drive(controller, steps, push=lambda step: 0, before_step=lambda: None):
    """Runs a pendulum toward 0.5, and returns its states."""
    leader, x, path = phalanx.Leader(2, 1, 0.01), np.array([-1.0, 0]), []
    for step in range(steps):
        controller.observe(step, x, G)
        before_step()
        x[1] += 0.01 * (controller.step([leader.announce(step, [0.5, 0])])[0] + push(step) - 4 * np.sin(x[0]))
        x[0] += 0.01 * x[1]
        path.append(x.copy())
    return np.array(path)


class MissingReadings(unittest.TestCase):
    def fall(self, **defense):
        """How far a hovering drone falls while its height reads NaN for ten periods."""
        drone = cart(input_limit=[30], period=0.02, cost={"Q": [25, 4], "R": 0.1}, defense=defense)
        leader, x, heights = phalanx.Leader(2, 1, 0.02), np.array([0.5, 0]), []
        noise = np.random.default_rng(0).normal(0, [0.001, 0.01], (600, 2))
        for step in range(600):
            drone.observe(step, x + noise[step] + [np.nan if 500 <= step < 510 else 0, 0], G)
            acceleration = drone.step([leader.announce(step, [1, 0])])[0] - 9.81
            x += 0.02 * np.array([x[1] + 0.01 * acceleration, acceleration])
            heights.append(x[0])
        return 1 - min(heights[500:])

    def test_a_drone_holds_its_height_unless_it_may_not_coast(self):
        self.assertLess(self.fall(), 0.01)
        self.assertGreater(self.fall(coast=0), 0.5 * 9.81 * 0.2**2)


class AgainstTheLibrary(unittest.TestCase):
    def setUp(self):
        self.folder = Path(self.enterContext(tempfile.TemporaryDirectory()))

    def run_tool(self, name, *arguments):
        """The rows of trajectory.csv, by step and agent."""
        out = self.folder / name
        command = [os.environ["PHALANX_TOOL"], "run", HERE / "team.toml", "--no-report", "--out", out, *arguments]
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        rows = np.loadtxt(out / "trajectory.csv", delimiter=",", skiprows=1)
        return rows.reshape(-1, 4, rows.shape[1])

    def replay(self, rows, **start):
        team = [cart(id=i, neighbors=heard, seed=5, cost={"Q": [10, 1], "R": 0.1}, **start) for i, heard in NEIGHBORS.items()]
        leader, commands = phalanx.Leader(2, 1, 0.01), []
        for step, agents in enumerate(rows[:, :, 2:4]):
            sent = [leader.announce(step, agents[0])] + [c.observe(step, agents[i], G, [-0.5 * i, 0]) for i, c in enumerate(team, 1)]
            commands.append([c.step(sent[j] for j in NEIGHBORS[i])[0] for i, c in enumerate(team, 1)])
        np.testing.assert_array_equal(commands, rows[:, 1:, 4])
        return team

    def test_commands_and_reports_are_equal_while_learning_and_frozen(self):
        team = self.replay(self.run_tool("learned"))
        theirs = json.loads((self.folder / "learned" / "summary.json").read_text())["agents"][1]
        from_the_true_plant = {"certificate", "cost"}
        self.assertEqual(team[1].report(), {key: value for key, value in theirs.items() if key not in from_the_true_plant})
        self.assertGreaterEqual(theirs["alarm_time"], 8)

        saved = self.folder / "learned" / "controller.json"
        self.replay(self.run_tool("frozen", "--controller", saved), saved=saved.read_text(), frozen=True)

    def test_the_tool_runs_what_python_saved(self):
        learner = cart()
        drive(learner, 600)
        (self.folder / "saved.json").write_text(learner.save())
        self.replay(self.run_tool("played", "--controller", self.folder / "saved.json"), saved=learner.save(), frozen=True)


class InALoop(unittest.TestCase):
    def test_the_example_settles(self):
        printed = subprocess.check_output([sys.executable, HERE.parent.parent / "examples/python/team.py"], text=True)
        self.assertLess(float(printed.split()[2].rstrip(";")), 0.01)

    def test_a_deadline_is_met(self):
        path = drive(cart(controller={"deadline": 2}, settling_radius=0.05), 400)
        self.assertLess(np.abs(path[200:] - [0.5, 0]).max(), 0.05)

    def test_a_wall_a_speed_and_a_rate_are_kept(self):
        safety = {"bounds": {"x": [-np.inf, 0.4]}, "speed": 0.2}
        path = drive(cart(positions=["x"], safety=safety, input_rate=[50], settling_radius=0.05), 1500)
        self.assertLess(np.abs(path[:, 1]).max(), 0.2)
        self.assertTrue(0.3 < path[:, 0].max() < 0.4)

    def test_an_attack_is_estimated(self):
        controller = cart()
        drive(controller, 1200, push=lambda step: 2 * (step > 1000))
        self.assertAlmostEqual(controller.attack[0], 2, delta=0.2)
        self.assertIsNone(cart().attack)
        self.assertEqual([(alarm["kind"], alarm["channel"], alarm["end"]) for alarm in controller.alarms], [("actuator", 0, None)])

    def test_a_nominal_drift_gives_the_state_that_is_not_measured(self):
        controller = cart(measured=["x"], nominal_drift=lambda time, x: [x[1], -3 * x[0]])
        path = drive(controller, 1000)
        self.assertAlmostEqual(path[-1, 0], 0.5, delta=0.02)
        np.testing.assert_allclose(controller.estimate, path[-2], atol=0.02)

    def test_a_sensed_body_is_avoided(self):
        controller = cart(positions=["x"], safety={"distance": 0.3})
        self.assertLess(drive(controller, 1000, before_step=lambda: controller.sense([0.5]))[:, 0].max(), 0.2 + 1e-3)

        controller.observe(1000, [0.2, 0], G)
        controller.sense([0.6], [-50])
        controller.step()
        self.assertEqual((controller.safety, cart().safety), ("braking", "clear"))

    def test_only_the_newest_messages_wait(self):
        leader = phalanx.Leader(2, 1, 0.01)
        controller = cart(controller={"kind": "linear", "gain": np.array([[1e-3, 0]])}, cost={"gamma": np.inf})
        for step in range(50):
            controller.hear(leader.announce(step, [step, 0]))
        controller.observe(49, [0, 0], G)
        self.assertAlmostEqual(controller.step()[0], 0.049, places=5)


class BadInput(unittest.TestCase):
    def test_settings(self):
        for changes, words in [
            ({"neighbours": [0]}, "Did you mean 'neighbors'"), ({"cost": {"Q": [1, 2, 3]}}, "cost.Q has 3 numbers"),
            ({"learning": {"replaysize": 3}}, "Did you mean 'replay_size'"), ({"period": float("nan")}, "period"),
            ({"input_range": [[0, 1]]}, "not both"), ({"states": 31}, "from 1 to 30"), ({"angles": ["y"]}, "cannot be 'y'"),
            ({"neighbors": [[]]}, "a neighbour must be"), ({"saved": "{"}, "not valid JSON"), ({"frozen": True}, "needs a saved one"),
            ({"saved": cart(states=3).save()}, "these controllers are for"), ({"saved": cart(states=3).save(), "states": 2}, "3 states"),
        ]:
            with self.subTest(words), self.assertRaisesRegex(phalanx.SettingError, words):
                cart(**changes)

    def test_sizes(self):
        x = [1, 2]
        for arguments in [(0, [1], G), (0, 1, G), (0, x, [[0, 1]]), (0, x, G, [1]), (0, x, G, None, [1, 2]), (-1, x, G)]:
            with self.subTest(arguments), self.assertRaises(ValueError):
                cart().observe(*arguments)
        with self.assertRaisesRegex(ValueError, "disturbance_matrix has a length of 0; give 2"):
            cart(disturbances=1).observe(0, [1, 2], G)

    def test_messages(self):
        controller = cart()
        good = controller.observe(0, [1, 2], G)
        for message in [b"", good[:-1], good + b"0", phalanx.Leader(3, 1, 0.01).announce(0, [0, 0, 0])]:
            self.assertRaises(phalanx.MessageError, controller.step, [message])
        self.assertTrue(np.isfinite(controller.step([None])).all())

    def test_calls(self):
        controller = cart()
        self.assertRaises(phalanx.CallError, controller.step)
        self.assertRaises(phalanx.CallError, controller.sense, [0])
        self.assertRaises(TypeError, copy.copy, controller)
        controller.close()
        controller.close()
        self.assertRaisesRegex(ValueError, "has been freed", controller.report)

    def test_an_exception_in_the_nominal_drift_reaches_the_caller(self):
        self.assertRaises(ZeroDivisionError, drive, cart(nominal_drift=lambda time, x: 1 / 0), 5)

    def test_the_c_functions_refuse_null_and_wrong_lengths(self):
        controller, leader = cart(), phalanx.Leader(2, 1, 0.01)
        handle, room, size = controller._handle, ctypes.create_string_buffer(1000), controller._message_size
        statuses = [
            native.create(None, None, None, room), native.create(b"{}", None, None, None), native.observe(handle, None, room, size),
            native.observe(handle, controller._measurement_address, room, 1000), native.hear(handle, None, 8), native.step(handle, room, 2),
            native.step(handle, None, 1), native.step(None, room, 1), native.step(leader._handle, room, 1), native.report(handle, None),
            native.estimate(handle, room, 3), native.sense(handle, None, 1), native.leader_announce(leader._handle, 0, room, 3, room, size),
        ]
        self.assertEqual(statuses, [1] * len(statuses))


if __name__ == "__main__":
    unittest.main()
