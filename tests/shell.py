"""Runs the command line as a user does, in a folder of its own."""

import contextlib
import os
import pty
import re
import subprocess
import sys

from support import ROOT


class Shell:
    def __init__(self, folder, *command):
        self.folder, self.command = folder, command
        kept = {k: v for k, v in os.environ.items() if not re.search("COLOR|^TTY_|^COLUMNS$", k)}
        self.environment = kept | {"XDG_CACHE_HOME": str(folder / ".cache"), "PYTHONPATH": str(ROOT), "TERM": "xterm"}

    def write(self, name, text):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(text if isinstance(text, bytes) else text.encode())

    def start(self, arguments, output, variables):
        command = [sys.executable, "-m", "qprove", *self.command, *arguments]
        options = {"cwd": self.folder, "env": self.environment | variables, "encoding": "utf-8"}
        return subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output, **options)

    def run(self, *arguments, **variables):
        with self.start(arguments, subprocess.PIPE, variables) as process:
            out, err = process.communicate()
        assert "Traceback" not in out + err
        return subprocess.CompletedProcess(arguments, process.returncode, out, err)

    def check(self, text, *flags):
        self.write("a.qv", text)
        return self.run(*flags, "a.qv")

    def on_terminal(self, text, *flags, **variables):
        self.write("a.qv", text)
        ours, theirs = pty.openpty()
        output = b""
        with self.start([*flags, "a.qv"], theirs, variables):
            os.close(theirs)
            with contextlib.suppress(OSError):  # How Linux says that the other end has closed.
                while chunk := os.read(ours, 4096):
                    output += chunk
        os.close(ours)
        return output.decode()
