"""An interactive session: its sentences, undo, and the files that it loads, saves and recovers."""
