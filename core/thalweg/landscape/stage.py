"""A stage is one step of a landscape's making. It says how much of the map it must see."""

from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from typing import Generic, Literal, TypeVar

from thalweg.backends.cuda.device import naming_the_gpu
from thalweg.landscape.state import State

T = TypeVar("T")
Work = Callable[[State], None]


@dataclass(frozen=True)
class Stage:
    work: Work
    reach: int | Literal["global", "routed"]
    conditions: tuple[Callable[[State], bool], ...] = ()
    plan: "Stage | None" = None
    """The global stage whose findings it needs."""

    def applies(self, state: State) -> bool:
        return all(condition(state) for condition in self.conditions)


class Plan(Stage, Generic[T]):
    """A global stage that finds a `T` for local ones to follow."""


def local(*, reach: int) -> Callable[[Work], Stage]:
    """A cell's result depends on the cells within `reach` of it, and on what global stages found."""
    return lambda work: Stage(work, reach)


def global_(work: Work) -> Stage:
    """It needs the whole map only at a bounded resolution, as curves, or as a few statistics."""
    return Stage(work, "global")


def planning(find: Callable[[State], T | None]) -> Plan[T]:
    """A global stage that returns what its local ones need, or None if they have nothing to do."""

    def work(state: State) -> None:
        state.findings[work] = find(state)

    return Plan(work, "global")


def following(plan: Plan[T], *, reach: int) -> Callable[[Callable[[State, T], None]], Stage]:
    """A `local` stage that is also given what `plan` found."""

    def stage(follow: Callable[[State, T], None]) -> Stage:
        def work(state: State) -> None:
            if (found := state.findings[plan.work]) is not None:
                follow(state, found)

        return Stage(work, reach, plan=plan)

    return stage


def plans_for(stages: Iterable[Stage], *, besides: Collection[Stage]) -> tuple[Stage, ...]:
    """The plans that they follow, each once."""
    return tuple(dict.fromkeys(stage.plan for stage in stages if stage.plan and stage.plan not in besides))


def routed(work: Work) -> Stage:
    """It follows water over the whole map at full resolution, as only the final routing and filling may."""
    return Stage(work, "routed")


def when(condition: Callable[[State], bool], *stages: Stage) -> tuple[Stage, ...]:
    return tuple(replace(stage, conditions=(*stage.conditions, condition)) for stage in stages)


@naming_the_gpu()
def run(stages: Iterable[Stage], state: State) -> None:
    for stage in stages:
        if stage.applies(state):
            stage.work(state)
