"""The words of headers and titles, by the idea that each carries.

Each entry lists English, German, French, Spanish, Portuguese, Italian and Dutch words, folded: in lower case, with no
accents, and with the spaces of a phrase left out. Plurals and compounds of these are found without being listed.
"""

from collections import defaultdict
from itertools import chain

_OPENING = """setup opening open build building construction design installation activation establishment capex
    investment eroffnung investition ouverture investissement apertura inversion abertura investimento investering"""
_ONCE = "onetime oneoff once upfront nonrecurring einmalig einmal eenmalig"
_CASE = "scenario szenario escenario cenario scenari"
_COMPONENT = """component ingredient child rawmaterial subassembly komponente bauteil rohstoff zutat composant
    matierepremiere componente insumo ingrediente materiaprima onderdeel grondstof"""
_PARENT = """parent assembly finished finishedgood endproduct finalproduct enditem endprodukt fertigprodukt produitfini
    productoterminado produtoacabado prodottofinito eindproduct"""
_RADIUS = "radius rayon radio raio raggio straal"
_CARBON_TAX = "carbontax co2tax co2steuer taxecarbone"
_GROWTH = "growth wachstum croissance crecimiento crescimento crescita groei"
_PRICE = "price preis prix precio preco prezzo prijs"
_SIZES = """small medium large big xl klein mittel gross petit moyen grand pequeno mediano medio grande piccolo groot
    middel"""
# From January on.
MONTHS = [
    names.split()
    for names in (
        "january jan januar janvier enero janeiro gennaio januari",
        "february feb februar fevrier febrero fevereiro febbraio februari",
        "march mar marz mrz mars marzo marco maart mrt",
        "april apr avril abril aprile",
        "may mai mayo maio maggio mei",
        "june jun juni juin junio junho giugno",
        "july jul juli juillet julio julho luglio",
        "august aug aout agosto augustus",
        "september sep sept septembre septiembre setembro settembre",
        "october oct oktober okt octobre octubre outubro ottobre",
        "november nov novembre noviembre novembro",
        "december dec dezember dez decembre diciembre dezembro dicembre",
    )
]

# An idea that starts with @ only adds a shade to a header, so that no rule need account for it.
_WORDS = {
    # Places, and which end of a lane they are.
    "from": """from origin orig source src start tail shipfrom sender shipper consignor pickup departure upstream fr
        von quelle ursprung herkunft abgang absender versender versand origine depart expediteur provenance depuis
        origen desde salida remitente origem partida remetente partenza mittente provenienza van herkomst oorsprong
        vertrek bron afzender""",
    "to": """to destination dest dst target end head sink shipto receiver recipient consignee dropoff arrival
        downstream nach ziel senke empfanger empfang bis vers arrivee destinataire destino hasta hacia llegada
        destinatario chegada destinazione arrivo naar bestemming aankomst ontvanger eind""",
    "supplier": """supplier vendor farm mine quarry lieferant zulieferer fournisseur proveedor fornecedor fornitore
        leverancier""",
    "plant": """plant factory mill manufacturer producer refinery cannery brewery werk fabrik hersteller usine
        fabricant planta fabrica usina stabilimento impianto fabbrica fabriek""",
    "warehouse": """warehouse wh whs whse dc rdc cdc ndc fc depot hub crossdock distributioncenter distributioncentre
        fulfillmentcenter fulfilmentcentre fulfillmentcentre distributor transshipment transhipment terminal lager
        verteilzentrum logistikzentrum entrepot plateforme centrededistribution almacen deposito bodega cedi cd
        centrodedistribucion armazem armazens centrodedistribuicao magazzino magazzini depositi centrodidistribuzione
        magazijn distributiecentrum distributiecentra""",
    "site": """site facility candidate center centre standort anlage kandidat installation instalacion sitio instalacao
        sito siti vestiging""",
    "customer": """customer cust client market store shop retailer retail outlet dealer buyer consumer demandpoint
        demandzone demandnode demandcenter demandcentre demandregion kunde markt filiale abnehmer handler marche
        magasin cliente mercado tienda loja mercato negozio negozi klant afnemer winkel""",
    "place": """node vertex vertices location loc place city town point station port junction knoten ort stadt noeud
        lieu lieux ville nodo ubicacion lugar ciudad localidad local cidade localidade luogo luoghi citta localita
        knoop knooppunt locatie plaats stad""",
    "area": """region zone country state province county district area territory zip zipcode postcode postalcode plz
        land gebiet bundesland pays departement codepostal zona pais provincia regiao regione paese regio""",
    "lane": """arc lane link edge leg route connection pipe pipeline segment corridor strecke verbindung kante
        relation liaison trajet troncon ligne arco ruta tramo enlace conexion rota trecho ligacao ligacoes tratta archi
        collegamento percorso traject verbinding""",
    "inbound": "inbound primary trunk linehaul vorlauf amont entrada inkomend",
    "outbound": "outbound secondary lastmile nachlauf aval uitgaand",
    "id": "id code key ref reference account identifier kennung codigo codice",
    # These name a thing after its noun, as in "Order no", and count things before it.
    "serial": "no nr num number nummer numero",
    "index": "index idx row line seq",
    "name": "name label bezeichnung nom libelle nombre nome naam",
    "kind": "type kind category class tier echelon role layer typ art kategorie categorie tipo categoria soort",
    "group": "group gruppe groupe grupo gruppo groep",
    "lat": "lat latitude breitengrad breite latitud latitudine breedtegraad",
    "lon": "lon lng long longitude langengrad longitud longitudine lengtegraad",
    "coordinate": "coord coordinate position pos gps geo koordinate coordonnee coordenada coordinaat",
    # Money.
    "cost": f"""{_CARBON_TAX} paid invoiced purchaseprice cost charge fee expense spend tariff kosten kost gebuhr tarif
        cout frais costo coste gasto tarifa custo costi tariffa tarief tarieven rent lease miete loyer alquiler aluguel
        affitto huur capex opex investment investition investissement inversion investimento investering overhead toll
        duty maut peage peaje pedagio""",
    # A cost only where nothing else is named: a freight rate, but not a demand rate.
    "charge": f"""wacc costofcapital kalkulationszins purchaseprice rate tariff tarif freight satz fracht taux fret
        flete frete nolo vracht {_PRICE}""",
    "@price": _PRICE,
    "fixed": f"""fixed fix rent lease overhead fixe fest miete loyer fijo fija alquiler fixo fixa aluguel fisso fissi
        fissa affitto vast vaste huur {_OPENING} {_ONCE}""",
    "opening": _OPENING,
    "once": _ONCE,
    "@setup": "setup",
    "closing": """closing closure close shutdown exit termination decommissioning schliessung schliess stilllegung
        fermeture cierre fechamento encerramento chiusura sluiting""",
    "outage": """closed lost loss down outage unavailable failed failure disrupted ausfall ausgefallen ferme cerrado
        fechado chiuso""",
    "discount": """discount discounting wacc costofcapital abzinsung diskont kalkulationszins actualisation descuento
        desconto sconto disconto""",
    "variable": """variable var unitary marginal variabel unitaire unitario unitaria variavel variaveis variabile
        unitari variabele""",
    "operating": """operating maintenance operation operational running opex betrieb exploitation operacion operacao
        operativo""",
    "transport": """transport transportation shipping shipped ship delivered delivery distribution haul haulage drive
        driving freight logistics travel transit transfer trans fracht lieferung liefer fahr livraison fret transporte
        envio entrega flete frete trasporto spedizione consegna vervoer levering vracht reis""",
    "handling": """handling processing warehousing pick picking throughput umschlag manutention manipulacion manejo
        manuseio movimentacao movimentazione overslag""",
    "storage": """storage holding carrying lagerung lagerhaltung stockage possession almacenamiento almacenaje
        armazenagem stoccaggio opslag""",
    "stock": "stock inventory onhand bestand vorrat estoque voorraad inventario existencias scorta giacenza",
    "initial": "initial starting beginning anfang inicial iniziale begin",
    "production": """purchaseprice production prod manufacturing mfg make making purchase purchasing procurement
        sourcing produktion herstell herstellung fertigung einkauf fabrication achat produccion fabricacion compra
        producao produzione acquisto productie inkoop""",
    "surcharge": "toll duty surcharge customs fuel maut zoll peage douane peaje arancel pedagio pedaggio dazio tol",
    "penalty": """penalty rejection unserved unmet shortage shortfall lostsale stockout backorder strafe straf
        fehlmenge penalite rupture penalizacion penalidad multa penalidade penale penalita boete""",
    "budget": "budget presupuesto orcamento bilancio begroting",
    # Amounts.
    "capacity": """capacity cap capa throughput upperbound ub payload kapazitat kapazitaet durchsatz nutzlast capacite
        capacidad capacidade capacita portata capaciteit laadvermogen""",
    "demand": """demand demanded ordered requirement required need forecast consumption bedarf nachfrage absatz
        demande besoin demanda necesidad procura necessidade domanda fabbisogno richiesta vraag behoefte afzet""",
    # Goods, or as likely money.
    "sale": "sale sold ventes ventas vendas",
    "size": "size grosse groesse taille tamano tamanho dimensione taglia grootte diameter",
    "@size": _SIZES,
    "band": "band break bracket threshold staffel palier tranche escalon faixa scaglione",
    "supply": """supply availability available avail output inflow balance offer angebot
        verfugbar offre disponibilite disponible oferta suministro disponibilidad disponibilidade
        offerta disponibilita aanbod""",
    "quantity": """quantity qty qnty menge stuckzahl quantite qte cantidad quantidade qtd qtde quantita qta hoeveelheid
        aantal""",
    "amount": """unitvolume cube volume vol amount load tonnage size flow volumen fluss flux carga flujo fluxo flusso
        stroom""",
    "weight": "weight mass gewicht poids peso unitweight stuckgewicht",
    "of-one": "unitweight stuckgewicht unitvolume",
    "value": "value val wert valeur valor valore waarde",
    "min": "min minimum minimal least lower lowerbound lb moq mindest minimale minimo minima minimi",
    "max": f"""{_RADIUS} max maximum maximal most upper limit deadline hochst obergrenze frist maximale limite maximo
        maxima massimo massima limiet promised sla""",
    "count": "count howmany anzahl zahl nb aantal cantidad",
    "total": "total sum overall gesamt summe totale totaal",
    "product": f"""{_COMPONENT} {_PARENT} product sku item article material good commodity part produkt artikel ware
        produit producto articulo produto artigo prodotto articolo merce""",
    "@component": _COMPONENT,
    "@parent": _PARENT,
    "recipe": "bom billofmaterial recipe usage stuckliste rezeptur nomenclature recette receta distinta stuklijst",
    "order": """order invoice po shipment consignment trip od auftrag auftraege bestellung sendung commande expedition
        pedido encomenda ordine ordini bestelling zending opdracht""",
    # Lanes.
    "time": """time duration leadtime tt deadline sla zeit dauer laufzeit frist temps duree delai tiempo duracion plazo
        tempo duracao prazo durata tijd duur termijn""",
    "deadline": "due within termin echeance scadenza",
    "distance": f"""{_RADIUS} distance dist length mileage entfernung distanz lange longueur distancia comprimento
        distanza lunghezza afstand lengte""",
    "circuity": "circuity detour winding umweg",
    "factor": "factor multiplier faktor facteur coefficient fator fattore",
    "mode": "carrier mode modality modal modus verkehrstrager verkehrsmittel modo modalita modaliteit",
    "means": """road rail train sea ocean ship barge air truck parcel ltl ftl intermodal pipeline strasse bahn schiene
        schiff luft lkw routier ferroviaire fer maritime aerien camion carretera tren ferrocarril maritimo aereo
        rodoviario ferroviario strada gomma ferrovia nave weg spoor binnenvaart""",
    "vehicle": """vehicle truck lorry trailer wagon container ftl fleet module fahrzeug lkw vehicule camion vehiculo
        veiculo caminhao camiao veicolo voertuig vrachtwagen""",
    "status": "status statut etat estado estatus situacao stato zustand toestand",
    "existing": "existing exists isopen inuse bestehend existant existente esistente bestaand",
    "@today": """current currently today asis baseline aktuell derzeit heute actuel actuelle atual attuale huidig
        huidige""",
    "return": """return returning backhaul empty deadhead goback comeback zuruck zuruckkehren ruckfahrt leerfahrt retour
        revenir retorno volver regresar ritorno terug""",
    "round-trip": "roundtrip rundlauf allerretour",
    "service": "service served serving supplied servicio servico servizio",
    "@served": "served serving supplied",
    "coverage": """servicelevel coverage covered servicegrad abdeckung niveaudeservice tauxdeservice couverture
        niveldeservicio niveldeservico cobertura livellodiservizio copertura serviceniveau""",
    "percent": "percent pct percentage share prozent anteil pourcentage porcentaje percentual percentuale aandeel",
    "emission": f"""{_CARBON_TAX} co2 carbon emission ghg footprint carbone carbono emision emissao emissoes emissione
        emissie uitstoot ausstoss""",
    "forced": "must mustopen mustuse force forced mandatory keepopen mussen doivent deben devem devono moeten",
    "usable": """active enabled allowed permitted feasible include included usable aktiv actif activo ativo attivo
        actief""",
    "undirected": """undirected bidirectional twoway bothways bothdirections symmetric beidseitig bidirektional
        ungerichtet bidirectionnel doublesens bidireccional bidirecional bidirezionale tweerichting""",
    "directed": "directed oneway gerichtet einbahn sensunique unidireccional eenrichting",
    "single": "single sole singlesource singlesourcing",
    # Words that bind a design, whatever their cells hold.
    "binding": "resilience resiliency redundancy survive survivability exclude excluded alternative substitute",
    # Tables.
    "setting": """setting parameter param option assumption config configuration scalar constant einstellung annahme
        parametre hypothese reglage parametro ajuste supuesto configuracion premissa configuracao impostazione
        instelling""",
    "limit": "limit constraint restriction grenze beschrankung contrainte limite restriccion restricao vincolo limiet",
    "result": """result solution optimal optimum decision sensitivity answer allocation assignment assigned
        ergebnis losung
        resultat resultado solucion solucao risultato soluzione resultaat oplossing""",
    "history": "history historic historical actual paid invoiced past ytd lastyear historie historique historico",
    "stale": "old backup bak copy previous archive obsolete alt kopie ancien copie antiguo copia antigo vecchio oud",
    "unit": "uom unitofmeasure einheit unite unidad unidade unita eenheid",
    "currency": "currency ccy wahrung devise moneda moeda valuta",
    "period": f"period fy season saison periode periodo {_CASE}",
    "case": _CASE,
    "probability": """probability prob likelihood chance wahrscheinlichkeit probabilite probabilidad probabilidade
        probabilita kans waarschijnlijkheid""",
    "growth": f"change increase uplift {_GROWTH}",
    "@growth": _GROWTH,
    "horizon": "horizon horizont horizonte orizzonte",
    "month": " ".join(chain(*MONTHS, "q")),
    "variant": f"{_SIZES} low high mid best worst peak optimistic pessimistic niedrig hoch",
    "typical": "base baseline mean average avg standard",
    "date": "date timestamp datum fecha",
    # What only describes a row, whatever its cells hold.
    "label": """costcentre costcenter gln ean phone telephone tel mobile fax email address street comment note remark
        description contact manager owner zip zipcode postcode postalcode postal plz codepostal cep fips version
        revision updated modified lastupdated lastupdate lastmodified author colour color url geometry wkt telefon
        readme instruction legend glossary telefono adresse bemerkung kommentar direccion""",
    # What a planner records and Netwright does not model. No rule accounts for these, so they draw a question.
    "other": """risk revenue profit margin selling safety std stdev sd deviation
        variance utilization utilisation used remaining spare free fill speed score rating priority
        expansion tax exchange interest ratio reliability defect quality population
        income area umsatz ingreso receita ricavo omzet""",
}

# Words that add nothing to a header.
FILLERS = frozenset(
    """of the for in at and is by with net data table list sheet tab matrix master info input file export potential
    possible details tbl df des der die das je fur zum zur im de du la le les d l del el los las do da dos di della
    dei het voor en em tabelle liste tableau matrice tabla matriz tabela tabella tabel feuil hoja planilha foglio
    blad supplychain networkdesign facilitylocation network problem model estimated est expected planned projected
    assumed fiscal calendar planning und et up all our one incl degrees deg decimal
    """.split()  # noqa: SIM905
)
# Headers that name an end only when they stand alone or beside a word for a place.
SHORT_ENDS = dict.fromkeys(("de", "da", "o", "i", "u"), "from") | dict.fromkeys(("a", "para", "d", "j", "v"), "to")


def _ideas_by_word() -> dict[str, frozenset[str]]:
    ideas = defaultdict(set)
    for idea, words in _WORDS.items():
        for word in words.split():
            ideas[word].add(idea)
    return {word: frozenset(found) for word, found in ideas.items()}


IDEAS = _ideas_by_word()
