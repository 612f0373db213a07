"""A year's dispatch in PyPSA, handed to HiGHS in memory."""

import highspy  # noqa: F401  (loaded before the clock starts)
import pandas as pd
import pypsa
from job import answer


def dispatch(file, site, limit):
    year = pd.read_csv(file)
    network = pypsa.Network()
    network.set_snapshots(year.index)
    network.add("Bus", ["electricity", "heat"])
    for bus in ("electricity", "heat"):
        network.add("Load", bus, bus=bus, p_set=year[bus])
    network.add("Generator", "bought", bus="electricity", p_nom=1e4, marginal_cost=year.price)
    network.add(
        "Generator",
        "sold",
        bus="electricity",
        p_nom=1e4,
        p_min_pu=-1,
        p_max_pu=0,
        marginal_cost=site["sell_price"],
    )
    network.add(
        "Generator",
        "boiler",
        bus="heat",
        p_nom=site["boiler_kw"],
        marginal_cost=site["gas_price"] / site["boiler_efficiency"],
    )
    network.add("Bus", "gas")
    network.add("Generator", "gas", bus="gas", p_nom=1e4, marginal_cost=site["gas_price"])
    network.add(
        "Link",
        "chp",
        bus0="gas",
        bus1="electricity",
        bus2="heat",
        efficiency=site["electric_efficiency"],
        efficiency2=site["heat_efficiency"],
        p_nom=site["chp_kw"] / site["electric_efficiency"],
    )
    network.add(
        "StorageUnit",
        "tank",
        bus="heat",
        p_nom=site["tank_kw"],
        max_hours=site["tank_kwh"] / site["tank_kw"],
        efficiency_store=site["tank_efficiency"],
        efficiency_dispatch=site["tank_efficiency"],
        standing_loss=site["tank_loss"],
        cyclic_state_of_charge=True,
    )
    _, condition = network.optimize(
        solver_name="highs",
        io_api="direct",
        solver_options={"output_flag": False, "time_limit": limit},
    )
    assert len(network.links_t.p0) == len(year)
    return {"objective": float(network.objective), "finished": condition == "optimal"}


answer(dispatch)
