"""The inner loops, compiled by Numba.

They share one file because Numba's cache misses edits to a helper in another, and they have fixed
signatures so that each compiles once. The long ones stop after a given amount of work and can be resumed,
which lets the caller watch the clock.
"""

import math
from functools import partial

import numpy as np
from numba import b1, f8, i2, i8, njit, void
from numpy import ndarray

from rap.solvers.precision import LOST

PRICE = 0  # the listing's usage columns: the price, then the amounts, then the number of units

DONE, PAUSED, NARROW = range(3)

_F1, _F2, _F3, _F4 = f8[::1], f8[:, ::1], f8[:, :, ::1], f8[:, :, :, ::1]
_I1, _I2 = i8[::1], i8[:, ::1]

# Leaving out unused entry points, and reference counts since nothing is allocated here, shortens the first run.
_kernel = partial(njit, cache=True, error_model="numpy", no_cfunc_wrapper=True, _nrt=False)
_helper = partial(_kernel, no_cpython_wrapper=True)


@_helper(i8(_I1, _F1, i8, _I1, _F1, i8, _I1, _F1, _I1))
def _convolve(
    totals: ndarray, chances: ndarray, size: int, capacities: ndarray, probabilities: ndarray, top: int,
    new_totals: ndarray, new_chances: ndarray, heads: ndarray,
) -> int:  # fmt: skip
    """Add one unit to a sorted distribution, cut off at `top`. Returns the new size, or -1 if out of room."""
    states = len(capacities)
    new_size = 0
    if top < len(new_chances) and top < 8 * size:  # nearly every total occurs: index by it
        for total in range(top + 1):
            new_chances[total] = 0.0
        for state in range(states):
            capacity, chance = capacities[state], probabilities[state]
            for point in range(size):
                new_chances[np.uint64(min(totals[point] + capacity, top))] += chances[point] * chance
        for total in range(top + 1):
            chance = new_chances[total]
            new_totals[np.uint64(new_size)], new_chances[np.uint64(new_size)] = total, chance
            new_size += chance > 0
        return new_size
    for state in range(states):
        heads[state] = 0
    total = min(totals[0] + capacities[0], top)
    while total <= top:  # merge the shifted copies, one for each state
        if new_size == len(new_totals):
            return -1
        chance, following = 0.0, top + 1
        for state in range(states):
            head = heads[state]
            while head < size and min(totals[head] + capacities[state], top) == total:
                chance += chances[head] * probabilities[state]
                head += 1
            heads[state] = head
            if head < size:
                following = min(following, totals[head] + capacities[state], top)
        new_totals[new_size], new_chances[new_size] = total, chance
        new_size += 1
        total = following
    return new_size


@_kernel(void(_F3, _I1, _F1, _I1, _I2, _I1, b1, _F2))
def fill_outlook(
    table: ndarray, cells: ndarray, probabilities: ndarray, offsets: ndarray, spend: ndarray, most: ndarray,
    mixing: bool, ahead: ndarray,
) -> None:  # fmt: skip
    """Fill table[j, r, d], a lower bound on the penalty from capacity d with r left for versions j and on.

    The last layer, the penalty itself, is given. Each count is chosen knowing how the earlier versions
    performed, which no real design can beat. `ahead` is scratch space: a layer and one more row.
    """
    versions, budgets, width = len(most), table.shape[1], table.shape[2]
    mixed = ahead[budgets]
    for version in range(versions - 1, -1, -1):
        for budget in range(budgets):
            for cell in range(width):
                table[version, budget, cell] = table[version + 1, budget, cell]
                ahead[budget, cell] = table[version + 1 if mixing else versions, budget, cell]
        for count in range(1, most[version] + 1):
            for budget in range(budgets - spend[version, count]):
                row, best = ahead[budget], table[version, budget + spend[version, count]]
                for cell in range(width):
                    mixed[cell] = 0.0
                for state in range(offsets[version], offsets[version + 1]):
                    shifted, chance = row[cells[state] :], probabilities[state]
                    for cell in range(len(shifted)):
                        mixed[cell] += chance * shifted[cell]
                for cell in range(width):
                    row[cell] = mixed[cell]
                    best[cell] = mixed[cell] if mixed[cell] < best[cell] else best[cell]


@_helper(b1(_I1, _F1, i8, _F1, i8, _F4, _I1, _F1, i8, _F1, f8, f8, f8, f8))
def _promising(
    totals: ndarray, chances: ndarray, size: int, used: ndarray, version: int,
    tables: ndarray, columns: ndarray, strides: ndarray, shift: int,
    upper: ndarray, priced: float, risk_price: float, risk_cap: float, threshold: float,
) -> bool:  # fmt: skip
    """Whether adding versions from `version` on might give a configuration that is wanted."""
    round_up = (1 << shift) - 1
    for index in range(len(tables)):
        column = columns[index]
        left = upper[column] - used[column]
        penalty, budget = 0.0, tables.shape[2]
        while True:  # the penalty eats into what can be spent, which raises the penalty
            if index == 0:
                margin = threshold - priced * used[PRICE] - risk_price * penalty
                if margin <= 0:
                    return False
                if priced:
                    left = min(left, margin)
            if int(left / strides[index] + 1e-9) >= budget:
                break
            budget = int(left / strides[index] + 1e-9)
            row, penalty = tables[index, version, budget], 0.0
            for point in range(size):
                penalty += chances[point] * row[np.uint64((totals[point] + round_up) >> shift)]
            if penalty > risk_cap:
                return False
    return True


@_helper(f8(_I1, _F1, i8, _I1, _F1, f8, _F1))
def _assess(
    totals: ndarray, chances: ndarray, size: int, levels: ndarray, weights: ndarray, risk_cap: float,
    log_losses: ndarray,
) -> float:  # fmt: skip
    """Return a distribution's risk and, unless that exceeds the cap, write its log losses."""
    risk, short, point = 0.0, 0.0, 0
    for level in range(len(levels)):
        while point < size and totals[point] < levels[level]:
            short += chances[point]
            point += 1
        log_losses[level] = short
        risk += weights[level] * short
    if risk > risk_cap:
        return risk
    met, point = 0.0, size - 1
    for level in range(len(levels) - 1, -1, -1):
        if log_losses[level] < 0.5:
            log_losses[level] = -math.log1p(-log_losses[level])
            continue
        while point >= 0 and totals[point] >= levels[level]:  # 1 - short would lose its digits here
            met += chances[point]
            point -= 1
        log_losses[level] = min(-math.log(met), LOST) if met > 0 else LOST
    return risk


@_kernel(
    i8(
        _I1, _F1, _I1, _I1, _F1, b1, _F3, _F3, _I1, _F1, _F1, f8, f8, _F1, f8, f8, f8, _F1,
        _F4, _I1, _F1, i8, _I2, _I2, _F2, _F2, _I1, i8, i2[:, ::1], _F2, _F2,
    )
)  # fmt: skip
def walk(
    capacities: ndarray, probabilities: ndarray, offsets: ndarray, levels: ndarray, weights: ndarray, mixing: bool,
    usage: ndarray, least_usage: ndarray, most: ndarray, lower: ndarray, upper: ndarray,
    priced: float, risk_price: float, slopes: ndarray, risk_cap: float, enough: float, gap: float, best: ndarray,
    tables: ndarray, columns: ndarray, strides: ndarray, shift: int,
    path: ndarray, totals: ndarray, chances: ndarray, used: ndarray, cursor: ndarray, until: int,
    out_counts: ndarray, out_used: ndarray, out_log_losses: ndarray,
) -> int:  # fmt: skip
    """Walk depth first through a subsystem's configurations, and write out those that are wanted.

    path[depth] is (version, count, size of the distribution), and `cursor` is (depth, rows written, work),
    followed by scratch space for each state.
    """
    versions, spare = len(most), len(totals) - 1
    depth, found, work = cursor[0], cursor[1], cursor[2]
    heads = cursor[3:]
    status = DONE
    while depth > 0:
        if work >= until or found == len(out_counts):
            status = PAUSED
            break
        version, count, parent = path[depth, 0], path[depth, 1], depth - 1
        threshold = best[0] + gap
        source = depth if count else parent
        work += 30 + path[source, 2]
        if count == 0 and (version == versions or not _promising(
            totals[parent], chances[parent], path[parent, 2], used[parent], version,
            tables, columns, strides, shift, upper, priced, risk_price, risk_cap, threshold,
        )):  # fmt: skip
            depth -= 1
            continue

        room = count < most[version]
        room = room and priced * (used[parent, PRICE] + least_usage[version, count + 1, PRICE]) < threshold
        for column in range(len(upper)):
            room = room and used[parent, column] + least_usage[version, count + 1, column] <= upper[column]
        if not room:
            path[depth, 0], path[depth, 1] = version + 1, 0
            continue

        first, last = offsets[version], offsets[version + 1]
        size = _convolve(
            totals[source], chances[source], path[source, 2], capacities[first:last], probabilities[first:last],
            levels[-1], totals[spare], chances[spare], heads,
        )  # fmt: skip
        if size < 0:
            status = NARROW
            break
        for point in range(size):
            totals[depth, point], chances[depth, point] = totals[spare, point], chances[spare, point]
        count += 1
        path[depth, 1], path[depth, 2] = count, size
        work += size * (last - first)

        fits = wanted = cheapest = True
        for column in range(len(upper)):
            used[depth, column] = used[parent, column] + usage[version, count, column]
            fits = fits and used[depth, column] <= upper[column]
            wanted = wanted and used[depth, column] >= lower[column]
            cheapest = cheapest and usage[version, count, column] == least_usage[version, count, column]
        following = version + 1 if mixing else versions
        if not fits or not _promising(
            totals[depth], chances[depth], size, used[depth], following,
            tables, columns, strides, shift, upper, priced, risk_price, risk_cap, threshold,
        ):  # fmt: skip
            continue

        log_losses = out_log_losses[found]
        risk = _assess(totals[depth], chances[depth], size, levels, weights, risk_cap, log_losses)
        work += size + 4 * len(levels)
        if wanted and risk <= risk_cap:
            value = priced * used[depth, PRICE]
            for level in range(len(levels)):
                value += risk_price * slopes[level] * log_losses[level]
            if value < threshold:
                best[0] = min(best[0], value)
                for column in range(len(upper)):
                    out_used[found, column] = used[depth, column]
                for step in range(1, depth + 1):
                    out_counts[found, path[step, 0]] = path[step, 1]
                found += 1
        if risk > enough:
            depth += 1
            path[depth, 0], path[depth, 1] = following, 0
        elif cheapest:  # more units can add no reliability, and no discount lies ahead
            path[depth, 0], path[depth, 1] = version + 1, 0
    cursor[0], cursor[1], cursor[2] = depth, found, work
    return status
