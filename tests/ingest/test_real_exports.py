"""The counts are those published with each data set."""


def load_all(site, folder, zone):
    site.clear(zone)
    return [site.load(path) for path in sorted(folder.iterdir())]


def test_anonymous_bank(site, real_data):
    loads = load_all(site, real_data / "anonymous-bank", "Asia/Jerusalem")
    assert [load.added for load in loads] == [31599, 33344, 38801, 32036, 39553, 37935]
    assert dict(site.rows("SELECT outcome, count(*) FROM calls GROUP BY outcome")) == {
        "answered": 166768, "abandoned": 33171, "menu": 11359, "unknown": 1970,
    }  # fmt: skip
    [facts] = site.rows("""
        SELECT round(avg(talk_s), 1), count(DISTINCT call_id), min(menu_s),
            count(*) FILTER (agent LIKE '%SERVER%'),
            count(*) FILTER (outcome = 'answered' AND agent IS NULL),
            count(DISTINCT caller), count(DISTINCT queue)
        FROM calls""")
    assert facts == (191.5, 213268, 0, 0, 2809, 10241 - 25, 7)  # 25 ids were rounded by a spreadsheet


def test_us_bank(site, real_data):
    load_all(site, real_data / "us-bank-5min", "America/New_York")
    assert site.rows("SELECT interval_minutes, count(*), sum(calls) FROM interval_counts GROUP BY 1") == [
        (5, 27716, 5323661)
    ]


def test_psap(site, real_data):
    loads = load_all(site, real_data / "psap-hourly", "America/New_York")
    assert sum(load.rows_loaded for load in loads) == 840
    query = "SELECT sum(calls), sum(abandoned), sum(answered) FROM interval_counts WHERE queue = '911'"
    assert site.rows(query) == [(7226, 1673, 7226 - 1673)]
