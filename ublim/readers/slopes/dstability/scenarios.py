"""A model for the last stage of each scenario, and for each set of parameters that it was calculated with."""

import re
from dataclasses import dataclass
from functools import cache, partial

import numpy as np
import shapely

from ublim.readers.slopes.archive import Archive, damaged, opened
from ublim.readers.slopes.dstability.history import History, unknown_in_state
from ublim.readers.slopes.dstability.loads import add_loads, add_reinforcement
from ublim.readers.slopes.dstability.search import add_search_limits
from ublim.readers.slopes.dstability.slices import stored_slices
from ublim.readers.slopes.dstability.soils import add_soils
from ublim.readers.slopes.dstability.stage import LABELS, Stage
from ublim.readers.slopes.entry import Entry, by_key, look_up
from ublim.readers.slopes.model import Contents, Model, Stored, another_format, unknown_version
from ublim.readers.slopes.outlines import areas_of, beyond, level_at
from ublim.readers.slopes.water import OF_A_MESH

_FOLDERS = {
    "GeometryId": "geometries",
    "DecorationsId": "decorations",
    "SoilLayersId": "soillayers",
    "WaternetId": "waternets",
    "WaterMeshId": "watermeshes",
    "StateId": "states",
    "LoadsId": "loads",
    "ReinforcementsId": "reinforcements",
    "CalculationSettingsId": "calculationsettings",
    "ResultId": "results",
}
# They serve the probabilistic calculations, or have made the waternet already.
_IDLE = ("StateCorrelationsId", "WaternetCreatorSettingsId")
_OF_WATER = ("UnitWeightWater", "ReferenceLines", "WaterMeshProperties")
_KINDS = {"Deterministic": "", "Design": " (design values)", "Mean": " (mean values)"}
_METHODS = {"UpliftVan": "Uplift-Van", "Bishop": "Bishop", "Spencer": "Spencer"}


@dataclass(frozen=True, eq=False)
class _File:
    archive: Archive
    program: str

    def member(self, name: str) -> Entry:
        if name not in self.archive.names(name):
            raise damaged(f"it has no member {name!r}")
        return _checked(Entry.of_json(name, self.archive.read(name)))

    def in_folder(self, folder: str) -> list[Entry]:
        """In the order of their numbers."""
        names = self.archive.names(".json", f"{folder}/")
        return [self.member(name) for name in sorted(names, key=lambda name: (len(name), name))]


def read(content: bytes) -> Contents:
    if not (archive := opened(content)) or not archive.names(".json"):
        raise another_format("D-Stability", content)
    written_by = _File(archive, "").member("projectinfo.json").text("ApplicationModified", "")
    file = _File(archive, " ".join(["D-Stability", *re.findall(r"\d{4}\.\d+", written_by)[:1]]))
    soils = by_key(file.member("soils.json").children("Soils"), "Id")
    for each in soils.values():
        each.where = f"the soil {each.text('Name', '')!r}"
    folder = cache(lambda name: by_key(file.in_folder(name), "Id"))

    def document(holder: Entry, key: str) -> Entry:
        return look_up(folder(_FOLDERS[key]), holder.text(key), f"the {key}")

    scenarios = [(each, each.children("Stages"), each.children("Calculations")) for each in file.in_folder("scenarios")]
    # The first format has one line of stages, each with a calculation of its own.
    first = [] if scenarios else file.in_folder("stages")
    scenarios += [(each, first[: index + 1], [each]) for index, each in enumerate(first)]
    found: Contents = []
    for scenario, entries, calculations in scenarios:
        stages = [Stage(each, partial(document, each), soils) for each in entries]
        name = scenario.text("Label", f"scenario {len(found) + 1}")
        runs = [_Run(each, partial(document, each)) for each in calculations]
        for kind in dict.fromkeys(run.kind for run in runs if run.kind in _KINDS) or ["Deterministic"]:
            found.append((name + _KINDS[kind], partial(_model, name + _KINDS[kind], file.program, stages, kind, runs)))
    if not found:
        raise damaged("it has no scenario")
    return found


def _checked(document: Entry) -> Entry:
    if (version := document.text("ContentVersion", "1")) not in ("1", "2"):
        raise unknown_version("D-Stability", version, "a release of 2020 to 2025")
    return document


@dataclass(frozen=True)
class _Run:
    entry: Entry
    document: partial[Entry]

    @property
    def settings(self) -> Entry:
        return self.document("CalculationSettingsId")

    @property
    def kind(self) -> str:
        return self.settings.text("CalculationType", "Deterministic")


def _model(name: str, program: str, stages: list[Stage], kind: str, runs: list[_Run]) -> Model:
    if not stages:
        raise damaged(f"the scenario {name!r} has no stage")
    stage = stages[-1]
    model = Model(name, program, stage.ground)
    if len(stages) > 1:
        model.notes.append(f"This is the last of {len(stages)} stages. Those before it give the clay its yield stress.")
    if kind != "Deterministic":
        values = "the 5% fractile of its lognormal distribution" if kind == "Design" else "its mean"
        model.notes.append(f"Each parameter that is stochastic has {values}, as its calculation asks.")
    _add_water(model, stage)
    add_soils(model, History(stages, kind, model.doubts))
    add_loads(model, stage)
    add_reinforcement(model, stage.document("ReinforcementsId"))
    for run in runs:
        if run.kind not in _KINDS:
            label = run.entry.text("Label", "")
            model.notes.append(f"The calculation {label!r} is of the kind {run.kind!r}, and is left out.")
        elif run.kind == kind and run.entry.has("ResultId"):
            _add_result(model, run)
        if run.kind == kind == "Design" and (factor := run.settings.number("ModelFactorMean", 1)) != 1:
            model.notes.append(f"The model factor of {factor:g} is not applied here.")
    add_search_limits(model, [run.settings for run in runs if run.kind == kind])
    for each in stages:
        model.unknown("a stage", each.entry.unread([*LABELS, *_FOLDERS, *_IDLE]))
        model.unknown("the waternet", each.waternet.unread([*LABELS, *_OF_WATER]))
        model.unknown("the state", list(unknown_in_state(each.document("StateId"))))
        model.unknown("the decorations", each.document("DecorationsId").unread([*LABELS, "Elevations"]))
    return model


def _add_water(model: Model, stage: Stage) -> None:
    if stage.table is None:
        if stage.references:
            model.unresolved.append("It has reference lines but no phreatic line, and is written without water.")
        return
    model.water = {"unit_weight": stage.water_weight, "table": stage.table}
    if stage.mesh is not None:
        model.doubt_water(OF_A_MESH)
    for each in stage.references:
        x = np.append(each.line[:, 0], stage.table[:, 0])
        if each.below is not stage.table and (level_at(each.line, x) > level_at(stage.table, x)).any():
            between = beyond(each.line, model.ground, -1) & beyond(stage.table, model.ground, 1)
            if (above := areas_of(between & model.ground)).area:
                left, _, right, top = above.bounds
                text = "A reference line rises above the phreatic line, where it is given no pore pressure."
                model.doubt_water(text, shapely.box(left, model.ground.bounds[1], right, top))
    if any(
        each.has("TopHeadLineId") != each.has("BottomHeadLineId") for each in stage.waternet.children("ReferenceLines")
    ):
        model.doubt_water("A reference line with a head on one side alone has that head on both.")


def _add_result(model: Model, run: _Run) -> None:
    result, way = run.document("ResultId"), run.settings.text("AnalysisType")
    if not result.has("FactorOfSafety"):
        return
    method = next((name for key, name in _METHODS.items() if way.startswith(key)), way)
    method += ", on a given surface" * (way in _METHODS)
    surface, slices = result.rows("Points", "X", "Z"), stored_slices(result.children("Slices"))
    model.results.append(Stored(method, result.number("FactorOfSafety"), surface, slices))
