"""Any text as LaTeX source that pdfLaTeX, XeLaTeX and LuaLaTeX all compile."""

import re
import unicodedata

from ridgemodels.report.markup import Raw, spell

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
_COMMAND = re.compile(r"\\[a-zA-Z]+")
# About how wide each character is, in ems. Other capitals have 0.76, and other ASCII 0.54.
_WIDTHS = {
    **dict.fromkeys("il.,:;'![]| ", 0.31),
    **dict.fromkeys("fjrstI()-", 0.39),
    **dict.fromkeys("acegoz0123456789", 0.49),
    **dict.fromkeys("mw%&+=<>@#_", 0.8),
    **dict.fromkeys("MW", 1.0),
}


def escape(text: str) -> str:
    """Return source that prints `text` as it is. It may need `FALLBACK_DEFINITION`."""
    return spell(text, "latex", _escape_plain)


def paragraph(text: str, width: float) -> str:
    """As `escape`, but a word that is wider than a line of `width` ems may break anywhere."""

    def word(match: re.Match[str]) -> str:
        whole = unicodedata.normalize("NFC", match.group())
        parts = whole if text_width(whole) > width else [whole]
        return r"\allowbreak{}".join(map(_escape_plain, parts))

    return spell(text, "latex", lambda plain: re.sub("[^ ]+", word, plain))


def text_width(text: str) -> float:
    """Return about how many ems a text takes, erring on the wide side."""
    if isinstance(text, Raw):  # a command counts for one letter
        text = re.sub(r"[${}^_]", "", _COMMAND.sub("M", spell(text, "latex", str)))
    return sum(_WIDTHS.get(char) or _other_width(char) for char in text)


def _other_width(char: str) -> float:
    if char > "\u024f" and char not in _SPELLINGS:
        return 4.6  # as [U+4E2D]
    return 0.54 if char.isascii() and not char.isupper() else 0.76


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
