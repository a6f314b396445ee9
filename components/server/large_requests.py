"""Waitress stores a request's whole body before the app sees it. So a large one is checked on its headers alone."""

from typing import Any

import flask
from waitress.channel import HTTPChannel
from waitress.parser import HTTPRequestParser

from components.server.access import Gate
from components.server.users import User
from data.workspace import VIEWER


class _Refusal:
    """An answer in the form that Waitress takes for its own errors. It then closes the connection."""

    def __init__(self, response: flask.Response) -> None:
        self._response = response

    def to_response(self, _server_name: str = "") -> tuple[str, list[tuple[str, str]], bytes]:
        headers = [(name, value) for name, value in self._response.headers if name != "Content-Length"]
        return self._response.status, headers, self._response.get_data()


def checking_channel(gate: Gate) -> type[HTTPChannel]:
    """Return a class of connection that takes no more of a stranger's body than Waitress keeps in memory."""

    class Parser(HTTPRequestParser):
        address = ""
        content_length: int

        def parse_header(self, header_plus: bytes) -> None:
            super().parse_header(header_plus)
            if not self.chunked and self.content_length < self.adj.inbuf_overflow:
                return
            environ = {f"HTTP_{name}": value for name, value in self.headers.items()}
            answer = gate.admit(flask.Request({**environ, "REMOTE_ADDR": self.address}, shallow=True))
            if isinstance(answer, User) and answer.role == VIEWER and self.command == "PUT":
                answer = flask.Response('{"error": "Your account may not import."}', 403, mimetype="application/json")
            if not isinstance(answer, User):
                self.error = _Refusal(answer)
                self.body_rcv = None
                self.content_length = 0
                self.expect_continue = False

    class Channel(HTTPChannel):
        def parser_class(self, adjustments: Any) -> Parser:
            parser = Parser(adjustments)
            parser.address = self.addr[0]
            return parser

    return Channel
