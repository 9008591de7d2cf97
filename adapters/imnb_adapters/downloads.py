"""Fetch a URL once, into a cache."""

import contextlib
import hashlib
import os
import re
import tempfile
import urllib.parse
import uuid
from pathlib import Path

from imnb_adapters.limits import check_bytes

_SECONDS_OF_SILENCE = 30
_CHUNK_BYTES = 1 << 16


def is_url(source: object) -> bool:
    return isinstance(source, str) and re.match(r"(?i)https?://", source) is not None


def without_login(url: str) -> str:
    """The URL as it may be shown or saved."""
    return re.sub(r"(?<=://)[^/?#]*@", "", url, count=1)


def url_file_name(url: str) -> str:
    parts = urllib.parse.urlsplit(without_login(url))
    return urllib.parse.unquote(parts.path.rstrip("/").rpartition("/")[2]) or parts.netloc


def fetch(url: str) -> Path:
    """The cached copy. It gets its name only when whole, so a broken download leaves nothing."""
    tidy_name = re.sub(r"[^A-Za-z0-9.-]", "_", url_file_name(url))[-80:]
    path = _cache_folder() / f"{hashlib.sha256(url.encode()).hexdigest()[:16]}-{tidy_name}"
    if path.is_file():
        return path
    draft = path.with_name(f".{uuid.uuid4().hex}.part")
    try:
        _download(url, draft)
        draft.replace(path)
    except OSError as error:  # the errors of requests among them
        raise ValueError(
            f"Cannot download {without_login(url)}: {_cause(error)}. Check the address, or download the "
            "file elsewhere and load it from disk."
        ) from None
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
    return path


def _cache_folder() -> Path:
    import pooch

    if chosen := os.environ.get("IMNB_CACHE"):
        return Path(chosen).expanduser()
    folder = Path(pooch.os_cache("imnb"))
    with contextlib.suppress(OSError):
        folder.mkdir(parents=True, exist_ok=True)
    return folder if os.access(folder, os.W_OK) else Path(tempfile.mkdtemp(prefix="imnb-"))


def _download(url: str, path: Path) -> None:
    import pooch
    from tqdm import tqdm

    class Bar(tqdm):
        def update(self, n: float | None = 1) -> None:
            check_bytes(int(max(self.total or 0, self.n)), f"{without_login(url)} is a large download")
            super().update(n)

    path.parent.mkdir(parents=True, exist_ok=True)
    with Bar(desc=url_file_name(url), total=1, unit="B", unit_scale=True, leave=False) as bar:
        download = pooch.HTTPDownloader(progressbar=bar, chunk_size=_CHUNK_BYTES, timeout=_SECONDS_OF_SILENCE)
        download(url, str(path), None)


def _cause(error: OSError) -> str:
    import requests

    if isinstance(error, requests.HTTPError) and error.response is not None:
        return f"the server answered {error.response.status_code} {error.response.reason}"
    causes = {
        requests.Timeout: f"no answer in {_SECONDS_OF_SILENCE} s",
        requests.exceptions.SSLError: "the server's certificate was not accepted",
        requests.exceptions.ChunkedEncodingError: "the connection broke before the end",
        requests.ConnectionError: "the server could not be reached, or stopped answering",
    }
    return next((cause for kind, cause in causes.items() if isinstance(error, kind)), str(error))
