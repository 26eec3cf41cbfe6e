"""Three carts on springs that no controller is told of learn to line up behind a moving leader."""

import numpy as np
import phalanx

period, g = 0.01, np.array([[0.0], [1.0]])
leader = phalanx.Leader(states=2, inputs=1, period=period)
team = [phalanx.Controller(states=2, input_limit=[15], period=period, id=i, neighbors=[i - 1], cost={"Q": [10, 1]}) for i in (1, 2, 3)]
offsets = np.array([[-1.0, 0], [-2, 0], [-3, 0]])
x = np.zeros((3, 2))
for step in range(2000):
    goal = np.array([0.1 * step * period, 0.1])
    sent = [leader.announce(step, goal)] + [cart.observe(step, x[i], g, offsets[i]) for i, cart in enumerate(team)]
    error = np.abs(x - goal - offsets).max()
    u = np.concatenate([cart.step([sent[i]]) for i, cart in enumerate(team)])

    x[:, 1] += period * (u - 2 * x[:, 0] - 0.3 * x[:, 1])  # your machines go here
    x[:, 0] += period * x[:, 1]

print(f"Largest error {error:.4f}; cart 3 learned the gain {np.round(team[2].report()['gain'], 2)}")
