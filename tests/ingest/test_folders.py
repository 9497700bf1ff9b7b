"""What a load reads, names and leaves alone in a folder, and how it reads text that is not UTF-8."""

import zipfile
from pathlib import Path

import pytest

from ccstats.errors import InputError
from ccstats.ingest.source.encoding import as_utf8
from ccstats.ingest.source.files import PassedOver, find_files
from tests.ingest.test_commands import export


def listing(folder, *names, text="some words\n"):
    for name in names:
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    passed_over = PassedOver()
    files = {found.path.relative_to(folder).as_posix() for found in find_files([folder], passed_over)}
    passed_over.announce()
    return files


@pytest.fixture(autouse=True)
def _hear_everything(caplog):
    caplog.set_level("INFO", logger="ccstats")


def test_data_is_read_whatever_its_name_starts_with(tmp_path, caplog):
    data = {"licence-renewals.csv", "README.xlsx", "license_desk.txt", "_successful.csv"}
    listing(tmp_path, *data, text="a,b,c\n1,2,3\n")
    assert listing(tmp_path, "README.txt", "LICENSE-MIT") == data
    assert "README.txt" in caplog.text
    assert "LICENSE-MIT" in caplog.text


def test_many_files_are_named_in_a_line_for_each_reason(tmp_path, caplog):
    listing(tmp_path, *(f"{number}.pdf" for number in range(300)), "upload.part", ".git/config")
    assert len(caplog.messages) == 3
    assert "and 295 more (.pdf)" in caplog.text


def test_an_archive_names_what_it_passes_over(site, caplog):
    with zipfile.ZipFile(site.folder / "all.zip", "w") as archive:
        archive.writestr("README", "words")
        archive.writestr("licences.csv", "arrived_at,outcome,wait_s\n2026-03-02 09:00,answered,5\n")
    assert site.load(site.folder / "all.zip").added == 1
    assert "all.zip/README" in caplog.text


def test_an_unreadable_subfolder_is_named_and_the_rest_is_read(tmp_path, monkeypatch, caplog):
    children = Path.iterdir

    def guarded(folder):
        if folder.name == "lost+found":
            raise PermissionError(13, "Permission denied")
        return children(folder)

    monkeypatch.setattr(Path, "iterdir", guarded)
    assert listing(tmp_path, "lost+found/1.csv", "calls.csv") == {"calls.csv"}
    assert f"(cannot be read: Permission denied): {tmp_path / 'lost+found'}" in caplog.text


def test_a_workspace_has_its_subfolders_read_and_its_own_files_left_unmentioned(tmp_path, caplog):
    own = ["warehouse.duckdb", "caller.key", "digests.json", ".lock", "ccstats.toml", "weekly.failure"]
    own += ["reports/2026-W10.xlsx", "parquet/calls.parquet", ".draft/0", "mappings/acd.toml"]
    assert listing(tmp_path, *own, "march/calls.csv") == {"march/calls.csv"}
    assert not caplog.text
    assert listing(tmp_path, "reports/april.csv") == {"march/calls.csv"}
    assert "april.csv" in caplog.text


def test_the_users_files_with_ccstats_names_are_left_alone(cli):
    mine = [".draft/essay.txt", "digests.json", ".lock", "warehouse.duckdb.wal-backup", "reports/index.html"]
    Path("reports").mkdir()
    Path(".draft").mkdir()
    for name in mine:
        Path(name).write_text('{"mine": 1}')
    export("in/monday.csv", 2)
    assert cli("ingest", "in", "--workspace", ".", "--timezone", "UTC").status == 0
    again = cli("ingest", "in", "--workspace", ".")
    assert (again.status, "Reading" in again.err) == (0, False)
    assert cli("report", "--workspace", ".").status == 0
    assert {Path(name).read_text() for name in mine} == {'{"mine": 1}'}
    assert not Path(".draft-2").exists()
    nested = "SELECT ['é', NULL], {'on': true, 'day': DATE '2026-03-02'}, MAP {DATE '2026-03-02': 1}"
    table = cli("query", nested, "--workspace", ".").out
    assert '["é", null] {"on": true, "day": "2026-03-02"} {"2026-03-02": 1}' in " ".join(table.split())
    assert '"[""é"", null]"' in cli("query", nested, "--workspace", ".", "--format", "csv").out


def decoded(folder, content, code_page=None):
    (folder / "in").write_bytes(content)
    return as_utf8(folder / "in", folder / "out", "in", code_page).path.read_text(encoding="utf-8")


@pytest.mark.parametrize("names", ["销售,客服", "微信,支持", "模式", "谢伟,毛平", "投诉,一楼,通话"])
def test_gbk_is_never_garbled_in_silence_and_can_be_set(tmp_path, caplog, names):
    text = f"queue\n{names}\n"
    decoded(tmp_path, text.encode("gbk"))
    assert "set encoding" in caplog.text
    assert decoded(tmp_path, text.encode("gbk"), "gbk") == text


@pytest.mark.parametrize("names", ["é", "Renée,ação", "Яна", "销售", "Νίκη", "£,±½", "علي", "şö", "Ưu đãi"])
def test_sound_utf8_is_read_in_silence(tmp_path, caplog, names):
    for code_page in (None, "gbk", "cp1252"):
        assert decoded(tmp_path, f"{names}\n".encode(), code_page) == f"{names}\n"
    assert not caplog.text


@pytest.mark.parametrize(
    ("content", "code_page"), [("Zoë,Zoë,".encode() + b"Ren\xe9\n", None), (b"a\xe9\n", "gbk")]
)
def test_bytes_that_do_not_fit_are_warned_of(tmp_path, caplog, content, code_page):
    decoded(tmp_path, content, code_page)
    assert "set encoding" in caplog.text


def test_a_folder_that_holds_the_workspace_loads_again_after_a_draft(cli):
    Path("calls.csv").write_bytes((Path(__file__).parent / "cases/transfer-time.csv").read_bytes())
    assert [cli("ingest", ".", "--timezone", "UTC").status for _ in range(2)] == [0, 0]


def test_advice_about_a_name_with_spaces_can_be_pasted(site):
    with pytest.raises(InputError, match=r'`ccstats inspect ".*/March \(2\).csv"`'):
        site.load(["a,b", "1,2"], "March (2).csv")


def test_a_few_chinese_names_are_not_taken_for_japanese(tmp_path):
    assert decoded(tmp_path, "销售,张伟\n".encode("gbk")) == "销售,张伟\n"
