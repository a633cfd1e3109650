"""The files that `reach` writes."""

import io
from typing import Any

import networkx as nx

from platoonsim.experiment.results import Row
from platoonsim.reachability.report import MOST_WRITTEN, Reachability
from platoonsim.reports import state_plots, tables
from platoonsim.reports.canvas import drawing, new_figure, render
from platoonsim.reports.excerpt import spread
from platoonsim.reports.folder import Files
from platoonsim.reports.formats import as_csv, as_json, as_yaml
from platoonsim.reports.pages import data_uri, render_page

_DETAILED_POINTS = 6
_TABLE_POINTS = 100
_MAPPED_PHASES = 4
_LISTED_STATES = 60


@drawing()
def reach_files(report: Reachability) -> Files:
    document, rows = report._document, report.rows
    page = render_page(
        "reach.html",
        document=document,
        summary=tables.reach_table(rows, _TABLE_POINTS),
        details=[_detail(row, report.graph(row["point"])) for row in spread(rows, _DETAILED_POINTS)],
        scenario=as_yaml(document["scenario"]),
    )
    graphs = {
        "reach.graphml" if len(rows) == 1 else f"reach-{row['point']}.graphml": _graphml(
            report.graph(row["point"])
        )
        for row in rows
        if row["nodes"] + row["edges"] <= MOST_WRITTEN
    }
    return {
        "reach.csv": as_csv(report._records("states")),
        "reach.json": as_json(document),
        **graphs,
        "reach.html": page,
    }


def _graphml(graph: Any) -> bytes:
    buffer = io.BytesIO()
    nx.write_graphml_xml(graph, buffer, prettyprint=False, named_key_ids=True)
    return buffer.getvalue()


def _detail(row: Row, graph: Any) -> dict[str, Any]:
    states = [{"name": name, **about} for name, about in graph.nodes(data=True)]
    reachable = [state for state in states if state["status"] != "unreachable"]
    maps = [state_plots.pair_map] * (row["capacity"] == 3 and row["graph"] != "compact") + [
        state_plots.count_map
    ]
    images = []
    for phase in (
        [n * row["phases"] // _MAPPED_PHASES for n in range(_MAPPED_PHASES)]
        if row["phases"] > _MAPPED_PHASES
        else range(row["phases"])
    ):
        own = [state for state in states if state["phase"] == phase]
        for draw in maps:
            figure = new_figure(4.6, 4.2)
            shown = draw(figure.add_subplot(), own, row["deadline"], f"phase {phase}" * (row["phases"] > 1))
            state_plots.add_legend(figure, shown)
            images.append(data_uri(render(figure, "svg")))
    small = len(reachable) <= state_plots.MOST_DRAWN
    return {
        "row": row,
        "maps": images,
        "drawing": data_uri(render(state_plots.graph_figure(graph), "svg")) if small else None,
        "reachable": sorted(reachable, key=lambda state: -state.get("probability", 0))[:_LISTED_STATES],
        "unreachable": [state for state in states if state["status"] == "unreachable"][:_LISTED_STATES],
    }
