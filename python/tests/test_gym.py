import gc
import threading

import numpy as np
import phalanx
import pytest
from gymnasium.utils.env_checker import check_env

NOISY = {"noise.measurement": 0.01, "attack": [{"start": 1, "signal": ["sin(t)"]}]}


def policy(observation):
    return -np.tanh([observation[0] + 0.7 * observation[1]])


def play(env, seed, act=policy):
    observation, _ = env.reset(seed=seed)
    rewards, is_over = [], False
    while not is_over:
        observation, reward, terminated, truncated, info = env.step(act(observation))
        rewards.append(reward)
        is_over = terminated or truncated
    return rewards, terminated, info["summary"]


@pytest.mark.filterwarnings("error")
def test_gymnasiums_own_check_passes(carts):
    check_env(phalanx.gym.Env(carts, set=NOISY, follower=2), skip_render_check=True)
    check_env(phalanx.gym.Env(), skip_render_check=True)


def test_an_episode_is_the_run_that_scores_its_policy(carts):
    alone = NOISY | {"followers.count": 1, "graph.pinning": 1}
    rewards, terminated, summary = play(phalanx.gym.Env(carts, set=alone), seed=4)
    run = phalanx.run(carts, set=alone | {"seed": 4}, law=phalanx.gym.as_law(policy))
    assert (len(rewards), terminated, summary["cost"]) == (600, False, run.summary["cost"])
    assert -sum(rewards) == pytest.approx(run.summary["cost"])
    assert max(rewards) <= 0


def test_the_teammates_keep_their_controller(carts):
    rewards, _, summary = play(phalanx.gym.Env(carts, follower=2), seed=0)
    assert [len(agent["weights"]) > 0 for agent in summary["agents"]] == [True, False, True]
    assert -sum(rewards) == pytest.approx(summary["agents"][1]["cost"])


def test_divergence_terminates(carts):
    assert play(phalanx.gym.Env(carts, set={"followers.drift": ["v", "50*v"]}), seed=0)[1]


def test_misuse_is_an_error_and_leaves_no_thread(carts):
    gc.collect()
    threads = threading.active_count()
    with pytest.raises(phalanx.SettingError):
        phalanx.gym.Env(carts, follower=4)
    env = phalanx.gym.Env(carts)
    with pytest.raises(phalanx.CallError):
        env.step([0])
    env.reset()
    for action in ([0, 0], [np.nan]):
        with pytest.raises(ValueError):
            env.step(action)
    assert env.step([0])[4]["time"] == 0.01
    env.close()
    with pytest.raises(phalanx.CallError):
        env.step([0])
    env.reset()
    del env
    gc.collect()
    assert threading.active_count() == threads
