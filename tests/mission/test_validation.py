"""A model's own check of one key keeps its words."""

import pytest
from pydantic import BaseModel, field_validator

from missionplan import MissionError
from missionplan.mission.validation import validated


@pytest.mark.parametrize(
    ("error", "cure"),
    [
        (MissionError("it is odd", "Give an even number."), "Give an even number."),
        (ValueError("it is odd"), "Change it."),
    ],
)
def test_a_check_of_one_key_gives_one_cure(error, cure):
    class Rotors(BaseModel):
        count: int

        @field_validator("count")
        @classmethod
        def _refuse(cls, count):
            raise error

    with pytest.raises(MissionError) as raised:
        validated(Rotors, {"count": 3}, ("vehicle",))
    assert str(raised.value) == f"[vehicle] count: it is odd. {cure}"
    assert raised.value.key == ("vehicle", "count")
