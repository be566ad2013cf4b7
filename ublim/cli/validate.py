"""`ublim validate`."""

import sys
from pathlib import Path

from ublim.base.folders import check_folder
from ublim.cli.console import say
from ublim.errors import InputError, UblimError
from ublim.validation.checks import all_rows
from ublim.validation.page import HEADINGS, cells, is_notable, write_page
from ublim.validation.rows import Row
from ublim.validation.slopes import TOPIC, SlopeRow, slope_rows

_LINE = "{:42} {:>9} {:>11}  {:22} {}"


def run(full: bool, folder: Path | None, slopes: bool = False) -> int:
    """Print each row as it is done. Gives the exit status."""
    rows: list[Row] = []
    of_slopes: list[SlopeRow] = []
    try:
        if folder is not None:
            check_folder(folder)
        for row in all_rows(full):
            if not rows or row.topic != rows[-1].topic:
                say("\n" + _LINE.format(row.topic, *HEADINGS[1:]), sys.stdout)
            rows.append(row)
            if is_notable(row):
                say(_LINE.format(*cells(row)), sys.stdout)
        for each in slope_rows() if slopes else ():
            if not of_slopes:
                say(f"\n{TOPIC}", sys.stdout)
            of_slopes.append(each)
            say("{:60} {:15} {:50} {}".format(*each.cells), sys.stdout)
    except UblimError as error:
        say(f"Error: {error}", sys.stderr)
        return 2 if isinstance(error, InputError) else 1
    held, unlisted = sum(row.holds for row in rows), sum(not is_notable(row) for row in rows)
    say(f"\n{held} of {len(rows)} hold, with the {unlisted} entries of Table 2 that are not listed.", sys.stdout)
    if folder is not None:
        write_page(rows, folder, of_slopes)
    return int(held < len(rows))
