"""The JSON Schema of problem files."""

import json

from ublim.model.geometry import Geometry
from ublim.model.problem import Problem


def schema_text() -> str:
    """The model's own schema, widened by what is accepted and then read away: files, and one number for a pair."""
    schema = Problem.model_json_schema()
    tables = schema["$defs"]
    schema["properties"]["geometry"] = Geometry.model_json_schema()
    del schema["properties"]["imported"], tables["Imported"]
    for table, key, kind in (
        ("Variation", "profile", "string"),
        ("Variation", "grid", "string"),
        ("Load", "pressure", "number"),
    ):
        tables[table]["properties"][key]["anyOf"].append({"type": kind})
    either = {"required": ["materials"], "oneOf": [{"required": ["regions"]}, {"required": ["geometry"]}]}
    return json.dumps({"$schema": "https://json-schema.org/draft/2020-12/schema"} | schema | either, indent=1)
