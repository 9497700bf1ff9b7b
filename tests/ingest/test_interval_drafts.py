"""Drafted mappings of interval reports. The layouts are synthetic."""

import tomllib
from pathlib import Path

import pytest

from ccstats.errors import InputError
from ccstats.ingest.mapping.drafting.mapping import draft_mapping
from ccstats.ingest.mapping.drafting.survey import profile
from ccstats.ingest.source.export import open_exports
from ccstats.ingest.source.unpack import Scratch

CASES = Path(__file__).parent / "cases"
TOTALS = "SELECT sum(calls), sum(answered), sum(abandoned) FROM interval_counts"

# In each, at 09:00 on 13 March: 50 offered, 40 answered, 8 abandoned, 30 in 20 s; a wait of 15 s, a handle
# time of 300 s and 9 agents. The half-hour after it is the same.
REPORTS = {
    "totals": (
        "Date,Interval,Offered,Answered,Abandoned,Short Abandons,Answered within 20s,Answered after 20s,"
        "Total Answer Time,Total Talk Time,Total Hold Time,Total ACW,Staffed Time,Max Wait,Outbound Calls",
        "2026-03-13,{hhmm},50,40,8,2,30,10,600,9600,800,1600,16200,90,7",
    ),
    "clocks and percentages": (
        "Start,Calls Presented,Calls Handled,Abandon Rate,SL 80/20,SL Target,ASA,Avg Talk,Avg Hold,Avg Wrap,"
        "Logged In Time",
        "2026-03-13 {time},50,40,16%,60%,80%,0:15,4:00,0:20,0:40,4:30:00",
    ),
    "milliseconds": (
        "Start,Offer,Answer,Abandon,Service Level,ASA,Avg Handle,Avg Talk,Staffed Hours,Forecast Calls",
        "2026-03-13 {time},50,40,8,0.6,15000,300000,240000,4.5,70",
    ),
    "of answered and abandoned": (
        "Year,Month,Day,Hour,Minute,Received,Answered,Abandoned,Service Level,ASA (s),AHT,Agents",
        "2026,3,13,9,{minute},50,40,8,62.50,15,5.0,9",
    ),
    "German": (
        "Datum;Uhrzeit;Anrufe;Angenommen;Nicht angenommen;Aufleger;Servicelevel;Ø Wartezeit;"
        "Ø Gesprächszeit;Ø Nachbearbeitungszeit;Agenten",
        "13.03.2026;{time};50;40;10;8;60,0 %;15;260;40;9",
    ),
    "French": (
        "Année;Mois;Jour;Heure;Appels reçus;Appels répondus;Abandons;Niveau de service;"
        "Temps d'attente moyen;DMT;Conseillers",
        "2026;mars;13;{time};50;40;8;60;15;300;9",
    ),
    "Spanish": (
        "Fecha;Intervalo;Llamadas recibidas;Llamadas atendidas;Llamadas abandonadas;Nivel de servicio;"
        "TME;TMO;Agentes",
        "13/03/2026;{time};50;40;8;0,6;15;300;9",
    ),
    "Dutch": (
        "Datum;Tijd;Aangeboden;Beantwoord;Opgehangen;Serviceniveau;Gem. wachttijd;"
        "Gem. afhandeltijd;Medewerkers",
        "13-03-2026;{time};50;40;8;60%;00:00:15;00:05:00;9",
    ),
}


def draft_of(site, content):
    path = content if isinstance(content, Path) else site.write(content)
    [export] = open_exports(path, Scratch(site.folder))
    return path, draft_mapping(export, profile(export))


def load_by_draft(site, content, **options):
    path, draft = draft_of(site, content)
    return site.load(path, mapping=draft, **options)


@pytest.mark.parametrize("layout", REPORTS)
def test_every_figure_is_read(site, layout):
    header, row = REPORTS[layout]
    rows = [row.format(time=f"09:{minute:02}", hhmm=900 + minute, minute=minute) for minute in (0, 30)]
    load_by_draft(site, [header, *rows])
    figures = "calls, answered, abandoned, answered_within, asa_s, aht_s, agents"
    assert site.rows(f"SELECT interval_start::VARCHAR, {figures} FROM interval_counts ORDER BY 1") == [
        (f"2026-03-13 {time}:00+00", 50, 40, 8, {20: 30}, 15, 300, 9) for time in ("09:00", "09:30")
    ]


def test_a_count_in_time_is_read_and_its_threshold_assumed_aloud(site, caplog):
    load_by_draft(site, CASES / "interval-service-level.csv")
    query = "SELECT sum(answered_in_tau) / sum(calls), avg(aht_s), avg(agents) FROM interval_counts"
    assert site.rows(query) == [(0.8, 300, 12)]
    assert "20 s is assumed" in caplog.text


def test_a_missing_year_is_asked_for(site):
    with pytest.raises(InputError, match="In which year"):
        load_by_draft(site, CASES / "month-day-interval.csv")
    load_by_draft(site, CASES / "month-day-interval.csv", chosen={"year": "2025"})
    query = "SELECT sum(calls), min(interval_start)::VARCHAR, avg(aht_s) FROM interval_counts"
    assert site.rows(query) == [(600, "2025-04-01 09:00:00+01", 300)]


def test_a_bare_time_series(site):
    load_by_draft(site, CASES / "ds-y.csv")
    assert site.rows("SELECT queue, sum(calls), count(*) FROM interval_counts GROUP BY 1") == [
        ("main", 16, 3)
    ]


def test_a_draft_of_a_vendors_report_agrees_with_its_totals(site):
    load_by_draft(site, CASES / "genesys-queue-performance.csv")
    assert site.rows(TOTALS) == [(4782, 4524, 258)]
    assert site.column("SELECT round(sum(aht_s * answered) / sum(answered)) FROM interval_counts") == [281]


@pytest.mark.parametrize(
    ("columns", "cells", "question"),
    [
        ("Talk Time", "600", "mean for a call"),
        ("SLA", "8", "a percentage"),
        ("Outbound", "3", "include"),
        ("Avg Talk,Avg Hold", "200,30", "wait in the queue"),
    ],
)
def test_what_the_rows_cannot_show_is_asked(site, columns, cells, question):
    _, draft = draft_of(
        site, [f"Start,Calls,{columns}", *(f"2026-03-13 {h}:00,10,{cells}" for h in (10, 11))]
    )
    [setting] = tomllib.loads(draft)["settings"].values()
    assert question in setting["help"]
    assert "default" not in setting


def test_a_time_that_grows_with_the_calls_is_a_total(site):
    load_by_draft(
        site, ["Start,Calls,Handle Time", *(f"2026-03-13 1{n}:00,{n},{100 * n}" for n in range(1, 10))]
    )
    assert site.column("SELECT DISTINCT aht_s FROM interval_counts") == [100]


def test_queues_may_follow_the_figure_in_a_wide_header(site):
    header = "Start,Offered Cards,Offered Loans,Offered Total,Avg Handle Time Cards,Avg Handle Time Loans"
    load_by_draft(site, [header, "2026-03-13 09:00,10,3,13,200,400"])
    query = "SELECT queue, calls, aht_s FROM interval_counts ORDER BY 1"
    assert site.rows(query) == [("Cards", 10, 200), ("Loans", 3, 400)]


def test_outcomes_in_rows_are_no_queues(site):
    rows = ["09:00,Answered,9", "09:00,Abandoned,2", "09:00,Total,11", "09:30,Answered,5"]
    load_by_draft(site, ["Start,Status,Calls", *(f"2026-03-13 {row}" for row in rows)])
    assert site.rows(TOTALS) == [(16, 14, 2)]


def test_a_column_may_give_the_threshold(site):
    header = "Start,Calls Presented,Calls Handled,Service Level (sec),Calls Handled < Service Level"
    load_by_draft(site, [header, "2026-03-13 09:00,50,40,25,30"])
    assert site.column("SELECT answered_within FROM interval_counts") == [{25: 30}]


def test_counts_between_two_times_are_no_roster(site):
    header = "Intervall Beginn,Intervall Ende,Angeboten,Mitarbeiter"
    load_by_draft(site, [header, "2026-03-13 09:00,2026-03-13 09:14:59,50,7"])
    assert site.rows("SELECT interval_minutes, calls, agents FROM interval_counts") == [(15, 50, 7)]


def test_hours_up_to_24_are_ends(site):
    load_by_draft(site, ["Day,Hour,Calls", "13-Mar,23,4", "13-Mar,24,5"], chosen={"year": "2026"})
    assert site.rows("SELECT day(interval_start), hour(interval_start) FROM interval_counts") == [
        (13, 22),
        (13, 23),
    ]


@pytest.mark.parametrize(
    ("file", "calls"),
    [
        ("vancouver-311/3-1-1-contact-centre-metrics.csv", 8_105_817),
        ("us-bank-5min/bank_calls.csv", 5_323_661),
    ],
)
def test_real_reports(site, real_data, file, calls):
    assert load_by_draft(site, real_data / file).rows_rejected == 0
    assert site.column("SELECT sum(calls) FROM interval_counts") == [calls]
