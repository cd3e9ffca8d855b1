"""Emissions, service levels, volumes, and trucks that return."""

from tests.support.planners import DEPOTS, RATES, SHOPS, settings, study, with_column
from tests.support.studies_in_sheets.periods import YEARS

# Through Reims a unit emits 6 kg, and through Tours 2. A cap of 260 sends 10 to Brest through Tours: 530 + 50 + 80.
DIRTY = with_column(RATES, "CO2 per unit (kg)", 5, 1, 1, 1, 1, 1)
FAR = with_column(RATES, "Distance (km)", 900, 900, 400, 100, 100, 400)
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

STUDIES = {
    # Tours takes 10 to Brest, and all 30 if the second promise holds too.
    "a promise in words": (660, study(Rates=FAR, Settings=settings("Service target,60% within 300 km"))),
    "two promises": (
        820,
        study(Rates=FAR, Settings=settings("Demand within 200 km,60%", "Demand within 300 km,100%")),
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
}

DOUBTFUL = {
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
}
