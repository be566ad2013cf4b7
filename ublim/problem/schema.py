"""The JSON Schema of problem files."""

import json

from ublim.problem.problem import Problem
from ublim.problem.site_data import SiteData


def schema_text() -> str:
    """The model's own schema, widened by what is accepted and then read away: files, and one number for a pair."""
    schema = Problem.model_json_schema()
    tables = schema["$defs"]
    site = SiteData.model_json_schema()
    tables |= site["$defs"]
    own = tables["Variation"]["properties"]
    own["grid"]["anyOf"].append({"type": "string"})
    tables["Variation"]["properties"] = own | {key: each for key, each in site["properties"].items() if key != "grid"}
    del tables["Variation"]["properties"]["sources"], tables["Variation"]["properties"]["x"], tables["Source"]
    del schema["properties"]["imported"], tables["Imported"]
    tables["Load"]["properties"]["pressure"]["anyOf"].append({"type": "number"})
    either = {"required": ["materials"], "anyOf": [{"required": [each]} for each in ("regions", "ground", "geometry")]}
    return json.dumps({"$schema": "https://json-schema.org/draft/2020-12/schema"} | schema | either, indent=1)
