"""The two solvers, `bounded` and `rmodp`, and the parts that they share.

Three words recur. A *configuration* is a choice of units for one subsystem. Its *log loss* at a demand level
is -ln Pr(capacity >= level), so log_losses add up along the series. *Risk* is unreliability:

    risk = sum over levels l of  p[l] * (1 - exp(-log_loss[l]))

*Amounts* are the cost and then each limited resource, as whole numbers of their finest step.
"""
