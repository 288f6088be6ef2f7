import random

import pytest

from support.parser_properties import PIECES, SAMPLES, check_parsers


@pytest.mark.parametrize("sample", range(len(SAMPLES)))
def test_a_damaged_file_is_read_consistently_or_refused_with_a_place(sample):
    pick = random.Random(sample)
    for _ in range(400):
        text = SAMPLES[sample]
        for _ in range(pick.randint(0, 3)):
            at = pick.randrange(len(text) + 1)
            text = text[:at] + pick.choice(["", *PIECES]) + text[at + pick.choice([0, 0, 1, 5]) :]
        check_parsers(text.encode(pick.choice(["utf-8", "utf-8", "utf-16", "cp1253"]), "replace"))
