"""Stands in for sbatch, squeue and scancel: `python stand_in_slurm.py FOLDER COMMAND OPTIONS`.

A job starts at once, on this machine. Its id is its process group's, and its record is in FOLDER.
"""

import fcntl
import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

KNOWN = {
    "sbatch": "nodes ntasks cpus-per-task mem time output partition job-name parsable",
    "squeue": "all noheader format name",
    "scancel": "name",
}


def living(folder, name):
    """A job's processes hold a lock on its script."""
    for record in folder.glob("*.json"):
        options = json.loads(record.read_text())
        with open(options["script"]) as script:
            try:
                fcntl.flock(script, fcntl.LOCK_SH | fcntl.LOCK_NB)
            except BlockingIOError:
                if name in (None, options["job-name"]):
                    yield int(record.stem)


def sbatch(folder, options):
    script = folder / f"{os.getpid()}.sh"
    script.write_text(sys.stdin.read())
    # Like a node, it has nothing of the submitting shell's, and no TMPDIR.
    node = {"PATH": os.defpath, "HOME": str(folder)}
    start = 'export SLURM_JOB_ID=$$; exec sh "$0" >"${1%%%j*}$$${1#*%j}" 2>&1'
    with script.open() as held:
        fcntl.flock(held, fcntl.LOCK_EX)
        job = subprocess.Popen(
            ["sh", "-c", start, script, options["output"]],
            env=node,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            pass_fds=[held.fileno()],
            start_new_session=True,
        )
    (folder / "draft").write_text(json.dumps({**options, "script": str(script)}))
    (folder / "draft").rename(folder / f"{job.pid}.json")
    print(f"{job.pid};cluster")


def squeue(folder, options):
    print(*living(folder, options["name"]), sep="\n")


def scancel(folder, options):
    for job in living(folder, options.get("name")):
        with suppress(ProcessLookupError):
            os.killpg(job, signal.SIGKILL)


if __name__ == "__main__":
    folder, command, *words = sys.argv[1:]
    options = dict(word.removeprefix("--").partition("=")[::2] for word in words)
    if unknown := options.keys() - KNOWN[command].split():
        sys.exit(f"{command}: unrecognized option '--{min(unknown)}'")
    globals()[command](Path(folder), options)
