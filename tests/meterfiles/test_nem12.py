"""NEM12 files give a column for each register."""

import pytest

from meterfiles import InputError, read_series


def register(suffix="E1", nmi="6001", minutes=30, days=(1, 2), value=1.5, unit="KWH", flag="A"):
    cells = ",".join([str(value)] * (1440 // minutes))
    records = (f"300,202401{day:02},{cells},{flag},,,20240201000000," for day in days)
    return "\n".join([f"200,{nmi},E1B1,1,{suffix},N1,77,{unit},{minutes},", *records])


def nem12(*parts):
    return "\n".join(["100,NEM12,202402010000,A,B", *parts, "900"])


@pytest.mark.parametrize(
    "text",
    [nem12(register()), register(), "sep=,\n" + register(), nem12(register(days=(2, 1, 2)))],
)
def test_one_register(file, text):
    assert read_series(file(text)).tolist() == [3] * 96


def test_registers_are_chosen_or_summed(file):
    path = file(nem12(register(), register("E2", value=500, unit="WH", days=(2,))))
    with pytest.raises(InputError, match=r"E1 \(kWh\).*E2 \(WH\).*option column"):
        read_series(path)
    assert read_series(path, "E2").tolist() == [1] * 48
    assert read_series(path, ["E1", "E2"]).tolist() == [4] * 48


def test_several_meters(file):
    path = file(nem12(register(), register(nmi="6002", value=2)))
    assert read_series(path, "6002 E1").mean() == 4


def test_a_change_of_interval_keeps_the_energy(file):
    path = file(nem12(register(), register(minutes=5, days=(3,), value=0.25)))
    assert read_series(path).tolist() == [3] * 144


def test_market_time_becomes_local_time(file):
    series = read_series(file(nem12(register())), timezone="Australia/Sydney")
    assert str(series.index[0]) == "2024-01-01 01:00:00+11:00"


@pytest.mark.parametrize(
    "text",
    [
        nem12(register(flag="V"), "400,1,4,N,,", "400,5,48,A,,"),
        nem12(register(), register(days=(3,), value=0, flag="N")),
        nem12(register(days=(1, 3))),
    ],
)
def test_null_and_missing_readings_are_gaps(file, text):
    with pytest.raises(InputError, match="gaps"):
        read_series(file(text))
    assert set(read_series(file(text), gaps="interpolate")) == {3}


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("20240102,1.5,", "20240102,", "line 4: the day has 47 values"),
        ("20240102,1.5,", "20240102,x,", "line 4: 'x' is not a number"),
        ("20240102", "20240132", "line 4: '20240132' is not a date"),
        ("KWH,30", "KWH,7", "line 2: '7' is no interval"),
        ("NEM12", "NEM13", "has no intervals"),
    ],
)
def test_a_faulty_record_is_named(file, old, new, message):
    with pytest.raises(InputError, match=message):
        read_series(file(nem12(register()).replace(old, new)))
