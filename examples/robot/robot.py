"""A leader and two carts that take the place of `phalanx plant`. See docs/robots.md.

    python3 robot.py HOST:PORT [SECONDS] [PREFIX]
"""
import json
import math
import socket
import sys
import time

import paho.mqtt.client as mqtt

PERIOD = 0.05  # time.step of carts.toml
host, port = sys.argv[1].rsplit(":", 1)
seconds = float(sys.argv[2]) if len(sys.argv) > 2 else 30
root = (sys.argv[3] if len(sys.argv) > 3 else "phalanx") + "/v1"

carts = {1: [0.0, 0.0], 2: [-1.0, 0.0]}
applied = {i: 0.0 for i in carts}
newest = {i: {"step": -1, "expires": 0} for i in carts}
step = 0


def on_command(_client, _userdata, message):
    try:
        i, order = int(message.topic.split("/")[-2]), json.loads(message.payload)
        force = float(order["command"][0])
        if not message.retain and math.isfinite(force) and newest[i]["step"] < order["step"] <= step:
            newest[i] = {"step": order["step"], "expires": int(order["expires"]), "force": max(-10, min(10, force))}
    except (ValueError, LookupError, TypeError, OverflowError):
        pass  # a malformed command is dropped


def send(i, **message):
    return client.publish(f"{root}/{i}/measurement", json.dumps(message))


client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2) if hasattr(mqtt, "CallbackAPIVersion") else mqtt.Client()
client.on_connect = lambda *_: client.subscribe(f"{root}/+/command")
client.on_socket_open = lambda _client, _userdata, tcp: tcp.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
client.on_message = on_command
client.connect(host, int(port))
client.loop_start()  # reconnects by itself

for step in range(round(seconds / PERIOD)):
    t = step * PERIOD
    leader = [math.sin(0.3 * t), 0.3 * math.cos(0.3 * t)]
    send(0, step=step, state=leader)
    for i, state in carts.items():
        send(i, step=step, state=state, applied=[applied[i]])
    if step % 20 == 0:
        error = max(abs(x - leader[0] + 2 * i) for i, (x, _) in carts.items())
        print(f"t = {t:.0f} s, largest position error {error:.3f}", flush=True)

    time.sleep(PERIOD)
    for i, (x, v) in carts.items():
        # Hold the newest command until it expires, then coast. A real machine might brake or land.
        order = newest[i]
        applied[i] = order["force"] if step < order["expires"] else 0.0
        for _ in range(20):
            x, v = x + PERIOD / 20 * v, v + PERIOD / 20 * (-0.5 * x - 0.8 * v + applied[i])
        carts[i] = [x, v]

for i in carts:
    send(i, end=True).wait_for_publish()
client.disconnect()
