"""A thread that takes part in whatever kernel is on a board."""

import threading
import time
from contextlib import contextmanager


@contextmanager
def helper_at(board):
    """Gives a list, which has an entry for each time that the helper joined in."""
    joined, is_over = [], threading.Event()

    def stand_by():
        while not is_over.is_set():
            if board.help():
                joined.append(True)
            time.sleep(0)

    helper = threading.Thread(target=stand_by, name="helper")
    helper.start()
    try:
        yield joined
    finally:
        is_over.set()
        helper.join()
