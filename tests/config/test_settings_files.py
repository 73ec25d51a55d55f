import pytest

from labtool.config.model import Length, SettingsTable
from labtool.config.toml_file import edit_toml, read_toml, write_toml
from labtool.errors import LabtoolError


class Plank(SettingsTable):
    width: Length
    layers: int = 1


@pytest.mark.parametrize(
    ("data", "message"),
    [
        ({"widht": "1 mm"}, "unknown key 'widht'; did you mean 'width'?"),
        ({"width": 60}, 'width: the unit is missing; write it in quotes, like "60 mm"'),
        ({"width": "-6 mm"}, "width: '-6 mm' is impossible; it must be greater than zero"),
        ({"width": "1 mm", "WIDTH": "2 mm"}, "'width' is given twice; remove one"),
        ({}, "width: is missing; add it"),
    ],
)
def test_a_fault_names_the_file_the_key_and_the_mend(data, message):
    with pytest.raises(LabtoolError) as error:
        Plank.from_mapping(data, "plank.toml")
    assert str(error.value) == f"plank.toml: {message}"


def test_a_table_reads_back_what_it_writes():
    plank = Plank.from_mapping({"Width": "2 in"}, "plank.toml")
    assert plank.to_mapping() == {"width": "50.8 mm"}


def test_saving_keeps_the_users_comments(tmp_path):
    path = tmp_path / "plank.toml"
    path.write_text('# ours\n[plank]\nwidth = "1 mm" # by calliper\nold = 1\n', encoding="utf-8")
    write_toml(path, {"plank": {"width": "2 mm"}}, overwrite=True)
    assert path.read_text(encoding="utf-8") == '# ours\n[plank]\nwidth = "2 mm" # by calliper\n'


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("a = 1\nb = 2 mm\n", "line 2"),
        ("#" * 1_000_001, "over 1 MB"),
        ("a = " + "[" * 9999, "deep"),
    ],
    ids=["syntax", "size", "nesting"],
)
def test_an_unreadable_file_is_refused_with_its_cause(tmp_path, content, cause):
    path = tmp_path / "plank.toml"
    path.write_text(content, encoding="utf-8")
    with pytest.raises(LabtoolError, match=rf"plank\.toml.*{cause}"):
        read_toml(path)


@pytest.mark.parametrize("loads", [[1], [1, 5], [1, 2, 3]])
@pytest.mark.parametrize(
    "text",
    [
        "[[steps]]\nload = 1  # kept\n\n[[steps]]\nload = 2\n",
        "steps = [\n  {load = 1},  # kept\n  {load = 2},\n]\n",
    ],
)
def test_saving_keeps_the_comments_in_a_list_of_tables(tmp_path, text, loads):
    path = tmp_path / "programme.toml"
    path.write_text(text)
    data = {"steps": [{"load": load} for load in loads]}
    write_toml(path, data, overwrite=True)
    assert read_toml(path) == data
    assert "# kept" in path.read_text()


def test_a_table_may_be_named_in_any_language_without_quotes(tmp_path):
    path = tmp_path / "rig.toml"
    path.write_text("[channels.Dehnung Süd.sensor]  # kept\ngain\xa0= 1\n", encoding="utf-8")
    assert read_toml(path) == {"channels": {"Dehnung Süd": {"sensor": {"gain": 1}}}}
    data = {"channels": {"Dehnung Süd": {"sensor": {"gain": 2}}}}
    edit_toml(path, data)
    assert read_toml(path) == data
    assert "# kept" in path.read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("text", "advice"),
    [
        ('photos = "C:\\Users\\a.jpg"', "single quotes"),
        ('photos = "D:\\lab\\a.jpg"', "single quotes"),
        ("id = 1\nid = 2", "given twice"),
        ("[section]\n[section]", "given twice"),
        ("length = 1800 mm", "straight quotes"),
    ],
)
def test_broken_toml_gets_the_advice_that_fits(tmp_path, text, advice):
    path = tmp_path / "specimen.toml"
    path.write_text(text)
    with pytest.raises(LabtoolError, match=advice):
        read_toml(path)
