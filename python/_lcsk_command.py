"""The `lcsk` command that pip installs. It lies outside the package, whose import would slow every start."""

import os
import sys


def main() -> None:
    folder = os.path.join(os.path.dirname(os.path.abspath(__file__)), "lcsk", "bin")
    # Without /proc, as in a chroot, this is how the loader finds the wheel's libraries.
    os.environ["LD_ORIGIN_PATH"] = folder
    os.execv(os.path.join(folder, "lcsk"), ["lcsk", *sys.argv[1:]])
