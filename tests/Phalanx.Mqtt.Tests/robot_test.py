"""Checks examples/robot/robot.py without a network. PacedTests runs it."""
import json
import unittest

from robot import Cart


def order(step, force, **more):
    return json.dumps({"step": step, "expires": step + 2, "command": [force], **more})


class CartTests(unittest.TestCase):
    def applied(self, *arrivals):
        cart, means = Cart(1, [0.0, 0.0]), []
        for payload, arrival in arrivals:
            cart.receive(payload, int(arrival), arrival)
        for step in range(4):
            cart.run_period(step)
            means.append(cart.applied)
        return means

    def test_applied_is_the_mean_over_the_period_and_a_command_expires(self):
        self.assertEqual([3, 6, 8, 0], self.applied((order(0, 4), 0.25), (order(1, 8), 1.5)))

    def test_a_fault_or_disarming_stops_the_cart_whatever_the_command(self):
        for more in {"fault": "why"}, {"disarmed": True}:
            self.assertEqual([4, 0, 0, 0], self.applied((order(0, 4), 0), (order(1, 8, **more), 1)))

    def test_an_old_early_or_malformed_command_is_ignored(self):
        bad = [order(0, 9), order(7, 9), order(1, float("nan")), "[1]", "{", "null"]
        self.assertEqual([4, 4, 0, 0], self.applied((order(0, 4), 0), *((payload, 1) for payload in bad)))


unittest.main()
