"""A volume or a mass is refused with a heat content that suits it."""

import pytest

from meterfiles import InputError, units


@pytest.mark.parametrize(
    ("header", "advice"),
    [
        ("Gas (m3)", "'10.5 x kWh'"),
        ("Gas m³", "'10.5 x kWh'"),
        ("Gas [m3/h]", "'10.5 x kW'"),
        ("Gas (cubic metres)", "'10.5 x kWh'"),
        ("Gas Nm3", "'11.1 x kWh'"),
        ("Gas (1000 m3)", "'10500 x kWh'"),
        ("Gas (m3 x 100)", "before the factor"),
        ("Gas cf", "'0.304 x kWh'"),
        ("Gas (cubic feet)", "'0.304 x kWh'"),
        ("Gas (scfh)", "'0.304 x kW'"),
        ("Gas (scfm)", "'18.24 x kW'"),
        ("Gas (ccf)", "'30.4 x kWh'"),
        ("GasCCF", "'30.4 x kWh'"),
        ("Gas HCF", "'30.4 x kWh'"),
        ("Gas (100 cubic feet)", "'30.4 x kWh'"),
        ("Gas (Mcf)", "'304 x kWh'"),
        ("Gas MMcf", "'304000 x kWh'"),
        ("Oil (litres)", "'10.7 x kWh' for heating oil"),
        ("Oil (l)", "'10.7 x kWh' for heating oil"),
        ("Fuel gallons", "'26.8 x kWh' for propane"),
        ("LPG (kg)", "'14 x kWh' for propane"),
        ("Steam (klb)", "'295 x kWh' for steam"),
        ("Steam (lbs/hr)", "'0.295 x kW' for steam"),
    ],
)
def test_the_advice_fits_the_unit(header, advice):
    with pytest.raises(InputError, match=f"needs its heat content.*{advice}"):
        units.kilowatts_per(units.unit_of(header, [], [], "f"), units.HOUR, "f")
