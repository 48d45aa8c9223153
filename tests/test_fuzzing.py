import pytest
from fuzzing import attempt

# Seeds that once ended in a traceback, a numpy warning or a hang.
FOUND = {"formula": [1030, 1045, 1198, 1480, 3034], "chart": [2214]}
COUNTS = {"formula": 40, "notation": 30, "units": 60, "chart": 30, "csv": 60}


@pytest.mark.parametrize(("reader", "seed"), [(reader, seed) for reader in COUNTS for seed in range(COUNTS[reader])])
@pytest.mark.long(quick=40)
def test_mangled_input_ends_in_a_result_or_a_clear_error(tmp_path, reader, seed):
    attempt(reader, seed, tmp_path)


@pytest.mark.parametrize(("reader", "seed"), [(reader, seed) for reader in FOUND for seed in FOUND[reader]])
def test_input_that_once_failed_ends_well(tmp_path, reader, seed):
    attempt(reader, seed, tmp_path)
