"""Runs a team of separate processes through seeded faults, and checks that it comes through each. See docs/robots.md."""
import argparse
import collections
import json
import math
import pathlib
import random
import re
import signal
import sys
import tempfile
import time

import paho.mqtt.client as mqtt

from rig import Cable, Process, start_broker, until

HERE = pathlib.Path(__file__).resolve().parent
CARTS, LIMIT = range(1, 5), 10  # as in team.toml
IN_PLACE, STAYS = 0.15, 3  # the team has formed once every cart has been within so many metres of its slot for so many seconds
SUBJECTS = "measurement", "command", "arming"
PATIENCE = 40  # the seconds that it may take


class Witness:
    """Listens at the broker to every measurement, command and arming."""

    def __init__(self, port):
        self.places, self.commands, self.peak, self.outside = {}, 0, 0.0, 0
        self.since_disarming = None  # while the team is disarmed, each cart's commands that would have acted
        self.client = mqtt.Client(mqtt.CallbackAPIVersion.VERSION2) if hasattr(mqtt, "CallbackAPIVersion") else mqtt.Client()
        self.client.on_connect = lambda *_: self.client.subscribe([(f"phalanx/v1/+/{subject}", 0) for subject in SUBJECTS])
        self.client.on_message = self.hear
        self.client.reconnect_delay_set(0.02, 0.02)  # back before the agents are
        self.client.connect_async("127.0.0.1", port)
        self.client.loop_start()

    def hear(self, _client, _userdata, message):
        said = json.loads(message.payload)
        if "command" in said:
            force = abs(said["command"][0])
            self.commands += 1
            self.peak = max(self.peak, force)
            self.outside += not force < LIMIT
            if self.since_disarming is not None and (force or not said.get("disarmed")):
                self.since_disarming[message.topic] += 1
        elif "armed" in said:
            self.since_disarming = None if said["armed"] else self.since_disarming or collections.Counter()
        elif "state" in said:
            self.places[int(message.topic.split("/")[2])] = (said["state"][0], time.monotonic())

    def error(self):
        """The largest distance from a slot; infinite unless all have been heard in the last second."""
        places = {i: x for i, (x, at) in dict(self.places).items() if time.monotonic() - at < 1}
        return max(abs(places[i] - places[0] + 2 * i) for i in CARTS) if len(places) > len(CARTS) else math.inf

    def formation(self):
        """Waits for it. Returns the seconds until it began, or None, and the largest error that was seen."""
        start = since = time.monotonic()
        worst = 0.0
        while time.monotonic() - since < STAYS:
            error = self.error()
            worst = max(worst, error if error < math.inf else 0)
            since = since if error <= IN_PLACE else time.monotonic()
            if since - start > PATIENCE:
                return None, worst
            time.sleep(0.02)
        return since - start, worst


class Team:
    """Each public method but `stop` is a fault, which lasts for some seconds and is then taken away."""

    def __init__(self, folder, tool, period, chance):
        self.folder, self.period, self.chance, self.problems = folder, period, chance, []
        self.broker, self.port = start_broker(folder)
        self.tool, self.witness, self.most_after_disarming = tool, Witness(self.port), 0
        self.cables = {(kind, i): Cable(self.port) for kind in ("agent", "robot") for i in CARTS}
        scenario = [HERE / "team.toml", "--set", f"time.step={period}"]
        self.leader = Process(folder, "leader", tool, "lead", *scenario, "--broker", f"127.0.0.1:{self.port}")
        self.agents = {
            i: Process(folder, f"agent-{i}", tool, "agent", *scenario, "--id", i, "--broker", self.cables["agent", i].address,
                       "--checkpoint", f"agent-{i}.json")
            for i in CARTS}
        until(lambda: all("connected" in agent.said() for agent in self.agents.values()), 60)
        self.robots = {i: Process(folder, f"robot-{i}", *self._cart(i, chance.randrange(10**6))) for i in CARTS}
        self.processes = [self.leader, *self.agents.values(), *self.robots.values(), self.broker]

    def _cart(self, i, first_step):
        return sys.executable, "-B", HERE / "cart.py", self.cables["robot", i].address, i, self.period, self.chance.random(), first_step

    def _restart(self, process, seconds, *command):
        process.kill()
        time.sleep(seconds)
        process.start(*command)

    def _unplug(self, cable, seconds):
        cable.is_in.clear()
        time.sleep(seconds)
        cable.is_in.set()

    def kill_agent(self, i, seconds):
        agent = self.agents[i]
        agent.kill()
        before, kept = len(agent.said()), json.loads((self.folder / f"agent-{i}.json").read_text())
        time.sleep(seconds)
        agent.start()
        resumed = rf"resumed at step \d+ with the policy of step {kept['checkpoint']['step']}\."
        if until(lambda: re.search(resumed, agent.said()[before:]), PATIENCE) is None or not any(kept["agents"][0]["weights"]):
            self.problems.append(f"agent {i} did not resume its policy")

    def kill_robot(self, i, seconds):
        self._restart(self.robots[i], seconds, *self._cart(i, first_step=0))

    def kill_leader(self, _, seconds):
        self._restart(self.leader, seconds)

    def kill_broker(self, _, seconds):
        self._restart(self.broker, seconds)

    def cut_agent_link(self, i, seconds):
        self._unplug(self.cables["agent", i], seconds)

    def cut_robot_link(self, i, seconds):
        self._unplug(self.cables["robot", i], seconds)

    def shift_clock(self, i, _):
        self.robots[i].child.send_signal(signal.SIGUSR1)

    def disarm(self, i, seconds):
        """It must hold through a restart of the broker and of an agent at once."""
        self._switch("disarm")
        self.agents[i].kill()
        self._restart(self.broker, seconds / 2)
        self.agents[i].start()
        time.sleep(2 + seconds / 2)
        acted = self.witness.since_disarming
        self.most_after_disarming = max([self.most_after_disarming, *(acted or {}).values()])
        if acted is None or any(count > 2 for count in acted.values()):
            self.problems.append(f"commands acted after disarming: {acted}")
        self._switch("arm")

    def _switch(self, action):
        if Process(self.folder, "team", self.tool, "team", action, "--broker", f"127.0.0.1:{self.port}").child.wait():
            self.problems.append(f"phalanx team {action} failed")

    def stop(self):
        self.problems += [f"{process.log.stem} ended by itself" for process in self.processes if process.child.poll() is not None]
        for process in self.processes:
            process.kill()
        self.problems += [f"agent {i} started afresh again" for i, agent in self.agents.items() if agent.said().count("afresh") != 1]


def soak(team, witness, chance, seconds):
    """Returns the seconds that the team took to form again, by kind of fault."""
    faults = [team.kill_agent, team.kill_robot, team.kill_leader, team.kill_broker, team.cut_agent_link, team.cut_robot_link,
              team.shift_clock, team.disarm]
    times, deck, start = collections.defaultdict(list), [], time.monotonic()
    has_policies = until(lambda: all((team.folder / f"agent-{i}.json").exists() for i in CARTS), PATIENCE) is not None
    if not has_policies or witness.formation()[0] is None:
        team.problems.append("the team never formed")
        return times
    while time.monotonic() - start < seconds:
        deck = deck or chance.sample(faults, len(faults))
        fault, i, lasts, at = deck.pop(), chance.choice(CARTS), chance.uniform(0.5, 9), time.monotonic() - start
        fault(i, lasts)
        took, worst = witness.formation()
        outcome = "DID NOT FORM AGAIN" if took is None else f"formed again in {took:.1f} s"
        print(f"{at:5.0f} s  {fault.__name__:15} cart {i}  {lasts:.1f} s  error up to {worst:.2f} m  {outcome}", flush=True)
        times[fault.__name__].append(math.inf if took is None else took)
        if took is None:
            team.problems.append(f"no formation after {fault.__name__} at {at:.0f} s")
    return times


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tool", default="phalanx", help="the phalanx command, by name or by its whole path")
    parser.add_argument("--seconds", type=float, default=600)
    parser.add_argument("--period", type=float, default=0.1)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()

    folder = pathlib.Path(tempfile.mkdtemp(prefix="phalanx-soak-"))
    print(f"The logs are in {folder}", flush=True)
    chance = random.Random(options.seed)
    team = Team(folder, options.tool, options.period, chance)
    witness = team.witness
    try:
        times = soak(team, witness, chance, options.seconds)
    finally:
        team.stop()

    for name, taken in sorted(times.items()):
        print(f"{name:15} {len(taken):2} times, formed again in at most {max(taken):.1f} s")
    print(f"{witness.commands} commands, {witness.outside} not inside the limit of {LIMIT}; the largest was {witness.peak}")
    print(f"After disarming, an agent sent at most {team.most_after_disarming} commands that would have acted")
    print("\n".join(team.problems) or "The team formed again after every fault, and no policy was lost.")
    return 1 if team.problems or witness.outside else 0


if __name__ == "__main__":
    sys.exit(main())
