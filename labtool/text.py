"""Bytes of a user's text file to text, whatever program saved it."""

import codecs
import re

# UTF-32 first: its little-endian mark starts with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)

# Statistical detectors need paragraphs, and a table has a few words. So each code page is tried
# with each of its languages, and wins by how much of the text is spelt as that language can be.
_SIGNS = (
    r"(?<![^\W\d_])[µØø](?=[a-zA-Z\W\d_]|$)(?![a-z]{7})|[°º](?![^\W\d_CFK])|(?<=[a-zмn])[²³](?!\w)"
    r"|(?<=[a-zA-Z])[·’](?=[a-zA-Z])|(?<![^\W\d_])[‰±×€§©®–—„“‘«](?!\w{0,1}[^\x00-\x7f\w])"
    r"|[”“’»…™®–—](?![^\W\d_])|\xa0"
)


def _latin(letters: str, *special: str) -> str:
    """Return a pattern for accented `letters` beside plain ones, or for any `special` pattern."""
    return "|".join([f"(?i:(?<=[a-z])[{letters}]{{1,3}}|[{letters}]{{1,3}}(?=[a-z]))", *special])


_GERMAN = _latin("äöüß")
_FRENCH = _latin(
    "éâîôûçœ",
    r"(?i:è(?=[b-df-hj-np-tv-z]{1,2}e|s\b)|ê(?=[tmn]|ch|le)|(?<=o)ù|(?<=[aeou])[ëï]|à\b)",
)
_IBERIAN = _latin(
    "áéíóúçãõâ", r"(?i:(?<=[aeiou])ñ(?=[aeiouáéíó])|ê(?=[nms])|(?<=[a-z])[àèìòù]\b|[¿¡])"
)
_NORDIC = _latin("åäöé", r"(?i:(?<=[a-z])[æø](?=[b-df-hj-np-tv-z]|y))")
_POLISH = _latin("ąćęłńóśźż")
_CZECH_AND_SLOVAK = _latin("áäčďéěíĺľňóôřšťúůýž", r"č(?=\.)")
_HUNGARIAN = _latin("áéíóöőúüű")
_ROMANIAN = _latin("ăâîşţ")
_CYRILLIC = (
    r"(?<![^\W\d_])(?:[А-ЯЁІЇЄ]?[а-яёіїє]+|[А-ЯЁ]+|[кмд]а?[НВГП][ац]?|[МГ][ПО][ам])(?![^\W\d_])|№"
)
_WESTERN = (_GERMAN, _FRENCH, _IBERIAN, _NORDIC)
_CENTRAL = (_POLISH, _CZECH_AND_SLOVAK, _HUNGARIAN, _ROMANIAN)

# The commoner come first and win ties.
_SPELLINGS = {
    "cp1252": _WESTERN,
    "cp1250": _CENTRAL,
    "cp1251": (_CYRILLIC,),
    "iso8859-2": _CENTRAL,
    "cp850": _WESTERN,
    "mac-roman": _WESTERN,
    "cp932": (),
    "cp866": (_CYRILLIC,),
    "koi8-r": (_CYRILLIC,),
    "gbk": (),
}
# Signs, kana and the characters in everyday use, by their bytes.
_EVERYDAY_CHARACTERS = {
    "cp932": rb"([\x81-\x84\x87-\x98][\x40-\xfc]|[\xa6-\xdf]{2,})|[\x99-\x9f\xe0-\xfc].",
    "gbk": rb"([\xa1-\xa6\xb0-\xd7][\xa1-\xfe])|[\x81-\xfe].",
}
# By its bytes Korean is also Chinese, so it takes a word: time, load, displacement, test and so on.
_KOREAN = re.compile("시간|하중|변위|변형|처짐|시험|시편|기둥".encode("cp949"))
_MICRO_UNIT = re.compile(rb"(?<![A-Za-z\x80-\xff])\xb5(?:m|V|e|s)\b")
_WORDS_TO_JUDGE = 300

# Names the handler that reads a byte which breaks UTF-8 as the Windows letter it most likely is.
STRAY_BYTES = "labtool-stray-bytes"


def _stray_bytes(error: UnicodeError) -> tuple[str, int]:
    if not isinstance(error, UnicodeDecodeError):
        raise error
    stray = error.object[error.start : error.end]
    return stray.decode("cp1252", "replace") if error.encoding == "utf-8" else "\ufffd", error.end


codecs.register_error(STRAY_BYTES, _stray_bytes)


def detect_encoding(data: bytes) -> str:
    """Return the likeliest encoding of `data`, which may be a file's start, cut anywhere."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    start = data[:1024].rstrip(b"\0")
    even, odd = start[::2].count(0), start[1::2].count(0)
    if abs(even - odd) > len(start) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    if data.isascii():
        return "utf-8"
    as_utf8 = codecs.getincrementaldecoder("utf-8")("replace").decode(data, len(data) < 4096)
    faults = as_utf8.count("\ufffd") - data.count("\ufffd".encode())
    if faults * 4 <= _count_non_ascii(as_utf8):
        return "utf-8"
    return _code_page(data)


def _count_non_ascii(text: str) -> int:
    return len(text) - len(text.encode("ascii", "ignore"))


def _code_page(data: bytes) -> str:
    words = dict.fromkeys(word[:200] for word in data.split() if not word.isascii())
    sample = b" ".join(list(words)[:_WORDS_TO_JUDGE])
    if _KOREAN.search(sample) and "\ufffd" not in sample.decode("cp949", "replace"):
        return "cp949"
    shares = {}
    # A unit such as µm/m matters more than the names of people, whose language may be any.
    micro = _MICRO_UNIT.search(sample)
    for encoding in ("cp1252", "cp1250", "cp1251") if micro else _SPELLINGS:
        shares[encoding] = _plausible_share(sample, encoding)
        if shares[encoding] == 1:
            break
    best = max(shares, key=shares.__getitem__)
    if micro or shares[best] > 0.5:
        return best
    from charset_normalizer import from_bytes

    guess = from_bytes(data).best() if len(words) > 20 else None
    return guess.encoding if guess else best


def _plausible_share(sample: bytes, encoding: str) -> float:
    """Return the share of the non-ASCII bytes that make sense in this encoding."""
    if encoding in _EVERYDAY_CHARACTERS:
        everyday = b"".join(re.findall(_EVERYDAY_CHARACTERS[encoding], sample))
        return sum(byte > 127 for byte in everyday) / max(sum(byte > 127 for byte in sample), 1)
    text = sample.decode(encoding, errors="replace")
    plausible = max(
        _count_non_ascii("".join(re.findall(f"{spelling}|{_SIGNS}", text)))
        for spelling in _SPELLINGS[encoding]
    )
    return plausible / max(_count_non_ascii(text), 1)


def decode(data: bytes) -> str:
    """Return the text in `data`, whatever its encoding."""
    return data.decode(detect_encoding(data), errors=STRAY_BYTES)
