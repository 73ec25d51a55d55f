"""`evaluate` in a helper process, for the running estimate.

On a thread it would share the interpreter with the window, and hold up the read-outs.
"""

import atexit
import contextlib
import os
import pickle
import subprocess
import sys
import threading

from labtool.evaluation.buckling.evaluate import evaluate
from labtool.evaluation.buckling.results import Evaluation
from labtool.interpreter import start_module
from labtool.measurements import Measurements
from labtool.specimen.model import Specimen

_NICENESS = 5  # the recorder and the window come first


class Estimator:
    """Evaluates in a helper process, which lives from the first call until `close` or exit."""

    def __init__(self) -> None:
        self.process: subprocess.Popen[bytes] | None = None
        self._lock = threading.Lock()
        atexit.register(self.close)

    def evaluate(self, measurements: Measurements, specimen: Specimen | None) -> Evaluation:
        """Wait for the evaluation. If that process fails, evaluate here, which raises any error."""
        with self._lock:
            try:
                found = self._ask(pickle.dumps((measurements, specimen)))
            except Exception:
                self.close()
                found = None
        return found or evaluate(measurements, specimen)

    def close(self) -> None:
        """End the process. The next call starts another."""
        process, self.process = self.process, None
        if process:
            with contextlib.suppress(OSError), process:
                process.kill()

    def _ask(self, question: bytes) -> Evaluation | None:
        self.process = process = self.process or start_module(__name__)
        assert process.stdin and process.stdout
        process.stdin.write(question)
        process.stdin.flush()
        found: Evaluation | None = pickle.load(process.stdout)
        return found


def _serve() -> None:
    if sys.platform == "win32":
        import ctypes

        this_process = ctypes.c_void_p(-1)
        ctypes.windll.kernel32.SetPriorityClass(
            this_process, subprocess.BELOW_NORMAL_PRIORITY_CLASS
        )
    else:
        os.nice(_NICENESS)
    questions, answers = sys.stdin.buffer, sys.stdout.buffer
    sys.stdout = sys.stderr
    while True:
        try:
            measurements, specimen = pickle.load(questions)
        except EOFError:
            return
        try:
            answer = pickle.dumps(evaluate(measurements, specimen))
        except Exception:
            answer = pickle.dumps(None)
        answers.write(answer)
        answers.flush()


if __name__ == "__main__":
    _serve()
