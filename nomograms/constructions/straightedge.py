"""Lays a straightedge across a plan, to make sure that every reading it gives is a solution."""

import numpy as np

from nomograms.formula.algebra.expression import Expr
from nomograms.formula.domain.problem import Problem
from nomograms.formula.domain.ranges import scatter
from nomograms.formula.roots.bracketing import polish
from nomograms.formula.tables.grid import GridTable
from nomograms.geometry.plan import Plan
from nomograms.reading.walk import walk
from nomograms.support import plane
from nomograms.support.errors import Unsuited


def proved(plan: Plan, problem: Problem) -> Plan:
    """Squaring, clearing fractions or taking logarithms of sizes may put points in line that are no solution."""
    require_no_gaps(problem)
    if _reads_falsely(plan, problem):
        raise Unsuited("a straightedge would also give readings that do not satisfy the formula")
    return plan


def require_no_gaps(problem: Problem) -> None:
    if any(table.has_gaps for table, _ in grid_tables(problem)):
        raise Unsuited("a straightedge would also give readings where the table is empty")


def grid_tables(problem: Problem) -> list[tuple[GridTable, list[Expr]]]:
    """Return each table as a function of those of its arguments that vary, with those arguments."""
    tables = []
    for equation in problem.relation.equations:
        for part in equation.residual.walk():
            if isinstance(part.table, GridTable) and part.names:
                fixed = {axis: float(argument({})) for axis, argument in enumerate(part.args) if not argument.names}
                tables.append((part.table.section(fixed), [argument for argument in part.args if argument.names]))
    return tables


def _reads_falsely(plan: Plan, problem: Problem) -> bool:
    inputs, answer = [plan.scale(name) for name in problem.inputs], plan.scale(problem.answer)
    known = {s.name: s.value_at(share * s.length) for s, share in zip(inputs, scatter(160, len(inputs)).T)}
    steps = plan.steps(problem.inputs)
    last = next(step for step in steps if step.found == answer.key)
    if last.move != "join":
        return False
    points, _ = walk({scale.key: scale for scale in plan.scales}, steps[: steps.index(last)], known)
    a, b = (points[key] for key in last.known)
    trials = answer.value_at(np.linspace(0, answer.length, 80))
    side = np.sign(plane.cross((b - a)[:, None], answer.point(trials) - a[:, None]))
    case, i = np.nonzero(side[:, :-1] * side[:, 1:] < 0)
    if not case.size or answer.length < 2:
        return False
    read = polish(lambda v: plane.cross((b - a)[case], answer.point(v) - a[case]), trials[i], trials[i + 1])
    relation = problem.relation.unbounded().within({answer.name: answer.span})
    roots = relation.solve({name: values[case] for name, values in known.items()}, [answer.name])
    misses = [np.abs(answer.distance(root[answer.name]) - answer.distance(read)) for root in roots]
    true = np.any(np.less(misses, max(1, plan.tolerance)), axis=0)
    return bool(np.mean(true) < 0.97)
