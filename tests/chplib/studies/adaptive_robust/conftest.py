import numpy as np
import pytest

from chplib.studies.adaptive_robust import Plant
from chplib.studies.adaptive_robust.plant import Day


@pytest.fixture(scope="session")
def random_day():
    """Make a plant and a day in which any limit may bind, and selling often beats buying."""

    def make(seed, hours=24):
        rng = np.random.default_rng(seed)
        tank = rng.choice([0, 5, 20, 60])
        plant = Plant(
            chp_kw=rng.uniform(20, 60),
            electric_efficiency=rng.uniform(0.2, 0.4),
            heat_efficiency=rng.uniform(0.3, 0.6),
            chp_maintenance=rng.uniform(0, 0.02),
            boiler_kw=rng.uniform(10, 70),
            boiler_efficiency=rng.uniform(0.8, 1),
            boiler_maintenance=rng.uniform(0, 0.01),
            tank_kwh=tank,
            tank_kw=tank * rng.choice([0.3, 1, 2]),
            tank_loss=rng.choice([0, 0.02, 0.1]),
            tank_maintenance=rng.choice([0, 0.001]),
            resistor_kw=rng.choice([0, 5, 20]),
            resistor_efficiency=0.95,
        )
        loads = np.array([rng.uniform(0, 55, hours), rng.uniform(0, 110, hours)])
        buy = rng.choice([0.02, 0.0442, 0.0866, 0.2461], hours)
        return plant, Day(loads, buy, np.full(hours, 0.0897), 0.028, rng.choice([15, 35]))

    return make
