"""Small files in the formats of slope programs. Each is the same slope, 5 high at 1 in 2, until it is changed."""

import io
import json
import zipfile
from itertools import pairwise

import numpy as np
import shapely

from ublim.section.build import build_section

# Values along lines are written to a thousandth of their greatest.
SAMPLED = 3e-3
SLOPE = [(0, 0), (30, 0), (30, 5), (20, 5), (10, 10), (0, 10)]
TABLE = [(0, 8), (20, 4), (30, 4)]


def zipped(members):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def xz(points):
    return [{"X": x, "Z": z} for x, z in points]


def stix_soil(name="clay", above="MohrCoulombClassic", below=None, **more):
    return {
        "Id": name,
        "Name": name,
        "VolumetricWeightAbovePhreaticLevel": 18,
        "VolumetricWeightBelowPhreaticLevel": 20,
        "ShearStrengthModelTypeAbovePhreaticLevel": above,
        "ShearStrengthModelTypeBelowPhreaticLevel": below or above,
        "MohrCoulombClassicShearStrengthModel": {"Cohesion": 8, "FrictionAngle": 25},
        "SuShearStrengthModel": {"ShearStrengthRatio": 0.25, "StrengthIncreaseExponent": 0.8},
    } | more


def waternet(table=TABLE, heads=(), references=()):
    lines = [{"Id": str(number), "Points": xz(each)} for number, each in enumerate([table, *heads])]
    along = [
        {"Points": xz(line), "TopHeadLineId": str(top), "BottomHeadLineId": str(bottom)}
        for line, top, bottom in references
    ]
    return {"UnitWeightWater": 10, "PhreaticLineId": "0", "HeadLines": lines, "ReferenceLines": along}


def stix_members(*stages, soils=None, result=None, kinds=("Deterministic",), version="2"):
    """A stage has `layers` of a soil's name and its corners, and any documents by the name of their folder."""
    documents, entries = {"projectinfo": {"ApplicationModified": "D-Stability 2024.01"}}, []
    documents["soils"] = {"Soils": soils or [stix_soil()]}
    for number, stage in enumerate(stages or [{}]):
        layers = stage.get("layers", [("clay", SLOPE)])
        own = {
            "GeometryId": (
                "geometries",
                {"Layers": [{"Id": str(n), "Points": xz(at)} for n, (_, at) in enumerate(layers)]},
            ),
            "SoilLayersId": (
                "soillayers",
                {"SoilLayers": [{"LayerId": str(n), "SoilId": each[0]} for n, each in enumerate(layers)]},
            ),
            "WaternetId": ("waternets", waternet()),
            "DecorationsId": ("decorations", {}),
            "StateId": ("states", {}),
            "LoadsId": ("loads", {}),
            "ReinforcementsId": ("reinforcements", {}),
        }
        entries.append({"Id": f"stage {number}"} | dict.fromkeys(own, str(number)))
        documents |= {
            f"{folder}/_{number}": stage.get(folder, usual) | {"Id": str(number)} for folder, usual in own.values()
        }
    runs = [{"CalculationSettingsId": kind, "ResultId": "r" if result else None} for kind in kinds]
    documents |= {
        f"calculationsettings/{kind}": {"Id": kind, "AnalysisType": "BishopBruteForce", "CalculationType": kind}
        for kind in kinds
    }
    documents |= {"results\\bishop/result": result | {"Id": "r"}} if result else {}
    if version == "1":
        documents |= {f"stages/_{n}": each | runs[0] | {"Label": each["Id"]} for n, each in enumerate(entries)}
    else:
        documents["scenarios/scenario"] = {"Label": "Flood", "Stages": entries, "Calculations": runs}
    return {f"{name}.json": json.dumps(each | {"ContentVersion": version}) for name, each in documents.items()}


def tags(**values):
    return "".join(f"<{key}>{each}</{key}>" for key, each in values.items())


def refers(*numbers):
    return tags(DataPoints="".join(tags(DataPoint=each) for each in numbers))


def gsz_members(
    law="MohrCoulomb",
    strength=None,
    entry="",
    points=(),
    water="PiezoSurface",
    top="",
    names=("Wet",),
    weight=10,
    units="Metric",
    version="11.05",
):
    """The points 1 to 3 are those of the table, and any `points` follow them."""
    strength = tags(UnitWeight=20) + (tags(CohesionPrime=8, PhiPrime=25) if strength is None else strength)
    drawn = "".join(f'<DataPoint Number="{n}" X="{x}" Y="{y}" />' for n, (x, y) in enumerate([*TABLE, *points], 1))
    piezometric = tags(
        PiezometricSurfaces=tags(PiezometricSurface=tags(ID=1) + refers(1, 2, 3)),
        MaterialUsesPiezs='<MaterialUsesPiez ID="1" UsesID="1" />',
    )
    corners = "".join(f'<Point ID="{n}" X="{x}" Y="{y}" />' for n, (x, y) in enumerate(SLOPE, 1))

    def each(kind, body):
        return "".join(tags(**{kind: tags(AnalysisID=n) + body}) for n in range(1, len(names) + 1))

    body = tags(
        Analyses="".join(
            tags(Analysis=tags(ID=n, Name=name, Kind="SLOPE/W", Method="Spencer")) for n, name in enumerate(names, 1)
        ),
        Contexts=each("Context", tags(GeometryUsesMaterials='<GeometryUsesMaterial ID="Regions-1" Entry="1" />')),
        Coordinates=f'<EngCoords UnitSystem="{units}" />',
        Geometries=tags(Geometry=tags(Points=corners, Regions=tags(Region=tags(ID=1, PointIDs="1,2,3,4,5,6")))),
        Materials=tags(Material=tags(ID=1, Name="clay", SlopeModel=law, StressStrain=strength)),
        StabilityItems=each("StabilityItem", tags(Entry=tags(DataPoints=drawn) + piezometric + entry)),
        WaterItems=each("WaterItem", tags(Entry=tags(ResultInputInfo=tags(Option=water), UnitWaterWeight=weight))),
    )
    return {"slope.xml": f'<?xml version="1.0"?><GSIData Version="{version}" AppVersion="23.1.0">{body}{top}</GSIData>'}


def gsz_results(factor, corners, folder="Wet", cohesion=8):
    """For the dry slope. The weight of a column is left out."""
    columns = [f"{x0},{y0},{x1},{y1},{cohesion}" for (x0, y0), (x1, y1) in pairwise(corners)]
    return {
        f"{folder}/001/slip_surface.csv": f"SlipNum,SlipFOS\n1,994\n2,{factor}\n3,{factor + 1}\n",
        f"{folder}/001/column_2.csv": "\n".join(["XLeft,YBackBotLeft,XRight,YBackBotRight,CohesiveStrength", *columns]),
    }


def sli_text(
    soil="type: 0 c: 8 phi: 25",
    support="type: 1 fa: 0 sp: 2 cap: 30",
    name="clay",
    points=(),
    settings=None,
    **sections,
):
    """The vertices 7 to 9 are those of the table, and any `points` follow them."""
    settings = {"version": "6.005", "units": "metric", "water": "hu", "gammaw": 10, "direction": "left to right"} | (
        settings or {}
    )
    own = {
        "model_description": [f"{key}: {each}" for key, each in settings.items()],
        "material_types": [f"soil1 = water: 1 wtable: 1 uw: 20 hutype: 0 {soil}"],
        "anchor_types": [f"anchor1 = {support}"],
        "vertices": [f"{n} x: {x}  y: {y}" for n, (x, y) in enumerate([*SLOPE, *TABLE, *points], 1)],
        "cells": [f"{n}  vertices: [1,{n},{n + 1}] material: soil1" for n in range(2, 6)],
        "water_table": ["vertices: [7,8,9]"],
        **sections,
        "material_properties": [f"{name}    red: 1  green: 2  blue: 3 hatch: 0", "tie    red: 0  green: 0  blue: 0"],
    }
    return "".join(
        f"{key.replace('_', ' ')}:\r\n" + "".join(f"  {line}\r\n" for line in lines) + "\r\n"
        for key, lines in own.items()
    )


def written(folder, content):
    """Under the name that its format has."""
    if isinstance(content, str):
        path, content = folder / "slope.sli", content.encode()
    else:
        kind = "stix" if "soils.json" in content else "gsz" if "slope.xml" in content else "slim"
        path, content = folder / f"slope.{kind}", zipped(content)
    path.write_bytes(content)
    return path


def found_at(problem, *point):
    """The cohesion and the pore pressure."""
    section = build_section(problem)
    local = section.frame.to_local(np.array([point], dtype=float))
    return (
        section.soils.at(shapely.STRtree(section.zones).nearest(shapely.points(local)), local)[0] * section.frame.stress
    )


def level(y):
    return [(0, y), (30, y)]
