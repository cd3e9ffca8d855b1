"""What a column or a table means, as rules in the language of `words.patterns`. The first that fits decides.

To teach the reader a column, give its role the field in `vocabulary`, its words in `words.lexicon`, and a line here.
A result that ends in a question mark is no field yet: `costs` settles it from the other tables, or asks.
"""

# A cost that says nothing more, one that says that it is for carriage, and one for each km or mile.
BARE_COST, FREIGHT, BY_DISTANCE = VAGUE = ("cost?", "freight?", "distance_cost?")

_UNITS = """
unit: unit|each @units ~ in-quantity quantity amount weight demand capacity
currency: currency @units ~
"""
_PRODUCT = """
product: product @text ~ group kind NAMING
product: product NAMING ~ group kind
product: product ~
product: @products ~ unknown
"""
_STATE = """
must_open: forced @flags ~ opening PLACE lane
usable: usable|supply @flags ~ PLACE lane
existing: existing|@today @flags ~ PLACE lane opening fixed service
closing_cost: money closing ~ LUMP PLACE lane to
status: status ~ PLACE lane existing
status: @statuses !other|label
group: group ~ NAMING PLACE lane limit
"""
# A "growth rate" is of demand, and a "rate increase" or "price growth" is not.
_GROWTH = """
growth: growth demand !@price ~ QUANTITY percent per-time charge typical
growth: @growth !@price ~ growth percent per-time charge
growth: growth ~ percent per-time
"""
_TERMS = f"""{_GROWTH}
rejection_cost: penalty ~ MONEY per-unit each in-quantity variable demand customer
max_transit_time: max|deadline|demand time|in-time ~ max deadline time in-time transport usable customer
max_transit_time: deadline !@dates|@text ~
probability: probability ~ percent case period
served_by: @today|existing|history|@served FACILITY|from !@flags ~ place NAMING existing history service result
served_by: @served|@today service|result @text ~
actual_cost: money history ~ LUMP CARRIAGE amount order in-time
single_source: single @flags ~ production from FACILITY forced
"""
_BANDS = """
band_from: from|band QUANTITY ~ GOODS min order band
band_from: min order QUANTITY ~ GOODS
band_to: to QUANTITY ~ GOODS max order band
band_to: to !@text ~
"""
_EMITTED = "in-quantity factor typical variable distance per-distance CARRIAGE"
_EMISSIONS = f"""
module_emissions: emission per-vehicle|vehicle !per-unit ~ vehicle {_EMITTED}
emissions: emission per-unit ~ vehicle {_EMITTED}
return_cost: money return ~ MONEY CARRIAGE vehicle per-vehicle per-distance order
"""
_CAP = f"""{_GROWTH}
max_emissions: emission max|capacity|budget|limit ~ in-quantity total per-time max limit usable
"""
_CASE = """
id: case|NAMING ~ period demand
id: demand|unknown @text ~
probability: probability|weight ~ percent case period
"""
_CHANGE = f"""{_CAP}
demand_factor: demand|amount factor|index ~ percent
demand_factor: demand percent typical ~
unit_cost_factor: money factor|index per-unit|variable ~ MONEY percent
close_sites: FACILITY outage|closing ~ NAMING
close_sites: outage @text ~
close_arcs: lane outage|closing ~ NAMING
"""
_DEMAND = """
unsure: size ~ amount
demand: demand ~ GOODS PLACE order charge transport sale
demand: sale QUANTITY|demand ~ GOODS PLACE
demand: QUANTITY|in-vehicle !@text ~ GOODS PLACE order transport size
demand: for-product|@timed ~ GOODS order sale
"""
_POSITION = """
coordinates: lat lon ~ coordinate PLACE
lat: lat ~ coordinate PLACE y
lon: lon ~ coordinate PLACE x
x: x ~ coordinate PLACE
y: y ~ coordinate PLACE
coordinates: coordinate @text ~ PLACE
status: kind @statuses ~ PLACE
kind: kind ~ PLACE
kind: @tiers !NAMING|group
"""
_SITE = """
opening_stock: stock initial|opening|from|@today ~ GOODS PLACE fixed opening for-product
storage_cost: money storage|stock per-unit ~ MONEY PLACE storage stock per-time variable
storage_cost: money storage|stock ~ MONEY PLACE storage stock variable
storage_cost: money per-unit per-time ~ MONEY PLACE
storage_capacity: storage|stock capacity|max !per-time ~ GOODS PLACE storage stock capacity max limit
emissions: emission per-unit ~ PLACE in-quantity factor variable production handling for-product
fixed_emissions: emission fixed|per-time ~ PLACE in-quantity fixed per-time operating
lane_cost: money per-distance per-unit ~ MONEY CARRIAGE variable distance
lane_cost: money transport per-unit !inbound ~ MONEY CARRIAGE variable
fixed_cost: fixed ~ LUMP PLACE to
fixed_cost: money per-time ~ LUMP PLACE
supply_cost: money production|supply ~ MONEY PLACE per-unit variable product for-product
unit_cost: money handling ~ MONEY PLACE per-unit variable capacity operating for-product inbound outbound
unit_cost: handling per-unit ~ PLACE
unit_cost: handling ~
unit_cost: money per-unit|variable|for-product ~ MONEY PLACE operating product
unit_cost: variable ~
cost?: money ~ MONEY PLACE
min_flow: min QUANTITY|capacity|handling|production|supply ~ GOODS PLACE capacity handling production supply
amount: supply demand ~ GOODS PLACE
demand: demand ~ GOODS PLACE charge sale for-product
capacity: capacity ~ GOODS PLACE max limit handling production supply transport outbound usable operating for-product
capacity: max QUANTITY|production|handling ~ GOODS PLACE production handling limit usable for-product
supply: supply ~ GOODS PLACE max limit production for-product
supply: production !@text ~ GOODS for-product
"""
_SOURCE = """
opening_stock: stock initial|opening|from ~ GOODS PLACE fixed opening for-product
supply_cost: money per-unit|variable|charge|for-product !handling ~ MONEY PLACE from product production supply
supply: stock ~ GOODS PLACE supply for-product
supply: QUANTITY|for-product !@text ~ GOODS
"""
_LANE = """
from_lat: lat from|supplier|plant ~ coordinate PLACE
from_lon: lon from|supplier|plant ~ coordinate PLACE
to_lat: lat to|customer ~ coordinate PLACE
to_lon: lon to|customer ~ coordinate PLACE
from_fixed_cost: fixed FACILITY ~ LUMP from
module_cost: money per-vehicle|vehicle|order !per-unit ~ MONEY CARRIAGE fixed variable vehicle per-distance surcharge
fixed_cost: fixed ~ LUMP CARRIAGE per-distance
unit_cost: money per-unit|variable ~ MONEY CARRIAGE vehicle handling surcharge operating per-distance distance total
    product for-product
unit_cost: variable ~ lane
distance_cost?: money per-distance ~ MONEY CARRIAGE distance
freight?: money charge|transport|means|inbound|outbound|for-product ~ MONEY CARRIAGE
cost?: money ~ MONEY CARRIAGE
freight?: for-product ~ CARRIAGE
cost?: weight ~
max_modules: max in-vehicle !capacity|QUANTITY ~ vehicle means count per-time
module_capacity: QUANTITY|capacity per-vehicle ~ QUANTITY capacity max vehicle means
module_capacity: vehicle capacity|amount|weight ~ size QUANTITY in-vehicle capacity max limit means
min_flow: min ~ GOODS capacity lane transport
from_capacity: capacity FACILITY ~ GOODS from max production handling
capacity: capacity ~ GOODS CARRIAGE max usable
capacity: max !@text ~ GOODS lane transport limit usable
to_demand: demand ~ GOODS PLACE to
from_supply: supply !@flags ~ GOODS PLACE from
length: distance|in-distance ~ CARRIAGE distance in-distance total typical
transit_time: time ~ CARRIAGE in-time total typical
transit_time: in-time transport ~ CARRIAGE total typical
transit_time: in-time !period ~
undirected: undirected ~ lane
directed: directed ~ lane
undirected: @ways
mode: mode ~ transport means kind NAMING
module: vehicle ~ in-vehicle means kind NAMING
mode: @modes
id: lane|id @unique ~ lane means NAMING
"""
_VEHICLE = """
unit_cost: money per-unit ~ MONEY CARRIAGE vehicle variable per-distance distance
module_cost: money !variable ~ MONEY CARRIAGE fixed vehicle per-vehicle per-distance surcharge order operating
module_cost: money per-distance|per-vehicle ~ MONEY CARRIAGE variable vehicle
unit_cost: money variable ~ MONEY CARRIAGE
module_capacity: capacity|amount|weight|per-vehicle ~ size QUANTITY max vehicle in-vehicle means
module_capacity: max QUANTITY ~ limit
id: vehicle|means|mode|kind|NAMING ~ in-vehicle transport
"""
_BY_ARC = """
arc: lane ~ NAMING
"""
_LIMIT = """
max_fixed_cost: budget ~ LUMP FACILITY max limit usable
max_fixed_cost: max money fixed ~ LUMP FACILITY limit usable
min_open: min {0} ~ count quantity fixed opening total to FACILITY place usable demand
max_open: max {0} ~ count quantity fixed opening total to FACILITY place usable limit
open_count: count|opening {0} ~ count quantity fixed opening total to FACILITY place
"""
_SETTING = """
emission_price: emission money per-unit ~ MONEY
discount_rate: discount charge ~ percent per-time
probability: probability ~ percent case period
horizon: horizon ~ in-time
horizon: count in-time ~
first_period: from|initial|typical in-time ~
must_return: vehicle return ~ forced in-vehicle means to from typical PLACE
must_return: round-trip ~ forced vehicle in-vehicle means
service_share: coverage ~ percent min to demand customer
service_share: percent service|deadline ~ min to demand service deadline distance max transport
max_length: service|coverage distance|in-distance ~ max distance in-distance limit to
actual_cost: money history|@today total ~ LUMP transport history
actual_cost: money history ~ LUMP transport
storage_cost: money storage|stock ~ MONEY FACILITY storage stock per-unit per-time variable
circuity: circuity ~ factor means distance
single_source: single ~ production from PLACE usable forced demand
rejection_cost: penalty ~ MONEY per-unit variable demand
max_length: max distance|in-distance ~ CARRIAGE usable limit
max_transit_time: max|deadline time|in-time ~ transport usable limit
module_cost: money per-vehicle|vehicle !per-unit ~ MONEY CARRIAGE fixed variable per-distance
lane_cost: money per-distance|transport|inbound|outbound|distance ~ MONEY CARRIAGE per-unit variable vehicle surcharge
fixed_cost: money fixed FACILITY ~ LUMP
unit_cost: money handling ~ MONEY FACILITY per-unit variable
unit_cost: money FACILITY per-unit ~ MONEY variable operating
module_capacity: QUANTITY|capacity per-vehicle ~ QUANTITY capacity max vehicle means typical
module_capacity: vehicle capacity|amount|weight ~ size QUANTITY in-vehicle capacity max limit means
conversion: in-quantity|each per-unit ~ weight amount typical
min_flow: min FACILITY QUANTITY|capacity|handling ~ GOODS capacity handling
capacity: capacity FACILITY ~ GOODS max handling production
"""
_PLACE = _UNITS + _POSITION + _STATE + _TERMS + _PRODUCT + _BANDS

FIELDS = {
    "arcs": _UNITS + _STATE + _EMISSIONS + _BANDS + _LANE + _PRODUCT,
    "commodities": _UNITS
    + _TERMS
    + "id: id|order @unique !product ~ NAMING order demand\n"
    + "id: product id @unique @routed ~\n"
    + _PRODUCT
    + _DEMAND,
    "customers": _UNITS
    + _POSITION
    + _TERMS
    + _PRODUCT
    + _DEMAND
    + "opening_stock: stock initial|opening ~ GOODS fixed opening\n"
    + "lane_cost: money transport per-unit ~ MONEY CARRIAGE per-distance",
    "sources": _PLACE + _SOURCE + _SITE,
    "sites": _PLACE + _SITE,
    "nodes": _PLACE + _SITE + "amount: QUANTITY !@text ~ GOODS",
    "products": """
        weight: weight|amount|in-quantity ~ QUANTITY of-one per-unit product typical
        id: product|NAMING ~ kind
    """,
    "vehicles": _UNITS + _EMISSIONS + "module_emissions: emission per-distance ~ in-quantity factor" + _VEHICLE,
    "sizes": "id: size|kind|setting|NAMING ~ amount PLACE" + _SITE,
    "inputs": """
        quantity: QUANTITY|recipe|demand !@text ~ GOODS per-unit recipe demand for-product
        quantity: for-product ~
        input: @component ~ product NAMING
        product: product ~ NAMING
        node: FACILITY ~ NAMING
    """,
    "cases": _CHANGE + _CASE,
    "periods": "id: period|NAMING !case ~ in-time\ndiscount: discount factor ~\nweight: weight ~ period factor"
    + _CHANGE,
    "modules": _BY_ARC + "max_count: max count ~\n" + _VEHICLE.replace("module_", ""),
    "product_costs": _BY_ARC + _PRODUCT + "unit_cost: money ~ MONEY per-unit variable transport",
    "commodity_costs": _BY_ARC + "unit_cost: money ~ MONEY per-unit variable transport",
    "limits": _LIMIT.format("") + "id: NAMING|group|kind|limit|TIER ~ max",
    "settings": _LIMIT.format("FACILITY|place") + _SETTING + _CAP + _EMISSIONS.replace("CARRIAGE", "transport"),
}

# What a column is, once all the tables are known. `is` gives its field so far, `has` those of its table, `peer` those
# of the tables of its role, and `any` those of all. Its table `repeats` if some rows are about the same thing. A result
# with a comma is asked about, and `free` takes the field away.
SECOND_LOOK = """
period: @is:free period @repeats @has:demand|@periods !case|@constant|@past ~ NAMING in-time demand
period: @is:free period @constant @periods !case|@past ~ NAMING in-time demand
case: @is:free @cases case
case: @is:free @cases @text @repeats
case: @is:free case @any:probability !@constant
size: @is:free|@is:kind size|setting|@sizes @repeats @has:capacity|@has:supply
size: @is:free size|setting @text @repeats @has:fixed_cost
size: @is:free size|kind|band @has:band_from|@has:band_to ~ amount charge NAMING
size: @is:free size @size-table !@role:arcs|@today|max|min
keep: @spelt
ignore,demand: @is:volume !@any:module_volume|@any:max_volume
free: @is:storage_cost|@is:storage_capacity !@periods
free: @is:band_from|@is:band_to !@repeats|@has:size
free: @is:probability !@role:cases|@has:case|@of-case
free: @is:return_cost !@any:must_return
free: @is:supply_factor
free: @is:growth @has:demand !@periods
free: @is:growth @has:demand @text
free: @is:growth !@has:demand|@role:cases|@role:periods|@role:settings
band_from: @is:min_flow @repeats @role:arcs|@has:supply_cost !@has:size|@has:fixed_cost|@has:module_cost|@has:band_from
band_to: @is:capacity @has:band_from !capacity|@has:band_to
band_from,ignore: @is:band_from weight|@light !per-time
band_from,ignore: @is:band_from order @role:arcs
band_to,ignore: @is:band_to weight|@light !per-time
fixed_cost: @is:opening_cost !@periods|@peer:fixed_cost|@known-today
opening_cost,fixed_cost: @is:opening_cost @setup @periods !once|@peer:fixed_cost
opening_stock,supply: @is:supply stock @periods
storage_capacity,capacity: @is:capacity @role:warehouses @has:storage_cost !@has:storage_capacity|per-time|handling
"""

# What to do with a column that has no field. One that `sorts` its rows into periods, futures or states must not be
# added up unasked, nor may the `dates` of demand. A `label` only describes. What no rule fits is not understood, and
# neither are words that may bind the design: they are a `doubt`.
LEFTOVERS = """
label: @blank
sorts: period|status|variant|stale @text !MEASURE|@constant|@dates
sorts: period|status !@constant ~ NAMING in-time
sorts: kind @terms @of-demand !@constant
doubt: @names-site
doubt: @setting @text binding|outage|coverage|service|emission|horizon|growth|max|min|@binding !label|name
doubt: size @today|max|min @sizes
label: label ~ NAMING PLACE area lane order product from to date time kind group transport
label: id|name|serial !MEASURE|count|period|variant|size|surcharge|factor
label: index|area ~ NAMING PLACE area lane order product from to kind group
label: order|PLACE|product|lane @unique|@text ~
label: lat|lon|coordinate ~ PLACE from to x y
label: period|date|in-time @constant ~ NAMING order
label: @counter ~
label: @zeros !capacity|max|usable|supply|demand
label: @adds-up
dates: @dates @of-demand
label: !@numbers|@dates|@flags|@terms|@shared|forced|usable|single|fixed|limit|result|demand|binding
"""

# The facts of a table: what its `title` says and which role it is `titled` as, the fields that its columns would have
# in each role, what the header of its `first` column and of its `key` column of places say, and what `roles` finds.
_LANE_TITLE = "title:money|title:lane|title:distance|title:time|title:means|title:inbound|title:outbound"
_LANE_COST = "arcs:fixed_cost|arcs:unit_cost|arcs:module_cost|arcs:cost?|arcs:freight?|arcs:distance_cost?"
_SITE_FIELD = "nodes:fixed_cost|nodes:unit_cost|nodes:capacity|nodes:supply|nodes:supply_cost|nodes:cost?"
_BOUND = "limits:min_open|limits:max_open|limits:open_count|limits:max_fixed_cost"
_OF_PERIOD = "periods:weight|periods:discount|periods:demand_factor|periods:growth|periods:max_emissions"

# Whether a table's two columns of places are the ends of its rows. A list of customers may name each one's depot.
LINKS = f"""
links: named-ends
links: known-ends !listing|numbers
links: ends {_LANE_TITLE}
links: ends commodities:demand|{_LANE_COST}|arcs:length|arcs:transit_time|title:transport|title:TIER !listing|nodes:lat
"""
PLACES = """
places: key key:from|key:to key:@text numbers|known !key:unknown
places: key key:PLACE !key:unknown
places: key title:PLACE|title:from|title:to|title:demand|title:supply|known
places: key nodes:lat|nodes:x|nodes:supply|nodes:demand
"""
ROLES = f"""
notes: title:label !numbers|known|known-ends|title:PLACE|title:lane
commodities: ends title:history commodities:demand !title:money
commodities: ends title:@today|title:existing|title:history key:customer|title:result !numbers|title:lane
customers: key:customer nodes:served_by !title:demand|title:order
results: title:result !title:money|title:demand|title:distance
commodity_costs: commodity_costs:arc commodity_costs:commodity commodity_costs:unit_cost !ends
product_costs: product_costs:arc product_costs:product product_costs:unit_cost !ends
modules: modules:arc modules:capacity modules:cost !ends
limits: spelt:min_open|spelt:max_open|spelt:open_count|spelt:max_fixed_cost
limits: titled:limits spelt:nodes|spelt:arcs|one-column
limits: {_BOUND} title:limit|title:group|title:budget !title:capacity|title:supply|ends|known
inputs: inputs:quantity|first:product title:recipe
inputs: inputs:quantity inputs:input inputs:product !ends
cases: title:case|first:case|commodities:probability
    cases:probability|cases:demand_factor|cases:growth|cases:close_sites !matrix|key:PLACE|known|ends
cases: first:case cases:probability !matrix|ends|key:customer|commodities:demand|{_SITE_FIELD}
periods: first:period title:period !matrix|key:PLACE|first:case|known|ends|title:demand
periods: first:period {_OF_PERIOD} !matrix|key:PLACE|first:case|known|ends
matrix: matrix
arcs: titled:arcs
commodities: titled:commodities links
commodities: titled:commodities commodities:id commodities:destination
commodities: links title:demand|title:order|title:product commodities:demand !{_LANE_TITLE}
commodities: links title:demand|title:order !{_LANE_TITLE}|{_LANE_COST}
arcs: links !commodities:demand
arcs: links {_LANE_TITLE} !title:demand|title:amount|title:quantity
arcs: links {_LANE_COST}|arcs:capacity !other-lanes
commodities: links
vehicles: title:vehicle|title:mode|first:vehicle|first:mode !title:TIER|first:PLACE
    vehicles:module_capacity|vehicles:module_cost|vehicles:unit_cost|vehicles:emissions
sizes: title:size|first:size sizes:id sizes:capacity !key:PLACE|known
products: title:product|first:product products:id products:weight !places|title:demand|title:order
nodes: titled:nodes !title:product
sources: places titled:sources
nodes: places several-tiers
nodes: places signed|nodes:kind !tiered
nodes: places nodes:demand {_SITE_FIELD} !tiered
nodes: places title:demand title:supply
customers: places title:demand|title:order nodes:lat|nodes:x|nodes:coordinates !{_SITE_FIELD}
commodities: places title:demand|title:order !tier:FACILITY
commodities: places title:demand|title:order !{_SITE_FIELD}
customers: places nodes:demand|key:to|title:to !tiered
sources: places title:supply|title:production|title:from|key:from|key:supply !tiered
sources: places nodes:supply nodes:product !tiered
sites: places titled:sites
suppliers: places tier:supplier
plants: places tier:plant
warehouses: places tier:warehouse
sites: places tier:site
customers: places tier:customer
nodes: places
commodities: titled:commodities
"""
