"""Units of measure and currencies, as headers and cells spell them."""

from dataclasses import dataclass
from typing import NamedTuple


class Measure(NamedTuple):
    """`size` is in the dimension's own base: kilograms, litres, hours or kilometres."""

    name: str
    dimension: str
    size: float = 1.0


@dataclass(frozen=True)
class Unit:
    """As in "thousands of euros per tonne per km": a scale, a currency or a measure, and what it is for each of."""

    scale: float = 1.0
    currency: str | None = None
    measure: Measure | None = None
    per: tuple[Measure, ...] = ()

    def __bool__(self) -> bool:
        return self != NO_UNIT

    def __str__(self) -> str:
        top = [f"{self.scale:,.10g}" if self.scale != 1 else "", self.currency, self.measure and self.measure.name]
        return " per ".join([" ".join(filter(None, top)), *(each.name for each in self.per)]).strip()

    def per_of(self, *dimensions: str) -> Measure | None:
        return next((each for each in self.per if each.dimension in dimensions), None)

    @property
    def per_quantity(self) -> Measure | None:
        return next((each for each in self.per if each.dimension not in ("time", "distance", "vehicle")), None)


NO_UNIT = Unit()
HOUR = Measure("h", "time")
KILOMETRE = Measure("km", "distance")
# "Per unit" is per whatever the demand is counted in.
ANY_UNIT = Measure("unit", "unit")
_YEAR = 365 * 24

_MEASURES = {
    Measure("g", "mass", 0.001): "g gram gramm gramme gramo",
    Measure("kg", "mass"): "kg kgs kilo kilogram kilogramm kilogramme kilogramo quilo chilo",
    Measure("t", "mass", 1000): "t mt ton tons tonne tonnen tonelada tonnellata tonnellate metricton metrictonne",
    Measure("kt", "mass", 1e6): "kt kton kiloton kilotonne",
    Measure("lb", "mass", 0.45359237): "lb lbs pound",
    Measure("cwt", "mass", 45.359237): "cwt hundredweight",
    Measure("short ton", "mass", 907.18474): "shortton uston",
    Measure("long ton", "mass", 1016.0469088): "longton",
    Measure("l", "volume"): "l ltr litre liter litro litri",
    Measure("hl", "volume", 100): "hl hectolitre hectoliter hektoliter",
    Measure("m³", "volume", 1000): "m3 cbm kl cubicmetre cubicmeter kubikmeter",
    Measure("ft³", "volume", 28.316846592): "ft3 cuft cft cubicfeet cubicfoot",
    Measure("gal", "volume", 3.785411784): "gal gallon",
    Measure("bbl", "volume", 158.987294928): "bbl barrel",
    Measure("m²", "area"): "m2 sqm squaremetre squaremeter",
    Measure("ft²", "area", 0.09290304): "ft2 sqft squarefeet squarefoot",
    Measure("kWh", "energy"): "kwh",
    Measure("MWh", "energy", 1e3): "mwh",
    Measure("GWh", "energy", 1e6): "gwh",
    Measure("kW", "power"): "kw",
    Measure("MW", "power", 1e3): "mw",
    Measure("GW", "power", 1e6): "gw",
    Measure("Mbps", "bandwidth"): "mbps mbit",
    Measure("Gbps", "bandwidth", 1e3): "gbps gbit",
    Measure("pallet", "pallet"): "pallet plt pal palette paletten palet pale palete bancale bancali",
    Measure("case", "case"): "case carton ctn box boxes crate karton kiste caisse colis caja caixa cartone doos dozen",
    Measure("bag", "bag"): "bag sack sac saco sacco zak",
    Measure("TEU", "TEU"): "teu",
    Measure("FEU", "TEU", 2): "feu",
    ANY_UNIT: "unit piece pc pcs each ea stuck stueck stk einheit unite unidad unidade peca pezzo pezzi unita stuk "
    "eenheid eenheden",
    Measure(
        "truck", "vehicle"
    ): "truck truckload lorry vehicle trailer wagon container ftl lkw fahrzeug camion vehicule "
    "vehiculo caminhao camiao veiculo veicolo vrachtwagen voertuig",
    Measure("s", "time", 1 / 3600): "s sec second sekunde seconde segundo",
    Measure("min", "time", 1 / 60): "min mins minute minuten minuto minuti minuut",
    HOUR: "h hr hrs hour std stunde heure hora ora ore uur uren",
    Measure("day", "time", 24): "d day tag tage jour dia giorno giorni gg dag dagen",
    Measure("week", "time", 168): "wk week woche semaine semana settimana settimane weken",
    Measure("month", "time", _YEAR / 12): "mo mth month monat mois mes meses mese mesi maand",
    Measure("quarter", "time", _YEAR / 4): "qtr quarter quartal trimestre kwartaal",
    Measure("year", "time", _YEAR): "a yr year annum jahr an annee ano anno anni jaar",
    Measure("m", "distance", 0.001): "m metre meter metro metri",
    KILOMETRE: "km kms kilometre kilometer kilometro quilometro chilometro chilometri",
    Measure("mile", "distance", 1.609344): "mi mile meile milla milha miglia mijl",
    Measure("nmi", "distance", 1.852): "nm nmi nauticalmile",
    Measure("ft", "distance", 0.0003048): "ft feet foot",
}
MEASURES = {word: measure for measure, words in _MEASURES.items() for word in words.split()}

# Words that are a unit only after "per".
ONLY_PER = dict.fromkeys(
    ("trip", "load", "shipment", "module", "fahrt", "tour", "ladung", "voyage", "viaje", "viagem", "viaggio", "rit"),
    MEASURES["truck"],
) | {"item": ANY_UNIT, "product": ANY_UNIT, "distance": Measure("unit of distance", "distance", 0)}
PER = frozenset({"/", "per", "pro", "par", "por", "je"})

_PERIODS = {
    "year": "annual annually yearly pa jahrlich jahres annuel annuelle anual anuais annuo annua annuale jaarlijks",
    "quarter": "quarterly trimestriel trimestral",
    "month": "monthly monatlich monats mensuel mensuelle mensual mensal mensile maandelijks",
    "week": "weekly wochentlich hebdomadaire semanal settimanale wekelijks",
    "day": "daily taglich tages journalier journaliere quotidien diario diaria giornaliero giornaliera dagelijks",
}
PERIODS = {word: MEASURES[name] for name, words in _PERIODS.items() for word in words.split()}

_SCALES = {
    1e3: "k thousand tsd tausend millier mil miles milhares migliaia duizend",
    1e5: "lakh",
    1e6: "mm mn mio mln million millon milhao milhoes milione milioni miljoen",
    1e7: "crore",
    1e9: "bn billion mrd",
}
# "Miles" is Spanish for thousands, and is left to the measures.
SCALES = {word: scale for scale, words in _SCALES.items() for word in words.split() if word != "miles"}

_CURRENCIES = {
    "€": "€ eur euro",
    "£": "£ gbp sterling",
    "$": "$ dollar",
    "¥": "¥",
    "₹": "₹ inr rs rupee",
    "BRL": "r$ brl reais",
    "USD": "us$ usd",
    "CAD": "c$ ca$ cad",
    "AUD": "a$ au$ aud",
    "CNY": "cny rmb yuan 元",
    "JPY": "jpy yen 円",
    "PLN": "pln zl",
    "RUB": "₽ rub",
    "KRW": "₩ krw",
    "TRY": "₺",
    "kr": "kr",
} | {
    code: code.lower() for code in ("CHF", "SEK", "NOK", "DKK", "CZK", "HUF", "MXN", "ZAR", "NZD", "SGD", "HKD", "AED")
}
CURRENCIES = {word: name for name, words in _CURRENCIES.items() for word in words.split()}
_SHARED_SIGNS = {
    "$": {"USD", "CAD", "AUD", "MXN", "NZD", "SGD", "HKD"},
    "¥": {"CNY", "JPY"},
    "kr": {"SEK", "NOK", "DKK"},
}


def same_currency(one: str, other: str) -> bool:
    return one == other or other in _SHARED_SIGNS.get(one, ()) or one in _SHARED_SIGNS.get(other, ())
