"""What a column's name says about it."""

import re
import unicodedata

from .checks import InputError, listed

_LONGEST_NAME = 200  # characters that are looked at; a longer cell is no name
_P = re.compile(r"(raw|nominal|unadj(usted)?|uncorrected)?p(val(ue)?s?|v)?(raw)?|\w*pval\w*")
_FROM_R = re.compile(r"\bpr(ob)? (chi\w*|[tzf])\b")  # Pr(>|t|) in any spelling, such as Pr...t..
_ADJUSTED = re.compile(
    r"(?<!un)(?<!non)((\b|\bp|\bbh|val|value)adj(?!ac|oi|un|uv)|correct)|fdr|fwe|bonf|benjamini|hochberg|holm|sidak|qval"
    r"|\b(q|bh|by|corr|bf)\b"
)
# Groups may be named anything, so a comparison of them says nothing about the column.
_COMPARISON = re.compile(
    r"\([^()]*\b(vs|versus)\b[^()]*\)|[^\W_]+[\W_]+(vs|versus)[\W_]+[^\W_]+", re.IGNORECASE
)
_LOGGED = re.compile(r"\b(neg|minus|m|n)?(10)?(log(10|2|e)?|ln|lg(10)?)(of)?(?= ?p|\b)")
_LOG_OF_OTHER = re.compile(
    r"\blog(10|2)? (rank|ratio|fc|fold|odds|or|hr|hazard|likelihood|normal|linear|cpm)\b"
)

# Each list runs from the surest sign to the weakest.
IDS = [
    r"(\w+ )?(ids?|identifier)( ref)?|geneid|row ?names?|ens\w+( \w+)*",
    r"rs ?id|snp|marker ?(name)?|acc(ession)?|probe ?(set)?|feature|variant",
    r"(\w+ )?(genes?|symbol|names?|proteins?|transcript|taxon|metabolite|peptide|phenotype)",
    r"(\w+ )?(term|pathway)",
]
LABELS = [r"(\w+ )?symbols?", r"(\w+ )?gene( names?)?|genes", r"(\w+ )?names?", r"description"]
LOG_FOLD = r"(.* )?(log ?2? ?(fc|fold ?change|ratio)|l2?fc)( .*)?"
FOLD = r"(.* )?(fc|fold ?change)( .*)?|ratio( .*)?"
RATIO = rf"{FOLD}|or|hr|(odds|hazard) ratio"
EFFECTS = [
    LOG_FOLD,
    RATIO,
    r"(.* )?(difference|diff)( .*)?|beta|estimate|coef(ficient)?|slope|effect( size)?|es",
]
STATISTIC = r"(.* )?(stat(istic)?|[tfzw] ?value)|[tfzw]( .*)?|lr|chisq|(lfc )?se( .*)?|stderr|std error"


def words(name: str) -> str:
    """Lower-case words, split at punctuation and at a change of case."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name[:_LONGEST_NAME]))
    return " ".join(re.findall(r"[^\W_]+", spaced.lower()))


def rank(name: str, patterns: list[str]) -> int | None:
    """The position of the first pattern that fits the whole name."""
    text = words(name)
    return next((level for level, pattern in enumerate(patterns) if re.fullmatch(pattern, text)), None)


def fits(name: str, pattern: str) -> bool:
    return rank(name, [pattern]) is not None


def logarithm(name: str, *, literally: bool = False) -> str | None:
    """The word for a logarithm of p in `name`. Unless `literally`, that of "log-rank" and the like is none."""
    text = words(name).replace("log 10", "log10")
    if re.fullmatch(r"lp( .*)?", text):  # GWAS-VCF
        return "log10"
    found = _LOGGED.search(text if literally else _LOG_OF_OTHER.sub("", text))
    return found[0] if found else None


def names_p(name: str) -> bool:
    """Whether it speaks of a p-value, adjusted or not."""
    text = words(name).replace("log 10", "log10")
    if _FROM_R.search(text) or re.fullmatch(r"pr(ob)?\W*>.*|lp( .*)?", name[:_LONGEST_NAME].lower()):
        return True
    return any(_P.fullmatch(word) for word in _LOGGED.sub(" ", text).split())


def is_adjusted(name: str) -> bool:
    text = words(_COMPARISON.sub(" ", name[:_LONGEST_NAME]))
    is_trait = name.startswith("LP ")  # of GWAS-VCF, and may be named anything
    return not is_trait and bool(_ADJUSTED.search(text.replace("non ", "non").replace("un ", "un")))


def looks_like_p(name: str) -> bool:
    return len(name) < _LONGEST_NAME / 2 and (
        names_p(name) or words(name) in ("padj", "fdr", "qvalue", "q value")
    )


def label_column(names: list[str]) -> str | None:
    """The name of the column that a reader would know a row by, such as its gene symbol."""
    ranks = {name: level for name in names if (level := rank(name, LABELS)) is not None}
    return min(ranks, key=ranks.__getitem__, default=None)


def find_named(names: list[str], name: str | int, what: str = "column") -> int:
    """The position of `name`: exactly, or in any letter case and punctuation, or else as a number from 1."""
    name = str(name).strip()
    for key in (str, str.casefold, lambda text: words(text).replace(" ", "") or text):
        found = [position for position, each in enumerate(names) if key(each) == key(name)]
        if len(found) > 1:
            raise InputError(
                f"{len(found)} {what}s are named {name!r}. Give a position, such as {found[0] + 1}."
            )
        if found:
            return found[0]
    if re.fullmatch("[0-9]{1,9}", name) and 1 <= int(name) <= len(names):
        return int(name) - 1
    known = f"The {what}s are {listed(filter(None, names), 30)}" if any(names) else f"Give 1 to {len(names)}"
    raise InputError(f"There is no {what} {name!r:.80}. {known}.")


def handle(names: list[str], column: int) -> str:
    """What to type for a column: its name, or its position if that is blank or shared."""
    return names[column] if names[column] and names.count(names[column]) == 1 else str(column + 1)
