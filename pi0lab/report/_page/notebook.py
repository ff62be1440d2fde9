"""report.ipynb with a report's settings and outputs, ready to run again by hand or with papermill."""

import json
import re

from ..._analysis.settings import ANY, MATRIX, OPTIONS, TABLE
from ..._base import Named
from ..._base.paths import NOTEBOOKS


def parameters_cell(values: Named) -> str:
    lines = ["output = None  # a new folder for the page, results.csv, the figures and the methods"]
    for kind in (ANY, TABLE, MATRIX):
        lines += ["", f"# For {kind}"]
        for name, option in OPTIONS.items():
            if option.applies == kind:
                lines.append(
                    f"{name} = {None if 'sha256' in name else values.get(name)!r}  # {option.meaning}"
                )
    return "\n".join(lines)


def notebook(values: Named, sections: dict[str, list[Named]], record: Named) -> str:
    """Each cell has the outputs of the sections that it shows."""
    book = json.loads((NOTEBOOKS / "report.ipynb").read_bytes())
    for cell in (cell for cell in book["cells"] if cell["cell_type"] == "code"):
        shown = re.findall(r'report\.show\("(\w+)"\)', "".join(cell["source"]))
        cell["outputs"] = [
            {"output_type": "display_data", **each} for name in shown for each in sections[name]
        ]
        if "parameters" in cell["metadata"].get("tags", []):
            cell["source"] = parameters_cell(values)
    book["metadata"]["pi0lab"] = record
    return json.dumps(book, indent=1, ensure_ascii=False) + "\n"
