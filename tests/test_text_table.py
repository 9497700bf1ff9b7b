from ccstats.text_table import text_table


def test_numbers_go_right_and_text_goes_left():
    rows = [["sales", 1234.56, "85%", True], ["it", 0.123456, "-", None], ["100", None, "100%", False]]
    assert text_table(["queue", "calls", "sl1", "met"], rows).splitlines() == [
        "queue   calls   sl1  met",
        "sales  1234.6   85%  yes",
        "it     0.1235     -    -",
        "100         -  100%   no",
    ]


def test_a_table_without_rows_keeps_its_header():
    assert text_table(["day", "calls"], [], underline=True) == "day  calls\n---  -----"
