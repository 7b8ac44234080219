"""From a table of levels and durations, or from a series of loads, to a demand.

`given` takes whatever the user gave. For a table, `header` finds where the numbers start, and `loads` runs
these steps:

1. `layout` finds the rows and columns that hold the demand, and `doubts` says where they could be other ones.
2. `clock` finds the columns that tell the time, `times` reads them, and `timeline` finds the rows that share a time.
3. `weights` gives each row its duration, or the time step that `steps` finds for it.
4. `converting` puts the loads in the unit of the capacities.
5. `combining` adds or pools the loads of one time.
"""
