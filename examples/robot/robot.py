"""A leader and two simulated carts that take the place of `phalanx plant`. See docs/robots.md."""
import argparse
import collections
import json
import math
import socket
import threading
import time

import paho.mqtt.client as mqtt

PERIOD = 0.05  # time.step of carts.toml
LIMIT = 10  # its input_limit


class Cart:
    """Does with its commands what docs/protocol.md asks. Replace `move` and `state` by your motors and sensors."""

    def __init__(self, number, state, period=PERIOD):
        self.number, self.state, self.period = number, state, period
        self.applied = 0.0
        self.arrivals = collections.deque()
        self.held = {"step": -1, "expires": 0}
        self.complaints = []

    def receive(self, payload, step, arrival):
        """Takes a command that came at a time, counted in periods, when `step` was the last one measured."""
        try:
            order = json.loads(payload)
            held = {"step": int(order["step"]), "expires": int(order["expires"]), "force": float(order["command"][0])}
            complaints = [f"warning: {text}" for text in order.get("warnings") or []]
        except (ValueError, LookupError, TypeError, OverflowError):
            return  # a malformed command is dropped
        if order.get("fault") or order.get("disarmed"):
            held["expires"] = 0
            complaints.append(f"stopped: {order.get('fault') or 'the team is disarmed'}")
        if math.isfinite(held["force"]) and held["step"] <= step:
            self.arrivals.append((arrival, held, complaints))

    def run_period(self, step):
        """Moves through a period. Each command acts from its arrival, so `applied` is their mean."""
        self.applied, now = 0.0, step
        while now < step + 1:
            if self.arrivals and self.arrivals[0][0] <= now:
                self.hold(*self.arrivals.popleft()[1:])
                continue
            until = min(self.arrivals[0][0], step + 1) if self.arrivals else step + 1
            # Without a valid command this cart coasts. A real machine might brake, hover or land.
            force = max(-LIMIT, min(LIMIT, self.held["force"])) if step < self.held["expires"] else 0.0
            self.move(force, (until - now) * self.period)
            self.applied += force * (until - now)
            now = until

    def hold(self, order, complaints):
        if order["step"] > self.held["step"]:
            for text in complaints:
                if text not in self.complaints:
                    print(f"cart {self.number}: {text}", flush=True)
            self.held, self.complaints = order, complaints

    def move(self, force, seconds):
        x, v = self.state
        for _ in range(20):
            x, v = x + seconds / 20 * v, v + seconds / 20 * (-0.5 * x - 0.8 * v + force)
        self.state = [x, v]


class Link:
    """A connection that is made again within half a second of the broker's return."""

    def __init__(self, broker, prefix, numbers, on_command):
        self.root, self.numbers, self.on_command = f"{prefix}/v1", numbers, on_command
        self.is_up = threading.Event()
        client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2) if hasattr(mqtt, "CallbackAPIVersion") else mqtt.Client()
        client.on_socket_open = lambda _client, _userdata, tcp: tcp.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        client.on_connect, client.on_message = self.connected, self.heard
        client.on_disconnect = lambda *_: self.is_up.clear()
        client.reconnect_delay_set(0.1, 0.5)  # paho's own pauses double up to two minutes
        host, port = broker.rsplit(":", 1)
        client.connect_async(host, int(port), keepalive=2)
        client.loop_start()
        self.client = client

    def connected(self, client, _userdata, _flags, answer, *_):
        if answer != 0:
            print(f"the broker refused the connection: {answer}", flush=True)
            return
        for number in self.numbers:
            client.subscribe(f"{self.root}/{number}/command")
        self.is_up.set()

    def heard(self, _client, _userdata, message):
        if not message.retain:
            self.on_command(int(message.topic.split("/")[-2]), message.payload)

    def send(self, number, **message):
        """While the broker is away a message is dropped: later it would be too old."""
        if self.is_up.is_set():
            self.client.publish(f"{self.root}/{number}/measurement", json.dumps(message))

    def end(self, numbers):
        if not self.is_up.wait(2):
            print("the broker is away, so the agents were not told that the run is over", flush=True)
        for number in numbers:
            self.send(number, end=True)
        self.client.disconnect()
        deadline = time.monotonic() + 2
        while self.is_up.is_set() and time.monotonic() < deadline:
            time.sleep(0.01)


def leader_at(t):
    return [math.sin(0.3 * t), 0.3 * math.cos(0.3 * t)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("broker", metavar="HOST:PORT")
    parser.add_argument("seconds", nargs="?", type=float, default=30)
    parser.add_argument("prefix", nargs="?", default="phalanx")
    parser.add_argument("--robots", nargs="+", type=int, default=[0, 1, 2], help="which to play; 0 is the leader")
    options = parser.parse_args()

    carts = {i: Cart(i, [1.0 - i, 0.0]) for i in options.robots if i > 0}
    step, zero = -1, 0.0
    link = Link(options.broker, options.prefix, list(carts), lambda i, payload: carts[i].receive(payload, step, clock()))

    def clock():
        """The periods since step 0. Sleeps are never counted, because each is a little too long."""
        return (time.monotonic() - zero) / PERIOD

    link.is_up.wait(2)
    zero = time.monotonic()
    for step in range(round(options.seconds / PERIOD)):
        leader = leader_at(step * PERIOD)
        if clock() < step + 1:  # a step that was slept through is not reported
            if 0 in options.robots:
                link.send(0, step=step, state=leader)
            for i, cart in carts.items():
                link.send(i, step=step, state=cart.state, applied=[cart.applied])
        if step % 20 == 0 and 0 in options.robots and carts:
            error = max(abs(cart.state[0] - leader[0] + 2 * i) for i, cart in carts.items())
            print(f"t = {step * PERIOD:.0f} s, largest position error {error:.3f}", flush=True)

        time.sleep(max(0.0, (step + 1 - clock()) * PERIOD))
        for cart in carts.values():
            cart.run_period(step)

    link.end(options.robots)


if __name__ == "__main__":
    main()
