"""The server behind the page, and what it refuses."""

from __future__ import annotations

import logging
import socket
import sys
import warnings
from collections.abc import Iterable
from pathlib import Path
from urllib.parse import urlsplit

import dash
import flask
from werkzeug.serving import BaseWSGIServer, make_server

from symtensor.app.emitting import to_standard_output
from symtensor.app.web import input_callbacks, layout, panel_callbacks, view_callbacks
from symtensor.app.web.sources import MAX_UPLOAD_BYTES
from symtensor.errors import SymtensorError, SymtensorWarning, quoted

_LOOPBACK = ("localhost", "127.0.0.1", "::1")
_EVERY_ADDRESS = ("0.0.0.0", "::", "")
_HEADERS = {
    # Dash writes inline scripts and Plotly compiles its shaders, but nothing may come from another host.
    "Content-Security-Policy": (
        "default-src 'self' data: blob:; script-src 'self' 'unsafe-inline' 'unsafe-eval'; "
        "style-src 'self' 'unsafe-inline'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
}


def _host_name(host: str) -> str | None:
    try:
        return urlsplit(f"//{host}").hostname if "@" not in host else None
    except ValueError:
        return None


def _guard(server: flask.Flask, hosts: Iterable[str]) -> None:
    """Another site can point its own name at this machine, so only known names get an answer."""
    accepted = {*_LOOPBACK, *(host.lower().strip("[]") for host in hosts)}
    server.config["MAX_CONTENT_LENGTH"] = 2 * MAX_UPLOAD_BYTES  # An upload arrives in base64.

    @server.before_request
    def check() -> flask.Response | None:
        host, origin = flask.request.headers.get("Host", ""), flask.request.headers.get("Origin")
        if _host_name(host) not in accepted:
            reason = f"unknown host {quoted(host)}: use localhost, or start the server with --allow-host"
        elif origin is not None and origin.partition("://")[2] != host:
            reason = f"a page from {quoted(origin)} may not use this server"
        else:
            return None
        return flask.Response(reason, 403, mimetype="text/plain")

    @server.after_request
    def restrict(response: flask.Response) -> flask.Response:
        response.headers.update(_HEADERS)
        return response


def create_app(hosts: Iterable[str] = ()) -> dash.Dash:
    app = dash.Dash(
        __name__,
        server=flask.Flask(__name__, static_folder=None),  # type: ignore[arg-type]
        assets_folder=str(Path(__file__).with_name("assets")),
        title="symtensor",
        update_title="",
        suppress_callback_exceptions=True,
    )
    _guard(app.server, hosts)
    app.layout = layout.shell()
    for module in (input_callbacks, panel_callbacks, view_callbacks):
        module.register(app)
    return app


def listening(host: str, port: int, allowed_hosts: Iterable[str] = ()) -> BaseWSGIServer:
    """A server that has its port and does not yet answer."""
    if not 0 <= port <= 65535:
        raise SymtensorError(f"the port must lie between 0 and 65535, not {port}")
    app = create_app([*allowed_hosts] if host in _EVERY_ADDRESS else [*allowed_hosts, host])
    try:
        # Werkzeug would print its own message and exit if it failed to bind.
        bound = socket.create_server((host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET)
    except (OSError, TypeError, ValueError) as error:
        raise SymtensorError(
            f"cannot listen on {quoted(host)}, port {port} ({error}): choose another --port or --host"
        ) from error
    logging.getLogger("werkzeug").setLevel(logging.ERROR)
    with bound:
        return make_server(host, bound.getsockname()[1], app.server, threaded=True, fd=bound.fileno())


def serve(host: str, port: int, allowed_hosts: Iterable[str] = ()) -> None:
    server = listening(host, port, allowed_hosts)
    if host not in _LOOPBACK:
        print(
            "symtensor: warning: the page has no login, so anyone who can reach it can use it",
            file=sys.stderr,
        )
    name = "localhost" if host in _EVERY_ADDRESS else f"[{host}]" if ":" in host else host
    to_standard_output(f"Open http://{name}:{server.port}/ in a browser. Ctrl-C stops the server.\n")
    warnings.simplefilter("ignore", SymtensorWarning)  # The page shows them.
    server.serve_forever()
