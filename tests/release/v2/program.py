"""A user's program, written against the documented interface of release 2. It prints JSON."""

import json
import tempfile
from pathlib import Path

import pandas as pd
import pyomo.environ as pyo
import yaml

from chplib import solvers
from chplib.algorithms.spatial_branching import minimise
from chplib.plant.balance import add_balance
from chplib.plant.converter import add_converter, add_recovery
from chplib.plant.generator import add_generator
from chplib.plant.grid import add_trade
from chplib.plant.heat_pump import add_heat_pump, cop
from chplib.plant.limits import add_rating
from chplib.plant.operation import add_minimum_times, add_only_when_on, add_switch
from chplib.plant.storage import Storage, add_storage
from chplib.plant.turbine import add_turbine
from chplib.studies import adaptive_robust, codesign, expansion, minimax_regret, site, storage_value
from chplib.studies.batch import Batch
from chplib.studies.expansion.model import day_model
from chplib.studies.site.sensitivity import break_even
from chplib.studies.storage_value.model import day_ahead_model
from chplib.studies.storage_value.search.reserve import room_for_renewables
from chplib.sweeps import sweep

HERE, found = Path(__file__).parent, {}

m = pyo.ConcreteModel()
m.hours = hours = pyo.RangeSet(0, 5)
for name in ("engine", "recovery", "turbine", "pump", "resistor", "tank"):
    m.add_component(name, pyo.Block())
add_generator(m.engine, hours, 0, 80, 0.35)
add_rating(m.engine, hours, 80, [1, 1, 0.5, 1, 1, 1])
add_switch(m.engine, hours, 2, 0.5)
add_only_when_on(m.engine, hours, m.engine.output, [80] * 6)
add_minimum_times(m.engine, hours, 2, 2)
add_recovery(m.recovery, hours, lambda t: 1.3 * m.engine.output[t])
add_turbine(m.turbine, hours, 30, 0.3, 0.15, 1.2)
add_heat_pump(m.pump, hours, 40, [cop(5, 55, 0.45)] * 6)
add_converter(m.resistor, hours, 100, 0.98)
add_storage(m.tank, hours, Storage(0, 100, 50, 50, 1, 1, 0.99))
bill = add_trade(m, hours, 200, [0.05, 0.05, 0.2, 0.3, 0.2, 0.1], [0.06] * 6)
made, used = [m.engine.output, m.turbine.power, m.bought], [m.sold, m.pump.input, m.resistor.input]
add_balance(m, hours, "electricity", [60, 50, 90, 120, 100, 70], made, used)
made = [m.recovery.output, m.turbine.heat, m.pump.output, m.resistor.output, m.tank.discharge]
add_balance(m, hours, "heat", [90, 120, 150, 80, 60, 110], made, [m.tank.charge])
fuel = sum(m.engine.fuel.values()) + sum(m.turbine.fuel.values())
m.cost = pyo.Objective(expr=bill + 0.04 * fuel + m.engine.upkeep)
found["plant"] = [solvers.solve(m).objective]

district = expansion.Case(years=1)
plant = {"CHP": 1200, "DG1": 600, "DG2": 0, "HOB": 300, "EES": 0, "TES": 0}
day = day_model(district, district.loads().iloc[:24], plant)
found["expansion"] = [solvers.solve(day).objective, pyo.value(day.cost)]
day.dumped.setub(None)
found["expansion"] += [solvers.solve(day).objective, len(day.chp[1200].power.output)]
found["expansion"] += [len(day.generator["HOB"].output)]

fixed = codesign.Case(disruptions="none", design=codesign.Case().mid_range())
changed = codesign.model.codesign_model(fixed, fixed.day_table())
engine = changed.unit["chp"]
engine.minimum = pyo.Constraint(changed.hours, rule=lambda u, t: u.output[t] >= 1250 * u.on[t])
found["codesign"] = [minimise(changed, [], "cbc", gap=1e-5)[0].objective]

firm = storage_value.Case(renewables=False)
ahead = day_ahead_model(firm, firm.day_table())
solved = Batch(storage_value.solve, storage_value.Settings(gap=1e-5))
found["storage_value"] = [solvers.solve(ahead).objective, ahead.battery.level[23].value]
found["storage_value"] += [solved(firm).costs.sum(), room_for_renewables(storage_value.Case())]

flats = adaptive_robust.Case(budget=6, years=1, heat_deviation_ratio=2)
sized = adaptive_robust.solve(flats, gap=1e-4)
last = flats.days()[-1]
[climb] = adaptive_robust.paper_method.bcd_days(sized.plant, [last], flats.deviations, 6, "cbc")
loads = adaptive_robust.model.as_array(climb.scenario)
found["adaptive_robust"] = [sized.objective, climb.cost, loads.shape[1]]
found["adaptive_robust"] += [adaptive_robust.shortage.unserved(sized.plant, last, 2 * loads)]

hotel = minimax_regret.solve(minimax_regret.Case(alpha=0.05), gap=1e-5)
found["minimax_regret"] = [hotel.objective, *hotel.design.engine, *hotel.design.boiler]

given = yaml.safe_load((HERE / "site.yaml").read_text(encoding="utf-8"))
del given["format_version"]
mine = site.solve(site.Case(**given | {"profiles": pd.read_csv(HERE / "site.csv")}))
found["site"] = [mine.objective, mine.key_figures()["baseline_cost"], len(break_even(mine))]

with tempfile.TemporaryDirectory() as folder:
    fields = {"stand_in": "blind", "renewables": False}
    table = sweep("storage_value", {"battery": [False, True]}, folder, parameters=fields, workers=1)
    found["sweep"] = table.objective.tolist()

print(json.dumps({name: list(map(float, values)) for name, values in found.items()}, indent=1))
