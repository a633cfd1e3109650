import numpy as np
import pytest

import platoonsim
from tests.builders import scenario
from tests.reference import WIDER

gymnasium = pytest.importorskip("gymnasium")
from gymnasium.utils.env_checker import check_env  # noqa: E402

from platoonsim.gym import StationEnv  # noqa: E402


def rule(view):
    if view.model.partial:
        return view.waiting // 2
    return view.waiting + view.phase % 2 >= 3 and view.earliest % 2 == 0


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("name", WIDER)
def test_it_passes_gymnasiums_checker_and_charges_what_a_run_does(name):
    loaded = platoonsim.load_scenario(
        WIDER[name][0], {"simulation": {"slots": 300, "replications": 2, "seed": 8}}
    )
    env = gymnasium.make("platoonsim/Station-v0", scenario=loaded, render_mode=None).unwrapped
    check_env(env)
    costs = []
    for seed in (8, None):
        env.reset(seed=seed)
        steps = [env.step(int(rule(env.view))) for _ in range(300)]
        assert [step[3] for step in steps] == [False] * 299 + [True]
        costs.append(-sum(step[1] for step in steps) / 300)
    assert costs == pytest.approx(platoonsim.run(loaded, [rule]).to_frame("replications")["cost"].tolist())


def test_the_observation_and_a_wrong_action():
    env = StationEnv(scenario(p=1, L=4))
    assert [env.reset()[0].tolist(), env.step(0)[0].tolist(), env.step(np.False_)[0].tolist()] == [
        [0, 0, 0, 0],
        [10, 0, 0, 0],
        [9, 10, 0, 0],
    ]
    with pytest.raises(platoonsim.InputError, match="not in Discrete"):
        env.step(2)
