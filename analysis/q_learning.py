"""Train a tabular agent in the Gymnasium environment, and score it against the exact optimum.

    python analysis/q_learning.py [STEPS]

Needs the 'gym' extra. The method is differential Q-learning, which learns the average reward
along with the action values, and so needs no discount.
"""

import random
import sys
from collections import defaultdict

import platoonsim
from platoonsim.gym import StationEnv

EXPLORATION = 0.2


def state_of(view: platoonsim.View) -> tuple[int, float]:
    return view.waiting, view.earliest


def train(scenario: platoonsim.Scenario, steps: int, seed: int = 1) -> dict[tuple[int, float], list[float]]:
    env, rng = StationEnv(scenario, {"simulation.slots": steps}), random.Random(seed)
    values: dict[tuple[int, float], list[float]] = defaultdict(lambda: [0.0, 0.0])
    average = 0.0
    env.reset(seed=seed)
    for step in range(steps):
        own, rate = values[state_of(env.view)], 0.1 * (1 - step / steps) ** 2
        action = rng.randrange(2) if rng.random() < EXPLORATION else int(own[1] > own[0])
        reward = env.step(action)[1]
        surprise = reward - average + max(values[state_of(env.view)]) - own[action]
        own[action] += rate * surprise
        average += 0.01 * rate * surprise
    return dict(values)


def main(steps: int = 300_000) -> None:
    scenario = platoonsim.load_scenario("fig4b", {"station.capacity": 5})
    values = train(scenario, steps)

    @platoonsim.stationary(compact=True)
    def agent(view: platoonsim.View) -> bool:
        hold, release = values.get(state_of(view), (0, 1))  # in a state it never met, it releases
        return release > hold

    [row] = platoonsim.solve(scenario, ["optimal", agent, "deadline"]).rows
    for label, cost in row["policy_costs"].items():
        print(f"{label:9} exact cost {cost:.5f}  gap {cost / row['optimal_cost'] - 1:.2%}")


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
