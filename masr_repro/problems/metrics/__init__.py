"""IGD, IGDX, HV and the equivalent sets of a population."""
