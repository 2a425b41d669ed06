"""A widget as one HTML file that needs no kernel and no network."""

import base64
import html
import json
from typing import Any

from som_widget.io.atomic import PathLike, replacing
from som_widget.ui.bundle import asset

_TEMPLATE = """<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<title>{title}</title>
<link rel="icon" href="data:,">
<style>{css}</style>
</head>
<body class="som-page">
<main>
<h1>{title}</h1>
<div id="som-map"></div>
<noscript>This map needs JavaScript.</noscript>
</main>
<script type="application/json" id="som-state">{state}</script>
<script>{script}</script>
</body>
</html>
"""
_POLICY = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'; img-src data:"


def write_page(path: PathLike, state: dict[str, Any], title: str) -> None:
    text = json.dumps(state, default=lambda data: base64.b64encode(data).decode(), allow_nan=False)
    page = _TEMPLATE.format(
        policy=_POLICY,
        title=html.escape(title),
        css=asset("widget.css"),
        state=text.replace("<", "\\u003c"),  # no name in the data can close the script element
        script=asset("page.js"),
    )
    with replacing(path) as file:
        file.write(page.encode())
