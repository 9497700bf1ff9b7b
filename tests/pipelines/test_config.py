import pytest

from ccstats.config import load_settings
from ccstats.errors import InputError


def settings_from(tmp_path, text, encoding="utf-8", **options):
    file = tmp_path / "ccstats.toml"
    file.write_text(text, encoding=encoding)
    return load_settings(file, **options)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_settings_are_read_as_editors_save_them(tmp_path, encoding):
    settings = settings_from(tmp_path, 'week_start = "Sunday"\r\n[teams]\r\n"Zürich" = ["a"]', encoding)
    assert (settings.week_start, settings.teams) == ("sunday", {"Zürich": ["a"]})


def test_the_command_lines_zone_wins(tmp_path):
    assert settings_from(tmp_path, 'timezone = "UTC"', timezone="asia/jerusalem").timezone == "Asia/Jerusalem"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "\ninterval_minute = 15",
            "line 2: there is no setting interval_minute. Did you mean interval_minutes",
        ),
        ("interval_minutes = 7", "line 1: interval_minutes = 7: an interval must divide the hour"),
        ("[targets]\nsl7 = 0.05\nsl1 = 80", "line 3: targets.sl1 = 80"),
        ("tau_s = nan", "line 1: tau_s"),
        ('timezone = "Mars/Base"', "not a time zone"),
        ("[targets\n", "not valid TOML.*line 1"),
        ('[delivery]\nemail_to = ["a@example.com"]', "needs smtp_host"),
    ],
)
def test_a_wrong_setting_is_named_with_its_line(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"ccstats\.toml.*{message}"):
        settings_from(tmp_path, text)


def test_a_missing_file_is_an_error(tmp_path):
    with pytest.raises(InputError, match=r"absent\.toml"):
        load_settings(tmp_path / "absent.toml")


def test_the_default_target_holds_until_a_service_target_is_set(tmp_path):
    assert settings_from(tmp_path, "[targets]\noccupancy = 0.9").targets.limits() == {
        "sl1": 0.8,
        "occupancy": 0.9,
    }
    assert settings_from(tmp_path, "[targets]\nsl7 = 0.03").targets.limits() == {"sl7": 0.03}
