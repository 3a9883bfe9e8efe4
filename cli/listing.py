"""`ppp-cp list`."""

from cpsat_ppp.files.bundled import bundled, catalogue
from cpsat_ppp.request.methods import METHODS

from . import options as o
from .tables import table
from .terminal import paragraph, say, say_json


def list_bundled(as_json: o.AsJson = False) -> None:
    """List the bundled instances and the methods."""
    instances = [
        {
            "name": name,
            "boats": len(bundled(name).boats),
            "periods": entry["periods"],
            "about": entry["about"],
            "source": entry["source"],
        }
        for name, entry in catalogue().items()
    ]
    if as_json:
        methods = [{"name": name, "about": info.about} for name, info in METHODS.items()]
        say_json({"instances": instances, "methods": methods})
        return
    sources = list(dict.fromkeys(entry["source"] for entry in instances))
    rows = [
        [e["name"], e["boats"], e["periods"], f"{e['about']} [{sources.index(e['source']) + 1}]"]
        for e in instances
    ]
    say(*table(["Instance", "Boats", "Periods", "About"], rows), "")
    for number, source in enumerate(sources, 1):
        say(*paragraph(f"[{number}] {source}"))
    say("")
    say(*table(["Method", "About"], [[name, info.about] for name, info in METHODS.items()]))
