"""SNDlib's model file, which says what the numbers of a network file mean."""

from netwright.errors import did_you_mean, quoted
from netwright.formats.archives import File
from netwright.formats.networks.lines import LineFile

# The values that can be modelled. The first is the likeliest.
SUPPORTED = {
    "LINK_MODEL": ("UNDIRECTED", "BIDIRECTED", "DIRECTED"),
    "DEMAND_MODEL": ("DIRECTED", "UNDIRECTED"),
    "LINK_CAPACITY_MODEL": (
        "MODULAR_LINK_CAPACITIES",
        "SINGLE_MODULAR_CAPACITIES",
        "EXPLICIT_LINK_CAPACITIES",
        "LINEAR_LINK_CAPACITIES",
    ),
    "FIXED_CHARGE_MODEL": ("NO", "YES"),
    "ROUTING_MODEL": ("CONTINUOUS", "SINGLE_PATH"),
    "ADMISSIBLE_PATH_MODEL": ("ALL_PATHS", "EXPLICIT_LIST"),
    "HOP_LIMIT_MODEL": ("IGNORE_HOP_LIMITS", "INDIVIDUAL_HOP_LIMITS"),
    "SURVIVABILITY_MODEL": ("NO_SURVIVABILITY", "UNRESTRICTED_FLOW_RECONFIGURATION"),
    "NODE_MODEL": ("NO_NODE_HARDWARE",),
    "OBJECTIVE_MODEL": ("MINIMIZE_TOTAL_COST",),
}
# What is asked where no model file says, and the network has such a thing.
_QUESTIONS = {
    "LINK_MODEL": "which way its links carry flow",
    "LINK_CAPACITY_MODEL": "how modules are bought",
    "FIXED_CHARGE_MODEL": "whether its set-up costs are paid",
    "HOP_LIMIT_MODEL": "whether its hop limits hold",
    "ADMISSIBLE_PATH_MODEL": "whether only its admissible paths may be used",
}


class Model(dict[str, str]):
    """A setting that no file gives is asked for when it is first needed."""

    def __init__(self, source: LineFile, file: File | None) -> None:
        self.source = source
        lines = source.lines(file) if file else ()
        for line, text in lines:
            setting, _, value = (part.strip() for part in text.upper().partition("="))
            if text.startswith("?"):
                continue
            if setting not in SUPPORTED:
                source.fault(line, f"unknown setting {quoted(setting)}{did_you_mean(setting, SUPPORTED)}")
            elif setting in self:
                source.fault(line, f"{setting} is set twice")
            elif value not in SUPPORTED[setting]:
                source.refuse(line, f"{setting} = {value[:80]} is not supported; use {' or '.join(SUPPORTED[setting])}")
            else:
                self[setting] = value

    def __missing__(self, setting: str) -> str:
        values = SUPPORTED[setting]
        # The first value of these switches off what the file holds.
        rest = "" if setting.startswith("LINK") else values[0]
        message = f"no SNDlib model file says {_QUESTIONS[setting]}"
        labels = {value: value.replace("_", " ").capitalize() for value in values}
        return self.setdefault(setting, self.source.choose("settings", setting, message, labels, rest))
