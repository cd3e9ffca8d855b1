"""A design to price, from a file."""

from netwright.errors import Fault, InputError
from netwright.formats.json_files import load_json
from netwright.formats.reading import PathName, read_one_file, read_solution
from netwright.formats.text import decode
from netwright.model.solution import Solution


def read_design(path: PathName) -> list[str] | Solution:
    """A solution, a JSON list of arc ids, or a text file with an id on each line."""
    content = read_one_file(path)
    text = decode(str(path), content, []).strip()
    if text.startswith("{"):
        solution = read_solution(path)
        if not solution.has_design:
            raise InputError(Fault(f"holds no design: its status is {solution.status}", file=str(path)))
        return solution
    if text.startswith("["):
        return [str(name) for name in load_json(str(path), content)]
    return [line.strip() for line in text.splitlines() if line.strip()]
