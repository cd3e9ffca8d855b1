"""Rank branching candidates by their pseudo-costs."""

from netwright.core.arrays import FREE, Fixings, Floats, Ints
from netwright.numerics.jit.decorators import bare_kernel


@bare_kernel
def rank_candidates(
    fixings: Fixings,
    values: Floats,
    gain: Floats,
    seen: Floats,
    prior: Floats,
    power: float,
    least_distance: float,
    floor: float,
    best: Ints,
    scores: Floats,
) -> int:
    """Fill `best` and `scores` with the fractional variables of greatest product of gains, and return their number.

    `gain` and `seen` have a row for each direction and a column for each variable. Their last column holds the
    total gain and the total prior, whose ratio stands in for a variable with no record.
    """
    count = 0
    down = (gain[0, -1] + floor) / (seen[0, -1] + floor)
    up = (gain[1, -1] + floor) / (seen[1, -1] + floor)
    for variable in range(len(fixings)):
        level = values[variable]
        if fixings[variable] != FREE or min(level, 1 - level) <= least_distance:
            continue
        closing = gain[0, variable] / seen[0, variable] if seen[0, variable] else down * prior[variable]
        opening = gain[1, variable] / seen[1, variable] if seen[1, variable] else up * prior[variable]
        fall, rise = (level, 1 - level) if power == 1 else (level**power, (1 - level) ** power)
        score = max(closing * fall, floor) * max(opening * rise, floor)
        place = count
        count = min(count + 1, len(best))
        while place > 0 and scores[place - 1] < score:
            if place < count:
                best[place] = best[place - 1]
                scores[place] = scores[place - 1]
            place -= 1
        if place < count:
            best[place] = variable
            scores[place] = score
    return count
