import pytest
from fuzzing import attempt

# Seeds that once ended in a traceback, a numpy warning or a hang.
FOUND = {"formula": [1030, 1045, 1198, 1480, 3034], "notation": [], "chart": [2214], "csv": []}


@pytest.mark.parametrize(
    ("reader", "seed"),
    [
        (reader, seed)
        for reader, count in (("formula", 40), ("notation", 30), ("chart", 30), ("csv", 60))
        for seed in (*range(count), *FOUND[reader])
    ],
)
def test_mangled_input_ends_in_a_result_or_a_clear_error(tmp_path, reader, seed):
    attempt(reader, seed, tmp_path)
