from typing import get_args

from sirena import events
from sirena.model.integral import Integral
from sirena.runs.event_log import EventReader, EventWriter

ONE_OF_EACH = [
    events.Started(resumed=True),
    events.Seeded(3, -2, 1, 7, 100, 900),
    events.SubsystemFound("a", 3, -2, 12, 100, 900),
    events.SubsystemProgress("a", "elimination", 0.25, "sector 3"),
    events.MastersFound(2, 0, 1, (Integral((2, 2, 0), (0, 0), (1, 0)),), 40, True),
    events.StageStarted("basis"),
    events.TimeLeft(12.5),
    events.WorkDone(12.5, 2.25),
    events.CoreActivity("1", "trim", 0.5, 99.0, 1 << 33),
    events.Message("warning", "two\nlines\r\u2028 λ \udcff"),
    events.Ended("failed", "why"),
]


def write(path, *some):
    writer = EventWriter(path)
    for event in some:
        writer.add(event)
    writer.close()


def read(reader):
    return [logged.event for logged in reader.read()]


def test_every_kind_of_event_is_read_back(tmp_path):
    assert {type(event) for event in ONE_OF_EACH} == set(get_args(events.Event))
    write(tmp_path / "log", *ONE_OF_EACH)
    found = read(EventReader(tmp_path / "log"))
    assert found == ONE_OF_EACH
    assert found[4].masters[0].level == 4


def test_a_reader_sees_each_event_once_however_the_bytes_arrive(tmp_path):
    write(tmp_path / "whole", *ONE_OF_EACH)
    reader, found = EventReader(tmp_path / "log"), []
    assert reader.read() == []
    with open(tmp_path / "log", "wb", buffering=0) as log:
        for byte in (tmp_path / "whole").read_bytes():
            log.write(bytes([byte]))
            found += read(reader)
    assert found == ONE_OF_EACH


def test_a_log_torn_anywhere_loses_only_its_last_line(tmp_path):
    path = tmp_path / "log"
    write(path, *ONE_OF_EACH)
    whole = path.read_bytes()
    for cut in range(0, len(whole), 7):
        path.write_bytes(whole[:cut] + bytes(cut % 3))
        write(path, events.Started(True))
        *kept, last = read(EventReader(path))
        assert last == events.Started(True)
        assert kept == ONE_OF_EACH[: len(kept)]
        assert len(kept) >= whole[:cut].count(b"\n") - 1


def test_kinds_and_fields_of_later_versions_are_passed_over(tmp_path):
    (tmp_path / "log").write_text(
        '{"time":1,"event":"Novel"}\n3\n{"time":2,"event":"Started","resumed":false,"novel":1}\n'
    )
    assert EventReader(tmp_path / "log").read() == [(2, events.Started())]


def test_of_a_burst_of_progress_the_log_keeps_each_change_of_stage_and_the_latest(tmp_path):
    burst = [events.SubsystemProgress("a", "elimination", n / 1000) for n in range(1001)]
    cores = [events.CoreActivity("1", "task", n / 1000, 0, 0) for n in range(1001)]
    replay = events.SubsystemProgress("a", "replay", 0)
    write(tmp_path / "log", *burst, *cores, replay)
    assert read(EventReader(tmp_path / "log")) == [burst[0], burst[-1], cores[-1], replay]
