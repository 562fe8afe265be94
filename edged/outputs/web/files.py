"""The style sheet, the scripts and the charting library."""

import gzip
import hashlib
import io
import shutil
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from werkzeug.exceptions import NotFound
from werkzeug.wrappers import Request, Response

STATIC = Path(__file__).with_name("static")
_TYPES = {
    "page.css": "text/css",
    "page.js": "text/javascript",
    "charts.js": "text/javascript",
    "plotly.js": "text/javascript",
    "icon.svg": "image/svg+xml",
}


def static_url(name: str) -> str:
    """An address that changes with the file, so that browsers may keep it for good."""
    facts = _path(name).stat()
    version = hashlib.sha256(f"{facts.st_size} {facts.st_mtime_ns}".encode()).hexdigest()[:10]
    return f"/static/{name}?v={version}"


def static_file(request: Request, name: str) -> Response:
    if name not in _TYPES:
        raise NotFound
    response = Response(mimetype=_TYPES[name], direct_passthrough=True)
    response.headers["Cache-Control"] = "private, max-age=31536000, immutable"
    if request.accept_encodings["gzip"]:
        response.content_encoding = "gzip"
        response.set_data(_compressed(name))
    else:
        response.response = request.environ["wsgi.file_wrapper"](_path(name).open("rb"))
    return response


@cache
def _compressed(name: str) -> bytes:
    packed = io.BytesIO()
    with _path(name).open("rb") as source, gzip.open(packed, "wb", compresslevel=4) as target:
        shutil.copyfileobj(source, target)
    return packed.getvalue()


@cache
def _path(name: str) -> Path:
    if name != "plotly.js":
        return STATIC / name
    package = find_spec("plotly")  # finds it without importing it
    if package is None or package.origin is None:
        raise ModuleNotFoundError("the status page's charts need the plotly package")
    return Path(package.origin).with_name("package_data") / "plotly.min.js"
