# Parameters of minimax_regret. To change one, remove the # before its name.
# Then run: chplib run minimax_regret -f THIS_FILE --out DIR
format_version: 2

## The unprinted inputs: fitted to a few of the paper's results, or to all. Valid: 'blind' or
## 'reconstructed'.
#stand_in: reconstructed

## Each demand lies within this share of its mean. Valid: ≥ 0 and < 1. Printed: Section 4.2; the
## largest in Table 4, and that of Figures 6, 8 and 9.
#alpha: 0.25

## Columns electricity and heat; without time stamps also hours, a year (kW). Valid: a path, a
## DataFrame, a mapping of files, or None for the stand-in. Calibrated: Table 4 and the trends
## of section 4.2; one day for each season, hour by hour.
#profiles: null

## Scale your periods to the peaks of the stand-in's. Valid: True or False. Assumed: A user's
## demands keep their own size.
#scale_to_paper: false

## Length of a period in each season's mean day (h). Valid: a divisor of 24. Printed: Section
## 4.1.
#period_length: 4

## Rated power of each candidate engine (kW). Valid: a number > 0 for each candidate. Printed:
## Table 1.
#engine_power: [25.0, 35.0]

## Rated hot water output of each candidate engine (kW). Valid: a number > 0 for each candidate.
## Printed: Table 1.
#engine_heat: [38.4, 52.7]

## Electric efficiency at rated load. Valid: a number in (0, 1] for each candidate. Printed:
## Table 1.
#engine_efficiency: [0.335, 0.34]

## Rated output of each candidate boiler (kW). Valid: a number > 0 for each candidate. Printed:
## Table 1.
#boiler_heat: [99.0, 198.0]

## Efficiency at rated load. Valid: a number in (0, 1] for each candidate. Printed: Table 1.
#boiler_efficiency: [0.886, 0.9]

## Most engines, all of one candidate. Valid: ≥ 0 and ≤ 4. Printed: Section 4.1.
#most_engines: 2

## Most boilers, all of one candidate. Valid: ≥ 0 and ≤ 4. Printed: Section 4.1.
#most_boilers: 2

## Least share of its rating at which an engine runs. Valid: ≥ 0 and ≤ 1. Assumed: Not printed;
## usual for a small gas engine.
#engine_min_load: 0.5

## Least share of its rating at which a boiler runs. Valid: ≥ 0 and ≤ 1. Calibrated: Table 4's
## last two gas contracts. Modulating burners turn down to between 0.2 and 0.1 (usboiler.net,
## 'What does boiler turndown ratio mean?'). Blind: 0.2.
#boiler_min_load: 0.1

## Points [load, electric efficiency, heat recovery], each as a share of its rated value. Valid:
## up to 4 points with loads between 0 and 1. Calibrated: Search. At their least load, four
## engines of 15 to 50 kW keep 0.77 to 0.92 of their electric efficiency and 1.00 to 1.11 of
## their heat recovery (AixLib's CHPDataSimple: XRGI 15, FMB-31, FMB-65 and GG 50). Blind: [].
#engine_part_load: [[0.5, 0.83, 1.02]]

## Points [load, efficiency], each as a share of its rated value. Valid: up to 4 points with
## loads between 0 and 1. Assumed: The curves are not printed, so efficiencies are constant.
#boiler_part_load: []

## Capital cost per kW of power (yen/kW). Valid: ≥ 0. Printed: Table 2.
#engine_cost: 225000.0

## Capital cost per kW of heat (yen/kW). Valid: ≥ 0. Printed: Table 2.
#boiler_cost: 9000.0

## Price of the electricity contract (yen/(kW month)). Valid: > 0. Printed: Table 2.
#electricity_demand_charge: 1685.0

## Price of electricity (yen/kWh). Valid: ≥ 0. Printed: Table 2.
#electricity_price: 12.08

## Price of the gas contract (yen/(m³/h month)). Valid: > 0. Printed: Table 2.
#gas_demand_charge: 630.0

## Price of gas (yen/m³). Valid: ≥ 0. Printed: Table 2.
#gas_price: 60.0

## Heating value of gas (kWh/m³). Valid: > 0. Assumed: Not printed; 40.6 MJ, the lower heating
## value of Japanese city gas.
#gas_kwh_per_m3: 11.27778

## Interest rate (a year). Valid: ≥ 0 and ≤ 1. Printed: Section 4.1.
#interest_rate: 0.02

## Life of the equipment (years). Valid: ≥ 1 and ≤ 100. Printed: Section 4.1.
#lifetime: 15

## Capital recovery factor, in place of the one that follows from the two above (a year). Valid:
## > 0, or None. Derived: The printed 0.7782 has lost a zero, and Table 4 cannot come from it.
#recovery_factor: null

## Solver. Valid: 'cbc' or 'highs'.
#solver: cbc

## The fastest method that proves its answer, or the paper's own. Valid: 'default' or 'paper'.
#method: default

## Relative gap to prove. Valid: ≥ 0 and < 1.
#gap: 0.001

## Time allowed for each solve (s). Valid: > 0, or None.
#time_limit: null
