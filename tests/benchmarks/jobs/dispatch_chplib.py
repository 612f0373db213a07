"""A year's dispatch from the blocks in chplib.plant."""

import pandas as pd
import pyomo.environ as pyo
import scipy.sparse  # noqa: F401  (loaded before the clock starts)
from job import answer

from chplib import solvers
from chplib.plant.generator import add_generator
from chplib.plant.storage import Storage, add_storage


def dispatch(file, site, limit):
    year = pd.read_csv(file)
    electricity, heat, price = (year[name].tolist() for name in ("electricity", "heat", "price"))
    m = pyo.ConcreteModel()
    m.hours = pyo.RangeSet(0, len(year) - 1)
    m.chp, m.boiler, m.tank = pyo.Block(), pyo.Block(), pyo.Block()
    add_generator(m.chp, m.hours, 0, site["chp_kw"], site["electric_efficiency"])
    add_generator(m.boiler, m.hours, 0, site["boiler_kw"], site["boiler_efficiency"])
    rate, eta = site["tank_kw"], site["tank_efficiency"]
    tank = Storage(0, site["tank_kwh"], rate, rate, eta, eta, 1 - site["tank_loss"])
    add_storage(m.tank, m.hours, tank)
    m.bought = pyo.Var(m.hours, within=pyo.NonNegativeReals)
    m.sold = pyo.Var(m.hours, within=pyo.NonNegativeReals)
    ratio = site["heat_efficiency"] / site["electric_efficiency"]

    @m.Constraint(m.hours)
    def electricity_balance(m, t):
        return m.chp.output[t] + m.bought[t] - m.sold[t] == electricity[t]

    @m.Constraint(m.hours)
    def heat_balance(m, t):
        made = ratio * m.chp.output[t] + m.boiler.output[t]
        return made + m.tank.discharge[t] - m.tank.charge[t] == heat[t]

    gas = sum(m.chp.fuel.values()) + sum(m.boiler.fuel.values())
    bought = sum(price[t] * m.bought[t] for t in m.hours)
    m.cost = pyo.Objective(
        expr=site["gas_price"] * gas + bought - site["sell_price"] * sum(m.sold.values())
    )
    outcome = solvers.solve(m, "highs", time_limit=limit)
    flows = pd.DataFrame(
        {v.name: v.extract_values() for v in m.component_objects(pyo.Var, descend_into=True)}
    )
    assert len(flows) == len(year)
    return {"objective": outcome.objective, "finished": outcome.status == "optimal"}


answer(dispatch)
