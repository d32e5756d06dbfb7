import pytest
from study_files import BAD, CLEAN, GOOD, STUDY

from salmon_calc import reading, tributary


@pytest.mark.parametrize("content", GOOD, ids=range(len(GOOD)))
def test_every_ordinary_form_gives_the_same_study(tmp_path, content):
    (path := tmp_path / "study.yml").write_bytes(content)
    assert reading.read_study(path) == tributary.Study(**STUDY)


@pytest.mark.parametrize(
    ("text", "message"),
    [*BAD.items(), (CLEAN.replace("0.4\n", "&loop [*loop]\n"), "short list")],
    ids=range(len(BAD) + 1),
)
def test_a_fault_names_the_file_and_the_cause(tmp_path, text, message):
    (path := tmp_path / "study.yml").write_text(text)
    with pytest.raises(ValueError, match=rf"^study\.yml.*{message}"):
        reading.read_study(path)
