"""Whether the peer that ships is as strong as another, from the results of both that are stored in one folder.

python -m benchmarks full --data DATA --every 6 --peer only --peer-script PROGRAM
python -m benchmarks full --data DATA --every 6 --peer only
python -m benchmarks.two_peers
"""

import argparse
from pathlib import Path

from benchmarks import summary
from benchmarks.store import stored


def paired(folder: Path) -> dict[str, summary.Result]:
    """By suite and limit, and then all together: the records of the peer that ships, beside the script's."""
    results, every = {}, summary.Result([], {})
    for path in sorted(folder.glob("*-script-*.jsonl")):
        theirs, own = stored(path), stored(path.with_name(path.name.replace("-script-", "-peer-")))
        if both := [own[name] for name in theirs if name in own]:
            results[suite := path.stem.replace("-script-", ", ")] = summary.Result(both, theirs)
            every.records.extend(record | {"name": f"{suite}: {record['name']}"} for record in both)
            every.peers.update({f"{suite}: {name}": record for name, record in theirs.items()})
    return results | {"all": every} if results else {}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("folder", nargs="?", type=Path, default=Path("benchmarks/results"))
    if not (results := paired(folder := parser.parse_args().folder)):
        parser.error(f"{folder} has no instance with a result of both peers")
    print("Below, the peer is the script.", "", *summary.overview(results), sep="\n")
    records, theirs = results["all"]
    at_odds = [record["name"] for record in records if summary.contradictions(record, theirs[record["name"]])]
    print(f"\nOne's design costs less than the other's bound on: {', '.join(at_odds) or 'none'}.")
    return int(bool(at_odds))


if __name__ == "__main__":
    raise SystemExit(main())
