"""Where a food web's types go on the page: a column for each trophic level, with few crossing links.

This is Sugiyama's layered layout. A link that skips columns gets a waypoint in each, which takes a place
there like a type, so that no link runs through a type.
"""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

Link = tuple[str, str]  # predator, prey


@dataclass(frozen=True)
class Layout:
    column: dict[Hashable, int]  # of each type and waypoint
    top: dict[Hashable, float]  # from 0 downward
    routes: dict[Link, list[Hashable]]  # from left to right, whichever end is the predator
    height: float


def lay_out(
    cells: Sequence[str],
    grazers: Sequence[str],
    links: Sequence[Link],
    room: Callable[[Hashable], float],
    anchor: Callable[[Hashable], float],
) -> Layout:
    """`room` is the height that a type or waypoint takes, and `anchor` how far down that its links meet."""
    column = _levels(cells, grazers, links)
    routes: dict[Link, list[Hashable]] = {}
    for link in links:
        left, right = sorted(link, key=column.__getitem__)
        waypoints = {(link, between): between for between in range(column[left] + 1, column[right])}
        column.update(waypoints.items())
        routes[link] = [left, *waypoints, right]
    feeders: dict[Hashable, list[Hashable]] = {node: [] for node in column}
    for route in routes.values():
        for before, after in pairwise(route):
            feeders[after].append(before)

    order = _depth_first(sorted(column, key=lambda node: -column[node]), feeders)
    top: dict[Hashable, float] = {}
    for level in range(max(column.values()) + 1):
        nodes = [node for node in order if column[node] == level]
        end = max((top[node] + room(node) for node in top), default=0.0)
        wished = {
            node: float(np.mean([top[f] + anchor(f) for f in feeders[node]] or [end])) - anchor(node)
            for node in nodes
        }
        if level:
            nodes.sort(key=wished.__getitem__)
        tops = _spread([wished[node] if level else 0.0 for node in nodes], [room(node) for node in nodes])
        top |= dict(zip(nodes, tops, strict=True))
    return Layout(column, top, routes, max(top[node] + room(node) for node in top))


def _levels(cells: Sequence[str], grazers: Sequence[str], links: Sequence[Link]) -> dict[Hashable, int]:
    """One more than the highest prey's. A ring of types that eat each other is cut where it is entered."""
    levels: dict[Hashable, int] = dict.fromkeys(cells, 0)
    diets = {grazer: [prey for predator, prey in links if predator == grazer] for grazer in grazers}

    def visit(name: str, path: tuple[str, ...]) -> int:
        if name not in levels:
            below = [visit(prey, (*path, name)) for prey in diets[name] if prey not in path]
            levels[name] = 1 + max(below, default=0)
        return levels[name]

    for grazer in grazers:
        visit(grazer, ())
    return levels


def _depth_first(roots: Sequence[Hashable], feeders: dict[Hashable, list[Hashable]]) -> list[Hashable]:
    """In this order, the links of a tree do not cross."""
    seen: dict[Hashable, None] = {}

    def visit(node: Hashable) -> None:
        if node not in seen:
            seen[node] = None
            for feeder in feeders[node]:
                visit(feeder)

    for root in roots:
        visit(root)
    return list(seen)


def _spread(wished: Sequence[float], rooms: Sequence[float]) -> list[float]:
    """The tops nearest to those wished for that leave each its room: pool-adjacent-violators."""
    stacked = np.cumsum(rooms) - rooms
    pools: list[list[float]] = []
    for slack in np.subtract(wished, stacked):
        pools.append([slack])
        while len(pools) > 1 and np.mean(pools[-2]) > np.mean(pools[-1]):
            pools[-2:] = [pools[-2] + pools[-1]]
    return list(stacked + [max(np.mean(pool), 0.0) for pool in pools for _ in pool])
