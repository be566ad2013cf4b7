"""`ublim check` and `ublim verify`: looking at a problem or a result without solving."""

import sys
from pathlib import Path

import ublim
from ublim.base.folders import check_folder
from ublim.cli.console import refuse, say
from ublim.errors import InputError, VerificationError
from ublim.notices import of_solves
from ublim.notices.notice import texts
from ublim.report.forces import force_lines
from ublim.report.seepage_words import seepage_lines
from ublim.report.text import UNITS, plain
from ublim.results.seepage import discharge_of
from ublim.section.advice import foreseen
from ublim.section.build import build_section


def check(file: Path, model: str | None, out: Path) -> int:
    try:
        problem = ublim.load(file, model=model)
        check_folder(out)
    except InputError as error:
        return refuse(error)
    from ublim.report.figures import section_figure
    from ublim.report.pictures import as_png

    section, unit = build_section(problem), UNITS[problem.units]["length"]
    width, height = (section.vertices.max(axis=0) - section.vertices.min(axis=0)) * section.frame.length
    lines = [
        f"{file} is sound: {len(problem.regions)} region(s), {width:.6g} {unit} wide and {height:.6g} {unit} high."
    ]
    lines += seepage_lines(problem, discharge_of(problem))
    lines += force_lines(problem, section) + [f"Note: {each}" for each in section.notes]
    ahead = foreseen(problem, section)
    lines += [f"Note: {each}" for each in texts(ahead, "note")]
    lines += [f"Warning: {each}" for each in (*section.warnings, *texts(ahead, "warning"))]
    say("\n".join(map(plain, lines)), sys.stdout)
    out.mkdir(parents=True, exist_ok=True)
    (out / "model.png").write_bytes(as_png(section_figure(problem)))
    say(plain(f"Saved in {out}: model.png"), sys.stdout)
    return 0


def verify(folder: Path) -> int:
    from ublim.report.audit import audit

    try:
        result, unchecked = audit(folder)
    except InputError as error:
        return refuse(error)
    except VerificationError as error:
        say(plain(f"Rejected: {folder}: {error}"), sys.stderr)
        return 1
    own = [each for each in (result, result.overall) if each is not None]
    count = sum(len(each.proofs) for each in own)
    differences = [each for one in own for each in one.notices if each.code == of_solves.reading_differs.__name__]
    if differences:
        say(plain(f"Verified for its stored section only: {folder}, from {count} field(s)."), sys.stdout)
        say(plain(f"Differs: {folder}: {differences[0].text}"), sys.stderr)
        return 1
    say(plain(f"Verified: {folder} proves what it says, from {count} field(s)."), sys.stdout)
    say(result.summary(), sys.stdout)
    bases = {"lower": result.answer.lower_proof, "upper": result.answer.upper_proof}
    if any(bases.values()):
        say(f"Proof: {', '.join(f'{side} bound {basis}' for side, basis in bases.items() if basis)}.", sys.stdout)
    say(plain(f"Not checked: {'; '.join(unchecked)}."), sys.stdout)
    return 0
