import subprocess
import sys
from pathlib import Path

SOAK = Path(__file__).resolve().parents[2] / "scripts" / "soak.py"


def test_a_few_seeds_of_the_soak_end_on_the_same_bytes():
    command = [sys.executable, SOAK, "--first", "7", "--seeds", "4"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.count("same bytes") == 4 and "digits" in done.stdout


def test_without_dask_the_soak_says_so_before_any_run():
    script = "import runpy, sys; sys.modules['distributed'] = None; "
    script += f"runpy.run_path({str(SOAK)!r}, run_name='__main__')"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True)
    assert (done.returncode, done.stdout) == (2, "") and "Dask is missing" in done.stderr
