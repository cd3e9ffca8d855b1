"""Today's network, new sites, and rules for places and products."""

from tests.support.planners import DEPOTS, RATES, SHOPS, settings, study, with_column

OF_TEA = "Customer,Product,Demand|Brest,tea,30|Nancy,jam,20"
TOWNS = {
    "Plants": "Plant,x,y|Lens,0,0",
    "Customers": "Customer,x,y,Demand|Ayr,30,40,10|Bath,60,80,1|Cork,-6,8,2",
}
TODAY = {
    "a status": study(Depots=with_column(DEPOTS, "Status", "Candidate", "Current")),
    "a sheet of existing depots": study(
        Depots="Depot,Fixed cost|Reims,400", Existing__depots="Depot,Fixed cost|Tours,50"
    ),
    "a current depot": study(Customers=with_column(SHOPS, "Current depot", "Tours", "Tours")),
    "served by": study(Customers=None, Demand=with_column(SHOPS, "Served by", "Tours", "Tours")),
    "in German": study(Customers=with_column(SHOPS, "Aktuelles Lager", "Tours", "Tours")),
    "a sheet of assignments": study(Current__assignments="Customer,Depot|Brest,Tours|Nancy,Tours"),
    "history as the demand": study(
        Customers=None,
        Shipment__history="From,To,Quantity,Freight paid|Lens,Tours,50,110|Tours,Brest,10,90"
        "|Tours,Brest,20,200|Tours,Nancy,20,250",
    ),
    "history beside the demand": study(History="Ship from,Ship to,Qty,Cost|Tours,Brest,28,400|Tours,Nancy,21,250"),
}

STUDIES = {
    "a closing cost": (550, study(Depots="Depot,Status,Fixed cost,Closing cost|Reims,New,400,|Tours,Existing,50,20")),
    "an exit fee": (580, study(Depots="Depot,Open today?,Fixed cost,Exit cost|Reims,no,400,n/a|Tours,yes,50,90")),
    "a built depot's building cost": (
        130,
        study(Depots="Depot,Status,Construction cost|Reims,Existing,400|Tours,New,50"),
    ),
    "an opening cost beside a fixed cost": (
        630,
        study(Depots="Depot,Existing,Fixed cost,Opening cost|Reims,no,400,100|Tours,yes,50,"),
    ),
    "a customer with one source": (
        150,
        {
            "Depots": "Depot,Capacity|Reims,30|Tours,90",
            "Customers": "Customer,Demand,Single source?|Brest,50,yes",
            "Rates": "From,To,Cost per unit|Reims,Brest,1|Tours,Brest,3",
        },
    ),
    # Ayr costs 500 + 50, and Cork from there 2 * (50 + 48.17); with a second at Cork, that is 20.
    "a greenfield study": (620, TOWNS | {"Settings": settings("Number of warehouses,2", "Cost per unit per km,1")}),
    "sites beside one plant": (620, TOWNS | {"Settings": settings("Sites to open,2", "Cost per unit per km,1")}),
    "sites that are the plants": (
        620 + 7,
        TOWNS
        | {"Plants": "Plant,x,y,Fixed cost|Lens,0,0,7", "Settings": settings("Max sites,1", "Cost per unit per km,1")},
    ),
    "a greenfield study with a rent": (
        620 + 2 * 30,
        TOWNS | {"Settings": settings("Fixed cost per warehouse,30", "Cost per unit per km,1")},
    ),
}

DOUBTFUL = {
    "a setting that names a depot": (530, "Reims", ["Leave it out"], study(Settings=settings("Depot lost,Reims"))),
    "a setting in words": (530, "N-1", ["Leave it out"], study(Settings=settings("Resilience,N-1", "Client,Lens"))),
    "a closing cost and no status": (
        550,
        "open today",
        ["Those that have it"],
        study(Depots=with_column(DEPOTS, "Closing cost", "", 20)),
    ),
    "open and closed as they are today": (
        550,
        "today",
        ["It is today's"],
        study(Depots="Depot,Current status,Fixed cost,Closing cost|Reims,Closed,400,|Tours,Open,50,20"),
    ),
    "a closing cost against one year": (
        532,
        "once",
        ["Spread"],
        study(Depots="Depot,Status,Annual fixed cost,Closing cost|Reims,New,400,|Tours,Existing,50,20"),
    ),
    "forbidden lanes": (660, "Forbidden", ["They are closed"], study(Forbidden__lanes="From,To|Lens,Reims")),
    "forbidden lanes that have a status": (
        660,
        "Gesperrte",
        ["They are closed"],
        study(Rates=with_column(RATES, "Status", *["candidate"] * 6), Gesperrte__Strecken="Von,Nach|Lens,Reims"),
    ),
    "a two-way lane forbidden the other way round": (
        660,
        "NoGo",
        ["They are closed"],
        study(Rates=with_column(RATES, "Two-way", "yes", *["no"] * 5), NoGoLanes="From,To|Reims,Lens"),
    ),
    "closed depots": (660, "Closed", ["They are closed"], study(Closed__depots="Depot|Reims")),
    "depots that must stay": (580, "Must stay", ["They must"], study(Must__stay__open="Name|Tours")),
    "depots under an unknown name": (660, "Flooded", ["They are closed"], study(Flooded__depots="Depot|Reims")),
    "closed depots that are listed as candidates": (
        660,
        "to close",
        ["They are closed"],
        study(Depots=with_column(DEPOTS, "Status", "candidate", "candidate"), Depots__to__close="Depot|Reims"),
    ),
    "rules in words": (530, "Must", ["Leave"], study(Rules="Rule,Applies to|Must stay open,Tours|Must close,Reims")),
    "cancelled orders": (530, "Cancelled", ["Leave"], study(Cancelled__orders="Customer,Quantity|Lens,5")),
    "excluded products": (530, "Excluded", ["Leave"], study(Customers=OF_TEA, Excluded__products="Product|tea")),
    "a slip in a list of products": (
        530,
        "'Tea'",
        ["'Tea' is 'tea'"],
        study(Customers=OF_TEA, Rates=with_column(RATES, "Products", "Tea; jam", *["all"] * 5)),
    ),
    "a rate for a product that nobody wants": (
        530,
        "'Chai'",
        ["They are right"],
        study(Customers=OF_TEA, Rates=with_column(RATES, "Product", *["all"] * 6) + "|Lens,Reims,9,Chai"),
    ),
    "sources beside origins": (
        35,
        "own origin",
        ["Goods may come"],
        {
            "Sources": "Node,Capacity,Unit cost|Ely,5,3|York,9,2",
            "Lanes": "From,To,Cost per unit|Ely,Hull,0|York,Hull,2",
            "Orders": "From,To,Demand|Ely,Hull,10",
        },
    ),
    "a current depot that has no lane": (
        530,
        "Vichy",
        ["Leave those out"],
        study(Customers=with_column(SHOPS, "Current DC", "Tours", "Vichy")),
    ),
    "shipments": (
        530,
        "in the past",
        ["Read it as where goods come from today"],
        study(Customers=None, Shipments="From,To,Qty|Tours,Brest,30|Tours,Nancy,20"),
    ),
}
