"""Self-contained HTML pages, from autoescaped templates."""

import base64
from functools import cache
from typing import Any

import jinja2

from platoonsim.base.version import FORMAT, VERSION
from platoonsim.reports import verdicts, wording
from platoonsim.reports.plain import printable


def render_page(template: str, **values: Any) -> str:
    return printable(_environment().get_template(template).render(version=VERSION, format=FORMAT, **values))


def data_uri(svg: bytes) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(svg).decode()}"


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
        wording.number,
        wording.percent,
        wording.point_name,
        wording.policy_name,
        wording.property_verdict,
        wording.counter_example,
        verdicts.saving_verdict,
    )
    environment.filters.update({helper.__name__: helper for helper in helpers})
    environment.filters["states"] = wording.count
    return environment
