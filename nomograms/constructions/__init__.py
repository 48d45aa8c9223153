"""The ways of charting a formula. Each is a module that model/chartfile/kinds.py lists, with two functions:

suits(analysis) -> bool                       whether to try it when the user has not asked for it
candidates(analysis, space) -> Iterator[Plan]  or raises Unsuited, with the reason
"""
