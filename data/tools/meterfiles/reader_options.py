"""The options of the file reader and their values, apart from it so that --help loads quickly."""

READER_OPTIONS = {
    "unit": "such as kWh, MW, GJ, '1000 x kWh' or EUR/MWh",
    "timezone": "such as Europe/Berlin",
    "dayfirst": "True or False",
    "stamps": "start or end",
    "decimal": "point or comma",
    "gaps": "interpolate or zero",
    "cumulative": "True or False",
    "sheet": "its name",
    "where": "HEADER=VALUE, such as register=1.8.0; join several with ;",
}
