"""Files as planners write them, each with its least cost worked out by hand.

`PLAIN` ones explain themselves. Each of `TREACHEROUS` has a word that its question must hold, and the start of the
label of each answer that a planner would give, in turn.
"""

PLANTS = "Plant,Capacity|Lens,900"
DEPOTS = "Depot,Fixed cost|Reims,400|Tours,50"
SHOPS = "Customer,Demand|Brest,30|Nancy,20"
RATES = "From,To,Rate per unit|Lens,Reims,1|Lens,Tours,2|Reims,Brest,2|Reims,Nancy,1|Tours,Brest,9|Tours,Nancy,12"
# Through Reims 400 + 50 + 80 = 530, and through Tours 50 + 100 + 510 = 660.
STUDY = {"Plants": PLANTS, "Depots": DEPOTS, "Customers": SHOPS, "Rates": RATES}

MILLS = "Mill,Supply|Alder,40|Birch,40"
TOWNS = "Customer,Demand|Corby,30|Derby,20"
# Corby from Alder 30, and Derby from Birch 40.
HAULS = "From,To,Cost per unit|Alder,Corby,1|Alder,Derby,4|Birch,Corby,3|Birch,Derby,2"
HAULAGE = {"Mills": MILLS, "Customers": TOWNS, "Lanes": HAULS}
GOODS = {
    "Plants": "Plant|Lens",
    "Demand": "Customer,Product,Quantity|Brest,Sofa,10|Brest,Lamp,100",
    "Products": "SKU,Description,Unit weight (kg)|Sofa,three seats,50|Lamp,brass,2",
}


def study(**changes):
    return {name: text for name, text in (STUDY | changes).items() if text}


def haulage(**changes):
    return {name: text for name, text in (HAULAGE | changes).items() if text}


def settings(*rows):
    return "|".join(["Setting,Value", *rows])


def with_column(table, header, *cells):
    return "|".join(f"{row},{cell}" for row, cell in zip(table.split("|"), (header, *cells), strict=True))


PLAIN = {
    "a study": (530, STUDY),
    "haulage": (70, HAULAGE),
    "a bare cost where nothing opens": (70, haulage(Lanes=HAULS.replace("Cost per unit", "cost"))),
    "a database's export": (
        530,
        {
            "plants": "plant_id,plant_name,max_capacity_units|P1,Lens works,900",
            "dcs": "dc_id,city,zip_code,annual_fixed_cost_usd|D1,Reims,51100,400|D2,Tours,37000,50",
            "stores": "store_id,store_name,phone,annual_demand_units|S1,Brest,298001122,30|S2,Nancy,383001122,20",
            "inbound": "plant_id,dc_id,transport_cost_per_unit|P1,D1,1|P1,D2,2",
            "outbound": "store_id,dc_id,shipping_cost_per_unit|S1,D1,2|S2,D1,1|S1,D2,9|S2,D2,12",
        },
    ),
    "a frame's index and a year": (530, study(Customers=",Customer,Year,Demand|0,Brest,2031,30|1,Nancy,2031,20")),
    "a year in the header": (530, study(Customers=SHOPS.replace("Demand", "Forecast demand 2031 (pallets)"))),
    "numbered orders": (530, study(Customers=None, Orders="Order no,Customer,Qty|71,Brest,10|72,Brest,20|73,Nancy,20")),
    "a month's rent and a year's demand": (
        530,
        study(Depots="Depot,Rent per quarter|Reims,100|Tours,12.5", Customers=SHOPS.replace("Demand", "Annual demand")),
    ),
    "a period in the title": (
        530,
        study(
            Customers=None,
            Weekly__demand=SHOPS.replace("Demand", "Quantity"),
            Plants="Plant,Capacity per day|Lens,8",
            Depots=DEPOTS.replace("cost", "cost per week"),
        ),
    ),
    "thousands in the header": (530, study(Depots="Depot,Fixed cost (k€)|Reims,0.4|Tours,0.05")),
    "an existing depot closes": (530, study(Depots=with_column(DEPOTS, "Existing?", "no", "yes"))),
    "a depot must stay": (580, study(Depots=with_column(DEPOTS, "Must open (Y/N)", "no", "yes"))),
    "a depot is switched off": (660, study(Depots=with_column(DEPOTS, "Active", 0, 1))),
    "a lane is not offered": (660, study(Rates=RATES.replace("Lens,Reims,1", "Lens,Reims,N/A"))),
    "handling in and out": (
        630,
        study(Depots=with_column(with_column(DEPOTS, "Inbound handling cost", 1, 1), "Outbound handling cost", 1, 1)),
    ),
    "no table of plants": (530, study(Plants=None)),
    "a caption on thousands": (530, study(Depots="All costs in thousands||Depot,Fixed cost|Reims,0.4|Tours,0.05")),
    "freight and tolls": (
        120,
        haulage(Lanes=with_column(HAULS.replace("Cost", "Freight"), "Toll per unit", 1, 1, 1, 1)),
    ),
    "road beside rail": (
        50,
        haulage(Lanes="From,To,Road cost per ton,Rail cost per ton|Alder,Corby,1,|Birch,Corby,3,4|Birch,Derby,2,1"),
    ),
    "carriers on one lane": (
        50,
        haulage(Lanes="From,To,Carrier,Rate|Alder,Corby,Swift,1|Birch,Derby,Swift,2|Birch,Derby,Slow,1"),
    ),
    "a matrix with customers down": (70, haulage(Lanes=None, Freight__rates=",Alder,Birch|Corby,1,3|Derby,4,2")),
    "a list of allowed lanes": (
        150,
        haulage(Allowed="From,To,Allowed|Alder,Corby,0|Alder,Derby,1|Birch,Corby,1|Birch,Derby,1"),
    ),
    "tiers numbered alike": (
        28,
        {
            "plants": "plant,supply|1,50|2,50",
            "depots": "depot,fixed_cost|1,5|2,8",
            "customers": "customer,demand|1,4|2,6",
            "inbound": "plant,depot,unit_cost|1,1,3|2,2,1",
            "outbound": "depot,customer,unit_cost|1,1,1|2,1,1|2,2,1",
        },
    ),
    "products across, with their total": (
        70,
        haulage(Customers="Customer,Product 1,Product 2,Total|Corby,10,20,30|Derby,15,5,20"),
    ),
    "pieces and a rate by weight": (70, GOODS | {"Rates": "From,To,Rate per tonne|Lens,Brest,100"}),
    "pieces, a plant's capacity and a rate by weight": (
        80,
        GOODS
        | {
            "Plants": "Plant,Capacity (units)|Lens,105|Metz,500",
            "Rates": "From,To,Rate per kg|Lens,Brest,0.1|Metz,Brest,1.1",
        },
    ),
    "pieces, trucks by weight and a price for each piece": (
        510,
        GOODS
        | {
            "Plants": "Plant,Production cost per unit|Lens,1",
            "Rates": "From,To,Cost per truck,Truck payload (t)|Lens,Brest,200,0.5",
        },
    ),
    "one source for all of a customer's products": (
        150,
        {
            "Depots": "Depot,Capacity|Reims,30|Tours,90",
            "Demand": "Customer,Product,Demand|Brest,Oats,30|Brest,Rye,20",
            "Rates": "From,To,Cost per unit|Reims,Brest,1|Tours,Brest,3",
            "Settings": "Setting,Value|Single sourcing,yes|Prepared by,Logistics|Version,3",
        },
    ),
    "one depot for a customer, fed by two plants": (
        600,
        study(
            Plants="Plant,Capacity|Lens,25|Metz,25",
            Rates=RATES + "|Metz,Reims,3.8|Metz,Tours,4.8",
            Settings="Setting,Value|Single sourcing,yes",
        ),
    ),
    "a fleet and distances": (
        400,
        {
            "Customers": "Customer,Demand (pallets)|Brest,40",
            "Distances": "From,To,km|Lens,Brest,100",
            "Vehicles": "Vehicle,Capacity (pallets),Cost per km|Semi,33,2.5|Rigid,18,1.5",
        },
    ),
    "French": (
        70,
        {
            "Usines": "Usine,Capacité (t)|Alder,40|Birch,40",
            "Clients": "Client,Code postal,Demande (t)|Corby,75001,30|Derby,69002,20",
            "Tarifs": HAULS.replace("From,To,Cost per unit", "Origine,Destination,Coût de transport (€/t)"),
        },
    ),
    "supply and demand by kind": (
        70,
        {"Sites": "Name,Type,Volume|Alder,Mill,40|Birch,Mill,40|Corby,Shop,30|Derby,Shop,20", "Lanes": HAULS},
    ),
    "two-way roads": (
        12,
        {
            "Roads": "City A,City B,Direction,Build cost|Ely,Hull,two-way,5|York,Hull,two-way,7",
            "Trips": "From,To,Demand|Ely,York,1",
        },
    ),
    "two steps in one matrix": (
        530,
        study(Rates=None, Freight=",Lens,Reims,Tours|Reims,1,-,-|Tours,2,-,-|Brest,-,2,9|Nancy,-,1,12"),
    ),
    "numbers that only describe": (
        530,
        study(
            Customers="Row ID,Customer,Loyalty number,Cost centre,Last updated,Demand"
            "|7,Brest,41,88,2030-01-05,30|9,Nancy,52,88,2030-02-01,20"
        ),
    ),
    "a sheet of notes": (530, study(Read__me="Exported from the planning system|Exported on 2031-11-02")),
    "last year's sheet": (530, study(Rates__old=RATES.replace(",1|", ",7|"))),
}

TRIANGLE = {
    "Nodes": "Node,Supply,Demand|Ayr,0,10|Bath,0,0|Cork,10,0",
    "Rates": ",Ayr,Bath,Cork|Ayr,,1,9|Bath,,,1|Cork,,,",
}

TREACHEROUS = {
    "half a square of rates": (20, "half", ["They run both"], TRIANGLE),
    "half a square of one-way rates": (
        20,
        "half",
        ["One way only", "From Ayr"],
        TRIANGLE | {"Nodes": "Node,Supply,Demand|Ayr,10,0|Bath,0,0|Cork,0,10"},
    ),
    "a month's rent and demand of no period": (
        1210,
        "per month",
        ["It is in per year"],
        study(Depots=DEPOTS.replace("Fixed cost", "Monthly rent")),
    ),
    "a month's demand and a cost of no period": (
        230,
        "what time",
        ["It is in per year"],
        study(Depots="Depot,Fixed cost|Reims,1200|Tours,600", Customers=SHOPS.replace("Demand", "Monthly demand")),
    ),
    "a sheet of notes on thousands": (
        530,
        "thousands",
        ["It is in 1,000", "It is in per unit"],
        study(Depots="Depot,Fixed cost|Reims,0.4|Tours,0.05", Notes="Notes|Fixed costs are in thousands"),
    ),
    "capacities of 0": (530, "no limit", ["Leave it out"], study(Depots=with_column(DEPOTS, "Capacity", 0, 0))),
    "returns among the orders": (
        530,
        "Return",
        ["Read only the rows with Sale"],
        study(Customers=None, Orders="Order no,Customer,Qty,Type|71,Brest,30,Sale|72,Nancy,20,Sale|73,Nancy,5,Return"),
    ),
    "a customer's own depot": (
        530,
        "Dedicated",
        ["Leave it out"],
        study(Customers=with_column(SHOPS, "Dedicated depot", "Tours", "Reims")),
    ),
    "every depot left out": (
        1000,
        "must be a number",
        ["Leave those rows out", "Leave out the rows"],
        study(Depots="Depot,Fixed cost|Reims,tbd|Tours,tbd", Rates=RATES + "|Lens,Brest,20|Lens,Nancy,20"),
    ),
    "a bare cost beside depots": (
        530,
        "Cost",
        ["Read it as a cost per unit"],
        study(Rates=None, Lanes=RATES.replace("Rate per unit", "Cost")),
    ),
    "the cost of serving a customer": (
        403,
        "for each unit",
        ["Read it as the cost of serving"],
        study(Plants=None, Rates=None, Costs=",Brest,Nancy|Reims,2,1|Tours,900,1200"),
    ),
    "a depot that nothing feeds": (
        660,
        "Lens",
        ["They are right"],
        study(Plants=None, Rates=RATES.replace("Lens,Reims,1|", "")),
    ),
    "a depot's bare cost": (530, "Cost", ["Read it as a fixed"], study(Depots=DEPOTS.replace("Fixed cost", "Cost"))),
    "a cost for each order": (
        530,
        "per order",
        ["Leave it out"],
        study(Rates=with_column(RATES, "Cost per order", *[5] * 6)),
    ),
    "a surcharge in per cent": (
        530,
        "Fuel",
        ["Leave it out"],
        study(Rates=with_column(RATES, "Fuel surcharge (%)", *[5] * 6)),
    ),
    "floor space": (530, "sq ft", ["Leave it out"], study(Depots=with_column(DEPOTS, "Capacity (sq ft)", 9, 90))),
    "a sheet about storage": (530, "Capacity", ["Leave it out"], study(Storage="Depot,Capacity|Reims,5|Tours,90")),
    "stock at a depot": (520, "On hand", ["Read it as supply"], study(Depots=with_column(DEPOTS, "On hand", 10, 0))),
    "a flag": (530, "Chilled", ["Leave it out"], study(Depots=with_column(DEPOTS, "Chilled", "Y", "N"))),
    "a date of opening": (
        530,
        "from",
        ["Leave it out"],
        study(Depots=with_column(DEPOTS, "Available from", "2031-05-01", "2029-01-01")),
    ),
    "investment against a year": (
        530,
        "once",
        ["Spread"],
        study(Depots="Depot,Investment|Reims,4000|Tours,500", Customers=SHOPS.replace("Demand", "Demand per year")),
    ),
    "a note on thousands": (
        530,
        "thousands",
        ["It is in 1,000"],
        study(Depots="Depot,Fixed cost|Reims,0.4|Tours,0.05|Note: in thousands"),
    ),
    "two periods, and a demand with none": (
        530,
        "per year",
        ["It is in per year"],
        study(Plants="Plant,Capacity per week|Lens,2", Depots=DEPOTS.replace("Fixed", "Annual fixed")),
    ),
    "products with no weight": (
        110,
        "kg",
        ["It is in kg"],
        {"Demand": GOODS["Demand"], "Rates": "From,To,Rate per kg|Lens,Brest,1"},
    ),
    "pallets against tonnes": (
        530,
        "pallet",
        ["Say how many t one pallet"],
        study(Customers=SHOPS.replace("Demand", "Demand (t)"), Plants="Plant,Capacity (pallets)|Lens,900"),
    ),
    "cases under an unknown header": (
        530,
        "Outlook",
        ["Read only the rows with dull"],
        study(Customers="Customer,Outlook,Demand|Brest,dull,30|Nancy,dull,20|Brest,boom,55|Nancy,boom,44"),
    ),
    "scenarios down and customers across": (
        530,
        "Scenario",
        ["Read only the rows with 0"],
        study(Customers=None, Demand="Scenario,Brest,Nancy|0,30,20|1,40,10"),
    ),
    "cancelled orders": (
        530,
        "Status",
        ["Read only the rows with Shipped"],
        study(Customers=None, Orders="Customer,Status,Qty|Brest,Shipped,30|Nancy,Shipped,20|Nancy,Cancelled,99"),
    ),
    "dated orders": (
        530,
        "Date",
        ["Say how long"],
        study(Customers=None, Orders="Date,Customer,Qty|2029-03-01,Brest,60|2030-09-01,Nancy,40"),
    ),
    "a customer twice": (530, "same", ["Read only the first"], study(Customers=SHOPS + "|Brest,33")),
    "a lane at two prices": (530, "same", ["Read only the first"], study(Rates=RATES + "|Reims,Brest,0.5")),
    "an unlisted depot": (530, "Vichy", ["Leave out the rows"], study(Rates=RATES + "|Lens,Vichy,1|Vichy,Brest,1")),
    "a name in capitals": (
        530,
        "REIMS",
        ["'REIMS' is 'Reims'"],
        study(Rates=RATES.replace("Reims,Brest", "REIMS,Brest")),
    ),
    "a slip in a second table": (
        530,
        "Riems",
        ["'Riems' is 'Reims'"],
        study(Depots="Depot,Capacity|Reims,99|Tours,99", Fixed__costs="Depot,Cost|Riems,400|Tours,50"),
    ),
    "a depot with no row of costs": (
        130,
        "Reims",
        ["They have none"],
        study(Depots="Depot,Capacity|Reims,99|Tours,99", Fixed__costs="Depot,Cost|Tours,50"),
    ),
    "a misspelt product": (
        70,
        "Barly",
        ["'Barly' is 'Barley'"],
        haulage(
            Mills="Mill,Product,Supply|Alder,Barley,40|Birch,Barly,40",
            Customers="Customer,Product,Demand|Corby,Barley,30|Derby,Barley,20",
        ),
    ),
    "a misspelt kind": (
        70,
        "Mil",
        ["It is a plant"],
        {
            "Sites": "Name,Type,Demand,Capacity|Alder,Mill,,40|Birch,Mil,,40|Corby,Shop,30,|Derby,Shop,20,",
            "Lanes": HAULS,
        },
    ),
    "an empty supply": (70, "Birch", ["There is no limit"], haulage(Mills="Mill,Supply|Alder,40|Birch,")),
    "a cost to be confirmed": (
        660,
        "tbc",
        ["Leave those rows"],
        study(Rates=RATES.replace("Lens,Reims,1", "Lens,Reims,tbc")),
    ),
    "zeros in a matrix": (70, "0", ["There is no such"], haulage(Lanes=None, Rates=",Corby,Derby|Alder,1,0|Birch,0,2")),
    "lanes written backwards": (
        70,
        "starts at a customer",
        ["From Alder"],
        haulage(Lanes="From,To,Cost per unit|Corby,Alder,1|Derby,Birch,2"),
    ),
    "ends with no direction": (
        12,
        "which way",
        ["Both ways"],
        {"Edges": "Node 1,Node 2,Build cost|Ely,Hull,5|York,Hull,7", "Trips": "From,To,Demand|Ely,York,1"},
    ),
    "two tenders": (530, "same rows", ["Read only Rates"], study(Tender=RATES.replace(",1|", ",7|"))),
    "demand in two places": (
        530,
        "demand",
        ["Leave out Orders"],
        study(Orders="Customer,Quantity|Brest,3|Nancy,2"),
    ),
    "a list of closed lanes": (
        # Brest through Reims for 90, and Nancy through Tours for 280.
        450 + 90 + 280,
        "Closed lanes",
        ["They are closed"],
        study(Closed__lanes="From,To|Tours,Brest|Reims,Nancy"),
    ),
    "an unknown setting": (
        530,
        "Service level",
        ["Leave it out"],
        study(Settings="Setting,Value|Max depots,2|Service level,0.9"),
    ),
    "a number of depots": (
        580,
        "Number of depots",
        ["Read it as exactly"],
        study(Settings="Setting,Value|Number of depots,2"),
    ),
    "settings for two cases": (
        580,
        "Stretch",
        ["Leave it out"],
        study(Settings="Parameter,Value,Stretch|Min depots,2,1"),
    ),
    "a rate for each km": (
        100,
        "Cost per km",
        ["It is for each unit"],
        haulage(Lanes="From,To,km|Alder,Corby,4|Birch,Derby,4", Settings="Setting,Value|Cost per km,0.5"),
    ),
    "sales": (530, "Sales", ["It is Sales"], study(Customers=SHOPS.replace("Demand", "Sales"))),
    "a rate that is missing": (
        420,
        "NaN",
        ["Read it as 0"],
        study(Rates=RATES.replace("Tours,Nancy,12", "Tours,Nancy,NaN")),
    ),
    "a list of numbers": (530, "numbers", ["Leave it out"], study(Extra="Bonus|5|7")),
    "pairs of places": (530, "leaves out", ["They may"], study(Sheet9="Depot,Customer|Tours,Brest|Reims,Nancy")),
    "times and no costs": (70, "time", ["Read it as a cost"], haulage(Lanes=HAULS.replace("Cost per unit", "Hours"))),
    "x and y": (
        2.5,
        "degrees",
        ["They are in km", "They are in km"],
        {
            "Depots": "Depot,x,y|Ely,0,0.5",
            "Shops": "Shop,x,y,Demand|Hull,1.5,2.5,1",
            "Settings": "Cost per unit per km,1",
        },
    ),
    "a rate's basis": (
        70,
        "Basis",
        ["Leave it out"],
        haulage(Lanes=with_column(HAULS, "Basis", "unit", "flat", "unit", "unit")),
    ),
    "a demand's frequency": (
        70,
        "Every",
        ["Leave it out"],
        haulage(Customers=with_column(TOWNS, "Every", "week", "month")),
    ),
    "a unit among the settings": (70, "unit", ["Leave it out"], haulage(Settings="Setting,Value|Distance unit,miles")),
    "grades that must match": (
        70,
        "Wants",
        ["Leave it out"],
        haulage(Mills=with_column(MILLS, "Makes", "Oats", "Rye"), Customers=with_column(TOWNS, "Wants", "Rye", "Oats")),
    ),
    "an old rate beside a new one": (
        70,
        "same",
        ["Read only the first"],
        haulage(Lanes=with_column(HAULS + "|Birch,Derby,1", "Note", "", "", "", "new", "expired")),
    ),
    "a square of two tiers numbered alike": (
        170,
        "which way",
        ["From 1 (column A)"],
        {"Depots": "id,fixed cost|1,100|2,120", "Shops": "id,demand|1,10|2,15", "Freight": ",1,2|1,1,4|2,9,3"},
    ),
    "a rate for the last leg only": (
        480,
        "no cost",
        ["They are free"],
        study(
            Rates="From,To|Lens,Reims|Reims,Brest|Reims,Nancy",
            Depots="Depot,Fixed cost|Reims,400",
            Settings="Outbound cost per unit,1.6",
        ),
    ),
    "a matrix's row twice": (
        70,
        "same",
        ["Read only the first"],
        haulage(Lanes=None, Rates=",Corby,Derby|Alder,1,4|Birch,3,2|Birch,3,1"),
    ),
    "a bill of materials": (530, "Leg", ["Leave such"], study(BOM="Product,Component,Qty per|Sofa,Leg,4|Bed,Leg,6")),
    "a demand under another name": (
        530,
        "Headcount",
        ["It is Headcount", "Leave it out"],
        study(Customers="Customer,Headcount,Rank|Brest,30,4|Nancy,20,9"),
    ),
    "unknown products across": (
        70,
        "Oats",
        ["Each of its columns"],
        haulage(Customers="Customer,Oats,Rye|Corby,10,20|Derby,15,5"),
    ),
    "an array of distances": (
        70,
        "position",
        ["Its rows are Mills and its columns are Customers", "Minimise"],
        haulage(Lanes=None, distances="1,4|3,2"),
    ),
    "only a matrix": (
        9,
        "no demand",
        ["Each customer", "From North", "Say how many"],
        {"Delivery costs": ",Ely,Hull,York|North,1,5,9|South,6,3,7|East,7,7,5|West,9,9,9"},
    ),
    "a solver's old answer": (
        70,
        "demand",
        ["Leave out Flows"],
        haulage(Flows=",Corby,Derby|Alder,25,0|Birch,5,20"),
    ),
    "a depot's cost on each of its lanes": (
        480,
        "own",
        ["Read it as the fixed cost of the place"],
        {
            "Customers": SHOPS,
            "Lanes": "Depot,Customer,Unit cost,Fixed cost|Reims,Brest,2,400|Reims,Nancy,1,400"
            "|Tours,Brest,9,50|Tours,Nancy,12,50",
        },
    ),
}
