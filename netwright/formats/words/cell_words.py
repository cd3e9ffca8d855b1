"""The words that cells hold in place of a status, a truth value or a number, folded."""

import re


def _meanings(**words: str) -> dict[str, str]:
    return {word: meaning for meaning, listed in words.items() for word in listed.split()}


STATUSES = _meanings(
    open="""open opened committed fixed forced forceopen fixedopen mustopen mustuse keep required mandatory contracted
        locked alwaysopen offen geoffnet fest pflicht ouvert ouverte impose obligatoire abierto abierta obligatorio
        aberto aberta obrigatorio aperto aperta obbligatorio geopend verplicht""",
    # What is there today may close, like any candidate.
    existing="""existing exists current built operating operational inoperation inuse inservice bestehend bestand
        vorhanden inbetrieb existant existante actuel actuelle enservice existente actual atual esistente attuale
        bestaand bestaande huidig""",
    candidate="""candidate proposed potential possible optional option planned new consider considered available
        allowed active enabled underreview tbd kandidat geplant moglich neu vorschlag vorgeschlagen
        potenziell potentiell aktiv verfugbar candidat propose proposee potentiel potentielle prevu prevue envisage
        envisagee projet nouveau nouvelle optionnel actif disponible candidato candidata propuesto propuesta potencial
        posible opcional planificado previsto prevista nuevo nueva activo proposto proposta possivel planejado planeado
        novo nova ativo potenziale possibile opzionale pianificato nuovo nuova attivo kandidaat voorgesteld voorstel
        mogelijk gepland nieuw optioneel potentieel actief""",
    closed="""closed close excluded exclude forbidden prohibited blocked banned disabled inactive unavailable
        notallowed notavailable donotuse shut shutdown retired discontinued decommissioned cancelled canceled
        forceclosed fixedclosed mustclose geschlossen gesperrt ausgeschlossen stillgelegt verboten inaktiv ferme
        fermee exclu exclue interdit interdite inactif bloque bloquee cerrado cerrada excluido excluida prohibido
        prohibida inactivo bloqueado fechado fechada encerrado proibido proibida inativo chiuso chiusa escluso esclusa
        vietato vietata inattivo gesloten uitgesloten verboden inactief geblokkeerd""",
)
# In a table's name, these bind or exclude its rows. Fixed costs, contracted rates and required amounts are plain.
QUALIFIERS = {
    word: status
    for word, status in STATUSES.items()
    if status in ("open", "closed") and word not in ("fixed", "fest", "contracted", "required")
} | _meanings(
    open="must stay mussen doivent deben devem devono moeten",
    closed="""not non never cannot nogo avoid except exclusion closure blacklist blacklisted embargo embargoed
        restricted disallowed unused unusable invalid removed deleted dropped rejected suspended lost sold nicht kein
        ausschluss nao niet geen""",
)
YES_OR_NO = _meanings(
    yes="yes y true t 1 x wahr ja j vrai oui si sim verdadero verdadeiro vero waar ✓ ✔",
    no="no n false f 0 falsch nein faux non nao falso nee onwaar",
)
# Whether a lane runs both ways.
WAYS = _meanings(yes="twoway bothways both bidirectional undirected", no="oneway directed")
TRUTHS = {word: meaning == "yes" for word, meaning in (YES_OR_NO | WAYS).items()}

# Beside a number, these say what it is for.
TERMS = frozenset({"flat", "fixed", "lumpsum", "minimum", "pauschal", "forfait", "return", "returned", "retoure"})

DASHES = frozenset({"-", "--", "–", "—", "−"})
# What a program writes where it has no value, which does not say that there is none.
MISSING = frozenset({"nan", "null", "none", "nil"})
ABSENT = MISSING | {"na", "n/a", "n.a.", "k.a.", "n/d", "n.v.t."}
# In a matrix, these say that there is no lane. M is the textbooks' prohibitive cost.
NO_LANE = DASHES | ABSENT | {"", "x", "m", ".", "inf", "infinity", "∞", "no"}
EVERY_PRODUCT = frozenset({"all", "any", "*", "alle", "tous", "todos", "tutti"})

_TOTAL = (
    r"(?:grand |sub[- ]?|sous[- ]|zwischen|gesamt|eind)?"
    r"(?:totals?|totale|totaal|totaux|sum|summe|somme|suma|soma|gesamt)"
)
TOTAL = re.compile(rf"\W*{_TOTAL}\W*", re.IGNORECASE)
NAMED_TOTAL = re.compile(rf"^\W*{_TOTAL}\b.*|^.*\b{_TOTAL}\W*$", re.IGNORECASE | re.MULTILINE)
NOTE = re.compile(
    r"\s*(?:[*†‡¹²³]|# |//|\(\d\) |\d\) |(?:notes?|n\.?b\.?|sources?|remarks?|hinweis|anmerkung|quelle|stand|remarque"
    r"|notas?|fuente|fonte|bron|opmerking)\s*:)",
    re.IGNORECASE,
)
