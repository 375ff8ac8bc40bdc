"""Settings: their types, their ranges, and which were given."""

import pickle
from dataclasses import dataclass
from typing import Literal

import pytest

import masr_repro as mr
from masr_repro.experiments.instances import Instance, for_instance


@dataclass(frozen=True, kw_only=True)
class Mine(mr.Algorithm):
    level: Literal[1, 2] = 1
    limit: int | None = None
    share: float | Literal["auto"] = "auto"
    flag: bool | None = None
    note: str | None = None

    def search(self, run):
        yield from ()


@pytest.mark.parametrize(
    ("name", "text", "value"),
    [
        ("level", "2", 2),
        ("limit", "2e3", 2000),
        ("limit", "None", None),
        ("share", "0.5", 0.5),
        ("share", "auto", "auto"),
        ("flag", "False", False),
        ("note", "12", "12"),
    ],
)
def test_text_is_read_as_the_settings_type(name, text, value):
    read = getattr(Mine().with_settings({name: text}), name)
    assert (read, type(read)) == (value, type(value))


@pytest.mark.parametrize(
    ("name", "text", "wanted"),
    [
        ("level", "3", "one of 1, 2"),
        ("limit", "1.5", "a whole number or none"),
        ("share", "nan", "a finite number or one of auto"),
        ("flag", "yes", "true or false or none"),
    ],
)
def test_a_value_of_another_type_is_refused(name, text, wanted):
    with pytest.raises(mr.InputError, match=f"{name} must be {wanted}, not '{text}'"):
        Mine().with_settings({name: text})


def test_a_given_value_stays_though_it_equals_the_default():
    @dataclass(frozen=True, kw_only=True)
    class Fixed(mr.MASRMMEA):
        acc: float = 0.4

    six = Instance.of("SMMOP1", sets=6)
    given = mr.MASRMMEA(acc=0.4)
    kept = given, pickle.loads(pickle.dumps(given)), mr.MASRMMEA().with_settings({"acc": "0.4"})
    assert [for_instance(each, six).acc for each in (*kept, Fixed())] == [0.4] * 4
    assert for_instance(mr.MASRMMEASafe().with_settings({"rate": 0.5}), six).acc == 0.7
    assert for_instance(mr.MASRMMEA(period=10), Instance.of("CN1")).period == 10
    with pytest.raises(mr.InputError, match="from 0 to 1"):
        Fixed(acc=2)
