import pytest

from labtree.planners.tubes import NoPlan, Place, WeightMap, arrange, plan, scramble
from tests.tubes_sensing.rules import grid, solves

pytestmark = pytest.mark.parametrize("search", ["beam", "astar"])


def test_a_failed_move_is_made_by_way_of_another_hole(search):
    rack, goal, weights = grid("10000"), grid("00001"), WeightMap()
    (move,) = plan(rack, goal, search=search)
    weights.record([rack], move)
    weights.record([rack], move)
    moves = plan(rack, goal, weights=weights, search=search)
    assert len(weights) == 1
    assert len(moves) == 2
    assert solves(rack, goal, moves)
    weights.clear()
    assert plan(rack, goal, weights=weights, search=search) == [move]


def test_a_record_lapses_once_the_tube_to_blame_has_left(search):
    rack, goal, weights = grid("120000"), grid("022001"), WeightMap()
    weights.record([rack], ((0, 0), (0, 5)), at="source")
    assert plan(rack, goal, weights=weights, search=search) == [((0, 1), (0, 2)), ((0, 0), (0, 5))]


def test_a_failed_destination_is_avoided_from_every_source(search):
    rack, goal, weights = grid("1010000"), grid("0000111"), WeightMap()
    for column in (4, 6):
        weights.clear()
        weights.record([rack], ((0, 0), (0, column)), at="destination")
        moves = plan(rack, goal, weights=weights, search=search)
        assert {to for _, to in moves} == {(0, 4), (0, 5), (0, 6)} - {(0, column)}


def test_a_blocked_hole_is_neither_filled_nor_emptied_beside_that_type(search):
    weights = WeightMap()
    weights.block(1, Place(0, 0, 0), {Place(0, 0, 1): 2})
    assert len(arrange(grid("02001"), grid("12200"), weights=weights, search=search)) == 2
    assert len(arrange(grid("12000"), grid("02201"), weights=weights, search=search)) == 2
    assert len(arrange(grid("13000"), grid("03301"), weights=weights, search=search)) == 1


def test_a_tube_that_can_never_be_lifted_ends_the_search(search):
    rack, weights = grid("10002"), WeightMap()
    weights.record([rack], ((0, 0), (0, 2)), at="source", blockers=[])
    with pytest.raises(NoPlan, match=r"\(0, 0\) can never move, as lifting it is ruled out"):
        plan(rack, grid("00102"), weights=weights, search=search)


def test_each_re_exploration_starts_with_a_new_move(search):
    goal = grid("1112223330 " * 5)
    rack, weights, tried = scramble(goal, 8), WeightMap(), set()
    for _ in range(10):
        moves = plan(rack, goal, weights=weights, search=search)
        assert solves(rack, goal, moves)
        assert moves[0] not in tried
        tried.add(moves[0])
        weights.record([rack], moves[0])
