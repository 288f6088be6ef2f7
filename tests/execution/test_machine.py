import os

import pytest

from sirena.execution.machine import available_cores, free_memory

MB = 1 << 20


def system(root, files):
    for name, text in {"proc/meminfo": "MemTotal: 9 kB\nMemAvailable: 1024000 kB", **files}.items():
        (root / name).parent.mkdir(parents=True, exist_ok=True)
        (root / name).write_text(text)
    return root


VERSION_1 = {"proc/self/cgroup": "4:memory:/job\n2:cpu,cpuacct:/job\n"}
VERSION_2 = {"proc/self/cgroup": "0::/user/job\n"}


def quota(microseconds):
    folder = "sys/fs/cgroup/cpu,cpuacct/job"
    return {f"{folder}/cpu.cfs_quota_us": microseconds, f"{folder}/cpu.cfs_period_us": "100000"}


@pytest.mark.parametrize(
    ("files", "cores"),
    [
        ({}, 8),
        (VERSION_2 | {"sys/fs/cgroup/user/job/cpu.max": "max 100000"}, 8),
        (VERSION_2 | {"sys/fs/cgroup/user/cpu.max": "350000 100000"}, 3),
        (VERSION_2 | {"sys/fs/cgroup/cpu.max": "50000 100000"}, 1),
        (VERSION_2 | {"sys/fs/cgroup/cpu.max": "6400000 100000"}, 8),
        (VERSION_1 | quota("200000"), 2),
        (VERSION_1 | quota("-1"), 8),
    ],
)
def test_cores_are_bounded_by_affinity_and_every_cgroup_above(tmp_path, monkeypatch, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda pid: set(range(8)), raising=False)
    assert available_cores(system(tmp_path, files)) == cores


def usage(folder, limit_file, limit, stat):
    folder = f"sys/fs/cgroup/{folder}"
    return {f"{folder}/{limit_file}": str(limit), f"{folder}/memory.stat": stat}


@pytest.mark.parametrize(
    ("files", "megabytes"),
    [
        (VERSION_2 | usage("user", "memory.max", "max", "anon 5"), 1000),
        (VERSION_2 | usage("user", "memory.max", 500 * MB, f"anon {100 * MB}\nfile {MB}"), 400),
        (VERSION_1 | usage("memory/job", "memory.limit_in_bytes", 9 * MB, f"total_rss {MB}"), 8),
        (VERSION_2 | usage("user", "memory.high", 500 * MB, f"anon {MB}\nshmem {9 * MB}"), 490),
        (VERSION_2 | usage("user/job", "memory.high", "max", f"anon {MB}"), 1000),
        (
            VERSION_2
            | usage("user", "memory.high", 300 * MB, f"anon {100 * MB}")
            | usage("user/job", "memory.max", 250 * MB, f"anon {MB}"),
            200,
        ),
        (VERSION_1 | usage("memory/job", "memory.limit_in_bytes", 9 * MB, f"total_shmem {MB}"), 8),
    ],
)
def test_free_memory_is_bounded_by_the_cgroup(tmp_path, files, megabytes):
    assert free_memory(system(tmp_path, files)) == megabytes * MB
