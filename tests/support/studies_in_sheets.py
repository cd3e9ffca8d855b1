"""Studies over years, scenarios, sizes, recipes and measures, as planners write them, with costs worked out by hand.

A unit costs 3 to Brest and 2 to Nancy through Reims, which costs 400; and 11 and 14 through Tours, which costs 50.
`STUDIES` and `DOUBTFUL` are laid out as `PLAIN` and `TREACHEROUS` are.
"""

from tests.support.planners import DEPOTS, RATES, SHOPS, study, with_column


def down(header, *periods):
    """Brest needs 3, 30 and 60, and Nancy 2, 20 and 40. Tours serves the first for 111, and Reims the others."""
    rows = zip(periods, (3, 30, 60), (2, 20, 40), strict=True)
    return header + "".join(f"|Brest,{when},{one}|Nancy,{when},{other}" for when, one, other in rows)


def across(header):
    return f"{header}|Brest,3,30,60|Nancy,2,20,40"


YEARS = down("Customer,Year,Demand", 2031, 2032, 2033)
ALL_YEARS = 111 + 530 + 660
BUILT = "Depot,Annual fixed cost,Opening cost|Reims,400,300|Tours,50,10"
MONTHLY = DEPOTS.replace("Fixed cost", "Fixed cost per month")
# The plant makes 40 a month, so 20 wait at Reims: 800 + 200 + 40.
PEAK = {
    "Plants": "Plant,Capacity per month|Lens,40",
    "Depots": "Depot,Monthly rent,Holding cost per unit per month|Reims,400,2|Tours,50,1",
    "Customers": "Customer,Nov,Dec|Brest,10,30|Nancy,10,30",
}
# Reims costs 400 + 13 / 4 + 130 * 3 / 4.
FORECASTS = "Customer,Scenario,Demand|Brest,low,3|Nancy,low,2|Brest,high,30|Nancy,high,20"
CHANCES = "Scenario,Probability|low,0.25|high,0.75"
EXPECTED = 500.75
# Where Reims fails one time in ten, both depots are paid for, and Tours then serves all for 610.
BURNT = 450 + 0.9 * 130 + 0.1 * 610
# A small Reims takes Nancy and 10 of Brest for 170, and Tours the rest for 270.
SIZES = "Depot,Size,Capacity,Fixed cost|Reims,large,90,400|Reims,small,30,100|Tours,small,30,50|Tours,large,90,80"
INBOUND = "Lens,Reims,1|"
OTHER_RATES = RATES.partition(INBOUND)[2]


def breaks(header, *rows):
    """Reims is reached for 3, or for 1 from 50 units on."""
    empty = "," * (header.count(",") - 2)
    others = "|".join(f"{row.rpartition(',')[0]},{empty}{row.rpartition(',')[2]}" for row in OTHER_RATES.split("|"))
    return study(Rates="|".join([header, *(f"Lens,Reims,{row}" for row in rows), others]))


# Through Reims a unit emits 6 kg, and through Tours 2. A cap of 260 sends 10 to Brest through Tours: 530 + 50 + 80.
DIRTY = with_column(RATES, "CO2 per unit (kg)", 5, 1, 1, 1, 1, 1)
FAR = with_column(RATES, "Distance (km)", 900, 900, 400, 100, 100, 400)
KITCHEN = {
    "Suppliers": "Supplier,Product,Price per unit|Mill,Flour,1|Farm,Egg,2",
    "Plants": "Plant,Fixed cost,Capacity|Lens,100,8|Metz,150,50",
    "BOM": "Product,Component,Quantity|Cake,Flour,3|Cake,Egg,2",
    "Rates": "From,To,Rate per unit|Mill,Lens,1|Farm,Lens,1|Mill,Metz,2|Farm,Metz,2|Lens,Brest,1|Metz,Brest,1",
    "Customers": "Customer,Product,Demand|Brest,Cake,8",
}
# Lens makes all 8, each from 7 of parts, 5 of their freight and 1 of its own.
BAKED = 100 + 8 * 13
# Sofas weigh 500 kg and take 20 m³, and tiles 2,000 kg and 1 m³: one truck by weight, and three by volume.
BULKY = {
    "Plants": "Plant|Lens",
    "Demand": "Customer,Product,Quantity|Brest,Sofa,10|Brest,Tile,100",
    "Products": "Product,Weight (kg),Volume (m3)|Sofa,50,2|Tile,20,0.01",
    "Rates": "From,To,Cost per truck,Truck capacity (kg),Truck capacity (m3)|Lens,Brest,100,3000,10",
}
CARRIER = {
    "Lanes": "From,To,Cost per truck,Truck capacity|Ely,Hull,100,10|Hull,Ely,80,10",
    "Orders": "From,To,Demand|Ely,Hull,25|Hull,Ely,5",
}
OF_TEA = "Customer,Product,Demand|Brest,tea,30|Nancy,jam,20"
TOWNS = {
    "Plants": "Plant,x,y|Lens,0,0",
    "Customers": "Customer,x,y,Demand|Ayr,30,40,10|Bath,60,80,1|Cork,-6,8,2",
}


def settings(*rows):
    return "|".join(["Setting,Value", *rows])


STUDIES = {
    "scenarios down, and bare years across": (
        5 * 530,
        study(
            Customers=None,
            Forecast="Scenario,Probability,Customer,2031,2032,2033,2034,2035"
            + "".join(
                f"|{case},Brest{',30' * 5}|{case},Nancy{f',{nancy}' * 5}"
                for case, nancy in (("low,0.5", 10), ("high,0.5", 30))
            ),
        ),
    ),
    "actual and forecast years": (ALL_YEARS, study(Customers=across("Customer,2031A,2032F,2033F"))),
    "months beside their year's total": (
        111 + 530,
        study(Depots=MONTHLY, Customers="Customer,Nov 2031,Dec 2031,2031|Brest,3,30,33|Nancy,2,20,22"),
    ),
    "a season in the order of the alphabet": (
        ALL_YEARS,
        study(Depots=MONTHLY, Customers=down("Customer,Month,Demand", "Dec", "Jan", "Nov")),
    ),
    "an index that starts low": (111 + 530, study(Years="Year,Demand factor (%)|2031,10|2032,100")),
    "scenarios with weights": (EXPECTED, study(Customers=FORECASTS, Scenarios="Scenario,Weight|low,1|high,3")),
    "an outage": (BURNT, study(Scenarios="Scenario,Probability,Outage|usual,0.9,none|fire,0.1,REIMS")),
    "lanes that are closed": (
        BURNT,
        study(Scenarios="Scenario,Probability,Lanes closed|usual,0.9,-|ice,0.1,Reims to Brest & Reims → Nancy"),
    ),
    "a size that is not on offer": (530, study(Depots=with_column(SIZES, "Allowed", "yes", "no", "yes", "yes"))),
    "a size that is forced": (
        80 + 170 + 220,
        study(Depots=with_column(SIZES, "Status", "candidate", "candidate", "candidate", "forced")),
    ),
    "bands in one cell": (530, breaks("From,To,Volume band,Rate per unit", "0-49,3", "50+,1")),
    "bands that give only their end": (530 + 100, breaks("From,To,Up to,Rate per unit", "90,3", ",1")),
    # Tours takes 10 to Brest, and all 30 if the second promise holds too.
    "a promise in words": (660, study(Rates=FAR, Settings=settings("Service target,60% within 300 km"))),
    "two promises": (
        820,
        study(Rates=FAR, Settings=settings("Demand within 200 km,60%", "Demand within 300 km,100%")),
    ),
    "components down, and products across": (BAKED, KITCHEN | {"BOM": "Component,Cake|Flour,3|Egg,2"}),
    "years down": (ALL_YEARS, study(Customers=YEARS)),
    "years in no order": (
        ALL_YEARS + 310,
        study(Depots=BUILT, Customers="Customer,Year,Demand|" + "|".join(YEARS.split("|")[:0:-1])),
    ),
    "years across": (
        ALL_YEARS + 310,
        study(Depots=BUILT, Customers=across("Customer,Demand 2031,Demand 2032,Demand 2033")),
    ),
    "bare years across": (ALL_YEARS, study(Customers=None, Demand=across("Customer,2031,2032,2033"))),
    "bare years among the customers": (ALL_YEARS, study(Customers=across("Store,2031,2032,2033"))),
    "fiscal years": (ALL_YEARS, study(Customers=None, Forecast=across("Customer,FY31,FY32,FY33"))),
    "numbered years": (
        ALL_YEARS,
        study(Customers=across("Customer,Year 1 volume (t),Year 2 volume (t),Year 3 volume (t)")),
    ),
    "years under a heading": (ALL_YEARS, study(Customers=across(",Demand,Demand,Demand|Customer,2031,2032,2033"))),
    "a database's years": (ALL_YEARS, study(Customers=across("customer_id,demand_y1,demand_y2,demand_y3"))),
    "years and their total": (
        ALL_YEARS,
        study(Customers=None, Demand="Customer,2031,2032,2033,Total|Brest,3,30,60,93|Nancy,2,20,40,62"),
    ),
    "years down and customers across": (
        ALL_YEARS,
        study(Customers=None, Demand="Year,Brest,Nancy|2031,3,2|2032,30,20|2033,60,40"),
    ),
    "a sheet for each year": (
        111 + 530,
        study(Customers=None, Demand__2032=SHOPS, Demand__2031="Customer,Demand|Brest,3|Nancy,2"),
    ),
    "a customer who comes later": (
        83 + 530,
        study(Customers="Customer,Year,Demand|Brest,2031,3|Brest,2032,30|Nancy,2032,20"),
    ),
    "a pivot of years": (
        111 + 530,
        study(Customers="Customer,Year,Demand|Brest,2031,3|,2032,30|Nancy,2031,2|,2032,20"),
    ),
    "years in German": (
        ALL_YEARS + 310,
        study(
            Depots=None,
            Customers=None,
            Lager=BUILT.replace("Depot,Annual fixed cost,Opening cost", "Lager,Fixkosten pro Jahr,Investition"),
            Bedarf=down("Kunde,Jahr,Menge", 2031, 2032, 2033),
        ),
    ),
    "years in French": (
        ALL_YEARS + 310,
        study(
            Depots=BUILT.replace("Depot,Annual fixed cost,Opening cost", "Entrepôt,Loyer annuel,Coût d'ouverture"),
            Customers=down("Client,Année,Demande", 2031, 2032, 2033),
        ),
    ),
    "products by year": (
        111 + 530,
        study(Customers="Customer,Product,2031,2032|Brest,Oats,3,10|Brest,Rye,0,20|Nancy,Oats,2,20"),
    ),
    "rates by year": (
        111 + 530 + 760,
        study(
            Customers=YEARS,
            Rates="From,To,Rate per unit 2031,Rate per unit 2032,Rate per unit 2033|Lens,Reims,1,1,2|"
            + "|".join(f"{row},{row.split(',')[2]},{row.split(',')[2]}" for row in OTHER_RATES.split("|")),
        ),
    ),
    "rents by year": (
        ALL_YEARS + 120,
        study(
            Customers=YEARS,
            Depots="Depot,Year,Fixed cost|Reims,2031,400|Reims,2032,420|Reims,2033,500|Tours,2031,50"
            "|Tours,2032,50|Tours,2033,50",
        ),
    ),
    "a discount rate": (
        111 + 10 + (530 + 300) / 1.1 + 660 / 1.21,
        study(Depots=BUILT, Customers=YEARS, Settings=settings("Discount rate,10%")),
    ),
    "discount factors": (
        111 + 477 + 528,
        study(Customers=YEARS, Years="Year,Discount factor|2031,1|2032,0.9|2033,0.8"),
    ),
    "weighted periods": (
        111 + 1060 + 3300,
        study(
            Customers=down("Customer,Period,Demand", "soon", "later", "last"),
            Periods="Period,Weight|soon,1|later,2|last,5",
        ),
    ),
    "a factor for each year": (
        ALL_YEARS,
        study(Years="Year,Demand index|2031,10|2032,100|2033,200".replace(",10|", ",10%|")),
    ),
    "a forecast's year": (ALL_YEARS, study(Customers=down("Customer,Forecast year,Forecast", 2031, 2032, 2033))),
    "a month's name": (
        ALL_YEARS,
        study(Depots=MONTHLY, Customers=down("Customer,Month name,Demand", "May", "June", "July")),
    ),
    "weeks": (
        ALL_YEARS,
        study(
            Depots=DEPOTS.replace("cost", "cost per week"),
            Customers=down("Customer,Week,Demand", "2031-W52", "2032-W01", "2032-W02"),
        ),
    ),
    "numbered periods": (ALL_YEARS, study(Customers=down("Customer,Period,Demand", 1, 2, 3))),
    "months by number": (ALL_YEARS, study(Depots=MONTHLY, Customers=down("Customer,Month,Demand", 1, 2, 3))),
    "months over the new year": (ALL_YEARS, study(Depots=MONTHLY, Customers=across("Customer,Dec,Jan,Feb"))),
    "months as dates": (
        ALL_YEARS,
        study(Depots=MONTHLY, Customers=down("Customer,Month,Demand", "2031-12-01", "2032-01-01", "2032-02-01")),
    ),
    "a year and a month": (
        ALL_YEARS,
        study(Depots=MONTHLY, Customers=down("Customer,Year,Month,Demand", "2031,12", "2032,1", "2032,2")),
    ),
    "quarters and a year's rent": (
        ALL_YEARS,
        study(
            Plants=None,
            Depots="Depot,Annual rent|Reims,1600|Tours,200",
            Customers=across("Customer,Q4 2031,Q1 2032,Q2 2032"),
        ),
    ),
    "stock for a peak": (1040, study(**PEAK)),
    "stock in Spanish": (
        1040,
        study(
            Plants="Planta,Capacidad mensual|Lens,40",
            Depots="Almacén,Costo fijo mensual,Costo de almacenamiento por unidad|Reims,400,2|Tours,50,1",
            Customers="Cliente,Mes,Demanda|Brest,diciembre,30|Nancy,diciembre,30|Brest,noviembre,10|Nancy,noviembre,10",
        ),
    ),
    "a year's holding cost": (
        1040,
        study(
            **PEAK
            | {
                "Depots": "Depot,Annual fixed cost,Carrying cost (€/unit/year),Storage capacity"
                "|Reims,4800,24,20|Tours,600,12,99"
            }
        ),
    ),
    "one holding cost": (
        1040,
        study(**PEAK | {"Depots": MONTHLY, "Settings": settings("Holding cost per unit per month,2")}),
    ),
    "opening stock": (1030, study(**PEAK | {"Depots": with_column(PEAK["Depots"], "Opening stock", 10, 0)})),
    "a sheet of opening stock": (1030, study(**PEAK, Opening__inventory="Depot,Quantity|Reims,10")),
    "a plant's opening stock": (
        1060,
        study(**PEAK | {"Plants": "Plant,Capacity per month,Initial stock,Holding cost|Lens,30,20,9"}),
    ),
    "opening stock and one period": (520, study(Depots=with_column(DEPOTS, "Beginning inventory", 10, 0))),
    "scenarios down": (EXPECTED, study(Customers=FORECASTS, Scenarios=CHANCES)),
    "scenarios in per cent": (EXPECTED, study(Customers=FORECASTS, Scenarios="Scenario,Likelihood (%)|low,25|high,75")),
    "scenarios across": (
        EXPECTED,
        study(Customers="Customer,Demand low,Demand high|Brest,3,30|Nancy,2,20", Scenarios=CHANCES),
    ),
    "bare scenarios across": (
        EXPECTED,
        study(
            Customers=None,
            Demand="Customer,Bust,Boom|Brest,3,30|Nancy,2,20",
            Cases="Case,Probability|Bust,25%|Boom,75%",
        ),
    ),
    "a low case and a high case": (
        EXPECTED,
        study(Customers="Customer,Low case demand,High case demand|Brest,3,30|Nancy,2,20", Sheet9=CHANCES),
    ),
    "probabilities beside the demand": (
        EXPECTED,
        study(Customers=with_column(FORECASTS, "Probability", 0.25, 0.25, 0.75, 0.75)),
    ),
    "scenarios down and customers across": (
        EXPECTED,
        study(Customers=None, Demand="Scenario,Probability,Brest,Nancy|1,0.25,3,2|2,0.75,30,20"),
    ),
    "probabilities in the headers": (EXPECTED, study(Customers="Customer,Low (25%),High (75%)|Brest,3,30|Nancy,2,20")),
    "probabilities as settings": (
        EXPECTED,
        study(Customers=FORECASTS, Settings=settings("Probability low,0.25", "Probability high,0.75")),
    ),
    "a priority is no scenario": (
        EXPECTED,
        study(
            Customers=with_column(SHOPS, "Grade", "high", "low"),
            Scenarios="Scenario,Probability,Demand factor|low,0.25,0.1|high,0.75,1",
        ),
    ),
    "scenarios as factors": (EXPECTED, study(Scenarios="Scenario,Probability,Demand factor|low,0.25,0.1|high,0.75,1")),
    "scenarios as changes": (EXPECTED, study(Scenarios="Scenario,Probability,Demand change|low,25%,-90%|high,75%,0%")),
    "scenarios in German": (
        EXPECTED,
        study(
            Customers=FORECASTS.replace("Customer,Scenario,Demand", "Kunde,Szenario,Bedarf"),
            Szenarien=CHANCES.replace("Scenario,Probability", "Szenario,Wahrscheinlichkeit"),
        ),
    ),
    "a depot that may be lost": (580, study(Scenarios="Scenario,Probability,Depot lost|usual,1,|fire,0,Reims")),
    "years and scenarios down": (
        156.75 + 582.5,
        study(
            Customers="Customer,Year,Scenario,Demand|Brest,2031,low,3|Nancy,2031,low,2|Brest,2031,high,6"
            "|Nancy,2031,high,4"
            "|Brest,2032,low,30|Nancy,2032,low,20|Brest,2032,high,60|Nancy,2032,high,10",
            Scenarios=CHANCES,
        ),
    ),
    "years across and scenarios down": (
        156.75 + 582.5,
        study(
            Customers="Customer,Scenario,2031,2032|Brest,low,3,30|Nancy,low,2,20|Brest,high,6,60|Nancy,high,4,10",
            Scenarios=CHANCES,
        ),
    ),
    "a sheet of years for each scenario": (
        156.75 + 582.5,
        study(
            Customers=None,
            Demand__low="Customer,2031,2032|Brest,3,30|Nancy,2,20",
            Demand__high="Customer,2031,2032|Brest,6,60|Nancy,4,10",
            Scenarios=CHANCES,
        ),
    ),
    "years, and a factor for each scenario": (
        156.75 + 400 + 32.5 + 195 + 400 + 65 + 390,
        study(Customers=YEARS, Scenarios="Scenario,Probability,Demand multiplier|low,0.25,1|high,0.75,2"),
    ),
    "scenarios, and a factor for each year": (
        EXPECTED + 400 + 201.5,
        study(Customers=FORECASTS, Scenarios=CHANCES, Years="Year,Demand factor|2031,1|2032,2"),
    ),
    "sizes down": (440, study(Depots=SIZES)),
    "sizes across": (
        440,
        study(
            Depots="Depot,Capacity (small),Fixed cost (small),Capacity (large),Fixed cost (large)"
            "|Reims,30,100,90,400|Tours,30,50,,"
        ),
    ),
    "a sheet of each depot's sizes": (440, study(Depots="Depot,Lat,Lon|Reims,49,4|Tours,47,1", Sizes=SIZES)),
    "options in Italian": (
        440,
        study(Depots=SIZES.replace("Depot,Size,Capacity,Fixed cost", "Magazzino,Taglia,Capacità,Costo fisso")),
    ),
    "options with a handling cost": (
        470,
        study(Depots=with_column(SIZES.replace("Size", "Option"), "Handling cost per unit", 0, 1, 0, 0)),
    ),
    "types of depot": (440, study(Depots=SIZES.replace("Size", "Type"))),
    "a size for each depot": (
        320,
        study(Depots="Depot,Size|Reims,L|Tours,S", Sizes="Size,Capacity,Fixed cost|S,30,100|L,90,190"),
    ),
    "sizes for every depot": (
        290,
        study(Depots="Depot|Reims|Tours", Depot__sizes="Size,Capacity,Fixed cost|S,30,100|L,90,160"),
    ),
    "a size never shrinks": (
        530 + 413,
        study(
            Depots=SIZES.partition("|Tours")[0] + "|Tours,small,1,999",
            Customers="Customer,2031,2032|Brest,30,3|Nancy,20,2",
        ),
    ),
    "sizes of lane": (
        19,
        {
            "Pipes": "From,To,Diameter,Capacity,Build cost|Ely,Hull,100,5,4|Ely,Hull,200,8,6|Ely,Hull,300,20,19",
            "Demand": "From,To,Demand|Ely,Hull,12",
        },
    ),
    "breaks from and to": (530, breaks("From,To,Volume from,Volume to,Rate per unit", "0,49,3", "50,999,1")),
    "a break out of reach": (590, breaks("From,To,Volume from,Volume to,Rate per unit", "0,99,2.2", "100,999,1")),
    "breaks by their least": (590, breaks("From,To,Min quantity,Rate per unit", "60,1", "1,2.2")),
    "breaks by least and most": (530, breaks("From,To,Tier,Min qty,Max qty,Rate per unit", "1,0,49,3", "2,50,,1")),
    "breaks by their most": (590, breaks("From,To,Up to (units),Rate per unit", "60,2.2", "999,1")),
    "breaks in German": (530, breaks("Von,Nach,Menge von,Menge bis,Preis pro Stück", "0,49,3", "50,999,1")),
    "a supplier's breaks": (
        530 + 150,
        study(Plants=None, Suppliers="Supplier,Min order quantity,Price per unit|Lens,0,4|Lens,40,3|Lens,80,1"),
    ),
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
    "a cap on emissions": (
        660,
        study(
            Depots=DEPOTS.replace("Reims,400", "Reims,390").replace("Tours,50", "Tours,60"),
            Rates=DIRTY,
            Settings=settings("Max CO2 (kg),260"),
        ),
    ),
    "a cap in tonnes": (
        620,
        study(
            Rates=DIRTY.replace("CO2 per unit (kg)", "Emissions (kgCO2e/unit)"),
            Settings=settings("Carbon cap (t),0.28"),
        ),
    ),
    "a price on carbon": (
        560,
        study(Rates=DIRTY.replace("CO2 per unit (kg)", "kg CO₂ per unit"), Settings=settings("Carbon price (€/t),100")),
    ),
    "a carbon tax": (
        560,
        study(
            Rates=DIRTY.replace("CO2 per unit (kg)", "co2_per_unit_kg"), Settings=settings("Carbon tax per tonne,100")
        ),
    ),
    "an emission factor": (
        530 + 5.9,
        study(
            Rates=FAR,
            Customers=SHOPS.replace("Demand", "Demand (t)"),
            Settings=settings("Emission factor (g CO2/tkm),100", "CO2 price (€/kg),0.001"),
        ),
    ),
    "emissions by mode": (
        120,
        {
            "Customers": "Customer,Demand (t)|Brest,50",
            "Lanes": "From,To,Mode,km,Cost per t|Lens,Brest,Road,100,2|Lens,Brest,Rail,100,3",
            "Modes": "Mode,kg CO2 per tonne-km|Road,0.1|Rail,0.02",
            "Settings": settings("Emission limit (kg),340"),
        },
    ),
    "emissions of sites": (
        530 + 100 + 20,
        study(
            Plants="Plant,CO2 per unit (kg)|Lens,2",
            Depots=with_column(DEPOTS, "Fixed CO2 (kg)", 20, 0),
            Settings=settings("Carbon price per kg,1"),
        ),
    ),
    "emissions of trucks": (
        380 + 70,
        CARRIER
        | {
            "Lanes": with_column(CARRIER["Lanes"], "CO2 per truck (kg)", 20, 10),
            "Settings": settings("CO2 price per kg,1"),
        },
    ),
    "a cap for each year": (
        530 + 620,
        study(Rates=DIRTY, Years="Year,CO2 cap (kg)|2031,300|2032,280"),
    ),
    "a service level": (620, study(Rates=FAR, Settings=settings("Service distance (km),300", "Service level,50%"))),
    "a radius and a share": (
        620,
        study(Rates=FAR, Settings=settings("Delivery radius (miles),200", "Min coverage (%),50")),
    ),
    "a share within a distance": (620, study(Rates=FAR, Settings=settings("Share of demand within 300 km,0.5"))),
    "a service distance alone": (820, study(Rates=FAR, Settings=settings("Service distance (km),300"))),
    "a service level in each year": (
        111 + 620 + 790,
        study(Rates=FAR, Customers=YEARS, Settings=settings("Max delivery distance (km),300", "Service level,50%")),
    ),
    "a bill of materials": (BAKED, KITCHEN),
    "a plant that is too small": (150 + 9 * 18, KITCHEN | {"Customers": "Customer,Product,Demand|Brest,Cake,9"}),
    "a recipe in other words": (
        BAKED,
        KITCHEN | {"BOM": "Finished good,Raw material,Usage per unit|Cake,Flour,3|Cake,Egg,2"},
    ),
    "a recipe that names its product once": (
        BAKED,
        KITCHEN | {"BOM": "Product,Component,Quantity|Cake,Flour,3|,Egg,2"},
    ),
    "a recipe across": (BAKED, KITCHEN | {"BOM": "Product,Flour,Egg|Cake,3,2"}),
    "a recipe for the only product": (BAKED, KITCHEN | {"Customers": "Customer,Demand|Brest,8"}),
    "a recipe of parts": (BAKED, KITCHEN | {"BOM": "Product,Part,Qty per|Cake,Flour,3|Cake,Egg,2"}),
    "a recipe of inputs": (BAKED, KITCHEN | {"BOM": "Output,Input,Amount|Cake,Flour,3|Cake,Egg,2"}),
    "a recipe in German": (
        BAKED,
        {
            **{name: text for name, text in KITCHEN.items() if name != "BOM"},
            "Stückliste": "Produkt,Komponente,Menge|Cake,Flour,3|Cake,Egg,2",
        },
    ),
    "a recipe of two levels": (
        BAKED,
        KITCHEN
        | {
            "Plants": "Plant,Fixed cost|Lens,100|Metz,150",
            "BOM": "Parent,Child,Qty|Cake,Dough,1|Dough,Flour,3|Cake,Egg,2",
        },
    ),
    "a plant's cost for what it makes": (
        BAKED + 16,
        KITCHEN | {"Plants": with_column(KITCHEN["Plants"], "Variable cost per unit", 2, 2)},
    ),
    "two products share a plant": (
        150 + 8 * 18 + 4,
        KITCHEN | {"BOM": KITCHEN["BOM"] + "|Bun,Flour,1", "Customers": KITCHEN["Customers"] + "|Brest,Bun,1"},
    ),
    "sizes of a plant with a recipe": (
        BAKED - 40,
        KITCHEN | {"Plants": "Plant,Size,Fixed cost,Capacity|Lens,small,20,7|Lens,large,60,8|Metz,large,150,50"},
    ),
    "volume beside weight": (300, BULKY),
    "weight beside volume": (500, BULKY | {"Rates": BULKY["Rates"].replace("3000,10", "500,99")}),
    "a truck's room as a setting": (
        300,
        BULKY
        | {
            "Rates": "From,To,Cost per truck|Lens,Brest,100",
            "Settings": settings("Truck payload (t),3", "Truck capacity (m³),10"),
        },
    ),
    "a fleet with room": (
        260,
        BULKY
        | {
            "Rates": "From,To,km|Lens,Brest,100",
            "Vehicles": "Vehicle,Payload (kg),Volume (m3),Cost per km|Van,3000,10,1|Box,1000,15,1.6",
        },
    ),
    "orders by weight and volume": (
        300,
        {
            "Plants": "Plant|Lens",
            "Rates": BULKY["Rates"],
            "Orders": "Order no,Customer,Weight (kg),Volume (m3)|1,Brest,500,20|2,Brest,2000,1",
        },
    ),
    "trucks that need not return": (380, CARRIER | {"Settings": settings("Trucks must return,no")}),
    "trucks must return": (540, CARRIER | {"Settings": settings("Trucks must return,yes")}),
    "round trips": (540, CARRIER | {"Settings": settings("Round trips,TRUE")}),
    "trucks return empty": (
        300 + 80 + 2 * 30,
        CARRIER
        | {
            "Lanes": with_column(CARRIER["Lanes"], "Empty return cost", 30, 30),
            "Settings": settings("Vehicles must return to base,yes"),
        },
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

DOUBTFUL = {
    "a rise in prices": (
        2 * 530,
        "Price growth",
        ["Leave it out", "Leave it out"],
        study(Settings=settings("Horizon (years),2", "Price growth,5%", "Rate increase,3%")),
    ),
    "a setting that names a depot": (530, "Reims", ["Leave it out"], study(Settings=settings("Depot lost,Reims"))),
    "a setting in words": (530, "N-1", ["Leave it out"], study(Settings=settings("Resilience,N-1", "Client,Lens"))),
    "a scenario that only its name sets apart": (
        530,
        "'usual' and 'fire'",
        ["They are alike"],
        study(Scenarios="Scenario,Probability,Demand factor|usual,0.4,1|fire,0.1,1|low,0.25,0.5|high,0.25,1.5"),
    ),
    "a depot beside a scenario": (
        BURNT,
        "Site lost",
        ["Read it as the sites"],
        study(Scenarios="Scenario,Probability,Affected depot|usual,0.9,|fire,0.1,Reims"),
    ),
    "a scenario that lists only some demand": (
        50 + 61 / 4 + 330 * 3 / 4,
        "for 'high'",
        ["There is no such"],
        study(Customers=FORECASTS.removesuffix("|Nancy,high,20"), Scenarios=CHANCES),
    ),
    "forecasts beside their own factors": (
        EXPECTED,
        "scales the demand",
        ["That demand is scaled"],
        study(Customers=FORECASTS, Scenarios=with_column(CHANCES, "Demand factor", 0.1, 1)),
    ),
    "factors in per cent": (530 + 660, "200", ["They are in per"], study(Years="Year,Demand factor|2031,100|2032,200")),
    "a rate of growth for each scenario": (
        1200 + 130 * (3 / 4 + 7 * 3 / 4),
        "a rate",
        ["It is a rate", "It is the first"],
        study(Scenarios=with_column(CHANCES, "Growth", "0%", "100%"), Settings=settings("Horizon (years),3")),
    ),
    "a rate of growth for each customer": (
        530 + 400 + 180 + 20,
        "first period",
        ["It is the first"],
        study(Customers=with_column(SHOPS, "Growth", "100%", "-50%"), Settings=settings("Horizon (years),2")),
    ),
    "today's size": (530, "one size", ["It may grow"], study(Depots=with_column(SIZES, "Open today", "x", "", "", ""))),
    "bands that overlap": (
        530,
        "ends at 60",
        ["Where both fit"],
        breaks("From,To,Volume from,Volume to,Rate per unit", "0,60,3", "50,,1"),
    ),
    "years with gaps": (
        ALL_YEARS,
        "unlike lengths",
        ["They follow"],
        study(Customers=across("Customer,2030,2035,2045")),
    ),
    "seasons": (
        ALL_YEARS,
        "order",
        ["They follow"],
        study(Customers=down("Customer,Season,Demand", "wet", "dry", "cold")),
    ),
    "months and a cost of no period": (
        ALL_YEARS,
        "what time",
        ["It is in per month"],
        study(Customers=across("Customer,Jan,Feb,Mar")),
    ),
    "periods of no length": (
        ALL_YEARS,
        "per year",
        ["It is in per year"],
        study(Depots=DEPOTS.replace("Fixed", "Annual fixed"), Customers=down("Customer,Period,Demand", 1, 2, 3)),
    ),
    "last year's rates": (
        530,
        "2032",
        ["Read only Rate per unit 2031"],
        study(Rates=with_column(RATES.replace("per unit", "per unit 2031"), "Rate per unit 2032", *[9] * 6)),
    ),
    "orders by month": (
        530,
        "Month",
        ["Read all"],
        study(Customers=None, Orders="Order no,Month,Customer,Qty|7,1,Brest,10|8,2,Brest,20|9,2,Nancy,20"),
    ),
    "scenarios with no probabilities": (385.5, "Scenario", ["They are scenarios"], study(Customers=FORECASTS)),
    "factors with no probabilities": (
        385.5,
        "probabilities",
        ["They are equally"],
        study(Scenarios="Scenario,Demand factor|low,0.1|high,1"),
    ),
    "growth over a horizon": (
        530 + 660,
        "first period",
        ["It is the first"],
        study(Settings=settings("Planning horizon (years),2", "Start year,2031", "Annual demand growth,100%")),
    ),
    "growth by year": (
        530 + 660 + 920,
        "two ways",
        ["It is on the period"],
        study(Years="Year,Growth|2031,0%|2032,100%|2033,100%"),
    ),
    "a discount rate and one period": (530, "Discount", ["Leave it out"], study(Settings=settings("Discount rate,8%"))),
    "a holding cost and one period": (
        530,
        "Holding",
        ["Leave it out"],
        study(Depots=with_column(DEPOTS, "Holding cost per unit", 1, 1)),
    ),
    "a depot's capacity beside stock": (
        1040,
        "in stock",
        ["Read it as the most that may be in stock"],
        study(**PEAK | {"Depots": with_column(PEAK["Depots"], "Capacity", 20, 20)}),
    ),
    "a plant's stock": (
        1060,
        "at the start",
        ["Read it as opening", "Its stock"],
        study(**PEAK | {"Plants": "Plant,Capacity per month,Stock|Lens,30,20"}),
    ),
    "opening stock that cannot be kept": (
        400 + 400 + 130,
        "keep goods",
        ["It keeps"],
        study(
            Depots=with_column(DEPOTS, "Opening stock", 100, 0), Customers="Customer,2031,2032|Brest,30,0|Nancy,20,50"
        ),
    ),
    "a capacity beside a year's rent and a month's demand": (
        ALL_YEARS,
        "what time",
        ["It is in per month"],
        study(Depots="Depot,Annual rent|Reims,4800|Tours,600", Customers=across("Customer,Jan,Feb,Mar")),
    ),
    "lanes of one year": (
        111 + 530,
        "title",
        ["It holds"],
        study(Customers="Customer,2031,2032|Brest,3,30|Nancy,2,20", Rates=None, Rates__2032=RATES),
    ),
    "scenarios in prose": (
        530,
        "Site lost",
        ["Leave it out", "They are alike"],
        study(Scenarios="Scenario,Probability,Note|usual,0.9,|fire,0.1,Reims burns"),
    ),
    "a recipe for one plant": (
        BAKED,
        "Metz",
        ["It is not made"],
        KITCHEN | {"BOM": "Plant,Product,Component,Quantity|Lens,Cake,Flour,3|Lens,Cake,Egg,2"},
    ),
    "suppliers of who knows what": (
        BAKED - 16,
        "which components",
        ["Each sells"],
        KITCHEN | {"Suppliers": "Supplier,Price per unit|Mill,1|Farm,2"},
    ),
    "a tariff by the pallet": (
        660,
        "one shipment",
        ["They are for all"],
        breaks("From,To,Pallets from,Pallets to,Rate per pallet", "1,5,3", "6,33,1"),
    ),
    "a setup cost": (
        ALL_YEARS,
        "once",
        ["Read it as a fixed"],
        study(Customers=YEARS, Depots=DEPOTS.replace("Fixed", "Setup")),
    ),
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
    "weight breaks": (
        530,
        "one shipment",
        ["Read it as the volume"],
        breaks("From,To,From weight,Rate per unit", "0,3", "50,1"),
    ),
    "a low and a high forecast": (
        385.5,
        "each be demand",
        ["They are scenarios"],
        study(Customers="Customer,Low demand,High demand|Brest,3,30|Nancy,2,20"),
    ),
    "a small and a large rate": (
        530,
        "Large",
        ["Leave it out"],
        study(Rates=with_column(RATES, "Large rate per unit", *[0.5] * 6)),
    ),
    "a note that trucks return": (
        540,
        "note",
        ["Yes"],
        CARRIER | {"Notes": "Notes|Trucks must return to their terminal"},
    ),
    "emissions for who knows what": (530, "CO2", ["Leave it out"], study(Rates=DIRTY.replace(" per unit (kg)", ""))),
    "emissions of no unit": (
        560,
        "weighed",
        ["It is in kg"],
        study(Rates=DIRTY.replace(" (kg)", ""), Settings=settings("Carbon price (€/t),100")),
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
    "a cap and no emissions": (530, "no effect", ["Leave it out"], study(Settings=settings("Max CO2 (kg),9"))),
    "a cap over the years": (
        530 + 530,
        "several together",
        ["It holds"],
        study(
            Rates=DIRTY, Customers="Customer,2031,2032|Brest,30,30|Nancy,20,20", Settings=settings("Max CO2 (kg),300")
        ),
    ),
    "a volume that limits nothing": (
        530,
        "Volume",
        ["Leave it out"],
        study(Customers="Customer,Weight (t),Volume (m3)|Brest,30,9|Nancy,20,7"),
    ),
    "trucks with no way back": (
        600,
        "leads back",
        ["They go back"],
        {
            "Lanes": CARRIER["Lanes"].rpartition("|")[0],
            "Orders": "From,To,Demand|Ely,Hull,25",
            "Settings": settings("Trucks must return,yes"),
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
