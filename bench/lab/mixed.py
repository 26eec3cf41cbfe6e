"""Runs this version's agents and robot in teams with those of a release. See docs/robots.md."""
import argparse
import pathlib
import re
import sys
import tempfile

from rig import Process, start_broker, until

EXAMPLE = pathlib.Path(__file__).resolve().parents[2] / "examples/robot"
SECONDS, IN_PLACE = 25, 0.1


def trial(robot, tools):
    """The largest error in the last five seconds, and whether every process ended well."""
    folder = pathlib.Path(tempfile.mkdtemp(prefix="phalanx-mixed-"))
    broker, port = start_broker(folder)
    team = [Process(folder, f"agent-{i}", tool, "agent", EXAMPLE / "carts.toml", "--id", i, "--broker", f"127.0.0.1:{port}")
            for i, tool in enumerate(tools, 1)]
    try:
        until(lambda: all("connected" in agent.said() for agent in team), 60)
        team.append(Process(folder, "robot", sys.executable, robot, f"127.0.0.1:{port}", SECONDS))
        has_ended = until(lambda: all(process.child.poll() == 0 for process in team), 3 * SECONDS) is not None
    finally:
        for process in broker, *team:
            process.kill()
    errors = [float(error) for error in re.findall(r"position error (\S+)", team[-1].said())]
    return max(errors[-5:], default=float("inf")), has_ended and not any("malformed" in process.said() for process in team)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("old_tool", help="the whole path of the release's phalanx")
    parser.add_argument("old_robot", help="the whole path of its robot.py")
    parser.add_argument("--tool", default="phalanx")
    options = parser.parse_args()

    tools, robots = {"old": options.old_tool, "new": options.tool}, {"old": options.old_robot, "new": EXAMPLE / "robot.py"}
    failures = 0
    for robot, *agents in ("old", "new", "new"), ("old", "old", "new"), ("old", "new", "old"), ("new", "old", "new"):
        error, is_clean = trial(robots[robot], [tools[age] for age in agents])
        print(f"{robot} robot, agents {' and '.join(agents)}: error {error:.3f} m{'' if is_clean else '; FAILED'}", flush=True)
        failures += error > IN_PLACE or not is_clean
    return 1 if failures else 0


if __name__ == "__main__":
    sys.exit(main())
