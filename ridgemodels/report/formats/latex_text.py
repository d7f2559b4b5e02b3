"""Any text as LaTeX source that pdfLaTeX, XeLaTeX and LuaLaTeX all compile."""

import re
import unicodedata

from ridgemodels.report.markup import spell

# Prints a character where the document can, and its code point where that would be an error.
FALLBACK_NAME = r"\ridgechar"
FALLBACK_DEFINITION = (
    r"\providecommand{\ridgechar}[2]{\ifdefined\Umathchar#1\else"
    r"\ifcsname u8:\detokenize{#1}\endcsname#1\else{[U+#2]}\fi\fi}"
)

_ASCII = {
    **{char: "\\" + char for char in "&%$#_{}"},
    # Braces stop the \\ that ends the row above from reading these as its own options.
    **{char: "{" + char + "}" for char in "[]*"},
    "\\": r"\textbackslash{}",
    "~": r"\textasciitilde{}",
    "^": r"\textasciicircum{}",
    "<": r"\textless{}",
    ">": r"\textgreater{}",
    "|": r"\textbar{}",
    "`": r"\textasciigrave{}",
    '"': r"\texttt{\char34}",
}
_GREEK = (
    r"\alpha \beta \gamma \delta \varepsilon \zeta \eta \theta \iota \kappa \lambda \mu \nu \xi o "
    r"\pi \rho \varsigma \sigma \tau \upsilon \varphi \chi \psi \omega \phi \epsilon \vartheta "
    r"\Gamma \Delta \Theta \Lambda \Xi \Pi \Sigma \Upsilon \Phi \Psi \Omega"
)
_SIGNS = r"- \leq \geq \neq \approx \infty \surd \sum \partial \in \ell '"
_MATH = {
    **dict(zip("αβγδεζηθικλμνξοπρςστυφχψωϕϵϑΓΔΘΛΞΠΣΥΦΨΩ", _GREEK.split(), strict=True)),
    **dict(zip("−≤≥≠≈∞√∑∂∈ℓ′", _SIGNS.split(), strict=True)),
    **{char: f"{{}}^{digit}" for digit, char in enumerate("⁰¹²³⁴⁵⁶⁷⁸⁹")},
    **{char: f"{{}}_{digit}" for digit, char in enumerate("₀₁₂₃₄₅₆₇₈₉")},
}
# LaTeX knows these, but stops at them in its default font encoding.
_T1_SIGNS = (
    r"\dh \DH \th \TH \dj \DJ \ng \NG \guillemotleft \guillemotright \guilsinglleft "
    r"\guilsinglright \quotedblbase \quotesinglbase \k{}"
)
_T1 = {
    **dict(zip("ðÐþÞđĐŋŊ«»‹›„‚˛", _T1_SIGNS.split(), strict=True)),
    **{char: rf"\k{{{base}}}" for char, base in zip("ąĄęĘįĮǫǪųŲ", "aAeEiIoOuU", strict=True)},
}
_SPELLINGS = {
    **_ASCII,
    **dict(zip("ΑΒΕΖΗΙΚΜΝΟΡΤΧ", "ABEZHIKMNOPTX", strict=True)),
    **{char: rf"\ensuremath{{{source}}}" for char, source in _MATH.items()},
    **{char: rf"{{\fontencoding{{T1}}\selectfont{source}}}" for char, source in _T1.items()},
    **{char: char for char in "ßæÆøØœŒ–—‘’“”"},
}
_SPECIAL = re.compile(f"[{re.escape(''.join(_ASCII))}]|[^ -~]")
_LIGATURE = re.compile(r"([-',])(?=\1)")


def escape(text: str) -> str:
    """Return source that prints `text` as it is. It may need `FALLBACK_DEFINITION`."""
    return spell(text, "latex", _escape_plain)


def _escape_plain(text: str) -> str:
    spelled = _SPECIAL.sub(_spell, unicodedata.normalize("NFC", text))
    return _LIGATURE.sub(r"\1{}", spelled)


def _spell(match: re.Match[str]) -> str:
    char = match.group()
    if char in _SPELLINGS:
        return _SPELLINGS[char]
    if char <= "ÿ":  # every engine has the rest of Latin-1
        return char
    return rf"{FALLBACK_NAME}{{{char}}}{{{ord(char):04X}}}"
