"""Column headers, compared without regard to case, spacing and punctuation."""

import re
import unicodedata


def fold(name: str) -> str:
    """`THg biota (µg/kg)` and `thg_biota_ug_kg` both give `thgbiotaugkg`."""
    plain = unicodedata.normalize("NFKC", name).casefold().replace("μ", "u").replace("δ", "d")
    return re.sub(r"[\W_]+", "", plain.replace("%", "percent"))


def stem(name: str) -> str:
    """The folded header without a bracketed unit or remark: `Value (ng/L)` gives `value`."""
    return fold(re.sub(r"[(\[][^()\[\]]*[)\]]", "", name))


def clean(cell: str) -> str:
    """A cell without padding or invisible characters, and with accents in one form."""
    if cell.isascii():
        return cell.strip()
    visible = re.sub("[\ufeff\u200b\u200e\u200f\u2060]", "", cell)
    return unicodedata.normalize("NFC", re.sub("[\u00a0\u202f]", " ", visible)).strip()


def shown(cell: str) -> str:
    """A cell quoted for a message, cut short if need be."""
    return repr(cell if len(cell) <= 60 else cell[:57] + "...")
