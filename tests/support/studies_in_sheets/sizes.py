"""Sizes of sites and lanes, and price breaks."""

from tests.support.planners import RATES, study, with_column
from tests.support.studies_in_sheets.periods import YEARS

# A small Reims takes Nancy and 10 of Brest for 170, and Tours the rest for 270.
SIZES = "Depot,Size,Capacity,Fixed cost|Reims,large,90,400|Reims,small,30,100|Tours,small,30,50|Tours,large,90,80"
INBOUND = "Lens,Reims,1|"
OTHER_RATES = RATES.partition(INBOUND)[2]


def breaks(header, *rows):
    """Reims is reached for 3, or for 1 from 50 units on."""
    empty = "," * (header.count(",") - 2)
    others = "|".join(f"{row.rpartition(',')[0]},{empty}{row.rpartition(',')[2]}" for row in OTHER_RATES.split("|"))
    return study(Rates="|".join([header, *(f"Lens,Reims,{row}" for row in rows), others]))


STUDIES = {
    "a size that is not on offer": (530, study(Depots=with_column(SIZES, "Allowed", "yes", "no", "yes", "yes"))),
    "a size that is forced": (
        80 + 170 + 220,
        study(Depots=with_column(SIZES, "Status", "candidate", "candidate", "candidate", "forced")),
    ),
    "bands in one cell": (530, breaks("From,To,Volume band,Rate per unit", "0-49,3", "50+,1")),
    "bands that give only their end": (530 + 100, breaks("From,To,Up to,Rate per unit", "90,3", ",1")),
    "rates by year": (
        111 + 530 + 760,
        study(
            Customers=YEARS,
            Rates="From,To,Rate per unit 2031,Rate per unit 2032,Rate per unit 2033|Lens,Reims,1,1,2|"
            + "|".join(f"{row},{row.split(',')[2]},{row.split(',')[2]}" for row in OTHER_RATES.split("|")),
        ),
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
}

DOUBTFUL = {
    "today's size": (530, "one size", ["It may grow"], study(Depots=with_column(SIZES, "Open today", "x", "", "", ""))),
    "bands that overlap": (
        530,
        "ends at 60",
        ["Where both fit"],
        breaks("From,To,Volume from,Volume to,Rate per unit", "0,60,3", "50,,1"),
    ),
    "a tariff by the pallet": (
        660,
        "one shipment",
        ["They are for all"],
        breaks("From,To,Pallets from,Pallets to,Rate per pallet", "1,5,3", "6,33,1"),
    ),
    "weight breaks": (
        530,
        "one shipment",
        ["Read it as the volume"],
        breaks("From,To,From weight,Rate per unit", "0,3", "50,1"),
    ),
    "a small and a large rate": (
        530,
        "Large",
        ["Leave it out"],
        study(Rates=with_column(RATES, "Large rate per unit", *[0.5] * 6)),
    ),
}
