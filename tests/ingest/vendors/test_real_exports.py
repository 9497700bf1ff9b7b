"""The vendors' real files, against counts that were taken from them independently."""


def outcomes(site):
    return dict(site.rows("SELECT outcome, count(*) FROM calls GROUP BY ALL"))


def test_pbxware(site, real_data):
    load = site.load(real_data / "pbxware-queue-log" / "queue_log.csv")
    assert (load.format, load.rows_read, load.rows_rejected) == ("pbxware", 1000, 0)
    assert outcomes(site) == {"answered": 93, "abandoned": 12, "diverted": 1, "unknown": 2}
    assert site.rows("SELECT count(*), count(talk_s), count(caller), min(queue), max(queue) FROM calls") == [
        (108, 91, 108, "IT", "IT")
    ]
    assert set(site.column("SELECT agent FROM agent_events")) == set(
        site.column("SELECT agent FROM calls")
    ) - {None}


def test_avaya_binary_and_its_dump(site, real_data):
    load = site.load(real_data / "avaya-ech" / "chr0003")
    assert (load.format, load.rows_read, load.rows_filtered, load.rows_rejected) == ("avaya-ech", 185, 78, 0)
    assert outcomes(site) == {"answered": 59, "abandoned": 21, "menu": 27}
    assert site.column("SELECT count(*) FROM calls WHERE outcome = 'answered' AND menu_s > 0") == [51]

    dump = site.load(real_data / "avaya-ech" / "chr0003.txt.gz")
    assert (dump.format, dump.rows_read, dump.added, dump.duplicates) == ("avaya-ech", 185, 0, 107)


def test_amazon_contact_search(site, real_data):
    load = site.load(real_data / "amazon-connect-search" / "ContactSearchResults.csv")
    assert (load.format, load.rows_read, outcomes(site)) == ("amazon-connect-search", 11, {"answered": 11})
    assert site.rows("SELECT count(wait_s), count(talk_s), count(caller) FROM calls") == [(0, 0, 0)]
    assert set(site.column("SELECT lacks FROM load_lacks")) == {"waits", "callers", "handle_times"}
