"""The book's layout and figures, and the paper's printed numbers. The notebooks do the computing.

All of it is private, but saved copies of release 1.0's notebooks import `results`, `tables` and `report`.
"""
