"""Many runs of `solve`: sweeps, failure envelopes and random clay, all through `runner.py`."""
