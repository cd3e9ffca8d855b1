"""A small sample of each network format, as {file name: text}."""

import json

from netwright.formats import Mapping, read_files
from tests.support.faults import refusal

WAREHOUSES = {"depots.txt": " 2 3\n 50 700.\n 40 0.\n 10\n 20.0\n 35.0\n 4\n 12 6\n 25\n 50 100\n"}
DIMACS = {"flow.min": "c two ways\np min 4 3\nn 1 7\nn 3 -7\na 1 2 2 9 4\na 2 3 0 -1 1\na 1 3 0 5 2\n"}
SNDLIB = {
    "network.txt": """?SNDlib native format; type: network; version: 1.0
# network ring

META (
  unit = MBITPERSEC
)
NODES (
  Aa ( 4.50 51.20 )
  Bé ( 5.00 50.00 ) () ()
  Cc
)
LINKS (
  L1 ( Aa Bé ) 0.00 0.00 0.50 30.00 ( 40.00 100.00 10.00 35.00 )
  L2 ( Bé Cc ) 15.00 7.00 0.00 20.00 ( 10.00 20.00 )
  L3 ( Aa Cc ) 0.00 0.00 0.00 0.00 ( )
)
DEMANDS (
  D1 ( Aa Cc ) 2 11.00 2
  D2 ( Cc Bé ) 1 3.00 UNLIMITED
)
ADMISSIBLE_PATHS (
  D1 (
    P_0 ( L1 L2 )
  )
)
""",
    "model.txt": """?SNDlib native format; type: model; version: 1.0
LINK_MODEL = UNDIRECTED
NODE_MODEL = NO_NODE_HARDWARE
DEMAND_MODEL = DIRECTED
LINK_CAPACITY_MODEL = MODULAR_LINK_CAPACITIES
ROUTING_MODEL = CONTINUOUS
ADMISSIBLE_PATH_MODEL = ALL_PATHS
HOP_LIMIT_MODEL = IGNORE_HOP_LIMITS
SURVIVABILITY_MODEL = NO_SURVIVABILITY
FIXED_CHARGE_MODEL = NO
OBJECTIVE_MODEL = MINIMIZE_TOTAL_COST
""",
}
TNTP = {
    "town_net.tntp": """<NUMBER OF ZONES> 3
<NUMBER OF NODES> 4
<FIRST THRU NODE> 1
<NUMBER OF LINKS> 4
<END OF METADATA>

~\tInit node\tTerm node\tCapacity (veh/h)\tLength\tFree Flow Time\tB\tPower\tSpeed limit\tToll\tType\t;
\t1\t2\t30\t7\t1\t0.15\t4\t0\t0\t1\t;
\t2\t3\t31\t8\t2\t0.15\t4\t0\t0\t1\t;
\t1\t4\t32\t9\t5\t0.15\t4\t0\t50\t1\t;
\t4\t3\t33\t6\t6\t0.15\t4\t0\t0\t1;
""",
    "town_trips.tntp": """<NUMBER OF ZONES> 3
<TOTAL OD FLOW> 17.5
<END OF METADATA>

Origin 1
  1 : 3.0;  2 : 4.5;  3 : 10.0;
Origin 2
  1 : 0.0;
""",
    "town_node.tntp": "Node\tX\tY\t;\n1\t5000\t100\t;\n2\t6000\t200\t;\n",
}
GMNS = {
    "link.csv": """link_id,name,from_node_id,to_node_id,directed,length,capacity,free_speed,lanes,allowed_uses,toll
10,"High St, east",1,2,1,1500,900,30,2,all,
11,Mill Rd,2,3,false,3000,600,60,1,,2
12,Towpath,1,3,1,100,,,,"walk, bike",
""",
    "node.csv": "node_id,x_coord,y_coord,node_type,zone_id\n1,4.1,50.5,,7.0\n2,4.2,50.6,,\n3,4.3,50.7,,8.0\n",
    "config.csv": "dataset_name,long_length,speed\nTown,meter,kph\n",
    "demand.csv": "o_zone_id,d_zone_id,volume\n7,8,120\n",
}
GRAPHML = {
    "net.graphml": """<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
<key id="s" for="node" attr.name="supply" attr.type="double"/>
<key id="f" for="edge" attr.name="Fixed cost" attr.type="int"><default>9</default></key>
<key id="u" for="edge" attr.name="unit_cost" attr.type="double"/>
<graph edgedefault="undirected">
<node id="Sète"><data key="s">5</data></node>
<node id="Agde"/>
<node id="Albi"><data key="s">-5</data></node>
<edge id="0" source="Sète" target="Agde"><data key="u">1.125</data></edge>
<edge id="0" source="Agde" target="Albi" directed="true"><data key="f">4</data><data key="u">2</data></edge>
</graph>
</graphml>
"""
}


def layer(*features, **members):
    """GeoJSON of (shape, coordinates, properties)."""
    entries = [
        {"type": "Feature", "properties": properties, "geometry": {"type": shape, "coordinates": coordinates}}
        for shape, coordinates, properties in features
    ]
    return json.dumps({"type": "FeatureCollection", "features": entries, **members}, ensure_ascii=False, indent=1)


GEOJSON = {
    "lanes.geojson": layer(
        ("LineString", [[2, 44], [2.5, 44.5], [3, 43]], {"From": "Sète", "To": "Agde", "Unit cost": 2}),
        ("MultiLineString", [[[2, 44], [1, 45]]], {"From": "Agde", "To": "Albi", "Unit cost": 3, "Capacity": 8}),
    ),
    "orders.csv": "Origin,Destination,Demand\nSète,Albi,5\n",
}
SAMPLES = {
    "warehouses": WAREHOUSES,
    "dimacs": DIMACS,
    "sndlib": SNDLIB,
    "tntp": TNTP,
    "gmns": GMNS,
    "graphml": GRAPHML,
    "geojson": GEOJSON,
}


# What the samples of roads are asked.
ANSWERS = {
    "town_net.tntp": {"columns": {"capacity": "capacity"}, "settings": {"toll factor": 0}},
    "link.csv": {"columns": {"capacity": "capacity"}, "settings": {"toll factor": 0, "paths": "closed"}},
}


def read(files, *changes, answered=True, **options):
    """Reads a sample after replacing each (old, new) in it."""
    for name in ANSWERS.keys() & files.keys() if answered else ():
        options["mapping"] = Mapping(**ANSWERS[name]).overridden(**options.get("mapping", {}))
    for old, new in changes:
        assert any(old in text for text in files.values()), old
        files = {name: text.replace(old, new) for name, text in files.items()}
    return read_files(
        [(name, text.encode() if isinstance(text, str) else text) for name, text in files.items()], **options
    )


def asked(files, *changes, **options):
    """The key and the choices of each question."""
    return {question.key: question.choices for question in refusal(read, files, *changes, **options).questions}


def only(files, *names):
    return {name: files[name] for name in names}


def fields(parts, *names):
    return [tuple(getattr(part, name) for name in names) for part in parts]


def told(instance):
    return "\n".join(instance.warnings)
