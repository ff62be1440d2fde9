"""What is written from the package's own declarations: `python -m book.generated` brings it up to date."""

import json
import re
from dataclasses import asdict
from pathlib import Path

from pi0lab._analysis.settings import ANY, FLAGS, MATRIX, OPTIONS, TABLE, Settings
from pi0lab._base.findings import catalogue
from pi0lab.report._page.notebook import parameters_cell

_ROOT = Path(__file__).parents[1]


def _parameters() -> str:
    lines = []
    for kind in (ANY, TABLE, MATRIX):
        lines += [f"| For {kind} | Flag | Meaning | Default |", "|---|---|---|---|"]
        for name, option in OPTIONS.items():
            if option.applies == kind:
                flag = f"`{FLAGS[name]} {option.shown}`".replace(" `", "`") if name in FLAGS else ""
                choices = [] if name == "method" else [f"`{each}`" for each in option.choices]
                meaning = (
                    option.meaning[0].upper()
                    + option.meaning[1:]
                    + (f": {', '.join(choices)}" if choices else "")
                )
                default = getattr(Settings(), name)
                lines.append(f"| `{name}` | {flag} | {meaning} | {f'`{default}`' if default else ''} |")
        lines.append("")
    return "\n".join(lines)


def _findings() -> str:
    lines = []
    for severity, codes in catalogue().items():
        lines += [f"| Severity `{severity}` | Meaning |", "|---|---|"]
        lines += [*(f"| `{code}` | {entry['meaning']} |" for code, entry in codes.items()), ""]
    return "\n".join(lines)


def fresh() -> dict[Path, str]:
    """Each file that has a generated part, as it should be."""
    texts = {}
    for name, table in {"docs/reports.md": _parameters(), "docs/inputs.md": _findings()}.items():
        before, _, after = re.split(
            r"<!-- (?:end of )?generated -->\n", (_ROOT / name).read_text(encoding="utf-8")
        )
        texts[_ROOT / name] = f"{before}<!-- generated -->\n\n{table}\n<!-- end of generated -->\n{after}"
    book = json.loads((path := _ROOT / "notebooks/report.ipynb").read_bytes())
    book["cells"][1]["source"] = (
        parameters_cell(asdict(Settings())).replace("'", '"').replace('"s ', "'s ").splitlines(True)
    )
    return texts | {path: json.dumps(book, indent=1, ensure_ascii=False) + "\n"}


if __name__ == "__main__":
    for file, text in fresh().items():
        file.write_text(text, encoding="utf-8")
