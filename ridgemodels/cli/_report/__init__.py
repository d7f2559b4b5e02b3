"""The one-page report: what it computes, what it says in words, and its HTML."""
