"""Installs the checkout into `.venv`, with one of pyproject.toml's extras ("run" for none)."""

import fcntl
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
VENV = ROOT / ".venv"


def install(extra: str) -> int:
    python, stamp = VENV / "bin" / "python", VENV / f"installed-{extra}"
    wanted = f"{ROOT}\n".encode() + (ROOT / "pyproject.toml").read_bytes()
    with (ROOT / ".venv.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # Two first runs at once share one installation.
        if python.exists() and stamp.exists() and stamp.read_bytes() == wanted:
            return 0
        print(f"Setting up {VENV} (once) ...", flush=True)
        if not python.exists() or not (VENV / "bin" / "pip").exists():
            venv.create(VENV, with_pip=True, clear=True, symlinks=True)
        target = "." if extra == "run" else f".[{extra}]"
        pip = [str(python), "-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable", target]
        if subprocess.run(pip, cwd=ROOT).returncode:
            print("The installation failed: see pip's message above.")
            return 1
        subprocess.run([str(python), "-m", "compileall", "-q", str(ROOT / "qprove")])
        for done in (stamp, VENV / "installed-run"):
            done.write_bytes(wanted)
    return 0


if __name__ == "__main__":
    sys.exit(install(sys.argv[1]))
