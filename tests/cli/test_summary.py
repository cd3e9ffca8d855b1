import netwright
from netwright.cli import main
from netwright.cli.summary import summary
from tests.support.studies import BY_NORTH, BY_SOUTH, STUDY


def squeezed(lines):
    return [" ".join(line.split()) for line in lines]


def test_a_study_shows_its_sites_trucks_limits_and_costs():
    lines = squeezed(summary(STUDY, BY_NORTH))
    assert set(lines) >= {
        "Cost 1,264 (sites 500, modules 500, transport 78, handling 36, sourcing 150)",
        "Open sites 1 of 2",
        "Modules 1 x truck, 1 x van",
        "Limits depots: 1 open (at most 1)",
        "North depot 36 45%",
        "a1 Mill North road 1 x truck, 1 x van 36 95%",
    }


def test_a_comparison_shows_sites_and_trucks(tmp_path, capfd):
    files = [str(tmp_path / name) for name in ("north.json", "south.json")]
    for solution, file in zip((BY_NORTH, BY_SOUTH), files, strict=True):
        netwright.write_solution(STUDY, solution, file)
    assert main(["compare", *files]) == 0
    assert set(squeezed(capfd.readouterr().out.splitlines())) >= {
        "Site cost 500 900 +400",
        "Sites opened South",
        "Sites closed North",
        "Arcs closed Mill → North (1 x size no. 1, 1 x size no. 2), North → Shop",
        "Moved Shop",
    }
