"""Who is making the present request, and what they may do."""

from contextvars import ContextVar
from typing import NamedTuple

from analytics.errors import InputError
from data.workspace import LEAD, login_name


class User(NamedTuple):
    """With no `account`, people type their own names. In a workspace that has accounts, those are marked."""

    role: str = LEAD
    account: str = ""
    is_guest: bool = False
    shares_a_password: bool = False

    @property
    def default_name(self) -> str:
        """The server's login name is offered only to the one person who needs no password."""
        return self.account or ("" if self.shares_a_password else login_name())

    def name(self, typed: str) -> str:
        """Return the name to record."""
        if self.account:
            return self.account
        return f"{typed} (no account)".strip() if self.is_guest else typed

    def origin(self, browser_tab: str) -> str:
        """What a browser says of itself cannot reach into another login's decisions."""
        return f"{self.account}:{browser_tab}" if self.account or self.is_guest else browser_tab

    def is_known_by_name(self, typed: str) -> bool:
        """Whether a decision under this name may be taken for this person's, whichever browser it came from."""
        return bool(self.account) or typed not in ("", login_name())

    def must_be_lead(self, to_do: str) -> None:
        if self.role != LEAD:
            raise InputError(f"Only a lead may {to_do}.")


# Set for each request. A program that calls the pages' functions itself is the one person at the machine.
CURRENT_USER: ContextVar[User] = ContextVar("user", default=User())  # noqa: B039 (a User never changes)
