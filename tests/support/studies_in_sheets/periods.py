"""Years, months, growth and stock."""

from tests.support.planners import DEPOTS, RATES, SHOPS, settings, study, with_column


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

STUDIES = {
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
}

DOUBTFUL = {
    "a rise in prices": (
        2 * 530,
        "Price growth",
        ["Leave it out", "Leave it out"],
        study(Settings=settings("Horizon (years),2", "Price growth,5%", "Rate increase,3%")),
    ),
    "factors in per cent": (530 + 660, "200", ["They are in per"], study(Years="Year,Demand factor|2031,100|2032,200")),
    "a rate of growth for each customer": (
        530 + 400 + 180 + 20,
        "first period",
        ["It is the first"],
        study(Customers=with_column(SHOPS, "Growth", "100%", "-50%"), Settings=settings("Horizon (years),2")),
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
    "a setup cost": (
        ALL_YEARS,
        "once",
        ["Read it as a fixed"],
        study(Customers=YEARS, Depots=DEPOTS.replace("Fixed", "Setup")),
    ),
}
