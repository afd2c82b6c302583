import copy
import itertools
import pickle
import random
from collections import Counter

import numpy as np
import pytest

from labtree.planners.tubes import BadPattern, NoPlan, Place, misplaced, plan, scramble, separate
from labtree.planners.tubes.puzzle import Group, Puzzle
from tests.tubes_sensing.rules import after, fewest_moves, grid, has_room, holes, solves

GOAL = grid("1112223330 " * 5)
SEARCHES = ["beam", "astar"]


def refusal(*arguments, call=plan, **options):
    with pytest.raises(NoPlan) as caught:
        call(*arguments, **options)
    return caught.value


def test_every_neighbourhood_has_room_just_as_the_six_sets_say():
    for around in itertools.product((0, 1), repeat=8):
        rack = [list(around[:3]), [around[3], 0, around[4]], list(around[5:])]
        puzzle = Puzzle([(3, 3)], [Group(1, [Place(0, r, c) for r, c in holes(rack) if rack[r][c]], [])])
        room = puzzle.has_room(puzzle.start > 0)
        for cell, (_, row, column) in puzzle.places.items():
            by_sets = any(not puzzle.start[each].any() for each in puzzle.neighbour_sets[cell])
            assert room[cell, 0] == by_sets == has_room(rack, row, column)


@pytest.mark.parametrize("search", SEARCHES)
def test_the_lifted_tube_does_not_block_its_own_destination(search):
    rack, goal = grid("020 100 020"), grid("020 010 020")
    assert plan(rack, goal, search=search) == [((1, 0), (1, 1))]


def test_moves_are_plain_tuples_and_the_input_is_left_alone():
    rack = scramble(GOAL, 15)
    before = copy.deepcopy(rack)
    moves = plan(rack, GOAL)
    assert rack == before
    assert {(type(hole), *map(type, hole)) for move in moves for hole in move} == {(tuple, int, int)}
    assert moves == plan(np.array(rack, float), np.array(GOAL))


def test_an_arranged_or_empty_rack_needs_no_move():
    assert plan(GOAL, GOAL) == plan([[0] * 10] * 5, GOAL) == []


@pytest.mark.parametrize("tubes", [10, 20, 30])
def test_scrambled_racks_are_solved_in_few_moves(tubes):
    racks = [scramble(GOAL, tubes, seed) for seed in range(12)]
    plans = [plan(rack, GOAL) for rack in racks]
    assert all(solves(rack, GOAL, moves) for rack, moves in zip(racks, plans, strict=True))
    assert {np.count_nonzero(rack) for rack in racks} == {tubes}
    assert tubes * 12 / 2 < sum(misplaced(rack, GOAL) for rack in racks) >= sum(map(len, plans)) / 1.3


@pytest.mark.parametrize(
    "rack",
    [
        "1312110000 0030012211 0003003103 0211321112 0002301302",
        "0133310000 0202022032 0012123000 0032003330 1330331311",
    ],
)
def test_a_section_is_filled_to_14_of_15_holes_without_walling_one_in(rack):
    assert solves(grid(rack), GOAL, plan(grid(rack), GOAL, budget=400_000))


def test_a_roundabout_first_plan_is_shortened():
    rack = grid("1102001303 3110210000 3112200003 2102203010 0103331032")
    moves = plan(rack, GOAL)
    assert solves(rack, GOAL, moves)
    assert len(moves) <= 1.5 * misplaced(rack, GOAL)


def test_the_papers_search_stalls_on_a_crowded_rack_that_the_default_solves():
    rack = scramble(GOAL, 30, seed=1)
    assert refusal(rack, GOAL, search="astar", budget=200_000).code == "BUDGET_SPENT"
    assert solves(rack, GOAL, plan(rack, GOAL, budget=200_000))


def test_both_searches_agree_with_brute_force_on_small_racks():
    chance, outcomes = random.Random(0), Counter()
    for _ in range(80):
        rows, columns = chance.choice([(3, 3), (2, 4), (3, 3), (1, 5)])
        kinds = [chance.choice([0, 1, 1, 2]) for _ in range(rows * columns)]
        rack, goal = (np.reshape(chance.sample(kinds, len(kinds)), (rows, -1)).tolist() for _ in range(2))
        fewest = fewest_moves(rack, goal)
        outcomes[fewest is None] += 1
        for search in SEARCHES:
            if fewest is None:
                assert refusal(rack, goal, search=search).code != "BUDGET_SPENT"
            else:
                moves = plan(rack, goal, search=search)
                assert solves(rack, goal, moves)
                assert len(moves) == fewest or search == "beam"
    assert min(outcomes[True], outcomes[False]) >= 10


@pytest.mark.parametrize(
    ("rack", "goal", "code", "words"),
    [
        ("110", "100", "TOO_FEW_HOLES", "the goal has 1 hole for 2 tubes of type 1"),
        ("300", "110", "TOO_FEW_HOLES", "the goal has no holes for 1 tube of type 3"),
        ("12 21", "11 22", "NOTHING_CAN_MOVE", "every hole is taken"),
        ("1111 1211 1111 1110", "1111 1111 1111 1112", "UNSOLVABLE", "(1, 1) can never move"),
    ],
)
def test_the_error_says_why_there_is_no_plan(rack, goal, code, words):
    error = pickle.loads(pickle.dumps(refusal(grid(rack), grid(goal))))
    assert error.code == code
    assert words in str(error)


@pytest.mark.parametrize("search", SEARCHES)
def test_a_spent_budget_is_named(search):
    assert "budget of 50 states is spent" in str(refusal(scramble(GOAL, 30), GOAL, search=search, budget=50))


@pytest.mark.parametrize(
    ("rack", "words"),
    [
        ([], "must be a list of rows"),
        ("10", "must be a list of rows"),
        (["10"], "row 0 of the rack must be a list of whole numbers"),
        ([[1, 0], [0]], "row 1 of the rack has 1 holes"),
        ([[1, -1]], "(0, 1) of the rack must be 0 or the number of a tube type"),
        ([[1, 0.5]], "not 0.5"),
        ([[1, float("nan")]], "not nan"),
        ([[1, 0, 0]], "the goal is 1×2, but the rack is 1×3"),
        ([[0] * 65], "no side may be longer than 64"),
    ],
)
def test_a_malformed_rack_is_refused(rack, words):
    with pytest.raises(BadPattern) as caught:
        plan(rack, [[0, 1]])
    assert words in str(caught.value)


def test_other_sizes_and_type_numbers_work():
    goal = [[700] * 5 + [0, 0] + [40_000] * 5] * 8
    rack = scramble(goal, 30)
    assert solves(rack, goal, plan(rack, goal))


@pytest.mark.parametrize("search", SEARCHES)
def test_separating_moves_one_type_over_and_digs_it_out_if_need_be(search):
    first, second = grid("020 212 020"), grid("000 030 000")
    moves = separate(first, second, 1, search=search)
    left, right = after([first, second], moves)
    assert len(moves) == 3
    assert Counter(np.ravel(left)) == {0: 5, 2: 4}
    assert Counter(np.ravel(right)) == {0: 7, 1: 1, 3: 1}


def test_separating_from_a_crowded_rack_follows_a_goal():
    first, second = scramble(GOAL, 30), [[0] * 10] * 5
    left, right = after([first, [list(row) for row in second]], separate(first, second, 2, GOAL))
    assert 2 not in np.ravel(left)
    assert np.count_nonzero(right) == np.count_nonzero(np.array(first) == 2)
    assert not misplaced(right, GOAL)


def test_separating_needs_room_in_the_second_rack():
    assert "1 empty hole for 2 tubes" in str(refusal(grid("101"), grid("220"), 1, call=separate))
