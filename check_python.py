"""Stop `make` before it installs, if this Python is known to lack wheels that the book needs.

Any Python 3 must be able to run this file.
"""

import os
import platform
import sys


def refusal(version: tuple, system: str, machine: str) -> str:
    """Say why the book cannot be set up and what to do, or return "" if nothing is known."""
    intel_mac = (system, machine) == ("Darwin", "x86_64")
    newest = 13 if intel_mac else 14
    if (3, 11) <= version <= (3, newest):
        return ""
    lines = [
        f"The book needs Python 3.11 to 3.{newest}{' on an Intel Mac' if intel_mac else ''}, "
        f"and this is {version[0]}.{version[1]}."
    ]
    if version > (3, newest) and intel_mac:
        lines.append("Numba has no wheels for it.")
    elif version > (3, newest):
        lines.append("The pinned NumPy, SciPy, h5py and cvxpy have no wheels for it.")
    lines.append(
        f"Install Python 3.{newest}, and add PYTHON=python3.{newest} to your make command."
    )
    if version == (3, 15) and not intel_mac:
        lines.append("The detectors alone do run on this Python: pip install .")
    return "\n".join(lines)


if __name__ == "__main__":
    reason = refusal(sys.version_info[:2], platform.system(), platform.machine())
    if reason and os.path.realpath(sys.prefix) == os.path.realpath(".venv"):
        reason += "\nFirst delete the folder .venv, which was made with this Python."
    sys.exit(reason or None)
