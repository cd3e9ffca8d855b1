"""What a program can name: imports, arguments, fields, commands, flags, settings and routes, one a line."""

import inspect
import io
import re
from contextlib import redirect_stdout, suppress

from pydantic import BaseModel

import netwright
from app.settings import Settings
from netwright.cli import main

_DEVELOPERS_PAGES = ("architecture", "benchmarks")


def offered(openapi):
    python = [_of_object(f"netwright.{name}", getattr(netwright, name)) for name in netwright.__all__]
    settings = {f"NETWRIGHT_{name.upper()}" for name in Settings.model_fields}
    return settings.union(*python, _of_command([]), _of_algorithms(), _of_routes(openapi))


def promised(checkout, openapi):
    """Those of the lines whose every name stands in the code of the checkout's user docs."""
    pages = [checkout / "README.md", *(checkout / "docs").rglob("*.md")]
    manual = "\n".join(page.read_text() for page in pages if page.stem not in _DEVELOPERS_PAGES)
    shown = _names(" ".join(re.findall(r"```.*?```|`[^`]+`", manual, re.DOTALL)))
    return {line for line in offered(openapi) if _names(line) <= shown}


def _names(text):
    return set(re.findall(r"[\w-]+", text.replace("NETWRIGHT_", "")))


def _of_object(name, value):
    yield name
    if not inspect.isclass(value):
        yield from _of_function(name, value)
        return
    if issubclass(value, BaseModel):
        yield from (f"{name}.{attribute}" for attribute in value.model_fields)
    elif inspect.isfunction(value.__init__):
        yield from _of_function(name, value.__init__)
    for attribute in dir(value):
        if not attribute.startswith("_") and not hasattr(BaseModel, attribute) and not hasattr(Exception, attribute):
            member = inspect.getattr_static(value, attribute)
            yield f"{name}.{attribute}"
            if inspect.isfunction(member):
                yield from _of_function(f"{name}.{attribute}", member)


def _of_function(name, function):
    """The manual gives required arguments by position, and the programs in test_release.py hold those."""
    for parameter in inspect.signature(function).parameters.values():
        if parameter.default is not parameter.empty:
            yield f"{name}({parameter.name}=)"


def _printed(arguments):
    with redirect_stdout(io.StringIO()) as output, suppress(SystemExit):
        main(arguments)
    return output.getvalue()


def _of_command(words):
    text, name = _printed([*words, "--help"]), " ".join(["netwright", *words])
    yield name
    for line in re.findall(r"^  (-\S.*?)(?:  |$)", text, re.MULTILINE):
        for flag in re.findall(r"(?<!\S)-[\w-]+", line):
            yield f"{name} {flag}"
            for choices in re.findall(r"\{(.*?)\}", line):
                yield from (f"{name} {flag} {choice}" for choice in choices.split(","))
    for command in re.findall(r"^    ([a-z_]+)(?:  |$)", text, re.MULTILINE):
        yield from _of_command([*words, command])


def _of_algorithms():
    for section in _printed(["algorithms"]).strip().split("\n\n"):
        name = f"--algorithm {section.partition(':')[0]}"
        yield name
        yield from (f"{name} --set {parameter}" for parameter in re.findall(r"^  --set (\w+)=", section, re.MULTILINE))


def _of_routes(openapi):
    for path, methods in openapi["paths"].items():
        for method, operation in methods.items():
            route = f"{method.upper()} {re.sub(r'{.*?}', '{id}', path)}"
            yield route
            yield from (f"{route}?{each['name']}" for each in operation.get("parameters", ()) if each["in"] == "query")
