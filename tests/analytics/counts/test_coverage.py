from hypothesis import given
from hypothesis import strategies as st

from analytics.counts import Coverage, Lane, Span, subtract
from tests.samples import hour

SPANS = st.builds(
    lambda names, start, length: Span(
        "A", frozenset(Lane("N", name) for name in names), hour(start), hour(start + length)
    ),
    st.sets(st.sampled_from("123"), min_size=1),
    st.integers(0, 12),
    st.integers(1, 8),
)


def cells(spans):
    return sorted(
        (lane, n) for span in spans for lane in span.members for n in range(20) if span.start <= hour(n) < span.end
    )


@given(st.lists(SPANS, max_size=12))
def test_what_is_new_of_each_span_is_what_cutting_out_the_earlier_ones_leaves(spans):
    coverage = Coverage()
    for position, span in enumerate(spans):
        assert cells(coverage.add(span)) == cells(subtract([span], spans[:position]))
