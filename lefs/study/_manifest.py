"""The manifest: what a set of results was computed from, with what, and on what."""

import json
import os
import platform
from importlib import metadata
from pathlib import Path
from typing import Any

from lefs import __version__
from lefs.io._files import write_whole

FORMAT_VERSION = 1


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = (line.split(":")[1].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() or platform.machine())


def write_manifest(path: Path, settings: dict[str, Any]) -> None:
    """Store `settings` with the format version, package versions and hardware."""
    packages = {name: metadata.version(name) for name in ("numpy", "numba", "scipy", "highspy")}
    manifest = {
        "format_version": FORMAT_VERSION,
        "packages": {"python": platform.python_version(), "lefs": __version__, **packages},
        "hardware": {
            "processor": _processor(),
            "cores": os.cpu_count(),
            "system": platform.system(),
        },
        "settings": settings,
    }
    write_whole(path, json.dumps(manifest, indent=1, ensure_ascii=False) + "\n")


def read_settings(path: Path) -> dict[str, Any]:
    """Return a manifest's settings."""
    try:
        manifest = json.loads(path.read_text(encoding="utf-8"))
        version = manifest["format_version"]
        settings: dict[str, Any] = manifest["settings"] if version == FORMAT_VERSION else {}
    except FileNotFoundError:
        raise ValueError(f"{path.parent} is not a study folder: it has no {path.name}") from None
    except (ValueError, KeyError, TypeError):
        raise ValueError(f"{path} is damaged, or is not a manifest of lefs") from None
    if version != FORMAT_VERSION:
        raise ValueError(f"{path} has format version {version}; it needs a newer release of lefs")
    return settings


def differences(stored: dict[str, Any], asked: dict[str, Any]) -> list[str]:
    """Say how two studies' settings differ."""
    found = [
        f"{name} is {stored[name]} there and {asked[name]} here"
        for name in ("seed", "runs")
        if stored[name] != asked[name]
    ]
    for kind in ("method", "instance"):
        there, here = stored[f"{kind}s"], asked[f"{kind}s"]
        for name in there | here:
            if name not in there or name not in here:
                found.append(f"{kind} {name} is only {'here' if name in here else 'there'}")
            elif there[name] != here[name] and kind == "method":
                found.append(f"method {name} is {there[name]} there and {here[name]} here")
            elif there[name] != here[name]:
                found.append(f"instance {name} has other times, labels or learning")
    return found
