"""The `augmint` program."""

import signal
import sys
from typing import NoReturn

from . import _core


def main() -> NoReturn:
    # Python's own handler would only note a Ctrl-C, for a moment that never comes.
    if signal.getsignal(signal.SIGINT) is signal.default_int_handler:
        signal.signal(signal.SIGINT, signal.SIG_DFL)
    _core.main(["augmint", *sys.argv[1:]])


if __name__ == "__main__":
    main()
