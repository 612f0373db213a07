import pytest

from chpbook import chapter
from chplib.errors import InputError
from chplib.records import parameters
from chplib.records.parameter_files import read_parameter_file
from chplib.studies import adaptive_robust, minimax_regret


@pytest.fixture
def case_of(tmp_path):
    def read(study, text):
        (tmp_path / "case.yaml").write_text(text)
        values = read_parameter_file(tmp_path / "case.yaml")
        return parameters.split(values, study.Case, study.Settings)[0]

    return read


@pytest.mark.parametrize("text", ["060", "+060", "060.0", "6e1", "6.0e+1", "6_0"])
def test_a_number_is_decimal(case_of, text):
    case = case_of(minimax_regret, f"gas_price: {text}\nboiler_heat: [{text}, 0100]")
    assert (case.gas_price, case.boiler_heat) == (60, (60, 100))


@pytest.mark.parametrize("text", ["1:30", "1:30.5", "0x3c", "0b11", "0o74", ".inf"])
def test_any_other_notation_is_refused_as_it_was_written(case_of, text):
    with pytest.raises(InputError, match=f"gas_price = '{text}'"):
        case_of(minimax_regret, f"gas_price: {text}")


def test_a_chp_unit_cannot_give_more_than_its_gas_holds(case_of):
    with pytest.raises(InputError, match=r"engine_heat_efficiency add up to 1\.5"):
        case_of(adaptive_robust, "engine_electric_efficiency: 0.7\nengine_heat_efficiency: 0.8")
    with pytest.raises(ValueError, match="more energy than its gas"):
        adaptive_robust.Plant(chp_kw=1, electric_efficiency=0.7, heat_efficiency=0.8)


@pytest.mark.parametrize("name", [2027, 0])
def test_a_folder_may_be_named_by_a_number(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run = (minimax_regret.Case(), minimax_regret.Settings())
    chapter.save(name, minimax_regret, run, {}, [], {})
    assert (tmp_path / str(name) / "results.json").exists()
