"""The manifest: what a set of results was computed from, with what, and on what."""

import json
import os
import platform
import re
import warnings
from importlib import metadata
from pathlib import Path
from typing import Any

from lefs import __version__
from lefs.model import InputError
from lefs.store.files import write_whole
from lefs.study.protocol import Study, objective_of
from lefs.study.running import old_digests as _old_digests

FORMAT_VERSION = 4
FIRST_WITH_CPU_TIME = 4
FIRST_WITH_REACH = 4  # the first version whose digests cover all that the user's code reaches
_DIGEST = re.compile(r"\b(source|code) [0-9a-f]{8,}")


def _processor() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text(encoding="utf-8").splitlines() if info.exists() else []
    names = (line.split(":")[1].strip() for line in lines if line.startswith("model name"))
    return next(names, platform.processor() or platform.machine())


def packages() -> dict[str, str]:
    """Return the versions of the packages that do the arithmetic."""
    return {name: metadata.version(name) for name in ("numpy", "numba", "scipy", "highspy")}


def write_manifest(path: Path, settings: dict[str, Any], **more: Any) -> None:
    """Store `settings` with the format version, package versions and hardware."""
    manifest = {
        "format_version": FORMAT_VERSION,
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


def _runs_alike(stored: dict[str, Any], asked: dict[str, Any], study: Study, name: str) -> bool:
    """Whether a shop is the stored one, but for fields that no run uses and that it may lack."""
    if stored["digest"] == asked["digest"]:
        return True
    shop = next(each for each in study.instances if each.name == name)
    unused = {"due", "weights"} - study.objective.uses
    if shop.setups is None and not (shop.law.restarts or shop.law.counts_pieces):
        unused.add("groups")
    added = unused - set(stored.get("fields", ()))
    return bool(stored["digest"] == shop.replace(**dict.fromkeys(added)).digest)


def _is_edited(name: str, there: str | None, here: str | None, same_python: bool) -> bool:
    """Compare two texts with digests in them. Bytecode compares only with the same Python's."""
    if there is None or here is None or there == here:
        return False
    kinds = [_DIGEST.findall(text) for text in (there, here)]
    are_comparable = kinds[0] == kinds[1] and (same_python or "code" not in kinds[0])
    if are_comparable or _DIGEST.sub("", there) != _DIGEST.sub("", here):
        return True
    warnings.warn(
        f"this study began under another Python, or without the source of {name}, so its code "
        "can be compared only by the results that it gives",
        stacklevel=2,
    )
    return False


def _as_stored(manifest: dict[str, Any], study: Study) -> dict[str, Any]:
    """Return the study's settings as a manifest of this one's version would hold them."""
    settings = study._settings()
    if manifest["format_version"] < FIRST_WITH_REACH:
        for label, method in study.methods.items():
            stored = manifest["settings"]["methods"].get(label, "")
            settings["methods"][label] = _old_digests.of_method(method, stored)
        for shop in study.instances:
            settings["instances"][shop.name]["law"] = _old_digests.of_law(shop.law)
    return settings


def differences(manifest: dict[str, Any], study: Study) -> list[str]:
    """Say how a study differs from the one in a manifest."""
    stored, asked = manifest["settings"], _as_stored(manifest, study)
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
    elif _is_edited(
        "the objective", stored.get("objective_code"), asked.get("objective_code"), same_python
    ):
        found.append(f"the objective {objective_of(asked)} has been edited")
    for kind in ("method", "instance"):
        there, here = stored[f"{kind}s"], asked[f"{kind}s"]
        for name in there | here:
            if name not in there or name not in here:
                found.append(f"{kind} {name} is only {'here' if name in here else 'there'}")
            elif kind == "method":
                if _is_edited(name, there[name], here[name], same_python):
                    found.append(f"method {name} is {there[name]} there and {here[name]} here")
            elif _is_edited("a law", there[name].get("law"), here[name].get("law"), same_python):
                found.append(f"the law of instance {name} has been edited")
            elif not _runs_alike(there[name], here[name], study, name):
                fields = dict.fromkeys(there[name].get("fields", []) + here[name].get("fields", []))
                *some, last = "times", "labels", "learning", *fields
                found.append(f"instance {name} has other {', '.join(some)} or {last}")
    if not found and stored.get("objective_probe") != asked.get("objective_probe"):
        found.append(f"the objective {objective_of(asked)} gives other values there")
    return found
