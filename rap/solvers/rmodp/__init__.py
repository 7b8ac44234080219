"""The method of Zhang and Li: a multi-objective dynamic programme over partitioned costs.

Stage k holds partial designs for the first k subsystems, each with its cost b and its log loss at every
demand level (the paper's -f_l). Only those that no other beats in cost and at every level are kept. The
last stage then holds an optimal design for every target and every budget.

Read it beside the book's chapter on the methods, in this order:

partition
    For an error ε > 0, costs are scaled and rounded, so that fewer are distinct.
recursion
    The stages.
upper_bound
    The heuristic whose design limits the cost.
menus
    The finite lists that stand for each subsystem's unlimited configurations.
method
    How those answer the three questions.
"""

from rap.solvers.rmodp.method import solve

__all__ = ["solve"]
