"""The people who may log in to the dashboard. Only a salted hash of each password is kept."""

from typing import NamedTuple

from analytics.errors import InputError
from data.readers import clean
from data.workspace.store import Workspace

VIEWER = "viewer"
REVIEWER = "reviewer"
LEAD = "lead"
ROLES = (VIEWER, REVIEWER, LEAD)
_SHORTEST_PASSWORD = 8


class Account(NamedTuple):
    name: str
    role: str
    password_hash: str

    def has_password(self, password: str) -> bool:
        from werkzeug.security import check_password_hash

        return check_password_hash(self.password_hash, password)


def _key(name: str) -> str:
    return clean(name).casefold()


def _hashed(password: str) -> str:
    # Imported late: most commands have no use for it.
    from werkzeug.security import generate_password_hash

    if len(password) < _SHORTEST_PASSWORD:
        raise InputError(f"A password needs at least {_SHORTEST_PASSWORD} characters.")
    return generate_password_hash(password, "scrypt")


def stored_accounts(workspace: Workspace) -> list[Account]:
    with workspace.database.reading() as connection:
        return [
            Account(*row) for row in connection.execute("SELECT name, role, password_hash FROM accounts ORDER BY key")
        ]


def find_account(accounts: list[Account], name: str) -> Account | None:
    """Names match whatever their case."""
    return next((account for account in accounts if _key(account.name) == _key(name)), None)


def add_account(workspace: Workspace, name: str, password: str, role: str = REVIEWER) -> None:
    name = clean(name)
    # A browser's login cannot send a colon in a name. Brackets mark the names that have no account.
    if not name or not name.isprintable() or set(name) & set(":()"):
        raise InputError("An account needs a name, with no colon or brackets in it.")
    row = (_key(name), name, role, _hashed(password))
    with workspace.database.writing() as connection:
        if not connection.execute("INSERT OR IGNORE INTO accounts VALUES (?, ?, ?, ?)", row).rowcount:
            raise InputError(f"There is already an account {name}. Change it with `lanewatch users change`.")


def change_account(workspace: Workspace, name: str, password: str | None = None, role: str | None = None) -> None:
    values = (None if password is None else _hashed(password), role)
    change = "UPDATE accounts SET password_hash = coalesce(?, password_hash), role = coalesce(?, role)"
    _apply(workspace, name, change, values)


def remove_account(workspace: Workspace, name: str) -> None:
    """Its decisions and sign-offs keep the name."""
    _apply(workspace, name, "DELETE FROM accounts", ())


def _apply(workspace: Workspace, name: str, statement: str, values: tuple) -> None:
    with workspace.database.writing() as connection:
        if not connection.execute(f"{statement} WHERE key = ?", (*values, _key(name))).rowcount:
            raise InputError(f"There is no account {name}. `lanewatch users` lists them.")
