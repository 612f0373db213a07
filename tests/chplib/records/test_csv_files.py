import pandas as pd

from chplib.records.csv_files import write_csv


def test_text_stays_text_and_numbers_stay_numbers(tmp_path):
    texts = ["=1+1", "\t@x", '<script>"a",\nb']
    table = pd.DataFrame(
        {"=name": texts, "cost": [-1.5, 2, 3]}, pd.Index(["-a", "b", "c"], name="i")
    )
    write_csv(table, tmp_path / "t.csv")
    assert pd.read_csv(tmp_path / "t.csv").to_dict("list") == {
        "i": ["'-a", "b", "c"],
        "'=name": ["'=1+1", "'\t@x", texts[2]],
        "cost": [-1.5, 2, 3],
    }
