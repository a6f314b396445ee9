"""Site, direction and lane names."""

import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from data.readers.table import Table
from data.readers.vocabulary import compass_point

NAME_ROLES = ("site", "direction", "lane")
_SITE_IN_TITLE = re.compile(
    r"^(?:site|station)(?: ?(?:id|code|name|number|no\.?))? ?[:=] ?(\S.{0,60})$", re.IGNORECASE | re.MULTILINE
)
# A lane's number as a spreadsheet may write it: 1.0E+00, 1.0, or in full-width digits.
_REWRITTEN_NUMBER = re.compile(r"\d{1,3}([.,]0*)?[eE][-+]?\d{1,2}|\d{1,3}[.,]0+|[０-９]+")


def site_from_titles(table: Table) -> str:
    """Return the site's name for a table with no site column: from the text around it, or else the file's name."""
    text = "\n".join(table.titles)
    if table.profile and table.profile.site_pattern and (match := re.search(table.profile.site_pattern, text)):
        return match[1]
    if match := _SITE_IN_TITLE.search(text):
        return match[1]
    return table.body.stem


def tidy_lane(name: str) -> str:
    """Turn '1.0' and 'Lane 1' into '1'. Spaces become underscores, because lists of lanes are separated by spaces."""
    if _REWRITTEN_NUMBER.fullmatch(name):
        return f"{float(name.replace(',', '.')):g}"
    return re.sub(r"(?i)^lane[ _]?(?=\d)", "", name).replace(" ", "_")


def one_spelling(names: pd.Series, known: Iterable[str] = ()) -> pd.Categorical:
    """Merge categorical names that differ only in letter case.

    The spelling that is kept is the one in `known`, or else the commonest; in a tie, one in mixed case.
    """
    codes = names.cat.codes.to_numpy()
    spellings = names.cat.categories.tolist()
    uses = dict(zip(spellings, np.bincount(codes, minlength=len(spellings)).tolist(), strict=True))
    worst_first = sorted(spellings, key=lambda name: (uses[name], _is_mixed_case(name)))
    best_spelling = {name.casefold(): name for name in (*worst_first, *known)}
    respelt = np.array([best_spelling[name.casefold()] for name in spellings], dtype=object)
    new_codes, categories = pd.factorize(respelt)
    return pd.Categorical.from_codes(new_codes.astype(np.int32)[codes], pd.Index(categories, dtype=str))


def one_direction_spelling(names: pd.Series, known: Iterable[str] = ()) -> pd.Categorical:
    """Like `one_spelling`, and also merge the spellings of a compass point, such as E, EB and Eastbound."""
    known = list(known)
    spelt = one_spelling(names, known)
    # The last spelling of a point wins: a known one, or else the first in the file.
    in_use = spelt.categories[np.bincount(spelt.codes, minlength=len(spelt.categories)) > 0]
    spelling_of_point = {compass_point(name): name for name in (*reversed(in_use), *known)}
    respelt = [
        spelling_of_point.get(point, name) if (point := compass_point(name)) and name not in known else name
        for name in spelt.categories
    ]
    if respelt == spelt.categories.tolist():
        return spelt
    return pd.Categorical(pd.Index(respelt, dtype=str))[spelt.codes]


def _is_mixed_case(name: str) -> bool:
    return name not in (name.upper(), name.lower())
