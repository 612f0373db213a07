# Parameters of storage_value. To change one, remove the # before its name.
# Then run: chplib run storage_value -f THIS_FILE --out DIR
format_version: 2

## The unprinted inputs: fitted to a few of the paper's results, or to all. Valid: 'blind' or
## 'reconstructed'.
stand_in: blind

## Whether there are wind and PV. Valid: True or False. Printed: Section 4.1, case 4.
#renewables: true

## Whether there is a battery. Valid: True or False. Printed: Section 4.1, case 4.
#battery: true

## Hours' worth of full deviation of the wind, Γ (h). Valid: ≥ 0 and ≤ 24. Printed: Section 4.1.
#wind_budget: 6.0

## Hours' worth of full deviation of the PV, Λ (h). Valid: ≥ 0 and ≤ 24. Printed: Section 4.1.
#pv_budget: 6.0

## Real-time change allowed in the declared trade (kW). Valid: ≥ 0. Derived: Section 3.2.2
## describes a firm trade; Eq. 50 would allow 4000.
#grid_adjustment: 0.0

## Price the battery's energy in Eq. 9 as well as in the grid trade. Valid: True or False.
## Printed: Eqs. 9 and 12.
#count_arbitrage_twice: true

## Add the residual value to the NPV twice. Valid: True or False. Derived: The printed NPV of
## 180.61 comes out only so.
#count_residual_twice: true

## Columns electricity, heat and cooling; optionally wind_min, wind_max, pv_min, pv_max and
## price in $/kWh (kW). Valid: a path, a DataFrame, a mapping of files, or None for the stand-
## in. Calibrated: Table 2, the NPVs of Figure 12 and the trends; the paper only plots its day.
#profiles: null

## The day that stands for a dated series. Valid: 'peak' or 'mean'. Assumed: The NPV counts this
## day 365 times a year.
#day: mean

## Scale your day to the peaks of the stand-in day. Valid: True or False. Assumed: A user's
## loads keep their own size.
#scale_to_paper: false

## Factor on the wind and PV ranges. Valid: ≥ 0. Printed: The base of Figure 13.
#renewable_scale: 1.0

## Factor on each price's distance from the day's mean. Valid: ≥ 0. Printed: The base of Figure
## 13.
#price_spread: 1.0

## Price of gas ($/m³). Valid: ≥ 0. Printed: Table 1.
gas_price: 0.3

## Heating value of gas (kWh/m³). Valid: > 0. Printed: Table 1.
#gas_kwh_per_m3: 9.7

## Greatest purchase or sale (kW). Valid: ≥ 0. Printed: Table 1.
#grid_limit: 2000.0

## Least power of the turbine, which runs all day (kW). Valid: ≥ 0. Printed: Table 1.
#turbine_min_power: 480.0

## Greatest power of the turbine (kW). Valid: ≥ 0. Printed: Table 1.
#turbine_max_power: 800.0

## Fastest change of the turbine's power (kW/min). Valid: ≥ 0. Printed: Table 1; its minimum
## ramp is left out.
#turbine_ramp: 25.0

## Electric efficiency of the turbine. Valid: > 0 and ≤ 1. Printed: Table 1.
#turbine_efficiency: 0.35

## Share of the turbine's fuel that is lost outright. Valid: ≥ 0 and ≤ 1. Printed: Table 1.
#turbine_loss: 0.07

## Usable share of the turbine's waste heat. Valid: ≥ 0 and ≤ 1. Printed: Table 1.
#turbine_heat_factor: 0.8

## Efficiency of heat recovery. Valid: ≥ 0 and ≤ 1. Printed: Table 1.
#recovery_efficiency: 0.855

## Greatest recovered heat (kW). Valid: ≥ 0. Printed: Table 1.
#recovery_limit: 600.0

## Efficiency of the boiler. Valid: > 0 and ≤ 1. Printed: Table 1; Eq. 5 multiplies by it, and
## we divide.
#boiler_efficiency: 0.73

## Greatest boiler heat (kW). Valid: ≥ 0. Printed: Table 1.
#boiler_limit: 800.0

## Cooling per unit of heat. Valid: > 0. Printed: Table 1.
#absorption_chiller_cop: 0.7

## Greatest heat input (kW). Valid: ≥ 0. Printed: Table 1.
#absorption_chiller_limit: 800.0

## Cooling per unit of electricity. Valid: > 0. Printed: Table 1.
#electric_chiller_cop: 4.0

## Greatest electric input (kW). Valid: ≥ 0. Printed: Table 1.
#electric_chiller_limit: 600.0

## Fastest charge and discharge (kW). Valid: ≥ 0. Printed: Table 1; its ramps cannot bind on
## hourly steps.
#battery_power: 200.0

## Lowest level (kWh). Valid: ≥ 0. Printed: Table 1.
#battery_min_level: 40.0

## Capacity (kWh). Valid: ≥ 0. Printed: Table 1.
#battery_max_level: 800.0

## Level before the first hour and after the last (kWh). Valid: ≥ 0. Printed: Table 1.
#battery_start_level: 400.0

## Charging efficiency. Valid: > 0 and ≤ 1. Printed: Table 1.
#battery_charge_efficiency: 0.9

## Discharging efficiency. Valid: > 0 and ≤ 1. Printed: Table 1.
#battery_discharge_efficiency: 0.9

## Loss as a share of the new level (an hour). Valid: ≥ 0 and ≤ 1. Printed: Table 1.
#battery_loss: 0.05

## Cost of charging or discharging ($/kWh). Valid: ≥ 0. Printed: Table 1.
#battery_wear_price: 0.0

## Penalty on curtailed wind ($/kWh). Valid: ≥ 0. Printed: Table 1.
#wind_curtailment_price: 1.0

## Penalty on curtailed PV ($/kWh). Valid: ≥ 0. Printed: Table 1.
#pv_curtailment_price: 1.0

## Share of the forecast that may be curtailed. Valid: ≥ 0 and ≤ 1. Printed: Table 1.
#wind_curtailment_limit: 1.0

## Share of the forecast that may be curtailed. Valid: ≥ 0 and ≤ 1. Printed: Table 1.
#pv_curtailment_limit: 1.0

## SO₂, NOx and dust made by the turbine (kg/10⁴ m³). Valid: 3 numbers ≥ 0. Printed: Table 1.
#turbine_pollutants: [1.0, 6.3, 2.4]

## Share of each pollutant removed from the turbine's exhaust. Valid: 3 numbers from 0 to 1.
## Printed: Table 1.
#turbine_treatment: [0.9, 0.45, 0.99]

## SO₂, NOx and dust made by the boiler (kg/10⁴ m³). Valid: 3 numbers ≥ 0. Printed: Table 1.
#boiler_pollutants: [1.0, 6.3, 2.4]

## Share of each pollutant removed from the boiler's exhaust. Valid: 3 numbers from 0 to 1.
## Printed: Table 1.
#boiler_treatment: [0.9, 0.45, 0.99]

## Mass of SO₂, NOx and dust in one pollution equivalent (kg). Valid: 3 numbers > 0. Printed:
## Table 1.
#pollutant_equivalents: [0.95, 0.95, 2.18]

## Price of one pollution equivalent ($). Valid: ≥ 0. Printed: Table 1.
#emission_price: 0.1

## Capital cost of the converter ($/kW). Valid: ≥ 0. Printed: Section 4.2.
#battery_power_cost: 300.0

## Capital cost of the cells ($/kWh). Valid: ≥ 0. Printed: Section 4.2.
#battery_energy_cost: 228.0

## Discount rate (a year). Valid: ≥ 0 and ≤ 1. Printed: Section 4.2.
#interest_rate: 0.07

## Life of the battery (years). Valid: ≥ 1 and ≤ 100. Printed: Section 4.2.
#battery_lifetime: 8

## Share of the capital cost left at the end of its life. Valid: ≥ 0 and ≤ 1. Printed: Section
## 4.2.
#residual_share: 0.05

## Days like this one (a year). Valid: ≥ 0 and ≤ 366. Derived: The printed NPV comes out with
## 365.
#operating_days: 365.0

## Price of CO₂ ($/t). Valid: ≥ 0. Printed: Section 4.2.
#carbon_price: 5.2

## CO₂ from burning gas (kg/m³). Valid: ≥ 0. Assumed: Not printed; methane gives about this.
#gas_carbon: 1.9

## CO₂ of grid electricity (kg/kWh). Valid: ≥ 0. Assumed: Not printed; a grid that burns much
## coal.
#grid_carbon: 0.6

## Solver. Valid: 'cbc' or 'highs'.
#solver: cbc

## The fastest method that proves its answer, or the paper's own. Valid: 'default' or 'paper'.
#method: default

## Relative gap to prove. Valid: ≥ 0 and < 1.
#gap: 0.001

## Time allowed for each solve (s). Valid: > 0, or None.
#time_limit: null
