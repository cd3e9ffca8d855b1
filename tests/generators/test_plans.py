import pytest

import netwright
from netwright.cli import main
from netwright.model.plans import Plans

SMALL = "--plants 2 --depots 4 --customers 8 --products 2 --nearest 2 --max-depots 2"


def generated(path, flags):
    assert main(["generate", *flags.split(), *SMALL.split(), "-o", str(path / "study.json")]) == 0
    return netwright.read(path / "study.json")


@pytest.mark.parametrize(
    ("flags", "cases", "periods"),
    [("forecasts", 8, 0), ("growth --years 4 --growth 0.9", 0, 4), ("growth --forecasts 4", 4, 5), ("seasons", 0, 12)],
)
def test_each_family_repeats_with_its_seed_and_has_a_design_for_plans_that_differ(tmp_path, flags, cases, periods):
    study = generated(tmp_path, flags)
    assert (len(study.cases), len(study.periods), study.warnings) == (cases, periods, [])
    assert study == generated(tmp_path, flags) != generated(tmp_path, f"{flags} --seed 1")
    demands = [view.columns("commodities")["demand"].sum() for view in Plans(study).views()]
    assert len(set(demands)) >= len(demands) / 2
    assert netwright.solve(study, gap=1, threads=1).has_design
