import random

import pytest

from qprove.evaluator import frames
from qprove.evaluator.angles import EIGHTH, HALF, NONE, QUARTER
from qprove.evaluator.gates import inverse


@pytest.mark.parametrize("seed", range(20))
def test_looking_at_rotations_and_indexing_them_give_one_frame(seed, monkeypatch):
    chance = random.Random(seed)
    kinds = [("h", 1, NONE), ("x", 2, NONE), ("p", 1, EIGHTH), ("p", 1, EIGHTH), ("p", 2, QUARTER), ("p", 3, HALF)]
    gates = [(kind, tuple(chance.sample(range(5), count)), a) for kind, count, a in chance.choices(kinds, k=150)]
    miter, found = gates + inverse(gates[:20] + gates[20 + seed % 2 :]), []
    for looks in (0, 2, 10**6):
        monkeypatch.setattr(frames, "LOOKS", looks)
        frame = frames.PauliFrame(5, miter)
        found.append((list(frame.rotations.values()), frame.absorbed, frame.phase))
        assert seed % 2 or (frame.is_scalar() and not frame.rotations)
    assert found[0] == found[1] == found[2]
