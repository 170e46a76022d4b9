"""A mapping reads any sheet. The guess reads it rightly, refuses it, or at least shows what it did."""

import pytest
from fixtures import save
from unseen import PLANTS

from flpgen import Apart, InputError, read_instance

#: Those that the guess reads wrongly, each with the words by which a user can see that.
MISREAD = {
    "dutch walls": "'Daglicht': 'ja', 'nee'",
    "chinese trips by code": "'车间': '冲压', '装配', '仓库'",
    "flows above and distances below the diagonal": "the two directions of each pair were added",
    "a machine bolted down by its middle": "'Midpoint E': '13'",
    "closed departments still on the list": "'Status': 'open', 'closed'",
    "french groups with their sums, stacked over the trips": "'Zone humide' in line 4, which has no flows",
}


def facts(instance):
    names = [part.name for part in (*instance.boxes, *instance.terminals)]
    more = {
        "walls": [box.name for box in instance.boxes if box.wall],
        "pins": {box.name: (box.x, box.y) for box in instance.boxes if box.x is not None},
        "terminals": {name: (x, y) for name, x, y in instance.terminals},
        "blocked": len(instance.blocked),
        "apart": {f"{names[r.boxes[0]]}-{names[r.others[0]]}": r.gap for r in instance.rules if isinstance(r, Apart)},
    }
    return (
        {box.name: box.area or (box.width, box.height) for box in instance.boxes},
        {f"{names[i]}-{names[j]}": weight for i, j, weight in instance.flows},
        {key: value for key, value in more.items() if value},
    )


@pytest.mark.parametrize("name", PLANTS)
def test_a_mapping_reads_it(name, tmp_path):
    plant = PLANTS[name]
    mapping = {"version": 1, "tables": plant.tables}
    found = read_instance(*save(tmp_path, plant.files), floor=(40, 30), mapping=mapping)
    assert facts(found) == (plant.boxes, plant.flows, plant.more)


@pytest.mark.parametrize("name", PLANTS)
def test_the_guess_is_right_or_refuses_with_the_next_step(name, tmp_path, recwarn):
    plant, said, guesses = PLANTS[name], [], []
    try:
        found = read_instance(*save(tmp_path, plant.files), floor=(40, 30), account=said.append, guessed=guesses.append)
    except InputError as error:
        assert "--save-mapping" in "".join([str(error), *getattr(error, "__notes__", ())]) and guesses[0]["tables"]
    else:
        assert (facts(found) == (plant.boxes, plant.flows, plant.more)) == (name not in MISREAD)
        assert MISREAD.get(name, "") in "\n".join([*said, *(str(note.message) for note in recwarn)])
