"""Four pucks in MuJoCo follow a leader round a circle, through a thick fluid that the controllers are not told of. One is attacked."""

import mujoco
import numpy as np
import phalanx

PUCK = """
<body><joint name="x{0}" type="slide" axis="1 0 0"/><joint name="y{0}" type="slide" axis="0 1 0"/>
  <geom type="cylinder" size="0.2 0.05" mass="1.3"/></body>"""

SCENARIO = {
    "name": "Pucks in MuJoCo",
    "time": {"duration": 20, "step": 0.01},
    "model": {"states": ["x", "y", "vx", "vy"], "inputs": ["fx", "fy"], "positions": ["x", "y"]},
    "leader": {"drift": ["vx", "vy", "-0.3*vy", "0.3*vx"], "initial": [0, 0, 1, 0]},
    "followers": {
        "count": 4,
        "input_matrix": [[0, 0], [0, 0], [1, 0], [0, 1]],  # What the controllers are told; there is no drift.
        "input_limit": 10,
        "offset": ["cos(i*pi/2)", "sin(i*pi/2)", 0, 0],
        "initial": ["2*cos(i*pi/2)", "2*sin(i*pi/2)", 0, 0],
    },
    "graph": {"kind": "ring", "pinning": [1, 0, 1, 0]},
    "cost": {"Q": 10, "R": 0.1},
    "attack": [{"start": 10, "targets": [2], "signal": [3, "2*sin(t)"]}],
    "metrics": {"settling_radius": 0.2},
}


class Pucks:
    def __init__(self, setup: phalanx.PlantSetup) -> None:
        bodies = "".join(PUCK.format(k) for k in range(len(setup.initial)))
        option = f'<option timestep="{setup.period / 2}" integrator="RK4" gravity="0 0 0" density="30" viscosity="0.2"/>'
        self.model = mujoco.MjModel.from_xml_string(f"<mujoco>{option}<worldbody>{bodies}</worldbody></mujoco>")
        self.data = mujoco.MjData(self.model)
        self.data.qpos, self.data.qvel = setup.initial[:, :2].ravel(), setup.initial[:, 2:].ravel()

    def __call__(self, time: float, states: phalanx.Array, inputs: phalanx.Array) -> phalanx.Array:
        self.data.qfrc_applied = inputs.ravel()
        mujoco.mj_step(self.model, self.data, nstep=2)
        return np.hstack([self.data.qpos.reshape(-1, 2), self.data.qvel.reshape(-1, 2)])


if __name__ == "__main__":
    result = phalanx.run(SCENARIO, plant=Pucks, out="results/pucks")
    print(result)
