"""ipyparallel's controller, made to end with its parent.

Engines give up when its heartbeat stops, which is what ends a batch job after even the watchdog was killed.
"""

import os
import secrets
import sys
import threading
import time


def end_with(parent: int) -> None:
    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    threading.Thread(target=watch, daemon=True).start()


if __name__ == "__main__":
    from ipyparallel.controller.app import main

    if sys.platform != "win32":
        controller = os.getpid()
        end_with(int(os.environ["IMNB_PARENT"]))
        os.register_at_fork(after_in_child=lambda: end_with(controller))  # the heartbeat is a child's work
    # With encryption on, ipyparallel would stop signing messages, and every client would warn of it.
    main([*sys.argv[1:], f"--Session.key=k{secrets.token_hex()}"])
