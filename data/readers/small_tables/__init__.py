"""The small tables that people keep beside their counts: `decisions`, `factors`, `logbook` and `site_details`.

`files` gives a file's rows, and `table` finds the named columns in them. No layout is inferred, as it is for counts.
"""
