"""Studies over years, scenarios, sizes, recipes and measures, as planners write them, with costs worked out by hand.

A unit costs 3 to Brest and 2 to Nancy through Reims, which costs 400; and 11 and 14 through Tours, which costs 50.
`STUDIES` and `DOUBTFUL` are laid out as `PLAIN` and `TREACHEROUS` are.
"""

from tests.support.studies_in_sheets import measures, periods, recipes, scenarios, sites, sizes

_SUBJECTS = (periods, scenarios, sizes, recipes, measures, sites)
STUDIES = {name: each for subject in _SUBJECTS for name, each in subject.STUDIES.items()}
DOUBTFUL = {name: each for subject in _SUBJECTS for name, each in subject.DOUBTFUL.items()}
