import subprocess
import sys


def test_garbage_is_collected_as_usual_once_the_start_is_over():
    program = """
import gc
from battery.cli.process import tune_process
usual = gc.get_threshold()
tune_process()
assert gc.get_threshold()[0] > usual[0]
kept = [[] for _ in range(gc.get_threshold()[0] + 1000)]
assert gc.get_threshold() == usual
"""
    assert subprocess.run([sys.executable, "-c", program]).returncode == 0
