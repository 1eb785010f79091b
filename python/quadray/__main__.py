"""The `quadray` command."""

import signal
import sys

from . import _native


def main() -> int | None:
    # Python's handler would only take note of Ctrl-C, and act once the command is over.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    return _native.run_command(["quadray", *sys.argv[1:]])


if __name__ == "__main__":
    sys.exit(main())
