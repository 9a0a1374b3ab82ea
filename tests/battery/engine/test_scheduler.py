import threading
from functools import partial

import pytest

from battery.engine.scheduler import Scheduler


@pytest.mark.parametrize("threads", [1, 2, 5])
def test_each_key_gets_its_jobs_in_order(threads):
    done = {key: [] for key in "abc"}
    with Scheduler(threads) as scheduler:
        for step in range(300):
            scheduler.submit(((key, partial(done[key].append, step)) for key in done), background=step % 7 == 0)
            scheduler.wait(leaving=3)
        scheduler.wait()
    assert list(done.values()) == [list(range(300))] * 3


def test_a_background_job_holds_up_only_the_wait_for_everything():
    release, finished = threading.Event(), []
    with Scheduler(2) as scheduler:
        scheduler.submit([("slow", lambda: finished.append(release.wait(30)))], background=True)
        for _ in range(10):
            scheduler.submit([("fast", lambda: None)])
            scheduler.wait(leaving=1)
        assert finished == []
        release.set()
        scheduler.wait()
    assert finished == [True]
