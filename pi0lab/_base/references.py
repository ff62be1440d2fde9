"""The literature, as citations and as BibTeX."""

from dataclasses import dataclass

from .paths import table_beside


@dataclass(frozen=True)
class Reference:
    authors: str  # BibTeX form: "Family, I. and Family, I."
    year: int
    title: str
    venue: str
    volume: str = ""
    pages: str = ""

    @property
    def short(self) -> str:
        names = [name.split(",")[0] for name in self.authors.split(" and ")]
        return f"{' and '.join(names) if len(names) < 3 else names[0] + ' et al.'} {self.year}"

    def __str__(self) -> str:
        *first, last = self.authors.split(" and ")
        ending = " et al." if last == "others" else f" and {last}"
        authors = ", ".join(first) + ending if first else last
        place = f"{self.venue} {self.volume}, {self.pages}" if self.volume else self.venue
        return f"{authors} ({self.year}). {self.title}. {place}."

    def bibtex(self, key: str) -> str:
        fields = {"author": self.authors, "title": f"{{{self.title}}}", "year": self.year}
        if self.volume:
            fields |= {"journal": self.venue, "volume": self.volume, "pages": self.pages.replace("-", "--")}
        else:
            fields["howpublished"] = self.venue
        body = "".join(f"  {name} = {{{value}}},\n" for name, value in fields.items())
        return f"@{'article' if self.volume else 'misc'}{{{key},\n{body}}}\n"


REFERENCES = {key: Reference(**fields) for key, fields in table_beside(__file__).items()}
