"""`qprove doc`: static pages, made from the steps of the same check that `qprove check` runs.

- `site.py` checks each file and fills the `templates/`, and `output.py` writes the result.
- `addresses.py` says which page a file gets, and `links.py` where a name leads.
- `notes.py` reads Markdown and `comments.py` a theory's comments, both by way of `prose.py`, and `tex.py` for `$…$`.
- `cards.py` groups the sentences. Their parts are in `listings.py`, `formulas.py`, `goals.py`, `circuits.py` and
  `verdicts.py`.
- `appendix.py` explains the names that are declared on no page.

A `str` is text, which the templates escape. Only a `Markup` is HTML.
"""
