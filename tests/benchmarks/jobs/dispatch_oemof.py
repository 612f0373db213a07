"""A year's dispatch in oemof-solph."""

import highspy  # noqa: F401  (loaded before the clock starts)
import pandas as pd
from job import answer
from oemof import solph
from oemof.solph import Flow
from oemof.solph.components import Converter, GenericStorage, Sink, Source


def dispatch(file, site, limit):
    year = pd.read_csv(file)
    steps = pd.date_range("2019-01-01", periods=len(year) + 1, freq="h")
    system = solph.EnergySystem(timeindex=steps, infer_last_interval=False)
    power, heat, gas = buses = [solph.Bus(label=name) for name in ("electricity", "heat", "gas")]
    boiler_price = site["gas_price"] / site["boiler_efficiency"]
    system.add(
        *buses,
        Sink("power load", inputs={power: Flow(nominal_capacity=1, fix=year.electricity)}),
        Sink("heat load", inputs={heat: Flow(nominal_capacity=1, fix=year.heat)}),
        Source("bought", outputs={power: Flow(variable_costs=year.price)}),
        Sink("sold", inputs={power: Flow(variable_costs=-site["sell_price"])}),
        Source("fuel", outputs={gas: Flow(variable_costs=site["gas_price"])}),
        Source(
            "boiler",
            outputs={heat: Flow(nominal_capacity=site["boiler_kw"], variable_costs=boiler_price)},
        ),
        Converter(
            "chp",
            inputs={gas: Flow()},
            outputs={power: Flow(nominal_capacity=site["chp_kw"]), heat: Flow()},
            conversion_factors={power: site["electric_efficiency"], heat: site["heat_efficiency"]},
        ),
        GenericStorage(
            "tank",
            inputs={heat: Flow(nominal_capacity=site["tank_kw"])},
            outputs={heat: Flow(nominal_capacity=site["tank_kw"])},
            nominal_capacity=site["tank_kwh"],
            inflow_conversion_factor=site["tank_efficiency"],
            outflow_conversion_factor=site["tank_efficiency"],
            loss_rate=site["tank_loss"],
            balanced=True,
        ),
    )
    model = solph.Model(system)
    results = model.solve(solver="highs", cmdline_options={"time_limit": limit})
    assert len(results["flow"]) == len(year)
    return {"objective": model.objective()}


answer(dispatch)
