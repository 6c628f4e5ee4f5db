# Constants of the speciation model. docs/coastal-toxicity.md gives the sources in full.

charges: {H: 1, OH: -1, Na: 1, K: 1, Mg: 2, Ca: 2, Cl: -1, SO4: -2, CO3: -2,
          Cd: 2, Co: 2, Cr: 3, Cu: 2, Fe: 3, Mn: 2, Ni: 2, Pb: 2, Zn: 2, Hg: 2}

# mol/kg at salinity 35, proportional to salinity. Recalled from Millero et al. 2008.
major_ions: {Na: 0.4861, K: 0.01058, Mg: 0.05474, Ca: 0.01065, Cl: 0.5658, SO4: 0.02927}
# Total carbonate, mol/L, linear in salinity. Assumed.
carbonate: {at_zero_salinity: 1.3625e-3, per_salinity: 1.9642857e-5}

# [log K at 25 °C and zero ionic strength, enthalpy in kcal/mol]
water: [-14.0, 13.36]

# Formation from the free ions, with OH- for hydroxides. Read from Windward Environmental's BLMEngineInR:
# its NIST-based set of 2017, with the enthalpies of its WHAM V set. Fe(III) is from the WHAM V set
# throughout, because the newer set holds values of Fe(II) there.
complexes:
  H CO3: [10.329, -3.561]
  H H CO3: [16.681, -5.738]
  Mg H CO3: [11.339, -2.77]
  Mg CO3: [2.92, 2.71]
  Mg SO4: [2.26, 4.55]
  Ca H CO3: [11.529, -0.87]
  Ca CO3: [3.22, 3.55]
  Ca SO4: [2.36, 1.65]
  Cd OH: [3.9, 0]
  Cd OH OH: [7.7, 0]
  Cd SO4: [2.37, 2.3]
  Cd Cl: [1.98, 0.3]
  Cd Cl Cl: [2.6, 0.9]
  Cd H CO3: [11.229, 0]
  Cd CO3: [3.5, 0]
  Co OH: [4.3, 0]
  Co OH OH: [9.2, 0]
  Co SO4: [2.3, 1.4]
  Co CO3: [3.15, 0]
  Co Cl: [-0.35, 0.5]
  Co H CO3: [11.719, 0]
  Cr OH: [10.3, 0]
  Cr OH OH: [18.3, 0]
  Cr OH OH OH: [24.0, 0]
  Cr OH OH OH OH: [28.6, 0]
  Cr SO4: [2.6, 2]
  Cu OH: [6.5, 0]
  Cu OH OH: [11.78, 0]
  Cu SO4: [2.36, 2.1]
  Cu CO3: [6.77, 0]
  Cu CO3 CO3: [10.2, 0]
  Cu Cl: [0.3, 1.6]
  Cu H CO3: [12.129, 0]
  Fe OH: [11.81, -2.96]
  Fe OH OH: [22.33, -9.62]
  Fe OH OH OH: [29.44, -15.29]
  Fe OH OH OH OH: [34.4, -21.55]
  Fe SO4: [4.04, 3.91]
  Fe Cl: [1.48, 5.6]
  Fe Cl Cl: [2.13, 0]
  Mn OH: [3.4, 1.04]
  Mn SO4: [2.25, 3.37]
  Mn CO3: [4.7, 0]
  Mn Cl: [0.0, 0]
  Mn H CO3: [11.629, 0]
  Ni OH: [4.1, 0]
  Ni OH OH: [9.0, 0]
  Ni SO4: [2.3, 1.5]
  Ni CO3: [3.57, 0]
  Ni Cl: [-0.43, 0.5]
  Ni H CO3: [11.919, 0]
  Pb OH: [6.4, 0]
  Pb OH OH: [10.9, 0]
  Pb OH OH OH: [13.9, 0]
  Pb SO4: [2.69, 0]
  Pb CO3: [5.4, 0]
  Pb CO3 CO3: [8.86, 0]
  Pb Cl: [1.56, 4.4]
  Pb Cl Cl: [1.9, 0]
  Zn OH: [5.0, 0]
  Zn OH OH: [11.1, 0]
  Zn SO4: [2.34, 1.5]
  Zn CO3: [4.76, 0]
  Zn CO3 CO3: [7.3, 0]
  Zn Cl: [0.46, 1.3]
  Zn H CO3: [11.829, 0]
  Hg OH: [10.6, -5.8]
  Hg OH OH: [21.83, -16.2]
  Hg OH OH OH: [20.9, -20]
  Hg SO4: [1.34, 0]
  Hg Cl: [7.3, -4.8]
  Hg Cl Cl: [14.0, -12.8]
  Hg Cl Cl Cl: [15.0, -15]
  Hg Cl Cl Cl Cl: [15.6, -14.9]

# Humic Ion-Binding Model VII, read from BLMEngineInR's WHAM_VII.wdat.
fulvic_acid:
  type_a_groups_mol_g: 5.2e-3
  pka: 3.7
  pkb: 9.6
  pka_spread: 3.1
  pkb_spread: 4.4
  bidentate_share: 0.42
  tridentate_share: 0.03
  electrostatic_p: -119
  radius_m: 0.8e-9
  molar_mass_g: 1500
  # [log KMA, ΔLK2]. A metal's first hydrolysis product binds with the same constants.
  metals:
    Mg: [0.99, 0.13]
    Ca: [1.13, 0.0]
    Cd: [1.51, 1.48]
    Co: [1.35, 1.22]
    Cr: [2.89, 1.97]
    Cu: [2.32, 2.34]
    Fe: [3.12, 2.20]
    Mn: [1.76, 0.58]
    Ni: [1.43, 1.57]
    Pb: [2.15, 0.93]
    Zn: [1.68, 1.28]
    Hg: [3.51, 5.10]

# Hydrous ferric oxide, from PHREEQC's minteq.v4.dat, in place of WHAM's oxide model.
# The molar mass and site densities are recalled from Dzombak and Morel 1990.
iron_oxide:
  molar_mass_g: 89
  log_k_protonation: 7.29
  log_k_deprotonation: -8.93
  sites: # mol per mol of iron; log K of SOH + M = SOM + H (exchange) and SOH + M = SOHM (addition)
    - density: 0.005
      exchange: {Cd: 0.47, Co: -0.46, Cu: 2.89, Ni: 0.37, Pb: 4.65, Zn: 0.99}
      addition: {Ca: 4.97}
    - density: 0.2
      exchange: {Cd: -2.9, Co: -3.01, Cu: 0.6, Ni: -2.5, Pb: 0.3, Zn: -1.99, Ca: -5.85, Mg: -4.6}
      addition: {}
