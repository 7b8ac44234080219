"""The two methods, `rmodp` and `bounded`, and what they share.

These words have one meaning throughout, here and in the book.

configuration
    A choice of units for one subsystem. A *design* has one for each subsystem, a *partial design* for some.
log loss
    -ln Pr(capacity >= level), at one demand level. Log losses add up along the series.
risk
    Unreliability: the sum over levels l of  p[l] * (1 - exp(-log loss[l])).
amounts
    The cost and then each limited resource, as whole numbers of their finest step.
incumbent
    The best design found so far.
cutoff
    The most risk and amounts that a design may have if it is to improve on the incumbent.
dominance
    One choice dominates another if it can replace it in any design without making that design worse.
"""
