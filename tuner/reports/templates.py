"""Fills a page's template. Jinja escapes all text, so notes and names stay text."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from tuner.sessions.versions import THIS


def filled(template: str, **values: object) -> str:
    loader = PackageLoader("tuner.reports", "")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    return environment.get_template(template).render(release=THIS, **values)
