from ublim.cli.main import app

app(prog_name="ublim")
