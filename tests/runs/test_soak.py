import subprocess
import sys
from pathlib import Path

SOAK = Path(__file__).resolve().parents[2] / "scripts" / "soak.py"


def test_a_few_seeds_of_the_soak_end_on_the_same_bytes():
    command = [sys.executable, SOAK, "--first", "7", "--seeds", "4"]
    done = subprocess.run(command, capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    assert done.stdout.count("same bytes") == 4 and "digits" in done.stdout
