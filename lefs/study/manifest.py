"""The manifest: what a set of results was computed from, with what, and on what."""

import json
import os
import platform
from importlib import metadata
from pathlib import Path
from typing import Any

from lefs import __version__
from lefs.model import InputError
from lefs.store.files import write_whole
from lefs.study.protocol import Study, objective_of

FORMAT_VERSION = 3


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text(encoding="utf-8").splitlines() if info.exists() else []
    names = (line.split(":")[1].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() or platform.machine())


def packages() -> dict[str, str]:
    """Return the versions of the packages that do the arithmetic."""
    return {name: metadata.version(name) for name in ("numpy", "numba", "scipy", "highspy")}


def _version(settings: dict[str, Any]) -> int:
    """Return the oldest version that holds these settings, so that older releases can read it."""
    shops = settings.get("instances")
    shops = shops.values() if isinstance(shops, dict) else ()
    fields = {field for shop in shops for field in shop.get("fields", ())}
    if fields & {"quantities", "fixed"}:
        return 3
    return 2 if fields or "objective" in settings else 1


def write_manifest(path: Path, settings: dict[str, Any], **more: Any) -> None:
    """Store `settings` with the format version, package versions and hardware."""
    manifest = {
        "format_version": _version(settings),
        "packages": {"python": platform.python_version(), "lefs": __version__, **packages()},
        "hardware": {
            "processor": _processor(),
            "cores": os.cpu_count(),
            "system": platform.system(),
        },
        "settings": settings,
        **more,
    }
    write_whole(path, json.dumps(manifest, indent=1, ensure_ascii=False) + "\n")


def read_manifest(path: Path) -> dict[str, Any]:
    """Return a manifest that this release understands."""
    try:
        manifest: dict[str, Any] = json.loads(path.read_text(encoding="utf-8"))
        version = manifest["format_version"]
        known = version in range(1, FORMAT_VERSION + 1)
        whole = not known or "settings" in manifest
    except FileNotFoundError:
        raise InputError(f"{path.parent} is not a study folder: it has no {path.name}") from None
    except (ValueError, KeyError, TypeError):
        whole = False
    if not whole:
        raise InputError(f"{path} is damaged, or is not a manifest of lefs")
    if not known:
        raise InputError(f"{path} has format version {version}; it needs a newer release of lefs")
    return manifest


def _runs_alike(stored: dict[str, Any], study: Study, name: str) -> bool:
    """Whether a shop only has more fields, of no use to any run. An older release left them out."""
    shop = next(each for each in study.instances if each.name == name)
    unused = {"due", "weights"} - study.objective.uses
    if shop.setups is None and not (shop.law.restarts or shop.law.counts_pieces):
        unused.add("groups")
    added = unused - set(stored.get("fields", ()))
    return bool(stored["digest"] == shop.replace(**dict.fromkeys(added)).digest)


def _law_differs(there: dict[str, Any], here: dict[str, Any], same_python: bool) -> bool:
    """Compare a user's laws by source. Bytecode compares only with bytecode of the same Python."""
    if "law" not in there or "law" not in here:
        return False
    by_bytecode = ["code" in each["law"] for each in (there, here)]
    comparable = not any(by_bytecode) or (all(by_bytecode) and same_python)
    return comparable and there["law"] != here["law"]


def differences(manifest: dict[str, Any], study: Study) -> list[str]:
    """Say how a study differs from the one in a manifest."""
    stored, asked = manifest["settings"], study._settings()
    python = manifest.get("packages", {}).get("python", "").split(".")
    same_python = tuple(python[:2]) == platform.python_version_tuple()[:2]
    found = [
        f"{name} is {stored[name]} there and {asked[name]} here"
        for name in ("seed", "runs")
        if stored[name] != asked[name]
    ]
    if objective_of(stored) != objective_of(asked):
        found.append(
            f"the objective is {objective_of(stored)} there and {objective_of(asked)} here"
        )
    elif (
        stored.get("objective_probe") != asked.get("objective_probe")
        and stored["instances"] == asked["instances"]
    ):
        found.append(f"the objective {objective_of(asked)} gives other values there")
    for kind in ("method", "instance"):
        there, here = stored[f"{kind}s"], asked[f"{kind}s"]
        for name in there | here:
            if name not in there or name not in here:
                found.append(f"{kind} {name} is only {'here' if name in here else 'there'}")
            elif kind == "method":
                if not study.methods[name].is_stored_as(there[name], same_python):
                    found.append(f"method {name} is {there[name]} there and {here[name]} here")
            elif _law_differs(there[name], here[name], same_python):
                found.append(f"the law of instance {name} has been edited")
            elif there[name] != here[name] and not _runs_alike(there[name], study, name):
                fields = dict.fromkeys(there[name].get("fields", []) + here[name].get("fields", []))
                *some, last = "times", "labels", "learning", *fields
                found.append(f"instance {name} has other {', '.join(some)} or {last}")
    return found
