"""One cart of soak.py, in a process of its own: cart.py HOST:PORT ID PERIOD SEED FIRST_STEP

Its body is in a file, so it coasts on while the process is dead. SIGUSR1 makes its count of steps jump.
"""
import json
import os
import pathlib
import random
import signal
import sys
import time

sys.path.insert(0, str(pathlib.Path(__file__).resolve().parents[2] / "examples/robot"))
from robot import Cart, Link  # noqa: E402

NOISE = 0.001
broker, number, period, seed, first = sys.argv[1], int(sys.argv[2]), float(sys.argv[3]), sys.argv[4], int(sys.argv[5])
chance = random.Random(seed)
body = pathlib.Path(f"body-{number}.json")
cart = Cart(number, [-2.0 * number + 1, 0.0], period)
if body.exists():
    cart.state, since = json.loads(body.read_text())
    for _ in range(round((time.monotonic() - since) / period)):
        cart.move(0, period)

pace = period * (1 + chance.uniform(-2e-4, 2e-4))  # no two crystals agree
step, zero, jumps = first - 1, time.monotonic(), []
signal.signal(signal.SIGUSR1, lambda *_: jumps.append(chance.choice([-1, 1]) * chance.randint(10, 5000)))


def clock():
    return first + (time.monotonic() - zero) / pace


link = Link(broker, "phalanx", [number], lambda _, payload: cart.receive(payload, step, clock()))
while True:
    if jumps:
        jump = max(jumps.pop(), -step)
        first, step = first + jump, step + jump
        cart = Cart(number, cart.state, period)
    step += 1
    if clock() < step + 1:
        link.send(number, step=step, state=[x + chance.gauss(0, NOISE) for x in cart.state], applied=[cart.applied])
    time.sleep(max(0.0, (step + 1 - clock()) * pace))
    cart.run_period(step)
    body.with_suffix(".new").write_text(json.dumps([cart.state, time.monotonic()]))
    os.replace(body.with_suffix(".new"), body)
