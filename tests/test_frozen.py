"""`@frozen` behaves as the standard library's frozen data class does."""

import dataclasses
import functools

import pytest

from labtool.frozen import frozen


@pytest.fixture(params=[frozen, functools.partial(dataclasses.dataclass, frozen=True)])
def decorator(request):
    return request.param


@pytest.fixture
def Reading(decorator):
    @decorator
    class Reading:
        load: float
        notes: list = dataclasses.field(default_factory=list, hash=False, repr=False)
        line: int = dataclasses.field(default=0, compare=False)

    return Reading


def test_a_field_cannot_be_changed_but_can_be_replaced(Reading):
    with pytest.raises(dataclasses.FrozenInstanceError):
        Reading(1).line = 2
    assert dataclasses.replace(Reading(1), line=2).line == 2


def test_equal_values_make_equal_objects(Reading, decorator):
    assert Reading(1, line=5) == Reading(1)
    assert len({Reading(1, line=5), Reading(1), Reading(1, ["wet"]), Reading(2)}) == 3
    assert Reading(1) != decorator(type("Other", (Reading,), {}))(1)


def test_the_fields_are_shown(Reading):
    assert repr(Reading(1.5)).endswith(".Reading(load=1.5, line=0)")


def test_without_eq_an_object_equals_only_itself(decorator):
    @decorator(eq=False, kw_only=True)
    class Curve:
        load: float

    assert Curve(load=1) != Curve(load=1)
    with pytest.raises(TypeError):
        Curve(1)
