"""The server as other pages and programs on the computer find it."""

import http.client
import json
import threading
from types import SimpleNamespace
from urllib.parse import urlsplit

import psutil
import pytest

from ublim.base import limits
from ublim.editor.server import Editor
from ublim.editor.workspace import Workspace
from ublim.errors import InputError

SOIL = '[ground]\nsurface = [[0, 0], [9, 0]]\nbase = -3\nlayers = [{ material = "a" }]\n[materials.a]\n'


@pytest.fixture
def served(tmp_path, monkeypatch):
    # Nothing is solved here.
    monkeypatch.setattr("ublim.editor.solves.Solves.warm_up", lambda self: None)
    folder = tmp_path / "job"
    folder.mkdir()
    for each in (tmp_path / "outside.toml", folder / "own.toml"):
        each.write_text(f"# {each.stem}")
    (tmp_path / "outside.csv").write_text("depth,su\n0,10\n5,20\n")
    editor = Editor(Workspace(folder))
    thread = threading.Thread(target=editor.serve)
    thread.start()
    address = urlsplit(editor.address)

    def call(path, body=None, root=address.path, **headers):
        connection = http.client.HTTPConnection(address.hostname, address.port, timeout=30)
        named = {key.replace("_", "-"): each for key, each in headers.items()}
        connection.request("GET" if body is None else "POST", root + path, body and json.dumps(body), named)
        with connection.getresponse() as response:
            return SimpleNamespace(status=response.status, text=response.read().decode(), headers=response.headers)

    yield SimpleNamespace(call=call, port=address.port, root=address.path, folder=folder)
    editor.close()
    thread.join()


def saving(name="new.toml"):
    return {"name": name, "text": "# mine"}


def test_it_listens_on_loopback_alone_and_says_if_the_port_is_taken(served):
    listening = [each.laddr for each in psutil.Process().net_connections() if each.status == "LISTEN"]
    assert [each.ip for each in listening if each.port == served.port] == ["127.0.0.1"]
    with pytest.raises(InputError, match="--port"):
        Editor(Workspace(served.folder), served.port)


def test_each_request_needs_the_token_its_own_host_and_its_own_origin(served):
    port = served.port
    wrong = [{"root": each} for each in ("/", "//", "/%C3%A9/", served.root[:-2] + "/", served.root[:-1] + "x/")]
    wrong += [{"Host": each} for each in (f"example.test:{port}", f"localhost.example.test:{port}", "127.0.0.1")]
    wrong += [{"Origin": each} for each in ("http://example.test", "null", f"http://127.0.0.1:{port + 1}")]
    for each in wrong:
        assert (served.call("", **each).status, served.call("api/save", saving(), **each).status) == (403, 403), each
    assert not (served.folder / "new.toml").exists()
    own = {"Host": f"localhost:{port}", "Origin": f"http://localhost:{port}"}
    assert served.call("api/save", saving(), **own).status == 200
    assert "default-src 'none'" in served.call("").headers["Content-Security-Policy"]


def test_a_request_is_limited_in_size(served):
    assert served.call("api/save", saving(), Content_Length=str(limits.PROBLEM_FILE_BYTES + 1)).status == 413
    assert served.call("api/save", {}, Transfer_Encoding="chunked").status == 411
    assert served.call("api/save", {"name": 1}).status == 400


def test_nothing_beyond_the_folder_is_read_or_written(served, tmp_path):
    (served.folder / "link").symlink_to(tmp_path, target_is_directory=True)
    for way in ("../", "link/", f"{tmp_path}/"):
        for path, body in (("open", {"file": f"{way}outside.toml"}), ("save", saving(f"{way}new.toml"))):
            refused = served.call(f"api/{path}", body)
            assert (refused.status, "outside the problem's folder" in refused.text) == (400, True)
        for naming in (f"cohesion = {{ profile = '{way}outside.csv' }}", f"[geometry]\nfile = '{way}a.dxf'"):
            found = json.loads(served.call("api/check", {"document": {"name": "a.toml", "text": SOIL + naming}}).text)
            assert "outside the problem's folder" in found["findings"][0]["text"]
    assert not (tmp_path / "new.toml").exists()
    assert served.call("api/save", saving("run.sh")).status == 400
    assert [served.call(each).status for each in ("../server.py", "%2e%2e%2fserver.py", "own.toml")] == [404] * 3
    assert json.loads(served.call("api/files", {"file": None}).text) == {"files": ["own.toml"]}
    assert "# own" in served.call("api/open", {"file": "own.toml"}).text


def test_an_earlier_tab_cannot_undo_the_edits_of_a_later_one(served):
    first, second = (str(json.loads(served.call("api/start", {"file": None}).text)["page"]) for _ in range(2))
    assert served.call("api/keep", saving(), Ublim_Page=second).status == 200
    assert "another tab" in served.call("api/keep", saving("old.toml"), Ublim_Page=first).text
    assert json.loads(served.call("api/start", {"file": None}).text)["document"]["name"] == "new.toml"
