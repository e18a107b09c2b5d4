"""The Earth's constants."""

EARTH_RATE_RAD_S = 7.292115146706979e-5  # 1.00273781191135448 turns in a day of UT1
EARTH_MU_M3_S2 = 3.986004418e14  # WGS 84
EARTH_RADIUS_M = 6378137.0  # WGS 84, at the equator
EARTH_J2 = 1.08262668e-3  # EGM96, unnormalised
SECONDS_A_DAY = 86400.0
DAYS_A_YEAR = 365.25  # a Julian year
