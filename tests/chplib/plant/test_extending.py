import pandas as pd
import pyomo.environ as pyo
import pytest

from chplib.errors import InputError
from chplib.plant.balance import add_balance
from chplib.plant.chp import Chp, Steps, add_chp, add_engine
from chplib.plant.converter import add_converter, add_recovery
from chplib.plant.extending import added_cost, apply, choose_size, join, limit_total, sizes_of
from chplib.plant.flows import Terms, add_flows, read_flows
from chplib.plant.generator import add_generator
from chplib.plant.grid import add_net_trade, add_trade
from chplib.plant.heat_pump import add_heat_pump
from chplib.plant.modular import Segment, add_modular
from chplib.plant.operation import add_only_when_on, add_switch
from chplib.plant.ports import add_ports
from chplib.plant.storage import Storage, add_storage
from chplib.plant.turbine import add_turbine
from chplib.solvers import solve


def house(extend):
    """Two hours of 10 kW of each carrier. Bought power costs 1 and then 2, heat 1, and gas 0.1."""
    m = pyo.ConcreteModel()
    m.power, m.warmth = (pyo.Var(range(2), within=pyo.NonNegativeReals) for _ in range(2))
    add_balance(m, range(2), "electricity", [10, 10], [m.power])
    add_balance(m, range(2), "heat", [10, 10], [m.warmth])
    flows = {"power": m.power, "warmth": m.warmth, "absent": [0, 0]}
    add_flows(m, range(2), flows, Terms(m, gas_price=0.1), pd.DataFrame({"price": [1, 2]}), 3)
    apply(extend, m)
    bills = sum(m.flow["price", t] * m.power[t] + m.warmth[t] + added_cost(m, t) for t in m.steps)
    m.cost = pyo.Objective(expr=bills + sizes_of(m).yearly_cost())
    return m


def joining(add, **options):
    def extend(block):
        block.unit = pyo.Block()
        add(block.unit, block.steps)
        join(block, block.unit, **options)

    return extend


def switched(unit, hours):
    add_generator(unit, hours, 0, 10, 0.5, carrier="heat")
    add_switch(unit, hours, 5, 1)
    add_only_when_on(unit, hours, unit.output, [10, 10])


def own(unit, hours):
    unit.sun = pyo.Var(hours, bounds=(0, 4))
    add_ports(unit, {"heat": unit.sun}, cost=lambda t: 0.5 * unit.sun[t])


LINE = Chp(((0, 0), (10, 10)), Steps((0, 10), (0.5,)), Steps((0, 10), (1,)))


@pytest.mark.parametrize(
    ("add", "cost"),
    [
        (lambda u, h: add_generator(u, h, 0, 10, 0.5, carrier="heat", running_cost=0.1), 36),
        (lambda u, h: add_converter(u, h, 1, 4, source="electricity", carrier="heat"), 45),
        (lambda u, h: add_recovery(u, h, lambda _: 3), 44),
        (lambda u, h: add_heat_pump(u, h, 10, [4, 4]), 37.5),
        (lambda u, h: add_storage(u, h, Storage(0, 5, 5, 5, 1, 1), carrier="electricity"), 45),
        (lambda u, h: add_turbine(u, h, 10, 0.5, 0, 1), 4),
        (lambda u, h: add_chp(u, h, LINE), 6),
        (lambda u, h: add_engine(u, h, 0.5, 0, [99] * 2, [99] * 2), 24),
        (lambda u, h: add_trade(u, h, 10, [1.5, 1.5], [0, 0]), 45),
        (lambda u, h: add_net_trade(u, h, 10, 1.5), 40),
        (switched, 36),
        (own, 46),
    ],
)
def test_each_kind_of_unit_joins_at_the_cost_worked_out_on_paper(add, cost):
    assert solve(house(None), "highs").objective == pytest.approx(50)
    assert solve(model := house(joining(add)), "highs").objective == pytest.approx(cost)
    assert any(name.startswith("unit") for name in read_flows(model))


def test_a_unit_with_a_block_for_each_step():
    def extend(block):
        block.stoves = pyo.Block(block.steps)
        for unit in block.stoves.values():
            part = {(1, 0): Segment(2, 4, (0, 0.2), (0, 1))}
            add_modular(unit, part, {1: 2}, 2, carrier="heat", kwh_per_m3=10)
        join(block, block.stoves)

    assert solve(model := house(extend), "highs").objective == pytest.approx(30 + 4 + 16 * 0.2)
    assert read_flows(model).stoves.tolist() == pytest.approx([8, 8])


def test_a_size_a_fuel_of_its_own_and_a_total():
    def extend(block):
        size = choose_size(block, "stove", 20, 0.2)
        burner = lambda u, h: add_generator(u, h, 0, size, 1, carrier="heat", fuel="wood")  # noqa: E731
        joining(burner, prices={"wood": 0.5})(block)
        limit_total(block, "smoke", lambda t: block.flow["unit", t], 36)

    assert solve(model := house(extend), "highs").objective == pytest.approx(50 - 6 + 1.2)
    assert sizes_of(model).values() == pytest.approx({"stove": 6})


def test_a_limit_on_a_unit_that_is_absent_is_still_a_row():
    def needs(kw):
        return lambda b: b.add_component("row", pyo.Constraint(expr=b.flow["absent", 0] >= kw))

    assert solve(house(needs(0)), "highs").status == "optimal"
    assert solve(house(needs(1)), "highs").status == "infeasible"


@pytest.mark.parametrize(
    ("extend", "message"),
    [
        (lambda b: b.flow["pwer", 0], "no flow 'pwer'. Did you mean 'power'"),
        (lambda b: b.flow["power", 2], "no step 2. They run from 0 to 1"),
        (lambda b: b.flow["power"], "a name and a step"),
        (lambda b: b.power[0], "returns is not used"),
        (lambda b: b.add_component("aim", pyo.Objective(expr=b.power[0])), "aim is an objective"),
        (lambda b: choose_size(b, "x", None, 1), "finite `most`"),
        (lambda b: [choose_size(b, "x", most, 1) for most in (1, 2)], "another limit or cost"),
        (joining(lambda u, h: None), "unit has no ports"),
        (joining(lambda u, h: add_generator(u, h, 0, 1, 1)), "no known carrier"),
        (joining(lambda u, h: add_generator(u, h, 0, 1, 1, carrier="heet")), "mean 'heat'"),
        (joining(own, prices={"heat": 1}), "price of 'heat' is not used"),
        ("cap", "must be a function"),
    ],
)
def test_a_mistake_is_named(extend, message):
    with pytest.raises(InputError, match=message):
        house(extend)


def test_a_unit_that_was_never_joined_is_named():
    def forgetful(block):
        block.pump = pyo.Block()
        add_heat_pump(block.pump, block.steps, 5, [3, 3])

    with pytest.warns(UserWarning, match=r"join\(block, block.pump\)"):
        house(forgetful)
