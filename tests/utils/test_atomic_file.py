import pytest

from explainer.errors import InputError
from explainer.utils.atomic_file import check_outputs, whole_file


def test_an_interrupted_write_leaves_the_old_file_and_no_draft(tmp_path):
    path = tmp_path / "out.csv"
    path.write_text("old")
    with pytest.raises(KeyboardInterrupt), whole_file(path) as file:
        file.write(b"half")
        raise KeyboardInterrupt
    assert [(p.name, p.read_text()) for p in tmp_path.iterdir()] == [("out.csv", "old")]


def test_a_link_and_the_permissions_are_kept(tmp_path):
    real, link = tmp_path / "real", tmp_path / "link"
    real.touch(0o600)
    link.symlink_to(real)
    with whole_file(link) as file:
        file.write(b"new")
    assert (link.is_symlink(), real.read_text(), real.stat().st_mode & 0o777) == (
        True,
        "new",
        0o600,
    )


@pytest.mark.parametrize(
    ("outputs", "message"),
    [
        (["in.csv"], "is being read"),
        (["link.csv"], "is being read"),
        (["a.csv", "./a.csv"], "another output"),
        (["."], "is a folder"),
        ([""], "name is empty"),
        (["absent/a.csv"], "cannot be written"),
        (["in.csv/a.csv"], "cannot be written"),
        (["a" * 300], "cannot be written"),
    ],
)
def test_bad_outputs_are_refused_and_nothing_is_left(outputs, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "in.csv").touch()
    (tmp_path / "link.csv").hardlink_to("in.csv")
    with pytest.raises(InputError, match=message):
        check_outputs(outputs, ["in.csv"])
    assert sorted(path.name for path in tmp_path.iterdir()) == ["in.csv", "link.csv"]
