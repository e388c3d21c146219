#!/bin/sh
# Put the application in this user's menu and let it open ECG files. `install.sh --remove` undoes that.
# The application stays where it is: run this again if you move it.
set -eu
here=$(cd "$(dirname "$0")" && pwd)
data=${XDG_DATA_HOME:-$HOME/.local/share}
entry=$data/applications/atrialviewer.desktop
types=$data/mime/packages/atrialviewer.xml
vector=$data/icons/hicolor/scalable/apps/atrialviewer.svg
bitmap=$data/icons/hicolor/512x512/apps/atrialviewer.png

if [ "${1:-}" = --remove ]; then
    rm -f "$entry" "$types" "$vector" "$bitmap"
    echo "Removed atrialviewer from the menu."
else
    program=$(dirname "$here")/atrialviewer
    if [ ! -f "$program" ]; then
        echo "There is no application at $program. Run the install.sh inside the folder that \`make app\` builds." >&2
        exit 1
    fi
    install -D -m 644 "$here/atrialviewer.xml" "$types"
    install -D -m 644 "$here/atrialviewer.svg" "$vector"
    install -D -m 644 "$here/atrialviewer.png" "$bitmap"
    mkdir -p "$data/applications"
    quoted=$(printf %s "$program" | sed 's/[\\"`$]/\\&/g; s/\\/\\\\/g; s/%/%%/g')
    { grep -v '^Exec=' "$here/atrialviewer.desktop"; printf 'Exec="%s" %%f\n' "$quoted"; } >"$entry"
    echo "Added atrialviewer to the menu."
fi
# Not every desktop has these two, and then it needs neither.
update-mime-database "$data/mime" 2>/dev/null || true
update-desktop-database "$data/applications" 2>/dev/null || true
