"""`qprove lsp`."""

import argparse
import os
import sys

from qprove import __version__
from qprove.cli.main import settings_of
from qprove.lsp.server import serve


def main(options: argparse.Namespace) -> int:
    # The protocol gets a descriptor of its own, so that whatever a library prints goes to standard error.
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    return serve(settings_of(options), __version__, sys.stdin.buffer, replies)
