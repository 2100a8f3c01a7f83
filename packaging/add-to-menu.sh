#!/bin/sh
# Adds missionplan to this user's application menu: add-to-menu.sh [PROGRAM]
set -eu

here=$(cd "$(dirname "$0")" && pwd)
if [ -f "$here/missionplan.svg" ]; then # inside a stand-alone build
    icon=$here/missionplan.svg usual=$here/../missionplan
else
    icon=$here/../assets/icons/missionplan.svg usual=$(command -v missionplan || true)
fi
program=${1:-$usual}
if [ ! -x "$program" ]; then
    echo "Name the missionplan program: $0 PROGRAM" >&2
    exit 2
fi

share=${XDG_DATA_HOME:-$HOME/.local/share}
mkdir -p "$share/applications" "$share/icons/hicolor/scalable/apps"
cp "$icon" "$share/icons/hicolor/scalable/apps/"
{
    grep -v '^Exec=' "$here/missionplan.desktop"
    printf 'Exec="%s" %%F\n' "$(realpath "$program")"
} >"$share/applications/missionplan.desktop"
echo "Wrote $share/applications/missionplan.desktop"
