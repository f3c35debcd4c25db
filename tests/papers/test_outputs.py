import csv
import re

import pytest

from liebig.replication.claims.scorecard import read_claims, scorecard

FIGURES = {
    "lke": "123456",
    "knife_edge": "2345678",
    "daphnia": "45678",
    "lin": "23456789",
    "gilbreath": "23",
}


def rows(path):
    with path.open(encoding="utf-8", newline="") as stream:
        return list(csv.DictReader(stream))


@pytest.mark.parametrize(("paper", "number"), [(p, n) for p in FIGURES for n in FIGURES[p]])
def test_each_figure_comes_in_three_formats_with_its_numbers(built, paper, number):
    stem = built.results / "figures" / paper / f"fig{number}"
    for suffix, mark in ((".png", b"\x89PNG"), (".pdf", b"%PDF"), (".svg", b"<?xml")):
        assert stem.with_suffix(suffix).read_bytes().startswith(mark)
    assert stem.with_suffix(".svg").stat().st_size < 4e6
    tables = list((built.results / "data" / paper / f"fig{number}").glob("*.csv"))
    assert tables
    assert all(len(rows(table)) > 3 for table in tables)


def test_the_csv_holds_what_was_computed(built):
    drawn = [row for row in rows(built.results / "data/lke/fig2/b.csv") if row["series"] == "y"]
    assert [float(row["y"]) for row in drawn] == built("lke", "runs")["b"]["y"].tolist()
    events = rows(built.results / "tables/lke/fig4_events.csv")
    assert list(events[0]) == ["kind", "K", "x", "y"]


def test_the_tables_of_gilbreath_and_of_lin(built):
    table = {
        (r["affected"], r["by"]): r for r in rows(built.results / "tables/gilbreath/table5.csv")
    }
    beta = table["Alona + Bosmina", "Daphnia"]
    assert (beta["printed"], round(float(beta["from Table 6"]), 3)) == ("23.865", 23.864)
    adjacent = {
        (frozenset([r["region"], r["adjacent region"]]), r["bifurcation"])
        for r in rows(built.results / "tables/lin/table2.csv")
    }
    printed = [
        ("O", "P_H", "transcritical"),
        ("P_H", "(PC)_H", "transcritical"),
        ("(PC)_H", "PC cycle", "hopf"),
        ("PC cycle", "(PC)_L", "snic"),
        ("(PC)_L", "(PC)_L", "nonsmooth_fold"),
        ("(PC)_L", "P_L", "transcritical"),
    ]
    assert {(frozenset(sides), kind) for *sides, kind in printed} <= adjacent


def test_every_difference_is_explained(built):
    claims = read_claims(built.results)
    assert len(claims) > 100
    assert not [
        c["id"] for c in claims if "No explanation" in c["note"] or "found" in c["computed"]
    ]


def test_the_readme_has_the_true_scorecard(built, root):
    readme = (root / "README.md").read_text(encoding="utf-8")
    for paper, counts in scorecard(read_claims(built.results), FIGURES).items():
        (line,) = re.findall(rf"^\| `{paper}` .*", readme, re.MULTILINE)
        assert [int(cell) for cell in line.split("|")[-5:-1]] == counts
