"""The database's tables, as the steps that lead from each format to the next.

A new workspace takes every step, so it is the same as one that was migrated. A step of a released format never
changes. docs/workspace.md describes the result.
"""

import json
import sqlite3
from contextlib import closing
from typing import Any

from data.workspace.site_rows import optional_site_id, site_id

_FORMAT_1 = """
CREATE TABLE sites (
    id INTEGER PRIMARY KEY,
    name TEXT NOT NULL,
    key TEXT NOT NULL UNIQUE,
    version INTEGER REFERENCES versions,
    details TEXT NOT NULL DEFAULT '{}'
);
CREATE TABLE imports (id INTEGER PRIMARY KEY, imported_at TEXT NOT NULL, files TEXT NOT NULL, options TEXT NOT NULL);
CREATE TABLE versions (
    id INTEGER PRIMARY KEY,
    site INTEGER NOT NULL REFERENCES sites,
    import INTEGER NOT NULL REFERENCES imports,
    previous INTEGER REFERENCES versions,
    file TEXT NOT NULL,
    summary TEXT NOT NULL
);
CREATE TABLE log (
    id INTEGER PRIMARY KEY,
    batch TEXT NOT NULL,
    origin TEXT NOT NULL,
    site INTEGER NOT NULL REFERENCES sites,
    direction TEXT NOT NULL,
    lanes TEXT NOT NULL,
    start TEXT NOT NULL,
    "end" TEXT NOT NULL,
    verdict TEXT NOT NULL,
    cause TEXT NOT NULL,
    note TEXT NOT NULL,
    reviewer TEXT NOT NULL,
    decided_at TEXT NOT NULL,
    value REAL,
    undoes INTEGER REFERENCES log
);
CREATE INDEX log_by_site ON log (site);
CREATE INDEX log_by_batch ON log (batch);
CREATE INDEX log_by_undoes ON log (undoes);
CREATE TABLE settings (key TEXT PRIMARY KEY, value TEXT NOT NULL)
"""


# A version of a site's counts is a list of files, so that an import stores only what it adds. What was kept under
# a site's name now hangs on its identity.
_FORMAT_2 = """
ALTER TABLE versions RENAME COLUMN file TO parts;
UPDATE versions SET parts = json_array(parts);
ALTER TABLE sites ADD COLUMN service TEXT NOT NULL DEFAULT '[]';
ALTER TABLE log ADD COLUMN measure TEXT NOT NULL DEFAULT '';
CREATE TABLE logbook (
    id INTEGER PRIMARY KEY,
    start TEXT NOT NULL,
    "end" TEXT NOT NULL,
    site INTEGER REFERENCES sites,
    text TEXT NOT NULL
);
CREATE TABLE links (
    segment INTEGER PRIMARY KEY REFERENCES sites,
    site INTEGER NOT NULL REFERENCES sites,
    direction TEXT NOT NULL
);
CREATE TABLE report_items (token TEXT NOT NULL UNIQUE, site INTEGER REFERENCES sites, content TEXT NOT NULL);
ALTER TABLE sites ADD COLUMN from_files TEXT NOT NULL DEFAULT '{}';
CREATE TABLE accounts (key TEXT PRIMARY KEY, name TEXT NOT NULL, role TEXT NOT NULL, password_hash TEXT NOT NULL);
CREATE TABLE signoffs (
    id INTEGER PRIMARY KEY,
    site INTEGER NOT NULL REFERENCES sites,
    year INTEGER NOT NULL,
    figures TEXT NOT NULL,
    inputs TEXT NOT NULL,
    version TEXT NOT NULL,
    signed_by TEXT NOT NULL,
    signed_at TEXT NOT NULL
);
CREATE TABLE history (
    id INTEGER PRIMARY KEY REFERENCES imports,
    action TEXT NOT NULL,
    edit TEXT,
    for_undo TEXT NOT NULL,
    undone_at TEXT,
    made_by TEXT NOT NULL DEFAULT '',
    undone_by TEXT NOT NULL DEFAULT ''
);
CREATE TABLE history_sites (
    change INTEGER NOT NULL REFERENCES history,
    site INTEGER NOT NULL REFERENCES sites,
    outcome TEXT NOT NULL,
    before TEXT NOT NULL,
    after TEXT NOT NULL
);
INSERT INTO history (id, action, for_undo) SELECT id, 'import', '{}' FROM imports;
INSERT INTO history_sites
    SELECT import, site, CASE WHEN previous IS NULL THEN 'new site' ELSE 'counts added or replaced' END, '{}', '{}'
    FROM versions
"""


def _execute(connection: sqlite3.Connection, statements: str) -> None:
    # One at a time, because executescript would commit the transaction.
    for statement in statements.split(";"):
        connection.execute(statement)


def _to_format_1(connection: sqlite3.Connection) -> None:
    _execute(connection, _FORMAT_1)


def _to_format_2(connection: sqlite3.Connection) -> None:
    _execute(connection, _FORMAT_2)
    for start, end, site, text in _take_setting(connection, "logbook") or []:
        entry = (start, end, optional_site_id(connection, site), text)
        connection.execute("INSERT INTO logbook VALUES (NULL, ?, ?, ?, ?)", entry)
    for segment, (site, direction) in (_take_setting(connection, "links") or {}).items():
        if site:  # a link that was removed has no site
            link = (site_id(connection, segment), site_id(connection, site), direction)
            connection.execute("INSERT OR REPLACE INTO links VALUES (?, ?, ?)", link)
    for token, content in (_take_setting(connection, "exhibits") or {}).items():
        identity = optional_site_id(connection, content.pop("site"))
        connection.execute("INSERT INTO report_items VALUES (?, ?, ?)", (token, identity, json.dumps(content)))


def _take_setting(connection: sqlite3.Connection, key: str) -> Any:
    row = connection.execute("SELECT value FROM settings WHERE key = ?", (key,)).fetchone()
    connection.execute("DELETE FROM settings WHERE key = ?", (key,))
    return json.loads(row[0]) if row else None


def expected_tables() -> dict[str, list[str]]:
    """Return each table's columns, as a new workspace has them."""
    with closing(sqlite3.connect(":memory:")) as connection:
        for step in STEPS:
            step(connection)
        return tables_of(connection)


def tables_of(connection: sqlite3.Connection) -> dict[str, list[str]]:
    query = "SELECT m.name, c.name FROM sqlite_master AS m, pragma_table_info(m.name) AS c WHERE m.type = 'table'"
    tables: dict[str, list[str]] = {}
    for table, column in connection.execute(query):
        tables.setdefault(table, []).append(column)
    return tables


# The step at position n takes a database from format n to format n + 1. Format 0 is an empty file.
STEPS = (_to_format_1, _to_format_2)
