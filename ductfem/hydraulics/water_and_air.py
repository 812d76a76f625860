"""Water (IAPWS) and air (Lemmon et al.), from the chemicals library."""

import math

from ductfem.hydraulics.properties import FREEZES, NO_DATA, Limit, Properties, warn_of_vapour

# The equations are used within these temperatures, in K, and up to this pressure, in Pa.
WATER_RANGE, AIR_RANGE, HIGHEST_PRESSURE = (273.15, 1173.15), (150.0, 2000.0), 1e8
_TRIPLE_PRESSURE = 611.66
# Lemmon and Jacobsen's critical enhancement of the conductivity vanishes at this temperature.
_AIR_REFERENCE = 265.262


def water(T: float, p: float) -> Properties:
    from chemicals import iapws, k_IAPWS, mu_IAPWS

    density, _, _, _, c_v, c_p, sound, *_, drho_dp = iapws.iapws95_properties(T, p)
    is_liquid = density > iapws.iapws95_rhoc and iapws.iapws95_Tc > T
    if density < iapws.iapws95_rhoc and p < iapws.iapws95_Pc:
        warn_of_vapour("water", T, p)
    # With dρ/dp, the viscosity and the conductivity include their rise near the critical point.
    viscosity = mu_IAPWS(T, density, drho_dp)
    conductivity = k_IAPWS(T, density, c_p, c_v, viscosity, drho_dp)
    vapour_pressure = iapws.iapws95_Psat(T) if is_liquid else None
    bulk_modulus = density / drho_dp
    return Properties(density, viscosity, conductivity, c_p, vapour_pressure, sound, bulk_modulus)


def water_limits(T: float, p: float) -> list[Limit]:
    from chemicals import iapws

    limits = [Limit(WATER_RANGE[0], FREEZES), Limit(WATER_RANGE[1], NO_DATA)]
    if _TRIPLE_PRESSURE < p < iapws.iapws95_Pc:
        limits.append(Limit.of_saturation(iapws.iapws95_Tsat(p), T))
    return limits


def _air_stiffness(T: float, moles: float) -> float:
    """Return dp/dρ at constant temperature, divided by that of an ideal gas."""
    from chemicals import air

    at = _, delta = air.lemmon2000_air_T_reducing / T, moles / air.lemmon2000_air_rho_reducing
    slope, curvature = air.lemmon2000_air_dAr_ddelta(*at), air.lemmon2000_air_d2Ar_ddelta2(*at)
    return float(1 + 2 * delta * slope + delta**2 * curvature)


def air(T: float, p: float) -> Properties:
    """Return the properties of air, from the derivatives of its Helmholtz energy in δ and τ."""
    from chemicals import air, k_air_lemmon, mu_air_lemmon

    moles, molar_mass = air.lemmon2000_rho(T, p), air.lemmon2000_air_MW / 1000
    molar_R = air.lemmon2000_air_R
    R, density = molar_R / molar_mass, moles * molar_mass
    at = tau, delta = air.lemmon2000_air_T_reducing / T, moles / air.lemmon2000_air_rho_reducing
    by_density = _air_stiffness(T, moles)
    by_heat = 1 + delta * air.lemmon2000_air_dAr_ddelta(*at)
    by_heat -= delta * tau * air.lemmon2000_air_d2Ar_ddeltadtau(*at)
    c_v = -R * tau**2 * (air.lemmon2000_air_d2A0_dtau2(*at) + air.lemmon2000_air_d2Ar_dtau2(*at))
    c_p, viscosity = c_v + R * by_heat**2 / by_density, mu_air_lemmon(T, moles)
    here, reference = (1 / (molar_R * t * _air_stiffness(t, moles)) for t in (T, _AIR_REFERENCE))
    k = k_air_lemmon(T, moles, c_p * molar_mass, c_v * molar_mass, here, reference, viscosity)
    sound, bulk_modulus = math.sqrt(c_p / c_v * R * T * by_density), density * R * T * by_density
    return Properties(density, viscosity, k, c_p, speed_of_sound=sound, bulk_modulus=bulk_modulus)


def air_limits(_T: float, _p: float) -> list[Limit]:
    return [Limit(end, NO_DATA) for end in AIR_RANGE]
