"""Simpler versions of a chart, for where the whole has no room."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from msgspec.structs import replace

from nomograms.constructions.analysis import Analysis
from nomograms.model.chartfile.schema import Spec
from nomograms.model.model import Model
from nomograms.model.overrides import overridden
from nomograms.support.errors import holding_notes


class Simpler(NamedTuple):
    model: Model
    left_out: tuple[str, ...] = ()  # in words
    held: tuple[str, ...] = ()  # the variables that have been given a value


def simpler(model: Model, asked: Sequence[Mapping[str, Any]] | None) -> Iterator[Simpler]:
    """Each gives up more than the last. `asked` has the user's own examples, if any."""
    found = Simpler(model)
    for step in (_without_extras, _with_one_example, _rearranged):
        spec, lost = step(found.model.spec)
        if spec != found.model.spec:
            found = Simpler(found.model.with_spec(spec), (*found.left_out, lost))
            yield found
    yield from _with_values(found, next(iter(asked or model.spec.examples or ()), {}))


def _without_extras(spec: Spec) -> tuple[Spec, str]:
    extras = [f"the scale of {name} in {unit}" for name, variable in spec.variables.items() for unit in variable.also]
    extras += [f"the marks on {name}" for name, variable in spec.variables.items() if variable.marks]
    variables = {name: replace(variable, also=(), marks=()) for name, variable in spec.variables.items()}
    return replace(spec, variables=variables), ", ".join(extras)


def _with_one_example(spec: Spec) -> tuple[Spec, str]:
    return replace(spec, examples=spec.examples and spec.examples[-1:]), "every example but the last"


def _rearranged(spec: Spec) -> tuple[Spec, str]:
    return replace(spec, spacing=()), "the file's spacing of the scales"


def _with_values(start: Simpler, example: Mapping[str, Any]) -> Iterator[Simpler]:
    """The variables that matter least keep their values in the example, until three are left."""
    model, held = start.model, {}
    values = {model.resolve(name): value for name, value in example.items()}
    if model.problem.relation.freedom <= 2:
        return
    influence, across = Analysis(model).influence, [model.resolve(pair[0]) for pair in model.spec.pairs]
    for name in sorted(
        values.keys() & set(model.problem.inputs), key=lambda name: (name not in across, influence[name], name)
    ):
        held[name] = values.pop(name)
        with holding_notes():
            fixed = overridden(model, held)
        fixed = fixed.with_spec(replace(fixed.spec, examples=(dict(values),)))
        told = ", ".join(f"{name} (held at {_shown(fixed, name)})" for name in held)
        yield Simpler(fixed, (*start.left_out, told), tuple(held))
        if fixed.problem.relation.freedom <= 2:
            return


def _shown(model: Model, name: str) -> str:
    variable = model.variables[name]
    return str(variable.value) if variable.categorical else f"{model.parameters[name]:g}"
