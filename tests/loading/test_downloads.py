"""URLs, served on loopback."""

import gzip
import http.server
import threading

import pytest

import imnb

EDGES = gzip.compress(b"1 2\n2 3\n")


class Handler(http.server.BaseHTTPRequestHandler):
    def do_GET(self):
        status, body, length = self.server.answers.pop(0)
        self.send_response(status)
        if length is not None:
            self.send_header("Content-Length", str(length))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *arguments):
        pass


@pytest.fixture
def serve(tmp_path, monkeypatch):
    """Gives a URL that answers with each (status, body, declared length) in turn."""
    monkeypatch.setenv("IMNB_CACHE", str(tmp_path))
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    with http.server.HTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()

        def url_of(*answers):
            server.answers = list(answers)
            return f"http://127.0.0.1:{server.server_port}/data/tiny.txt.gz?v=1"

        yield url_of
        server.shutdown()


@pytest.mark.parametrize("length", [len(EDGES), None])
def test_a_url_is_fetched_once_with_a_bar(serve, capsys, length):
    url = serve((200, EDGES, length), (500, b"", 0))
    assert imnb.load(url).m == 2
    assert "tiny.txt.gz" in capsys.readouterr().err
    assert imnb.load(url).m == 2
    assert capsys.readouterr().err == ""


@pytest.mark.parametrize(
    ("answer", "message"),
    [
        ((404, b"", 0), "404 Not Found"),
        ((200, b"1 2\n", 500), "broke before the end"),
        ((200, EDGES[:-6], None), "cut off"),
        ((200, b"<!doctype html><p>Sign in", None), "web page"),
        ((200, b"", 0), "empty"),
        ((200, b"1 2\n" * 20_000, 10**15), "memory"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_download_leaves_nothing(serve, tmp_path, answer, message):
    url = serve(answer, (200, EDGES, len(EDGES)))
    with pytest.raises(ValueError, match=message):
        imnb.load(url)
    assert list(tmp_path.iterdir()) == []
    assert imnb.load(url).m == 2


def test_a_password_is_neither_shown_nor_kept(serve):
    url = serve((403, b"", 0), (200, EDGES, None)).replace("://", "://ann:secret@")
    with pytest.raises(ValueError, match="403") as caught:
        imnb.load(url)
    graph = imnb.load(url)
    assert "secret" not in f"{caught.value} {graph} {graph._options}"
