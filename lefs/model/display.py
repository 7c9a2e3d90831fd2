"""How Jupyter shows a shop or a result."""

import html

import pandas as pd


def captioned(caption: str, frame: pd.DataFrame, *, index: bool = True) -> str:
    """Render a caption and a table, with labels safe from HTML and from MathJax."""
    table = frame.to_html(max_rows=20, max_cols=15, float_format="{:.6g}".format, index=index)
    classes = "tex2jax_ignore mathjax_ignore"
    return f'<div class="{classes}"><p>{html.escape(caption)}</p>{table}</div>'
