"""Records what a release promises and stores, for the tests beside this file.

    PYTHONPATH=A_CHECKOUT_OF_THE_RELEASE python tests/released/record.py tests/fixtures/release-COMMIT

Never record over an earlier release's folder: later ones must keep opening it.
"""

import gzip
import json
import sqlite3
import sys
import tempfile
import threading
from contextlib import closing, contextmanager
from http.server import BaseHTTPRequestHandler, HTTPServer
from pathlib import Path

from surface import promised

import netwright
from benchmarks.stack import wait_for
from netwright.cli import main
from netwright.examples import EXAMPLES, load_example
from tests.support.services import Deployment

CHANGES = {
    "name": "Peak",
    "demand_factor": 1.1,
    "close_arcs": ["PAR-LYO"],
    "arcs": {"ROT-ANT": {"capacity": 300}},
    "add_arcs": [{"from": "Paris", "to": "Lyon", "fixed_cost": 9000, "unit_cost": 20}],
}
UNTIDY = {
    "name": "=Zürich, 東京",
    "metadata": {"owner": ["é", 1]},
    "nodes": [{"id": 7, "x": 0, "y": 0}, {"id": "007", "x": 5000, "y": 1, "metadata": {"kind": "depot"}}],
    "arcs": [
        {"from": 7, "to": 7},
        {"from": 7, "to": "007", "fixed_cost": 0.1, "commodity_costs": {"k2": 0.25}, "undirected": True},
        {"from": 7, "to": "007", "fixed_cost": 3, "unit_cost": 1, "capacity": 1.5, "status": "open"},
    ],
    "commodities": [{"origin": 7, "destination": "007", "demand": demand} for demand in (0, 2.5)],
}

PLANNED = {
    "name": "Every field of a plan",
    "nodes": [
        {"id": "mill", "kind": "plant"},
        {"id": "north", "fixed_cost": 50, "unit_cost": 0.5, "capacity": 40, "product_capacity": {"oats": 30}},
        {"id": "south", "fixed_cost": 60, "min_flow": 5, "status": "open"},
        {"id": "town"},
    ],
    "arcs": [
        {"from": "mill", "to": "north", "modules": [{"id": "van", "capacity": 8, "cost": 9, "max_count": 5}]},
        {"from": "mill", "to": "south", "unit_cost": 3, "min_flow": 6, "products": ["rye"], "mode": "rail"},
        {"from": "north", "to": "town", "fixed_cost": 2, "capacity": 10, "undirected": True, "duplex": True},
        {"from": "north", "to": "town", "modules": [{"capacity": 25, "cost": 7}], "max_modules": 1},
        {"from": "south", "to": "town", "unit_cost": 2, "product_costs": {"rye": 1}},
    ],
    "commodities": [
        {"destination": "town", "product": "oats", "demand": 33, "rejection_cost": 20},
        {"destination": "town", "product": "rye", "demand": 9},
    ],
    "sources": [
        {"node": "mill", "product": "oats", "unit_cost": 1},
        {"node": "mill", "product": "rye", "capacity": 20},
    ],
    "limits": [{"id": "depots", "nodes": ["north", "south"], "min_open": 1, "max_open": 2, "max_fixed_cost": 200}],
}
# Tables, and the options with which `inspect --save-mapping` reads them. Between them they use every option.
MAPPED = {
    "corrected": (
        {
            "Sheet1.csv": "Start;Ende;km;Bau;Satz;Last\nКиев;Liège;75;1.200;1,5;30000\nLiege;Gent;20;300;2;\n",
            "Sheet2.csv": "Year;origin;destination;Load\n2030;Киев;Gent;7\n2031;Киев;Gent;9\n2031;Gent;Liege;4\n",
            "notes.csv": "from;to;cost\nx;y;1\n",
        },
        "--table Sheet1=arcs --table Sheet2=commodities --table notes=ignore --column Start=from --column Ende=to "
        "--column km=length --column Bau=fixed_cost --column Satz=unit_cost --column Last=capacity "
        "--column Load=demand --unit Last=kg --unit Load=pallet --unit pallet=500kg --value Liège=Liege "
        "--only Year=2031 --default undirected=yes --decimal comma --encoding utf-8 --hidden-rows skip",
    ),
    "tiers": (
        {
            "Plants.csv": "Plant,Capacity (t)\nLens,90\nMetz,60\n",
            "Warehouses.csv": "Warehouse,Fixed cost,Capacity (t),Manager\nReims,500,100,A\nDijon,400,80,B\n",
            "Customers.csv": "Customer,Oats,Rye\nParis,30,10\nLyon,20,15\n",
            "Inbound.csv": "From,To,Distance (km)\nLens,Reims,170\nMetz,Reims,190\nMetz,Dijon,270\n",
            "Outbound.csv": ",Paris,Lyon\nReims,14,48\nDijon,31,19\n",
        },
        "--column Oats=demand:oats --column Rye=demand:rye --setting max_warehouses=1 "
        "--setting cost_per_unit_per_km=0.1",
    ),
    "guessed": (
        {
            "lanes.csv": "Origin,Destination,Cost,Setup cost,Transit (days)\nA,B,2,100,1\nB,C,3,80,2\nA,C,9,10,1\n",
            "orders.csv": "From,To,Volume,Deadline (hours)\nA,C,12,72\nA,B,5,24\n",
        },
        "",
    ),
}


def record_files(folder, instances):
    for name, data in instances.items():
        instance = netwright.Instance.model_validate(data)
        solution = netwright.solve(instance, threads=1)
        for extension in ("json.gz", "zip", "xlsx"):
            netwright.write(instance, folder / f"{name}.{extension}")
        for extension in ("json.gz", "zip"):
            netwright.write_solution(instance, solution, folder / f"{name}-solution.{extension}")


def record_mappings(folder):
    for name, (tables, options) in MAPPED.items():
        (folder / name).mkdir(parents=True)
        for file, text in tables.items():
            (folder / name / file).write_text(text, encoding="utf-8")
        record_mapping(folder / name, options.split())
    assert main(["template", "--example", "distribution", "-o", str(folder / "template.xlsx")]) == 0
    record_mapping(folder / "template.xlsx", [])


def record_mapping(tables, options):
    saved = tables.with_suffix(".mapping.json")
    assert main(["inspect", str(tables), *options, "--save-mapping", str(saved)]) == 0
    netwright.write(netwright.read(tables, mapping=saved), tables.with_suffix(".json.gz"))


class BusyReceiver(BaseHTTPRequestHandler):
    def do_POST(self):
        self.send_error(503)


@contextmanager
def busy_receiver():
    with HTTPServer(("127.0.0.1", 0), BusyReceiver) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        yield f"http://127.0.0.1:{server.server_port}/hook"
        server.shutdown()


def fill(api, instances):
    """Jobs in each ended state, a scenario, sweeps and a callback that is still due. Gives the paths that show them."""
    jobs = {name: api.solved(api.upload(data)) for name, data in instances.items()}
    base = jobs["europe"]
    scenario = api.expect(201, "POST", f"/instances/{base['instance_id']}/scenarios", json=CHANGES)["id"]
    other = api.solved(scenario, warm_start_from_parent=True)
    api.solved(UNTIDY, algorithm="mip", parameters={"lp_engine": "highs"}, design=["a2", "a3"])
    api.stop(api.submit(base["instance_id"], time_limit=3600, gap=0, seed=3))
    sweeps = [
        api.sweep(jobs["planned"]["instance_id"], name="Growth", vary={"demand_factor": [0.9, 1.2, 5]}),
        api.sweep(jobs["planned"]["instance_id"], close_each="site"),
    ]
    with busy_receiver() as url:
        called = api.solved(callback_url=url)["id"]
        wait_for(lambda: api.job(called)["callback"]["deliveries"][0]["error"], "a callback's first attempt")

    paths = ["/instances", "/jobs", "/sweeps", "/callbacks/secret", f"/jobs/{base['id']}/compare/{other['id']}"]
    paths += [f"/sweeps/{sweep['id']}" for sweep in sweeps]
    for job in api.get("/jobs").json()["items"]:
        paths += [f"/instances/{job['instance_id']}{part}" for part in ("", "/data")]
        paths += [f"/jobs/{job['id']}{part}" for part in ("", "/events", "/solution")]
    return paths


def record_service(folder, instances):
    """A database, what the API said of all that it holds, and what the manual promises."""
    settings = {"warm_up": False, "callback_hosts": "127.0.0.1", "callback_retry_seconds": 3600}
    with tempfile.TemporaryDirectory() as scratch, closing(Deployment(Path(scratch), **settings)) as deployment:
        api = deployment.workspace("planning")
        answers = {path: answer.json() for path in fill(api, instances) if (answer := api.get(path)).is_success}
        promises = promised(Path(netwright.__file__).parents[1], api.get(f"{api.url}/openapi.json").json())
        deployment.server.stop()
        with closing(sqlite3.connect(deployment.database.engine.url.database)) as connection:
            dump = "\n".join(connection.iterdump())
    (folder / "promised.txt").write_text("".join(f"{line}\n" for line in sorted(promises)))
    (folder / "database.sql.gz").write_bytes(gzip.compress(dump.encode(), mtime=0))
    said = json.dumps({"key": api.key, "answers": answers})
    (folder / "answers.json.gz").write_bytes(gzip.compress(said.encode(), mtime=0))


if __name__ == "__main__":
    target = Path(sys.argv[1])
    target.mkdir()
    (target / "changes.json").write_text(json.dumps(CHANGES) + "\n")
    chosen = {name: load_example(name).model_dump(mode="json") for name in EXAMPLES}
    chosen |= {"untidy": UNTIDY, "planned": PLANNED}
    record_mappings(target / "mappings")
    record_files(target, chosen)
    record_service(target, chosen)
