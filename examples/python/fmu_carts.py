"""Three carts, each an instance of an FMI 2 co-simulation FMU, follow a leader. One is attacked.

    python fmu_carts.py [FMU]

The FMU has the input `force`, and the outputs `x` and `v`, which start from `x0` and `v0`. Without one, `cc` builds that in cart_fmu/.
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import fmpy
import numpy as np
import phalanx
from fmpy.fmi2 import FMU2Slave

SCENARIO = {
    "name": "Carts as FMUs",
    "time": {"duration": 20, "step": 0.01},
    "model": {"states": ["x", "v"], "inputs": ["force"], "positions": ["x"]},
    "leader": {"drift": ["v", 0], "initial": [0, 1]},
    "followers": {"count": 3, "input_matrix": [[0], [1]], "input_limit": 10, "offset": ["-2*i", 0], "initial": ["-i", 0]},
    "graph": {"kind": "chain", "pinning": [1, 0, 0]},
    "cost": {"Q": 10, "R": 0.1},
    "attack": [{"start": 10, "targets": [2], "signal": ["2*sin(t)"]}],
}


class Carts:
    def __init__(self, folder: Path, setup: phalanx.PlantSetup) -> None:
        model = fmpy.read_model_description(folder)
        place = {variable.name: variable.valueReference for variable in model.modelVariables}
        self.force, self.outputs, self.period = [place["force"]], [place["x"], place["v"]], setup.period
        self.carts = []
        for k, start in enumerate(setup.initial):
            cart = FMU2Slave(
                guid=model.guid, unzipDirectory=str(folder), modelIdentifier=model.coSimulation.modelIdentifier, instanceName=f"cart{k}"
            )
            cart.instantiate()
            cart.setReal([place["x0"], place["v0"]], start)
            cart.setupExperiment(startTime=0)
            cart.enterInitializationMode()
            cart.exitInitializationMode()
            self.carts.append(cart)

    def __call__(self, time: float, states: phalanx.Array, inputs: phalanx.Array) -> phalanx.Array:
        for cart, force in zip(self.carts, inputs, strict=True):
            cart.setReal(self.force, force)
            cart.doStep(time, self.period)
        return np.array([cart.getReal(self.outputs) for cart in self.carts])

    def close(self) -> None:
        for cart in self.carts:
            cart.terminate()
            cart.freeInstance()


def build(folder: Path) -> None:
    """Lays the example's own FMU out as it would be unpacked."""
    source, binaries = Path(__file__).with_name("cart_fmu"), folder / "binaries" / fmpy.platform
    binaries.mkdir(parents=True)
    shutil.copy(source / "modelDescription.xml", folder)
    library = binaries / f"cart{fmpy.sharedLibraryExtension}"
    subprocess.run(["cc", "-shared", "-fPIC", source / "cart.c", "-lm", "-o", library], check=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as unpacked:
        if len(sys.argv) > 1:
            fmpy.extract(sys.argv[1], unpacked)
        else:
            build(Path(unpacked))
        result = phalanx.run(SCENARIO, plant=lambda setup: Carts(Path(unpacked), setup), out="results/fmu-carts")
    print(result)
