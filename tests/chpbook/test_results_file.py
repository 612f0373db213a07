import json

import pytest

from chpbook.scoring.results_file import Record
from chplib.errors import InputError

FORMAT_1 = """{"format_version": 1, "study": "expansion", "parameters": {"years": 3},
"values": {"peak_saving": 12.5}, "claims": [{"id": "peak_b_total", "source": "Table 6",
"evidence": "predicted", "published": 7.22e8, "computed": 7.3e8, "holds": true,
"applies": true, "what": "Total", "note": ""}]}"""


def test_format_1_opens_whole(tmp_path):
    (tmp_path / "results.json").write_text(FORMAT_1)
    assert Record.read(tmp_path).model_dump(exclude_unset=True) == json.loads(FORMAT_1)


def test_undefined_values_are_left_out_so_that_the_file_is_strict_json(tmp_path):
    values = {"a": 1, "b": None, "c": float("nan"), "d": float("inf")}
    Record(study="s", parameters={}, values=values, claims=[]).write(tmp_path)
    assert json.loads((tmp_path / "results.json").read_text())["values"] == {"a": 1}


@pytest.mark.parametrize(
    ("text", "cause"),
    [('{"format_version": 2}', "Upgrade chplib"), ("{", "not JSON"), ("[]", "not the result")],
)
def test_an_unreadable_file_names_the_cause(tmp_path, text, cause):
    (tmp_path / "results.json").write_text(text)
    with pytest.raises(InputError, match=cause):
        Record.read(tmp_path)
