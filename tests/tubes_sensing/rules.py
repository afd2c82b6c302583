"""The rules of the task level, written again in the plainest way, to judge the planner by."""

import copy
from collections import deque

N, S, W, E, NW, NE, SW, SE = (-1, 0), (1, 0), (0, -1), (0, 1), (-1, -1), (-1, 1), (1, -1), (1, 1)
SETS = [(N, S), (W, E), (NW, N, NE, W, SW), (NW, N, NE, E, SE), (NW, W, SW, S, SE), (NE, E, SE, S, SW)]


def grid(text):
    return [[int(digit) for digit in row] for row in text.split()]


def holes(rack):
    return [(row, column) for row in range(len(rack)) for column in range(len(rack[0]))]


def has_room(rack, row, column):
    def is_empty(r, c):
        return not (0 <= r < len(rack) and 0 <= c < len(rack[0]) and rack[r][c])

    return any(all(is_empty(row + down, column + right) for down, right in each) for each in SETS)


def after(racks, moves):
    """Asserts that each move is legal. A hole is (rack, row, column)."""
    racks = copy.deepcopy(racks)
    for (first, row, column), (second, to_row, to_column) in moves:
        kind = racks[first][row][column]
        assert kind and has_room(racks[first], row, column) and not racks[second][to_row][to_column]
        racks[first][row][column] = 0
        assert has_room(racks[second], to_row, to_column)
        racks[second][to_row][to_column] = kind
    return racks


def fits(rack, goal):
    return all(rack[row][column] in (0, goal[row][column]) for row, column in holes(rack))


def solves(rack, goal, moves):
    return fits(after([rack], [((0, *source), (0, *to)) for source, to in moves])[0], goal)


def fewest_moves(rack, goal):
    """By breadth-first search. None if there is no plan."""
    queue, seen = deque([(rack, 0)]), {str(rack)}
    while queue:
        state, made = queue.popleft()
        if fits(state, goal):
            return made
        for row, column in holes(state):
            if state[row][column] and has_room(state, row, column):
                lifted = [list(each) for each in state]
                lifted[row][column] = 0
                for r, c in holes(state):
                    if not state[r][c] and has_room(lifted, r, c):
                        child = [list(each) for each in lifted]
                        child[r][c] = state[row][column]
                        if str(child) not in seen:
                            seen.add(str(child))
                            queue.append((child, made + 1))
    return None
