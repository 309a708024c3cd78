"""From syntax trees to kernel terms.

`core.py` knows no notation. Each topic has a file with its rows: `NOTATION` by the grammar's rule, and `BUILTINS` by
name. `syntax/elaborator.py` lists the topics.
"""
