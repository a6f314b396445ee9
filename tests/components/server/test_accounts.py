"""Who decided: accounts, roles, undo, the limit on guesses, and uploads by strangers."""

import socket
from base64 import b64encode
from urllib.parse import urlsplit

import pytest

from app import create_app
from data.readers import Reading
from data.workspace import add_account, change_account, import_reading, login_name, remove_account
from tests.samples import site_of

ANA, BO, CY = ("Ana", "grüne Welle"), ("Bo", "bo's password"), ("Cy", "only looking")
SHARED = "the team's phrase"


@pytest.fixture
def filled(workspace):
    import_reading(workspace, Reading([site_of({"N 1": range(24)})]))
    return workspace


@pytest.fixture
def team(filled):
    for login, role in ((ANA, "lead"), (BO, "reviewer"), (CY, "viewer")):
        add_account(filled, *login, role)
    return create_app(filled, password=SHARED).server


def decide(client, hour, auth=None, **body):
    patch = {"lanes": [["N", "1"]], "start": f"2021-03-01T{hour:02}:00", "end": f"2021-03-01T{hour:02}:30"}
    targets = [{"site": "A", "patches": [patch]}]
    return client.post("/api/decide", json={"targets": targets, "verdict": "real", **body}, auth=auth)


def undone_hours(client, auth=None, **body):
    return [int(span["start"][11:13]) for span in client.post("/api/undo", json=body, auth=auth).json["undone"]]


def status(client, auth, address="192.0.2.1"):
    return client.get("/api/revision", auth=auth, environ_base={"REMOTE_ADDR": address}).status_code


@pytest.mark.parametrize("name", [login_name(), ""])
def test_a_name_that_everyone_starts_with_undoes_only_this_browser_s_decisions(filled, name):
    client = create_app(filled).server.test_client()
    decide(client, 1, reviewer=name, origin="mine/tab 1")
    decide(client, 2, reviewer=name, origin="theirs/tab 1")
    assert undone_hours(client, reviewer=name, origin="mine/tab 2") == [1]
    assert undone_hours(client, reviewer=name, origin="mine/tab 1") == []


def test_a_typed_name_undoes_from_any_browser_but_not_another_s_at_the_same_tab(filled):
    client = create_app(filled).server.test_client()
    decide(client, 1, reviewer="Ana", origin="one/tab")
    decide(client, 2, reviewer="Bo", origin="two/tab")
    assert undone_hours(client, reviewer="Ana", origin="two/tab") == [1]


def test_the_log_has_the_name_that_logged_in_and_nobody_undoes_it_but_they(team, filled):
    client = team.test_client()
    decide(client, 1, ("ana", ANA[1]), reviewer="Bo", origin="one/tab")
    decide(client, 2, ("Ana", SHARED), reviewer="Ana", origin="one/tab")
    assert [each.reviewer for each in filled.log.decisions()] == ["Ana", "Ana (no account)"]
    assert undone_hours(client, BO, reviewer="Ana", origin="one/tab") == []
    assert undone_hours(client, ("Ana", SHARED), reviewer="Ana", origin="Ana:one/tab") == [2]
    assert undone_hours(client, ("Ana", SHARED), reviewer="", origin="Ana:one/tab") == []
    assert undone_hours(client, ANA, origin="another/tab") == [1]
    assert ANA[1].encode() not in filled.database.path.read_bytes()


def test_a_viewer_changes_nothing(team, filled):
    client = team.test_client()
    before = filled.database.path.read_bytes()
    assert status(client, CY) == 200
    refusals = [
        decide(client, 1, CY),
        client.post("/api/undo", json={}, auth=CY),
        client.post("/api/settings", json={"volume": {"threshold": "7"}}, auth=CY),
        client.put(f"/api/uploads/{'0' * 32}?name=a.csv", data=b"time,count", auth=CY),
    ]
    assert [response.status_code for response in refusals] == [403] * 4
    assert filled.database.path.read_bytes() == before


def test_changes_to_accounts_hold_at_once_and_the_last_removal_opens_nothing(filled):
    client = create_app(filled).server.test_client()
    assert status(client, None) == 200
    add_account(filled, *ANA)
    assert [status(client, None), status(client, ANA)] == [401, 200]
    change_account(filled, "ana", password="another phrase")
    assert [status(client, ANA), status(client, ("Ana", "another phrase"))] == [401, 200]
    remove_account(filled, "Ana")
    assert [status(client, ("Ana", "another phrase")), status(client, None)] == [401, 401]


@pytest.mark.parametrize("login", [ANA, ("Ana", SHARED)], ids=["account", "shared password"])
def test_ten_wrong_guesses_stop_guessing_for_a_minute_but_not_those_at_work(team, login, monkeypatch):
    browser, script, guesser = team.test_client(), team.test_client(use_cookies=False), team.test_client()
    assert [status(browser, login), status(script, BO)] == [200, 200]
    assert [status(guesser, ("Ana", f"guess {number}")) for number in range(11)] == [401] * 10 + [429]
    # The right password is refused too, from anywhere, or the limit would tell the guesser all the same.
    assert [status(guesser, login), status(guesser, login, "192.0.2.2"), status(guesser, CY)] == [429] * 3
    assert [status(browser, login), status(script, BO), status(guesser, CY, "192.0.2.2")] == [200] * 3
    monkeypatch.setattr("components.server.guesses.WINDOW_SECONDS", 0)
    assert status(team.test_client(), login) == 200


def test_one_login_s_cookie_buys_no_guesses_at_another(team):
    client = team.test_client()
    assert status(client, CY) == 200
    assert [status(client, ("Ana", f"guess {number}")) for number in range(11)][-1] == 429


def test_a_large_upload_is_refused_on_its_headers_alone(team, server):
    address = urlsplit(server.start())

    def first_line(login, framing, body=b""):
        credentials = f"Authorization: Basic {b64encode(':'.join(login).encode()).decode()}\r\n" if login else ""
        head = f"PUT /api/uploads/{'0' * 32}?name=a.csv HTTP/1.1\r\nHost: {address.netloc}\r\n{credentials}{framing}"
        with socket.create_connection((address.hostname, address.port), timeout=10) as connection:
            connection.sendall(f"{head}\r\n\r\n".encode() + body)
            return connection.makefile().readline().split()[1]

    gigabyte = "Content-Length: 1000000000"
    assert first_line(None, gigabyte) == "401"
    assert first_line(("Ana", "wrong"), "Transfer-Encoding: chunked") == "401"
    assert first_line(None, f"{gigabyte}\r\nExpect: 100-continue") == "401"
    assert first_line(CY, gigabyte) == "403"
    assert first_line(BO, "Content-Length: 2000000", bytes(2_000_000)) == "200"
