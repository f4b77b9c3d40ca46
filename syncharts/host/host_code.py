"""Loading host code for models, from Python or C files."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from syncharts.files.decoding import FilePath
from syncharts.host.python_files import run_python_files
from syncharts.translator.support.usage_errors import UsageError

if TYPE_CHECKING:
    from syncharts.driver.loading import Loaded
    from syncharts.translator.data.engine_protocol import Host

# The host's objects by name, or the file or files that define them.
HostCode = Mapping[str, Any] | FilePath | Iterable[FilePath]

_C = (".c", ".h")
_OTHER_LANGUAGES = (".cc", ".cpp", ".cxx", ".hpp", ".js", ".o", ".a", ".so", ".dll")


def load_host(host: HostCode | None, *models: Loaded) -> Host | None:
    """The host objects by name, or None if no file is given. C is compiled for what the `models` use of it.

    Raises ModelError if the code is wrong or lacks something.
    """
    if host is None or isinstance(host, Mapping):
        return host
    given = [host] if isinstance(host, (str, os.PathLike)) else host
    paths = list({os.path.abspath(path): os.fspath(path) for path in given}.values())
    for path in paths:
        if path.lower().endswith(_OTHER_LANGUAGES):
            raise UsageError(f"host code is Python (.py) or C (.c, .h), and '{path}' is neither")
    in_c = [path for path in paths if path.lower().endswith(_C)]
    if not paths:
        return None
    if not in_c:
        # Once this is imported, the command line runs shutdown.py before it exits.
        return run_python_files(paths)
    if len(in_c) < len(paths):
        raise UsageError("host code is either all Python or all C")
    from syncharts.host.c_host import CHost  # it loads the C back end

    return CHost(paths, models)
