"""Small tables written on one line each: a bar ends a row, and a comma a cell."""

import io

import openpyxl

import netwright
from netwright.formats import read_files

LANES = "From,To,Fixed cost,Unit cost,Capacity|Oslo,Bern,100,1,15|Oslo,Graz,30,2,40|Graz,Bern,50,3,40"
ORDERS = "Origin,Destination,Demand|Oslo,Bern,20"
# The direct lane is too small, and the way round alone costs 80 + 20 * 5.
COST = 180

# Each layout's cost, worked out by hand, and its tables.
DEPOTS = "Depot,Fixed cost,Capacity|North,100,50|South,300,50"
SHOPS = "Shop,Demand|Ayr,10|Bath,20"
RATES = "Depot,Shop,Cost per unit|North,Ayr,1|North,Bath,5|South,Ayr,6|South,Bath,1"
MATRIX = ",Ayr,Bath|North,1,5|South,6,1"
LAYOUTS = {
    "three tables": (210, {"depots": DEPOTS, "shops": SHOPS, "rates": RATES}),
    "nameless sheets": (210, {"Sheet1": DEPOTS, "Sheet2": SHOPS, "Sheet3": RATES}),
    "a matrix": (210, {"depots": DEPOTS, "shops": SHOPS, "freight": MATRIX}),
    "a turned matrix": (210, {"depots": DEPOTS, "shops": SHOPS, "freight": "Shop,North,South|Ayr,1,6|Bath,5,1"}),
    "a matrix with edges": (30, {"Sheet1": ",Ayr,Bath,Supply|North,1,5,50|South,6,1,50|Demand,10,20,"}),
    "a matrix with sites at its edge": (
        210,
        {"Freight": "Region,Ayr,Bath,Fixed cost,Capacity|North,1,5,100,50|South,6,1,300,50|Demand,10,20,,"},
    ),
    "a table for each fact": (
        210,
        {
            "fixed_costs": "warehouse,cost|North,100|South,300",
            "capacities": "warehouse,capacity|North,50|South,50",
            "demand": "customer,quantity|Ayr,10|Bath,20",
            "shipping_costs": MATRIX,
        },
    ),
    "one flat table": (
        210,
        {
            "data": "Depot,Shop,Unit cost,Demand,Fixed cost|N,Ayr,1,10,100|N,Bath,5,20,100"
            "|S,Ayr,6,10,300|S,Bath,1,20,300"
        },
    ),
    "tables under one another": (210, {"Model": f"{DEPOTS}||{SHOPS}||{RATES}"}),
    "a spreadsheet solver's sheet": (
        30,
        {"Model": f"Unit cost{MATRIX}||Shipments,Ayr,Bath,Supply|North,0,0,50|South,0,0,50|Demand,10,20,"},
    ),
    "the same numbers in two tiers": (
        210,
        {
            "facilities": "id,opening_cost,capacity|1,100,50|2,300,50",
            "customers": "id,demand|1,10|2,20",
            "costs": "facility,customer,unit_cost|1,1,1|1,2,5|2,1,6|2,2,1",
        },
    ),
    "a setting that limits the sites": (
        430,
        {"depots": DEPOTS, "shops": SHOPS, "rates": RATES, "settings": "Setting,Value|Minimum number of depots,2"},
    ),
    "inbound and outbound": (
        220,
        {
            "Plants": "Plant,Capacity,Production cost|Mill,100,2",
            "DCs": "DC,Fixed cost,Capacity,Handling|D1,50,100,1|D2,20,100,3",
            "Customers": SHOPS,
            "Inbound": "Plant,D1,D2|Mill,1,2",
            "Outbound": "Customer,D1,D2|Ayr,1,1|Bath,2,1",
        },
    ),
    "two legs": (
        50,
        {
            "origins": "Origin,Available|Mill,30",
            "hubs": "Hub,Opening cost,Max throughput|H1,10,100|H2,5,10",
            "destinations": "Destination,Required|Ayr,20",
            "first_leg": "Origin,Hub,Rate|Mill,H1,1|Mill,H2,1",
            "second_leg": "Hub,Destination,Rate|H1,Ayr,1|H2,Ayr,1",
        },
    ),
    "a column of kinds": (
        80,
        {
            "locations": "Name,Type,Demand,Capacity,Fixed cost|P,Plant,,100,|D1,DC,,50,10|D2,DC,,50,20|C,Customer,30,,",
            "lanes": "Origin,Destination,Cost per unit|P,D1,1|P,D2,1|D1,C,3|D2,C,1",
        },
    ),
    "products across": (
        22,
        {
            "Plants": "Plant,Capacity|P1,100|P2,100",
            "Demand": "Customer,Product A,Product B|Ayr,10,5|Bath,,7",
            "Rates": "From,To,Rate ($/unit)|P1,Ayr,1|P1,Bath,3|P2,Ayr,2|P2,Bath,1",
        },
    ),
    "products down": (
        70,
        {
            "supply": "Plant,Product,Supply,Cost|P1,Oats,10,1|P2,Oats,50,2|P2,Rye,50,3",
            "demand": "Customer,Product,Demand|Ayr,Oats,20|Ayr,Rye,5",
            "transport": "Origin,Destination,Cost per unit|P1,Ayr,1|P2,Ayr,1",
        },
    ),
    "a matrix of trips": (
        200,
        {
            "links": "From,To,Construction cost|A,B,100|B,C,100|A,C,500",
            "od": "Origin,A,B,C|A,0,5,3|B,0,0,2|C,0,0,0",
        },
    ),
    "trucks": (
        600,
        {"lanes": "From,To,Cost per truck,Pallets per truck|Mill,Ayr,300,26", "orders": "From,To,Pallets|Mill,Ayr,30"},
    ),
    "a rate for each tonne and km": (
        300,
        {
            "depots": "Depot,Capacity (kg),Fixed cost|North,20000,100",
            "shops": "Shop,Demand (t)|Ayr,10",
            "lanes": "From,To,Distance (km),Rate per tonne-km|North,Ayr,200,0.1",
        },
    ),
    "German": (
        110,
        {
            "Werke": "Werk,Kapazität|W1,100",
            "Lager": "Lager,Fixkosten,Kapazität|L1,50,100|L2,20,10",
            "Kunden": "Kunde,Bedarf|K1,10|K2,20",
            "Transportkosten": "Von,Nach,Kosten pro Stück|W1,L1,1|W1,L2,1|L1,K1,1|L1,K2,1|L2,K1,1",
        },
    ),
}


def csv_files(encoding="utf-8", **tables):
    return [
        (f"{name.replace('__', ' ')}.csv", text.replace("|", "\n").encode(encoding)) for name, text in tables.items()
    ]


def rows_of(text):
    return [[_typed(cell) for cell in row.split(",")] for row in text.split("|")]


def workbook(change=None, **tables):
    """`change` gets the openpyxl workbook before it is saved."""
    book, stream = openpyxl.Workbook(), io.BytesIO()
    book.remove(book.active)
    for title, text in tables.items():
        sheet = book.create_sheet(title.replace("__", " "))
        for row in rows_of(text):
            sheet.append(row)
    if change:
        change(book)
    book.save(stream)
    return [("plan.xlsx", stream.getvalue())]


def cost_of(files, **options):
    return netwright.solve(read_files(files, **options), algorithm="mip", threads=1, gap=0).objective


def _typed(cell):
    try:
        return cell if cell[:1] == "0" and cell[1:2].isdecimal() else float(cell)
    except ValueError:
        return cell or None
