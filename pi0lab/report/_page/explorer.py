"""The data that page.js searches and draws."""

import base64
import gzip
import json

import numpy as np

from ..._analysis.study import Study
from ..._analysis.views import sample_map, values_of
from ..._base import Named
from ..._base.ids import as_text

_MOST_ROWS = 100_000  # with their values, these keep a page under 25 MB
_MOST_VALUES = 2_500_000
_LONGEST_NAME = 100  # characters


def _bytes(values: np.ndarray, kind: str) -> str:
    return base64.b64encode(np.ascontiguousarray(values, f"<{kind}").tobytes()).decode()


def packed(study: Study) -> str:
    """JSON, compressed and in base 64. Rows go from the smallest p-value to the untested."""
    main, table, design = study.main, study.results, study.design
    rows = study.best(_MOST_ROWS)
    untested = np.flatnonzero(np.isnan(main.p))
    rows = np.append(rows, untested[np.argsort(~study.one_group_only[untested], kind="stable")])[:_MOST_ROWS]
    lists = table.filter(regex="^([a-z]+_)?significant$|^one_group_only$").select_dtypes(bool)
    data: Named = {
        "total": len(table),
        "top": study.given.top,
        "ids": as_text(table.index[rows]).tolist(),
        "names": [name[:_LONGEST_NAME] for name in study.names(rows)] if study.label else None,
        "p": _bytes(main.p[rows], "f8"),
        "q": _bytes(main.q[rows], "f8"),
        "effect": None if study.effect is None else _bytes(study.effect[rows], "f8"),
        "effectLabel": study.effect_label,
        "lists": {name: _bytes(table[name].to_numpy()[rows], "u1") for name in lists},
        "kind": study.given.values,
    }
    if design:
        values, (x, ticks, label), (places, shares) = values_of(study), design.axis, sample_map(study)
        drawn = np.flatnonzero(values.notna().any(axis=1).to_numpy()[rows])
        drawn = drawn[np.argsort(~study.one_group_only[rows[drawn]], kind="stable")][: _MOST_VALUES // len(x)]
        data |= {"drawn": _bytes(drawn, "i4"), "values": _bytes(values.to_numpy()[rows[drawn]], "f4")}
        data |= {"x": x.tolist(), "ticks": ticks, "xLabel": label, "yLabel": study.value_label}
        data |= {"samples": list(values), "groups": design.model.groups.tolist()}
        data |= {"levels": list(design.sizes), "pairs": [each.tolist() for each in design.pairs]}
        data["sheet"] = design.sheet.fillna("").to_dict("list")
        data |= {"places": places.to_numpy().tolist(), "shares": shares.tolist(), "shown": design.shown}
    return base64.b64encode(gzip.compress(json.dumps(data).encode(), 3, mtime=0)).decode()
