"""`ublim edit`."""

import sys
import threading
import webbrowser
from pathlib import Path

from ublim.cli.console import refuse, say
from ublim.editor.server import Editor
from ublim.editor.workspace import Workspace
from ublim.errors import InputError
from ublim.report.text import plain


def run(file: Path | None, model: str | None, port: int, opens_browser: bool) -> int:
    try:
        workspace = Workspace.around(file, model)
        editor = Editor(workspace, port)
    except InputError as error:
        return refuse(error)
    say(f"The editor is at {editor.address}\nKeep that address to yourself. Ctrl-C ends it.", sys.stdout)
    if opens_browser:
        # A browser in the terminal would not return.
        threading.Thread(target=webbrowser.open, args=(editor.address,), daemon=True).start()
    editor.serve()
    try:
        if (kept := workspace.keep_unsaved()) is not None:
            say(plain(f"The edits that were not saved are in {kept}."), sys.stdout)
    except InputError as error:
        say(plain(f"Error: {error} The edits that were not saved follow."), sys.stderr)
        say(workspace.document.text, sys.stdout)
        return 1
    return 0
