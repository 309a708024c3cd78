"""From kernel terms to text.

`layout.py` knows names and brackets, and no notation. Each topic has a file with its rows in `FORMS`, and `writer.py`
lists the topics.
"""
