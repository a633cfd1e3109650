"""Self-contained HTML pages, from autoescaped templates."""

from functools import cache
from typing import Any

import jinja2

from platoonsim.base.version import FORMAT, VERSION
from platoonsim.reports import tables
from platoonsim.reports.plain import printable


def render_page(template: str, **values: Any) -> str:
    return printable(_environment().get_template(template).render(version=VERSION, format=FORMAT, **values))


@cache
def _environment() -> jinja2.Environment:
    environment = jinja2.Environment(
        loader=jinja2.PackageLoader("platoonsim.reports"),
        autoescape=jinja2.select_autoescape(["html"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    helpers = (
        tables.number,
        tables.percent,
        tables.point_name,
        tables.policy_name,
        tables.property_verdict,
        tables.counter_example,
        tables.saving_verdict,
    )
    environment.filters.update({helper.__name__: helper for helper in helpers})
    environment.filters["states"] = tables.count
    return environment
