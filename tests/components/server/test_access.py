import re

import pytest

from app import create_app
from data.readers import Reading
from data.workspace import import_reading
from tests.samples import site_of

PASSWORD = "grüne Welle"


@pytest.fixture
def client_with(workspace):
    import_reading(workspace, Reading([site_of({" ": [1, 2, 3]})]))
    return lambda password=None: create_app(workspace, password=password).server.test_client()


@pytest.mark.parametrize(
    ("headers", "status"),
    [
        ({"Host": "127.0.0.1:8050"}, 200),
        ({"Host": "[::1]:8050", "Origin": "http://[::1]:8050"}, 200),
        ({"Host": "counts.example"}, 403),
        ({"Host": "localhost.example:8050"}, 403),
        ({"Host": "localhost:8050", "Origin": "http://localhost:9000"}, 403),
        ({"Host": "localhost:8050", "Origin": "null"}, 403),
        ({"Host": "localhost:8050", "Origin": "http://["}, 403),
    ],
)
def test_loopback_needs_no_login_but_refuses_other_sites(client_with, headers, status):
    assert client_with().get("/api/revision", headers=headers).status_code == status


def test_the_password_guards_every_route(client_with, monkeypatch):
    monkeypatch.setattr("components.server.guesses.MOST_WRONG", 10_000)
    client = client_with(PASSWORD)
    for rule in client.application.url_map.iter_rules():
        for method in rule.methods:
            for auth in (None, ("Ana", "wrong"), ("Ana", "")):
                assert client.open(re.sub("<.*?>", "x", rule.rule), method=method, auth=auth).status_code == 401


@pytest.mark.parametrize(("origin", "status"), [("https://counts.example", 200), ("https://other.example", 403)])
def test_with_the_password_a_proxy_s_name_is_served(client_with, origin, status):
    headers = {"Host": "counts.example", "Origin": origin}
    assert client_with(PASSWORD).get("/api/revision", headers=headers, auth=("Ana", PASSWORD)).status_code == status


def test_another_host_is_refused_without_a_password(lanewatch, monkeypatch):
    monkeypatch.delenv("LANEWATCH_PASSWORD", raising=False)
    monkeypatch.setattr("app._listen", lambda *_: pytest.fail("It went on to listen."))
    assert "Set LANEWATCH_PASSWORD" in lanewatch("serve", "--host", "counts.example", "--no-browser").err


@pytest.mark.parametrize("name", ["../../../../out.csv", "..\\..\\..\\..\\out.csv", "..", "a/b.csv"])
def test_names_of_files_and_sites_stay_inside_the_workspace(client_with, workspace, tmp_path, name):
    client_with().put(f"/api/uploads/{'0' * 32}", query_string={"name": name}, data=b"time,count")
    import_reading(workspace, Reading([site_of({" ": [1, 2]}, name=name)]))
    assert list(tmp_path.iterdir()) == [workspace.folder]
    assert [path.read_bytes() for path in workspace.folder.glob("cache/uploads/*/**/*") if path.is_file()] == [
        b"time,count"
    ]
