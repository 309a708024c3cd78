# Sourced by the other scripts, after they set $root. `prepare [EXTRA]` makes sure that .venv matches pyproject.toml.
venv="$root/.venv"
python="$venv/bin/python"

prepare() {
    local stamp="$venv/installed-${1:-run}" wanted
    wanted="$root
$(<"$root/pyproject.toml")"
    if [[ -x $python && -f $stamp && "$(<"$stamp")" == "$wanted" ]]; then
        return
    fi
    local candidate
    for candidate in python3 python3.14 python3.13 python3.12 python3.11 python; do
        if "$candidate" -c 'import sys; sys.exit(sys.version_info < (3, 11))' 2>/dev/null; then
            "$candidate" "$root/scripts/install.py" "${1:-run}" >&2 </dev/null || exit 2
            return
        fi
    done
    echo "qprove needs Python 3.11 or later, and found none on the PATH." >&2
    exit 2
}
