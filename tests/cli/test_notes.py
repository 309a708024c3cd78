"""`qprove check` on notes in Markdown."""

import subprocess
import sys


def test_a_drawing_lines_up_afresh_and_from_the_cache(tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))
    notes = tmp_path / "notes.md"
    notes.write_text("# Gates\n\n```coq\nGoal CX * CX = I 4. dirac. Qed.\nDraw CX.\n```\n")
    for is_cached in (False, True):
        command = [sys.executable, "-m", "qprove", "check", notes]
        output = subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout
        assert output.startswith(f"{notes}:5:\n0 ──●──\n    │\n")
        assert ("from the cache" in output) == is_cached
