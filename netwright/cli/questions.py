"""The reader's questions: put to the user in a terminal, and otherwise listed with the flags that answer them."""

import shlex
import sys
from collections.abc import Iterator
from pathlib import Path

from netwright.cli.console import printable, tell
from netwright.cli.files import ASSIGNMENTS
from netwright.errors import Fault, InputError
from netwright.formats import Mapping, inspect, read
from netwright.formats.questions import LEAVE_OUT_REST, Answer, Question, Unanswered
from netwright.model.instance import Instance

_FLAGS = {part: name for name, (part, _, _) in ASSIGNMENTS.items()}
_MOST_FLAGGED, _MOST_OFFERED = 4, 12


def read_asking(files: list[str], routing: str | None, mapping: Mapping, mapping_file: str | None) -> Instance:
    """An answer may lead to another question, so the files are read until none is left."""
    given = mapping
    may_ask = bool(sys.stdin and sys.stdin.isatty() and sys.stderr.isatty())
    while True:
        try:
            instance = read(files, routing=routing, mapping=mapping)
            break
        except Unanswered as stop:
            if may_ask:
                answered, may_ask = _answered(stop.questions, mapping)
                if answered != mapping:
                    mapping = answered
                    continue
            error = InputError(with_flags(stop.questions, stop.others))
        except InputError as other:
            error = other
        # What was answered so far need not be typed again once the files are mended.
        if mapping != given:
            tell("The files cannot be read yet.")
            _offer_to_save(mapping, mapping_file)
        raise error
    if mapping != given:
        # The account names each thing that was left out, so that anything new in later files is asked about.
        _offer_to_save(inspect(files, routing=routing, mapping=mapping).mapping, mapping_file)
    return instance


def with_flags(questions: list[Question], others: list[Fault]) -> Iterator[Fault]:
    yield from others
    for question in questions:
        ways = (f"{_flags(each)} ({each.label})" for each in question.answers[:_MOST_FLAGGED])
        yield question.fault(f"Answer with {', or '.join(ways)}")
    if any(question.can_leave_out for question in questions):
        yield Fault(f"to leave out all that was not understood, give {_flags(LEAVE_OUT_REST)}")


def save_mapping(mapping: Mapping, file: str) -> None:
    Path(file).write_text(mapping.model_dump_json(indent=2) + "\n", encoding="utf-8")
    tell(f"Wrote {file}. Give it as --mapping {shlex.quote(file)}.")


def _flags(answer: Answer) -> str:
    flags = []
    for option, key, value in answer.entries():
        flag = "--" + _FLAGS.get(option, option.replace("_", "-"))
        text = str(value) if key is None else f"{key}={value}"
        # argparse would take text that begins with a dash for another flag.
        gap = "=" if text.startswith("-") else " "
        flags.append(flag if key is None and value is True else flag + gap + shlex.quote(text))
    return " ".join(flags)


def _answered(questions: list[Question], mapping: Mapping) -> tuple[Mapping, bool]:
    """The mapping with the user's answers, and whether the user went on to the end."""
    for number, question in enumerate(questions, 1):
        if question.can_leave_out and mapping.leave_out_rest:
            continue
        tell(f"\nQuestion {number} of {len(questions)}. {question.fault('')}")
        offered = {str(place): each for place, each in enumerate(question.answers[:_MOST_OFFERED], 1)}
        if question.can_leave_out:
            offered["all"] = LEAVE_OUT_REST
        for key, each in offered.items():
            tell(f"{key:>5}  {each.label}")
        typed: str | None = "?"
        while typed not in offered:
            typed = _typed("Your answer, or q to stop [1]: ", "1")
            if typed in (None, "q"):
                return mapping, False
        chosen = offered[typed]
        while chosen.fill_in:
            typed = _typed(f"{chosen.label}, as in {next(chosen.entries())[2]}: ", "")
            if typed is None:
                return mapping, False
            chosen = chosen.filled(typed) if typed else chosen
        mapping = mapping.overridden(**chosen.mapping)
    return mapping, True


def _offer_to_save(mapping: Mapping, given: str | None) -> None:
    while file := _typed("\nTo keep your answers, name a file such as mapping.json, or else press Enter: ", ""):
        if file.lower() in ("n", "no"):
            return
        file = "mapping.json" if file.lower() in ("y", "yes") else file
        if file != given and Path(file).exists():
            tell(f"{file} exists already.")
            continue
        try:
            return save_mapping(mapping, file)
        except OSError as error:
            tell(f"{file} cannot be written: {error.strerror}.")


def _typed(prompt: str, default: str) -> str | None:
    """None at the end of the input. `input` would put the prompt among the results, on standard output."""
    print(printable(prompt), end="", file=sys.stderr, flush=True)
    line = sys.stdin.readline()
    return (line.strip() or default) if line else None
