"""The sentence that goes with an event."""

import numpy as np

from analytics.counts import SiteCounts
from analytics.phrases import counted, lanes_text, sentence
from analytics.spans import Span


def explain(counts: SiteCounts, span: Span) -> str:
    columns, rows = counts.columns(span.direction), counts.between(span.start, span.end)
    table = counts.table.iloc[:, columns]
    usual = table.groupby([table.index.day_of_week, table.index.time]).transform("median").to_numpy()[rows]
    seen = counts.values[rows, columns]
    carried, expected = np.nansum(seen, axis=0), np.nansum(np.where(np.isnan(seen), np.nan, usual), axis=0)
    lead = int(np.abs(np.sqrt(carried) - np.sqrt(expected)).argmax())
    name = lanes_text([counts.lanes[columns[lead]]], with_direction=not span.direction)
    return sentence(f"{name} carried {counted(carried[lead], 'vehicle')} where {expected[lead]:,.0f} are usual")
