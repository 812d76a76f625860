"""Water (IAPWS) and air (Lemmon et al.), from the chemicals library."""

import math

from ductfem.hydraulics.properties import (
    FREEZES,
    NO_DATA,
    Limit,
    Properties,
    saturation_limit,
    warn_of_vapour,
)

# The temperatures, in K, and the pressure, in Pa, within which these equations are used.
WATER_RANGE, AIR_RANGE, HIGHEST_PRESSURE = (273.15, 1173.15), (150.0, 2000.0), 1e8
_TRIPLE_PRESSURE = 611.66
# The temperature at which Lemmon and Jacobsen's critical enhancement vanishes.
_AIR_REFERENCE = 265.262


def water(T: float, p: float) -> Properties:
    from chemicals import iapws, k_IAPWS, mu_IAPWS

    density, _, _, _, c_v, c_p, sound, *_, softness = iapws.iapws95_properties(T, p)
    is_liquid = density > iapws.iapws95_rhoc and iapws.iapws95_Tc > T
    if density < iapws.iapws95_rhoc and p < iapws.iapws95_Pc:
        warn_of_vapour("water", T, p)
    # Given dρ/dp, both include their rise near the critical point.
    viscosity = mu_IAPWS(T, density, softness)
    return Properties(
        density,
        viscosity,
        conductivity=k_IAPWS(T, density, c_p, c_v, viscosity, softness),
        heat_capacity=c_p,
        vapour_pressure=iapws.iapws95_Psat(T) if is_liquid else None,
        speed_of_sound=sound,
        bulk_modulus=density / softness,
    )


def water_limits(T: float, p: float) -> list[Limit]:
    from chemicals import iapws

    limits = [Limit(WATER_RANGE[0], FREEZES), Limit(WATER_RANGE[1], NO_DATA)]
    if _TRIPLE_PRESSURE < p < iapws.iapws95_Pc:
        limits.append(saturation_limit(iapws.iapws95_Tsat(p), T))
    return limits


def _air_stiffness(T: float, moles: float) -> float:
    """Return dp/dρ at constant temperature, over that of an ideal gas."""
    from chemicals import air

    at = _, delta = air.lemmon2000_air_T_reducing / T, moles / air.lemmon2000_air_rho_reducing
    slope, curvature = air.lemmon2000_air_dAr_ddelta(*at), air.lemmon2000_air_d2Ar_ddelta2(*at)
    return float(1 + 2 * delta * slope + delta**2 * curvature)


def air(T: float, p: float) -> Properties:
    """Use the derivatives of Helmholtz's energy in the reduced density δ and temperature τ."""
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
    return Properties(
        density,
        viscosity,
        conductivity=k_air_lemmon(
            T, moles, c_p * molar_mass, c_v * molar_mass, here, reference, viscosity
        ),
        heat_capacity=c_p,
        speed_of_sound=math.sqrt(c_p / c_v * R * T * by_density),
        bulk_modulus=density * R * T * by_density,
    )


def air_limits(_T: float, _p: float) -> list[Limit]:
    return [Limit(end, NO_DATA) for end in AIR_RANGE]
