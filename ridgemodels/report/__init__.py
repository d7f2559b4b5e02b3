"""Labelled numbers to text, Markdown, LaTeX, HTML, CSV, Excel and plots. No statistic is here."""
