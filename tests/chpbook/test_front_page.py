import pytest

from chpbook.building.front_page import best_power
from chplib import example


def test_the_front_pages_story_is_the_optimum():
    hotel, winter, summer = example.Hotel(), example.day("01-15"), example.day("07-15")
    assert best_power(hotel, winter)[12] == pytest.approx(hotel.chp_kw)
    night, evening = best_power(hotel, summer)[[2, 20]]
    assert night == pytest.approx(summer.heat[2] / hotel.heat_ratio)
    assert evening == pytest.approx(summer.electricity[20])
