"""Describe the interface of whichever sexratio is first on the path, as JSON."""

import dataclasses
import inspect
import json
import pkgutil
import re
from importlib import import_module

import sexratio


def arguments(function):
    return [
        (each.name, each.kind.name, re.sub(r" at 0x\w+", "", repr(each.default)))
        for each in inspect.signature(function).parameters.values()
    ]


def describe(thing):
    """Return the arguments of a function, or of a class and each of its members."""
    if not inspect.isclass(thing):
        return {"": arguments(thing) if inspect.isfunction(thing) else []}
    if issubclass(thing, BaseException):
        return {base.__name__: [] for base in thing.__mro__}
    fields = dataclasses.fields(thing) if dataclasses.is_dataclass(thing) else []
    members = {each.name: [] for each in fields} | {"": arguments(thing)}
    for name, member in inspect.getmembers(thing):
        members[name] = arguments(member) if inspect.isfunction(member) else []
    return {name: found for name, found in members.items() if name[:1] != "_"}


def is_public(module, name, thing):
    if module is sexratio:
        return name in sexratio.__all__
    if name in sexratio.__all__:
        return getattr(thing, "__module__", "") == module.__name__ or name.isupper()
    ours = getattr(thing, "__module__", "") == module.__name__ or name.isupper()
    return ours and name[0] != "_" and module.__name__.startswith("sexratio.book.")


def surface():
    found = pkgutil.walk_packages(sexratio.__path__, "sexratio.")
    return {
        module.__name__: {
            name: describe(thing)
            for name, thing in vars(module).items()
            if is_public(module, name, thing)
        }
        for module in [sexratio, *(import_module(each.name) for each in found)]
    }


if __name__ == "__main__":
    print(json.dumps({"file": sexratio.__file__, "modules": surface()}))
