"""Our exact solver: branch and bound around the dynamic programme.

A *node* is a set of designs: a box of total log losses, a range of amounts for each subsystem, and a window
of total cost. The node with the lowest bound is visited next:

1. Relax it (`relaxation`). A negative slack closes it.
2. List the configurations within the slack of their subsystem's cheapest (`listing`).
3. Narrow the box to what those configurations can add up to.
4. Run the programme on them (`programme`). That finds the node's best design, and closes it.

Steps 2 and 4 get a limited effort. If it runs out, the node is split where its relaxation is weakest, or
tried again with more. Limits on effort never discard a design, so an empty queue proves optimality. The
book's chapter "Why the exact solver is exact" proves each rule.
"""

import heapq
import itertools
import math
from dataclasses import dataclass, replace

import numpy as np
from numpy import ndarray

from rap.solvers.box import Box
from rap.solvers.configurations import Configurations
from rap.solvers.dominance import undominated
from rap.solvers.goals import COST, RISK, SMALLEST_RISK, Front, Goal, Window
from rap.solvers.listing import TooManyUnits, Walk, Wanted, unmixed_configurations
from rap.solvers.problem import ROUNDOFF, TIE
from rap.solvers.programme import Designs, Planes, combine
from rap.solvers.relaxation import Relaxation, relax

_LISTING_EFFORT = 2_000_000  # work for each subsystem
_PROGRAMME_EFFORT = 15_000  # partial designs, and as many again for each 20 stages
_FIRST_CORE = 64  # the alternatives that the programme starts with
_TILTS = (0.97, 1.03, 0.9, 1.1, 0.7, 1.4, 0.3, 3.0)  # other multipliers that bound what the last stages can do
_TRADE_OFFS = 4.0 ** np.arange(-1, 4)


@dataclass(frozen=True)
class Node:
    bound: float
    box: Box
    lower: ndarray  # [subsystem, amount]
    upper: ndarray
    window: Window
    table: Configurations
    listed: ndarray  # for each subsystem, whether the table holds all that an improving design can use
    effort: float = 1


def solve(goal: Goal, every_configuration: Configurations | None = None) -> None:
    """Search until the goal is proven. A caller that has listed all configurations already may pass them."""
    _Search(goal).run(every_configuration)


class _Search:
    def __init__(self, goal: Goal) -> None:
        self.goal, self.problem, self.monitor = goal, goal.problem, goal.problem.monitor
        self.queue: list[tuple[float, int, Node]] = []
        self.tickets = itertools.count()
        self.visits = 0
        self.pricing_work = np.zeros(len(self.problem.catalogues))

    def run(self, given: Configurations | None) -> None:
        problem, goal = self.problem, self.goal
        table = given or unmixed_configurations(problem, goal.enough)
        lower = problem.least_amounts
        upper, listed = np.full_like(lower, math.inf), np.full(len(lower), given is not None)
        root = Node(0, Box.whole(problem.weights), lower, upper, goal.window, table, listed)
        self.dive(root, np.zeros_like(problem.weights))
        self.push(root)
        while self.queue:
            node = heapq.heappop(self.queue)[2]
            for child in self.visit(node):
                self.push(child)
            self.monitor.held -= node.table.nbytes
            self.prove(math.inf)
            goal.use_epsilon()

    def push(self, node: Node) -> None:
        self.monitor.held += node.table.nbytes
        heapq.heappush(self.queue, (node.bound, next(self.tickets), node))

    def prove(self, bound: float) -> None:
        self.goal.prove(min(bound, self.queue[0][0]) if self.queue else bound)

    def visit(self, node: Node) -> list[Node]:
        """Close a node, or return the nodes that replace it."""
        self.monitor.check()
        cutoffs = self.goal.cutoffs(node.window)
        if node.bound > cutoffs[:, self.goal.objective].max() and len(cutoffs) == 1:
            return []
        if cutoffs[0, RISK] > 2 * cutoffs[-1, RISK]:
            self.dive(node, np.zeros_like(self.problem.weights))
            return self.split_window(node)
        settled = self.settle(node)
        if not settled:
            return []
        node, relaxation = settled
        self.visits += 1
        self.prove(node.bound)
        self.goal.use_epsilon()
        if self.visits.bit_count() == 1 or node.effort > 1 or len(cutoffs) > 1:
            self.dive(node, relaxation.log_losses)

        slack = relaxation.slack(self.goal.cutoffs(node.window))
        if slack < 0:
            return []
        if not node.listed.all():
            found, done = self.listing(node, relaxation, slack, node.effort)
            if done.any():
                table = Configurations.joined([node.table.take(~done[node.table.owners]), found])
                settled = self.settle(replace(node, table=table, listed=node.listed | done))
                if not settled:
                    return []
                node, relaxation = settled
                self.dive(node, relaxation.log_losses)
        if node.listed.all() and self.enumerate(relaxation, node.window, node.effort):
            return []
        return self.split(node, relaxation)

    def settle(self, node: Node) -> tuple[Node, Relaxation] | None:
        """Relax a node, again and again while that adds configurations or narrows its box."""
        pricing_effort = 4.0
        while True:
            self.monitor.check(6 * node.table.nbytes)
            cutoffs = self.goal.cutoffs(node.window)
            box, table = node.box.narrowed(cutoffs[:, RISK].max()), self.admissible(node)
            if box is None or table is None:
                return None
            node = replace(node, box=box, table=table)
            relaxation = self.relax(box, table, node.window)
            cutoffs = self.goal.cutoffs(node.window)
            if not node.listed.all():
                tolerance = relaxation.rounding / len(relaxation.minima) / 2
                cheaper, done = self.listing(node, relaxation, -tolerance, pricing_effort)
                hoped, table = relaxation.slack(cutoffs), Configurations.joined([table, cheaper])
                node, relaxation = replace(node, table=table), replace(relaxation, table=table)
                if not (done | node.listed).all():
                    pricing_effort *= 4
                    continue
                if relaxation.slack(cutoffs) > max(1.05 * hoped, hoped + 50 * relaxation.rounding, 0):
                    continue
            slack = relaxation.slack(cutoffs)
            if slack < 0:
                return None
            if len(cutoffs) == 1:
                node = replace(node, bound=max(node.bound, cutoffs[0, self.goal.objective] - slack))
            if not node.listed.any():
                return node, relaxation
            listed, within = node.listed[table.owners], relaxation.reduced_costs <= slack
            low, high = _reach(table.take(listed & within), relaxation.reduced_costs[listed & within], slack)
            narrower = box.narrowed(cutoffs[:, RISK].max(), low, high if node.listed.all() else math.inf)
            if narrower is None:
                return None
            node = replace(node, box=narrower, table=table.take(within | ~listed))
            error, new_error = (b.errors(b.middle).sum() for b in (box, narrower))
            if new_error >= 0.7 * error or error * relaxation.multipliers[RISK] < 0.02 * slack:
                return node, relaxation

    def admissible(self, node: Node) -> Configurations | None:
        """The node's configurations that fit it. None if that proves the node empty."""
        table, caps = node.table, self.goal.cutoffs(node.window).max(axis=0)
        least = table.amounts * (1 - 2 * ROUNDOFF)
        inside = ((table.amounts >= node.lower[table.owners]) & (least <= node.upper[table.owners])).all(axis=1)
        fits = inside & (least <= caps[COST:]).all(axis=1)
        fits &= self.problem.risk(table.log_losses) <= caps[RISK] * (1 + TIE)
        fits &= ~node.listed[table.owners] | (table.log_losses <= node.box.high).all(axis=1)
        served = np.bincount(table.owners[fits], minlength=len(node.lower)) > 0
        if (node.listed & ~served).any():
            return None
        # An unfit configuration only weakens the bound, and the relaxation needs one for each subsystem.
        return table.take(fits | (inside & ~served[table.owners]))

    def relax(self, box: Box, table: Configurations, window: Window) -> Relaxation:
        caps = self.goal.cutoffs(window).max(axis=0)
        if window[1] < math.inf:
            caps[COST] -= (window[1] - window[0]) / 2
        relaxation = relax(box, table, caps, self.goal.objective)
        self.goal.offer(Designs.of(self.problem, relaxation.mixed, relaxation.roundings()))
        return relaxation

    def listing(self, node: Node, relaxation: Relaxation, gap: float, effort: float) -> tuple[Configurations, ndarray]:
        """The configurations within `gap` of the cheapest, and the subsystems for which that is all of them.

        A gap of at most 0 only asks for cheaper ones, and returns what it finds even if cut short.
        """
        problem, prices, pricing = self.problem, relaxation.prices, gap <= 0
        caps = self.goal.cutoffs(node.window).max(axis=0)
        upper = np.minimum(node.upper, caps[COST:] - node.lower.sum(axis=0) + node.lower)
        found, done, held = [node.table.take(np.arange(0))], np.zeros_like(node.listed), 0
        unlisted = np.flatnonzero(~node.listed)
        failures = 0
        for index in unlisted[np.argsort(self.pricing_work[unlisted], kind="stable")].tolist():
            self.monitor.check(4 * held)
            if relaxation.minima[index] + gap <= 0:  # no value is negative
                done[index] = True
                continue
            wanted = Wanted(node.lower[index], upper[index], caps[RISK], prices, relaxation.minima[index], gap)
            try:
                walk = Walk(problem, index, wanted, problem.mixing, problem.max_units)
            except TooManyUnits:
                if pricing or effort > 1000:
                    raise
                continue
            configurations = walk.run(effort * (_LISTING_EFFORT + 4 * self.pricing_work[index]))
            if pricing:
                self.pricing_work[index] = walk.work
            elif not walk.finished:
                failures += 1
                if failures > len(unlisted) / 8:  # the rest are no easier
                    break
                continue
            found.append(configurations)
            held += configurations.nbytes
            done[index] = walk.finished
        return Configurations.joined(found).undominated(problem), done

    def dive(self, node: Node, log_losses: ndarray) -> None:
        """Look for good designs. Under the tangent at a point, whatever looks feasible is."""
        table = self.admissible(node)
        if table is None:
            return
        for _ in range(4):
            relaxation = self.relax(Box(self.problem.weights, log_losses, log_losses), table, node.window)
            moved = np.abs(np.exp(-relaxation.log_losses) - np.exp(-log_losses)) @ self.problem.weights
            log_losses = relaxation.log_losses
            if moved < 0.02 * self.problem.risk(log_losses):
                break
        self.enumerate(relaxation, node.window, node.effort)

    def enumerate(self, relaxation: Relaxation, window: Window, effort: float) -> bool:
        """Run the programme on a widening core of configurations. True once that covers the whole slack."""
        steps = np.sort(relaxation.reduced_costs)[len(relaxation.minima) :]
        core = _FIRST_CORE
        while True:
            cutoffs = self.goal.cutoffs(window)
            slack = relaxation.slack(cutoffs)
            if slack < 0:
                return True
            gap = min(steps[core], slack) if core < len(steps) and len(cutoffs) == 1 else slack
            cutoffs[:, self.goal.objective] -= slack - gap
            designs = self.programme(relaxation, cutoffs, gap, effort * _PROGRAMME_EFFORT)
            if designs is None:
                return False
            self.goal.offer(designs)
            if gap == slack or (self.goal.cutoffs(window) <= cutoffs).all():  # all that is still improving was seen
                return True
            core *= 3

    def programme(self, relaxation: Relaxation, cutoffs: ndarray, gap: float, effort: float) -> Designs | None:
        box, within = relaxation.box, relaxation.reduced_costs <= gap
        table, excess = relaxation.table.take(within), relaxation.reduced_costs[within]
        # The least decided subsystems go first, so that what remains is soon too rigid to rescue a poor start.
        second_best = np.lexsort((excess, table.owners))[np.minimum(table.starts + 1, len(table) - 1)]
        undecided = np.flatnonzero(np.diff(table.starts, append=len(table)) > 1)
        order = undecided[np.argsort(excess[second_best[undecided]], kind="stable")]

        multipliers, identity = relaxation.multipliers, np.eye(cutoffs.shape[1])
        capped = np.delete(identity, self.goal.objective, axis=0)
        tilted = [multipliers * (1 + (tilt - 1) * column) for tilt in _TILTS for column in capped]
        normals = np.array([multipliers, *tilted, *identity])
        ceilings = (cutoffs @ normals.T).max(axis=0)
        limits = ceilings + ROUNDOFF * np.abs(ceilings) - normals[:, RISK] * box.offset
        slopes = box.slope_range
        return combine(
            self.problem,
            table,
            order.tolist(),
            Planes(box.slopes, normals, limits),
            cutoffs[:, RISK].max(),
            lambda amounts, log_losses: undominated(self.problem, amounts, log_losses, slopes=slopes, thorough=False),
            effort * (1 + len(order) / 20),
        )

    def split(self, node: Node, relaxation: Relaxation) -> list[Node]:
        """Attack the largest cause of the slack: the window, the chords, or a subsystem left half-chosen."""
        cutoffs = self.goal.cutoffs(node.window)
        slack, multipliers, box = relaxation.slack(cutoffs), relaxation.multipliers, node.box
        if len(cutoffs) > 1 and (node.window[1] - node.window[0]) * multipliers[COST] > slack:
            return self.split_window(node)

        # Flat chords can hide the risk altogether, and then its multiplier is 0.
        risk_price = max(multipliers[RISK], slack / max(cutoffs[:, RISK].max(), SMALLEST_RISK))
        listed = node.listed.all()
        for point in [relaxation.log_losses, box.middle] if listed else [relaxation.log_losses]:
            if risk_price * box.errors(point).sum() > 0.1 * slack:
                return [replace(node, box=half) for half in box.split(point)]

        mixed = relaxation.mixed.amounts[relaxation.mixture]
        least, greatest = mixed.min(axis=0), mixed.max(axis=0)
        jumps = (greatest - least) * multipliers[COST:]
        place = np.unravel_index(jumps.argmax(), jumps.shape)
        if not listed and jumps[place] > 0.5 * slack:
            upper, lower = node.upper.copy(), node.lower.copy()
            upper[place] = (least[place] + greatest[place]) // 2
            lower[place] = max(upper[place] + 1, np.nextafter(upper[place], math.inf))
            return [replace(node, upper=upper), replace(node, lower=lower)]
        if len(cutoffs) > 1:
            return self.split_window(node)
        if not listed:  # a better design shrinks the slack, and needs more configurations to come from
            nearest, _ = self.listing(node, relaxation, slack / 8, node.effort)
            node = replace(node, table=Configurations.joined([node.table, nearest]))
        return [replace(node, effort=4 * node.effort)]

    def split_window(self, node: Node) -> list[Node]:
        assert isinstance(self.goal, Front)
        return [replace(node, window=half) for half in self.goal.halves(node.window)]


def _reach(table: Configurations, excess: ndarray, slack: float) -> tuple[ndarray, ndarray]:
    """The least and the greatest total log loss at each level, for a total excess within the slack.

    For any t >= 0, a sum of log_losses is at most t * slack + the sum of each subsystem's greatest
    (log_loss - t * excess), and likewise from below.
    """
    log_losses = table.log_losses
    low, high = table.minima(log_losses).sum(axis=0), -table.minima(-log_losses).sum(axis=0)
    if slack > 0:
        spread = np.minimum(high - low, 1) / len(table.starts)
        for trade_off in _TRADE_OFFS:
            rate = trade_off * spread
            charge = np.outer(excess / slack, rate * (1 - TIE))
            low = np.maximum(low, table.minima(log_losses + charge).sum(axis=0) - rate)
            high = np.minimum(high, rate - table.minima(charge - log_losses).sum(axis=0))
    return low * (1 - TIE), high * (1 + TIE)
