"""The system libraries that gmsh needs on Linux. Standard library only: set-up reads this before any install."""

import shutil

_INSTALL = {
    "apt-get": "apt-get install -y libglu1-mesa libgl1 libxrender1 libxcursor1 libxfixes3 libxext6 libxft2"
    " libfontconfig1 libxinerama1 libx11-6 libgomp1",
    "dnf": "dnf install -y mesa-libGLU mesa-libGL libXrender libXcursor libXfixes libXext libXft"
    " fontconfig libXinerama libX11 libgomp",
}


def install_commands() -> list[str]:
    """The commands, to be run as root, that install them here. Debian's, if the package manager is unknown."""
    manager = next((name for name in _INSTALL if shutil.which(name)), "apt-get")
    return ["apt-get update", _INSTALL[manager]] if manager == "apt-get" else [_INSTALL[manager]]


def advice() -> str:
    commands = " && ".join(f"sudo {command}" for command in install_commands())
    return f"gmsh needs system libraries that are missing here. Install them with:\n    {commands}"
