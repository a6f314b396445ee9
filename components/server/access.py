"""Who may talk to the server. The check runs before every route."""

import hmac
import ipaddress
import secrets
import threading
from collections.abc import Callable, Iterable
from typing import Any
from urllib.parse import urlsplit

import flask
from werkzeug.http import dump_cookie

from analytics.errors import InputError
from components.server.guesses import MOST_WRONG, WINDOW_SECONDS, Guesses
from components.server.users import CURRENT_USER, User
from data.study import Study
from data.workspace import LEAD, REVIEWER, VIEWER, Account, changes_by, find_account, read_only, stored_accounts

PASSWORD_VARIABLE = "LANEWATCH_PASSWORD"
_SECURITY_HEADERS = [("X-Frame-Options", "SAMEORIGIN"), ("X-Content-Type-Options", "nosniff")]
# It shows that this browser has logged in with the very name and password that it now sends.
_COOKIE = "lanewatch_login"


def is_loopback(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False


def _is_for_this_machine(host: str) -> bool:
    return is_loopback(urlsplit(f"//{host}").hostname or "")


def _text(words: str, status: int, headers: dict[str, str] | None = None) -> flask.Response:
    return flask.Response(words, status, headers, mimetype="text/plain")


class Gate:
    """Decides who a request is from. With no password and no account, only this machine is let in."""

    def __init__(self, study: Study, password: str | None, is_on_a_network: bool = False) -> None:
        self._study = study
        self._password = password
        # Once set it stays, so that removing the last account does not open a running server to all.
        self._needs_login = bool(password) or is_on_a_network
        self._secret = secrets.token_bytes(32)
        self._guesses = Guesses()
        # Hashing a password is slow on purpose. These are the hashes, each with the token of a login that matched it.
        self._matched: set[tuple[str, str]] = set()
        self._lock = threading.Lock()

    def admit(self, request: flask.Request) -> User | flask.Response:
        """Return the user, or the answer that refuses them."""
        host = request.headers.get("Host", "").lower()
        origin = request.headers.get("Origin")
        try:
            is_foreign_host = not _is_for_this_machine(host)
            is_foreign_page = origin is not None and urlsplit(origin.lower()).netloc != host
        except ValueError:
            is_foreign_host = is_foreign_page = True
        if is_foreign_page:
            return _text("Lanewatch answers only its own pages. A proxy must pass the Host header on.", 403)
        try:
            accounts = self._study.until_changed("accounts", lambda: stored_accounts(self._study.workspace))
        except InputError as error:
            return _text(str(error), 503)
        self._needs_login = self._needs_login or bool(accounts)
        if self._needs_login:
            return self._log_in(request, accounts)
        if is_foreign_host:
            # Any web site can point a name of its own at this machine, so only the machine's own names are trusted.
            return _text(
                f"Open Lanewatch as localhost. Under another name it needs an account or {PASSWORD_VARIABLE}.", 403
            )
        return User()

    def _log_in(self, request: flask.Request, accounts: list[Account]) -> User | flask.Response:
        user = None
        if login := _login_of(request):
            name, password = login
            token = self.token_for(request)
            has_cookie = hmac.compare_digest(request.cookies.get(_COOKIE, "").encode(), token.encode())
            account = find_account(accounts, name)
            if has_cookie and account and (account.password_hash, token) in self._matched:
                return User(account.role, account.name)
            who = request.remote_addr or "", account.name if account else name
            # One at a time, or many guesses at once could all pass before the first is counted.
            with self._lock:
                if not has_cookie and self._guesses.are_used_up(*who):
                    words = f"There were {MOST_WRONG} wrong passwords within a minute. Wait a minute, and try again."
                    return _text(words, 429, {"Retry-After": str(WINDOW_SECONDS)})
                user = self._user_with(password, token, account, has_accounts=bool(accounts))
                self._guesses.note(*who, is_right=user is not None)
        words = (
            "Log in with your name and password."
            if accounts
            else "Lanewatch needs its password. Any user name will do."
        )
        return user or _text(words, 401, {"WWW-Authenticate": 'Basic realm="Lanewatch", charset="UTF-8"'})

    def _user_with(self, password: str, token: str, account: Account | None, has_accounts: bool) -> User | None:
        if account and (account.password_hash, token) in self._matched:
            return User(account.role, account.name)
        is_shared = bool(self._password) and hmac.compare_digest(password.encode(), (self._password or "").encode())
        if is_shared:
            return User(REVIEWER if has_accounts else LEAD, is_guest=has_accounts, shares_a_password=True)
        if account and account.has_password(password):
            self._matched.add((account.password_hash, token))
            return User(account.role, account.name)
        return None

    def token_for(self, request: flask.Request) -> str:
        return hmac.new(self._secret, repr(_login_of(request)).encode(), "sha256").hexdigest()


def _login_of(request: flask.Request) -> tuple[str, str] | None:
    given = request.authorization
    return (given.username or "", given.password or "") if given and given.type == "basic" else None


def guard(server: flask.Flask, gate: Gate) -> None:
    """Wrap the server so that every request is checked first, and every answer gets the security headers."""
    application = server.wsgi_app

    def guarded(environ: dict[str, Any], start_response: Callable[..., Any]) -> Iterable[bytes]:
        request = flask.Request(environ, shallow=True)
        added = list(_SECURITY_HEADERS)

        def start_with_headers(status: str, headers: list[tuple[str, str]], *error: Any) -> Any:
            return start_response(status, [*headers, *added], *error)

        user = gate.admit(request)
        if not isinstance(user, User):
            return user(environ, start_with_headers)
        if _login_of(request) and request.cookies.get(_COOKIE) != (token := gate.token_for(request)):
            added.append(("Set-Cookie", dump_cookie(_COOKIE, token, httponly=True, samesite="Lax")))
        earlier = CURRENT_USER.set(user)
        try:
            with read_only(user.role == VIEWER), changes_by(user.name(user.default_name)):
                return application(environ, start_with_headers)
        finally:
            CURRENT_USER.reset(earlier)

    server.wsgi_app = guarded  # type: ignore[method-assign,assignment]
    server.extensions["gate"] = gate
