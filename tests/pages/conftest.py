#: These need Chromium, so they run only when they are named, as `.ci/run` does.
collect_ignore = ["browser"]
