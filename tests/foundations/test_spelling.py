import pytest
from sexratio.foundations.spelling import as_flags, option


@pytest.mark.parametrize(
    ("name", "value", "in_python", "in_a_shell"),
    [
        ("from_age", 3.0, "from_age=3", "--from-age 3"),
        ("by", "age", "by='age'", "--by age"),
        ("skip_missing", True, "skip_missing=True", "--skip-missing"),
        ("classes", ["does", "fawns"], "classes=['does', 'fawns']", "--classes does fawns"),
        (
            "columns",
            {"count": "No. fish"},
            "columns={'count': 'No. fish'}",
            '--columns "count=No. fish"',
        ),
    ],
)
def test_an_option_is_spelt_for_its_reader(name, value, in_python, in_a_shell):
    with as_flags([name]):
        assert option(name, value) == in_a_shell
        assert option("other", 1) == "other=1"
    assert option(name, value) == in_python
