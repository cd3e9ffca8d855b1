"""The example instances: one for each kind of problem."""

from pathlib import Path

from netwright.formats import read
from netwright.formats.writing import check_choice
from netwright.model.instance import Instance

EXAMPLES = {
    "distribution": "Which five of twelve depots should take three products from the plants to 36 cities.",
    "growth": "Which depots to open, enlarge and close over five years, starting from today's three.",
    "resilient": "Depots that still serve every city when any one of them is lost.",
    "europe": "Freight lanes between European cities, with capacities and split routing.",
    "parcels": "Overnight parcel runs in Britain, with a limit on each shipment's transit time.",
    "intermodal": "Rail contracts that each stay on a single path, or go by road at a price.",
    "hazmat": "Roads to allow to tankers, whose drivers take the shortest open path.",
    "heating": "District heating mains from three plants, given as node supplies.",
    "telecom": "Fibre routes and line cards for a backbone, whose duplex links carry their capacity each way.",
    "water": "Which trenches to dig for a town's water, and which size of pipe to lay in each.",
    "alps": "More freight than the Alpine crossings can carry: infeasible, with the reason.",
}


def load_example(name: str) -> Instance:
    check_choice("example", name, tuple(EXAMPLES))
    # A wheel carries the checkout's examples folder inside the package.
    package = Path(__file__).resolve().parent
    folder = package / "example_files"
    return read((folder if folder.is_dir() else package.parent / "examples") / f"{name}.json")
