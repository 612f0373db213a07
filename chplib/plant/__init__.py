"""Pyomo blocks for equipment. A size may be a number or an expression in design variables."""

from chplib.plant.balance import add_balance
from chplib.plant.converter import add_converter, add_recovery
from chplib.plant.extending import add_cost, choose_size, join, limit_total
from chplib.plant.generator import add_generator
from chplib.plant.grid import add_trade
from chplib.plant.heat_pump import add_heat_pump, cop
from chplib.plant.limits import add_rating
from chplib.plant.operation import add_minimum_times, add_only_when_on, add_switch
from chplib.plant.ports import add_ports
from chplib.plant.storage import Storage, add_storage, forbid_simultaneous_flows
from chplib.plant.turbine import add_turbine

__all__ = [
    "Storage",
    "add_balance",
    "add_converter",
    "add_cost",
    "add_generator",
    "add_heat_pump",
    "add_minimum_times",
    "add_only_when_on",
    "add_ports",
    "add_rating",
    "add_recovery",
    "add_storage",
    "add_switch",
    "add_trade",
    "add_turbine",
    "choose_size",
    "cop",
    "forbid_simultaneous_flows",
    "join",
    "limit_total",
]
