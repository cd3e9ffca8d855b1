"""Forecasts and failures."""

from tests.support.planners import SHOPS, settings, study, with_column
from tests.support.studies_in_sheets.periods import YEARS

# Reims costs 400 + 13 / 4 + 130 * 3 / 4.
FORECASTS = "Customer,Scenario,Demand|Brest,low,3|Nancy,low,2|Brest,high,30|Nancy,high,20"
CHANCES = "Scenario,Probability|low,0.25|high,0.75"
EXPECTED = 500.75
# Where Reims fails one time in ten, both depots are paid for, and Tours then serves all for 610.
BURNT = 450 + 0.9 * 130 + 0.1 * 610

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
    "scenarios with weights": (EXPECTED, study(Customers=FORECASTS, Scenarios="Scenario,Weight|low,1|high,3")),
    "an outage": (BURNT, study(Scenarios="Scenario,Probability,Outage|usual,0.9,none|fire,0.1,REIMS")),
    "lanes that are closed": (
        BURNT,
        study(Scenarios="Scenario,Probability,Lanes closed|usual,0.9,-|ice,0.1,Reims to Brest & Reims → Nancy"),
    ),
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
}

DOUBTFUL = {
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
    "a rate of growth for each scenario": (
        1200 + 130 * (3 / 4 + 7 * 3 / 4),
        "a rate",
        ["It is a rate", "It is the first"],
        study(Scenarios=with_column(CHANCES, "Growth", "0%", "100%"), Settings=settings("Horizon (years),3")),
    ),
    "scenarios with no probabilities": (385.5, "Scenario", ["They are scenarios"], study(Customers=FORECASTS)),
    "factors with no probabilities": (
        385.5,
        "probabilities",
        ["They are equally"],
        study(Scenarios="Scenario,Demand factor|low,0.1|high,1"),
    ),
    "scenarios in prose": (
        530,
        "Site lost",
        ["Leave it out", "They are alike"],
        study(Scenarios="Scenario,Probability,Note|usual,0.9,|fire,0.1,Reims burns"),
    ),
    "a low and a high forecast": (
        385.5,
        "each be demand",
        ["They are scenarios"],
        study(Customers="Customer,Low demand,High demand|Brest,3,30|Nancy,2,20"),
    ),
}
