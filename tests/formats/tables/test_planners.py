"""A file that explains itself needs no option. Any other draws a question, and its answer gives the right cost."""

import random
import re

import pytest

from netwright.errors import TooLarge
from netwright.formats import Mapping, Unanswered, examine_files, read_files
from netwright.formats.questions import LEAVE_OUT_REST
from netwright.model.limits import Limits
from tests.support.planners import DEPOTS, PLAIN, RATES, SHOPS, TREACHEROUS, study, with_column
from tests.support.sheets import LAYOUTS, cost_of, csv_files, workbook
from tests.support.studies_in_sheets import DOUBTFUL

READABLE = PLAIN | LAYOUTS


def questions_of(files, **mapping):
    return examine_files(files, mapping=mapping).account.questions


@pytest.mark.parametrize("saved", [csv_files, workbook])
@pytest.mark.parametrize("name", PLAIN)
def test_a_file_that_explains_itself_needs_no_option(name, saved):
    cost, tables = PLAIN[name]
    assert cost_of(saved(**tables)) == pytest.approx(cost)


@pytest.mark.parametrize("name", TREACHEROUS | DOUBTFUL)
def test_any_other_draws_a_question_that_can_be_answered(name):
    cost, word, replies, tables = (TREACHEROUS | DOUBTFUL)[name]
    files, mapping = csv_files(**tables), Mapping()
    with pytest.raises(Unanswered) as asked:
        read_files(files)
    assert any(word in str(question.fault("")) for question in asked.value.questions)
    for reply in replies:
        first = examine_files(files, mapping=mapping).account.questions[0]
        (chosen, *_) = (answer for answer in first.answers if answer.label.startswith(reply))
        mapping = mapping.overridden(**chosen.mapping)
    assert cost_of(files, mapping=mapping) == pytest.approx(cost)
    reading = examine_files(files, mapping=mapping)
    assert read_files(files, mapping=reading.account.mapping) == reading.instance


def changed_cells(tables, is_wanted, change):
    """Each copy of the tables that has one such cell changed, with that cell's table, header and row."""
    for name, text in tables.items():
        rows = [row.split(",") for row in text.split("|")]
        for r, row in enumerate(rows[1:], 1):
            for c, cell in enumerate(row):
                if is_wanted(cell):
                    new = [*rows[:r], [*row[:c], change(cell), *row[c + 1 :]], *rows[r + 1 :]]
                    yield (
                        tables | {name: "|".join(map(",".join, new))},
                        (name.replace("__", " "), rows[0][c : c + 1], row),
                    )


def is_left_out(account, table, header, row):
    return any(each.table == table and each.column in (None, *header, "A", row[0]) for each in account.left_out)


@pytest.mark.parametrize("name", READABLE)
def test_every_number_is_accounted_for(name):
    rng, tables = random.Random(name), READABLE[name][1]
    before = read_files(csv_files(**tables))
    copies = list(
        changed_cells(tables, re.compile(r"[\d.]+").fullmatch, lambda cell: str(float(cell) + rng.randint(1, 9)))
    )
    for copy, place in rng.sample(copies, min(10, len(copies))):
        after = examine_files(csv_files(**copy))
        is_same = after.instance == before and after.instance.warnings == before.warnings
        assert not is_same or is_left_out(after.account, *place), place


@pytest.mark.parametrize("name", READABLE)
def test_a_misspelt_name_never_changes_the_answer(name):
    rng, (cost, tables) = random.Random(name), READABLE[name]
    names = {node.id for node in read_files(csv_files(**tables)).nodes}

    def misspelt(cell):
        at = rng.randrange(1, len(cell))
        return cell[:at] + rng.choice(["q", cell[at] * 2]) + cell[at + 1 :]

    copies = list(changed_cells(tables, lambda cell: cell in names and len(cell) > 1, misspelt))
    for copy, place in rng.sample(copies, min(10, len(copies))):
        files = csv_files(**copy)
        assert examine_files(files).error or cost_of(files) == pytest.approx(cost), place


@pytest.mark.parametrize(
    "notes", ["Source,Comment|ERP,March|Carrier,quotes", "Sheet,Description|Plants,ours|Depots,new"]
)
@pytest.mark.parametrize("title", ["Notes", "ReadMe"])
def test_a_sheet_of_notes_adds_no_place(title, notes):
    assert read_files(csv_files(**study(**{title: notes}))).nodes == read_files(csv_files(**study())).nodes


def test_questions_come_at_once_and_one_for_each_cause():
    shops = "Customer,Demand,Rank|Brest,,4|Nancy,20,7" + "".join(f"|Shop {n},,{n}" for n in range(60))
    rates = RATES.replace("Reims,Nancy", "Reims,Nanncy") + "".join(f"|Reims,Shop {n},1" for n in range(60))
    questions = questions_of(csv_files(**study(Customers=shops, Rates=rates)))
    assert [question.column for question in questions] == ["Rank", "Demand", "To"]


def test_one_answer_leaves_out_the_rest_and_is_not_remembered():
    files = csv_files(**study(Depots=with_column(DEPOTS, "Docks", 4, 9), Staff="Grade,Heads|Clerk,4|Driver,9"))
    assert [question.can_leave_out for question in questions_of(files)] == [True, True]
    saved = examine_files(files, mapping=LEAVE_OUT_REST.mapping).account.mapping
    assert cost_of(files, mapping=saved) == 530
    later = csv_files(**study(Depots=with_column(DEPOTS, "Docks", 4, 9), Customers=with_column(SHOPS, "Returns", 1, 5)))
    assert [question.column for question in examine_files(later, mapping=saved).account.questions] == ["Returns"]


@pytest.mark.parametrize("depots", ["Depot,Cost|Reims,400|Tours,50", "Depot,Fixed cost|Reims,|Tours,50"])
def test_leaving_out_the_rest_drops_no_cost(depots):
    assert questions_of(csv_files(**study(Depots=depots)), leave_out_rest=True)


def test_a_filter_that_no_longer_fits_asks_again():
    files = csv_files(**study(Customers="Customer,Year,Demand|Brest,2032,30|Nancy,2032,20|Brest,2033,9"))
    (question,) = questions_of(files, only={"Year": 2031})
    assert question.choices == ["2032", "2033", ""]
    (question,) = questions_of(csv_files(**study()), only={"Year": 2031})
    assert cost_of(csv_files(**study()), mapping=question.answers[0].mapping) == 530


def test_one_row_of_a_matrix_of_scenarios():
    files = csv_files(**study(Customers=None, X="Scenario,Brest,Nancy|0,30,20|1,40,10"))
    assert cost_of(files, mapping={"tables": {"X": "demand_matrix"}, "only": {"Scenario": 0}}) == 530


@pytest.mark.parametrize("width", [30, 300])
def test_a_matrix_past_the_limit_is_refused_before_it_is_read(width, monkeypatch):
    monkeypatch.delattr("netwright.formats.tables.matrices._cells")
    rows = ["," + ",".join(f"C{n}" for n in range(width)), *(f"W{n}" + ",7" * width for n in range(5))]
    with pytest.raises(TooLarge, match="100 arcs"):
        read_files(csv_files(rates="|".join(rows)), limits=Limits(arcs=100))


def test_a_saved_mapping_follows_a_renamed_table_and_keeps_no_filter_but_its_own():
    shops = "Customer,Scenario,Units sold|Brest,low,30|Brest,low,30|Nancy,low,20|Brest,high,9"
    given = {"only": {"Scenario": "low"}, "rows": {"Customers.repeated": "skip"}}
    saved = examine_files(csv_files(**study(Customers=shops)), mapping=given).account.mapping
    files = csv_files(**study(Customers=None, Export=shops))
    again = examine_files(files, mapping=saved).account.mapping
    assert cost_of(files, mapping=again) == 530
    assert [question.column for question in questions_of(files, **again.model_dump(exclude={"only"}))] == ["Scenario"]
