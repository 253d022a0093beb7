"""Where the workflow, and the config and data that ship with it, are."""

from crcflow.digests import PACKAGE

# A wheel holds them within the package, and a checkout beside src/.
HOME = PACKAGE / "project" if (PACKAGE / "project").is_dir() else PACKAGE.parents[1]
