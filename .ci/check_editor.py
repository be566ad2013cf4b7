"""Has an installed ublim serve every file of the editor's page, and edit and solve slope.toml as the page would."""

import json
import re
import subprocess
import sys
from pathlib import Path
from urllib.request import ProxyHandler, build_opener

PAGE = Path(__file__).parents[1] / "ublim/editor/page"

with subprocess.Popen([sys.argv[1], "edit", "slope.toml", "--no-browser"], stdout=subprocess.PIPE, text=True) as editor:
    try:
        address = re.search(r"http\S+", editor.stdout.readline())[0]

        def fetch(path, body=None):
            with build_opener(ProxyHandler({})).open(address + path, body and json.dumps(body).encode(), 120) as answer:
                return answer.read()

        for file in (each for each in PAGE.iterdir() if each.suffix != ".ts"):
            assert fetch(file.name) == file.read_bytes(), file.name
        document = json.loads(fetch("api/open", {"file": "slope.toml"}))["document"]
        edits = [
            {"action": "rename", "path": ["materials", "soil"], "value": "silt"},
            {"action": "set", "path": ["materials", "silt", "ru"], "value": 0.1},
        ]
        document["text"] = json.loads(fetch("api/check", {"document": document, "edits": edits}))["text"]
        events = [json.loads(line) for line in fetch("api/solve", document | {"gap": 10}).split(b"\n") if line]
        assert [each["kind"] for each in events[-2:]] == ["answer", "pictures"], events[-1]
        sys.stdout.write(f"In the editor: {events[-2]['headline']}\n")
    finally:
        editor.terminate()
