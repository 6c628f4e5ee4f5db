# The built-in inputs. Every figure is a regional mean or median derived from the source named above it,
# unless it is marked as assumed. In each field the first region that holds a point is the one used.

regions:  # basins reach to Antarctica here; longitudes run from 0 to 360
  everywhere: {}
  antarctic: {lat: [-90, -50]}
  subantarctic: {lat: [-50, -35]}
  southern: {lat: [-90, -40]}
  low_latitudes: {lat: [-35, 35]}
  arctic: {basins: [arctic]}
  mediterranean: {basins: [mediterranean]}
  north_atlantic: {basins: [atlantic, arctic], lat: [40, 90]}
  atlantic: {basins: [atlantic, arctic, mediterranean]}
  indian: {basins: [indian]}
  north_pacific: {basins: [pacific], lat: [40, 90]}
  west_pacific: {basins: [pacific], lon: [0, 180]}
  pacific: {basins: [pacific]}

# Area means of the starting fields of the MIT Darwin model (darwinproject/darwin2, monod_global_128x64x15)
# and, for oxygen, of MITgcm's global_oce_biogeo_bling. They have no Arctic or Mediterranean, which are
# assumed to be like the neighbouring Atlantic.
no3:
  units: mmol m-3
  depths: &nutrient_depths [25, 170, 455, 935, 2030, 3575]
  regions:
    antarctic: [23, 29, 32, 33, 32, 33]
    subantarctic: [6.8, 12, 19, 28, 32, 31]
    north_atlantic: [4.7, 12, 16, 17, 17, 19]
    atlantic: [0.62, 9.8, 23, 30, 21, 22]
    indian: [0.47, 13, 21, 31, 33, 32]
    north_pacific: [10, 23, 37, 41, 41, 36]
    pacific: [1.7, 9.6, 28, 38, 38, 37]
po4:
  units: mmol m-3
  depths: *nutrient_depths
  regions:
    antarctic: [1.6, 2, 2.2, 2.2, 2.3, 2.3]
    subantarctic: [0.64, 0.96, 1.4, 1.9, 2.2, 2.1]
    north_atlantic: [0.42, 0.63, 0.78, 0.92, 0.88, 1.2]
    atlantic: [0.2, 0.7, 1.4, 1.9, 1.4, 1.4]
    indian: [0.22, 1, 1.5, 2.3, 2.4, 2.2]
    north_pacific: [1.1, 1.9, 2.8, 3.1, 3, 2.6]
    pacific: [0.33, 0.94, 2.1, 2.7, 2.7, 2.5]
si:
  units: mmol m-3
  depths: *nutrient_depths
  regions:
    antarctic: [30, 48, 65, 80, 99, 113]
    subantarctic: [4, 7, 14, 33, 79, 103]
    north_atlantic: [4, 7, 10, 14, 17, 31]
    atlantic: [3, 6, 13, 27, 27, 40]
    indian: [5, 14, 23, 57, 103, 119]
    north_pacific: [20, 40, 80, 124, 167, 159]
    pacific: [4, 10, 33, 75, 138, 145]
o2:
  units: mmol m-3
  depths: *nutrient_depths
  regions:
    antarctic: [339, 274, 216, 202, 210, 228]
    subantarctic: [271, 260, 247, 212, 185, 207]
    north_atlantic: [294, 274, 254, 259, 283, 269]
    atlantic: [217, 172, 149, 171, 248, 254]
    indian: [209, 134, 143, 105, 148, 183]
    north_pacific: [311, 204, 79, 29, 68, 139]
    pacific: [215, 159, 108, 90, 117, 155]
fe:
  units: umol m-3
  depths: *nutrient_depths
  regions:
    antarctic: [0.13, 0.45, 0.56, 0.55, 0.42, 0.32]
    subantarctic: [0.42, 0.47, 0.47, 0.44, 0.34, 0.27]
    north_atlantic: [0.88, 0.86, 0.77, 0.68, 0.62, 0.15]
    atlantic: [2, 1.1, 0.66, 0.46, 0.41, 0.18]
    indian: [1.5, 0.84, 0.7, 0.56, 0.22, 0.13]
    north_pacific: [0.051, 0.35, 0.63, 0.63, 0.18, 0.058]
    pacific: [0.088, 0.25, 0.44, 0.43, 0.15, 0.11]

# Medians of total DOC in the bottle data binned in fprimeau/OCIM-BGC (the middle of the range, where bands
# differ), less an assumed 3 umol/kg at the surface for the labile DOC that the model carries itself.
recalcitrant_doc:
  units: umol kg-1
  depths: [50, 500, 2000]
  regions:
    antarctic: [42, 41, 41]
    subantarctic: [54, 44, 41.5]
    low_latitudes: [64.5, 44, 41.5]
    arctic: [71, 53, 49]
    everywhere: [58, 44, 41.5]

# Medians of GEOTRACES and other profiles, as compiled by Geyman et al. 2025 (doi:10.7910/DVN/CWX5PO), for
# the top 100 m, 200-1000 m and deeper. The Indian Ocean is assumed to be like the Pacific.
total_hg:
  units: pM
  depths: &mercury_depths [75, 500, 1500]
  regions:
    southern: [1.34, 1.42, 1.46]
    atlantic: [0.56, 0.77, 0.87]
    everywhere: [0.52, 0.78, 1.03]
methylated_hg:  # the Atlantic's values are assumed for every basin outside the Southern Ocean
  units: pM
  depths: *mercury_depths
  regions:
    southern: [0.137, 0.40, 0.56]
    everywhere: [0.075, 0.17, 0.32]

# Medians of the soluble iron of Mahowald et al. 2009, as used by ECCO-Darwin. The Indian Ocean ends at 30N.
dust_iron:
  units: umol m-2 yr-1
  latitudes: [-60, -40, -20, 0, 20, 40, 60]
  regions:
    atlantic: [1.4, 3.2, 3.9, 29, 22, 11, 4.7]
    indian: [1.3, 2.4, 4.3, 28, 94, 94, 94]
    west_pacific: [2, 5.4, 4.4, 3.5, 13, 14, 5.2]
    pacific: [0.91, 1.6, 1.9, 2.4, 7.4, 9.4, 7.6]

# Ocean means of annual GEOS-Chem fields, read back from the maps of A. Feinberg's pythonHgBenchmark.
hg_deposition:
  units: ug m-2 yr-1
  scale: 0.7  # calibrated: at 1, net evasion is far above that of published budgets
  latitudes: &air_latitudes [-68, -45, -20, 0, 20, 45, 72]
  regions:
    everywhere: [17.5, 14.3, 13.1, 14.5, 12.1, 10.8, 7.6]
air_hg0:
  units: ng m-3
  latitudes: *air_latitudes
  regions:
    everywhere: [0.83, 0.91, 0.98, 1.18, 1.31, 1.34, 1.25]

# Dissolved and particulate loads of Amos et al. 2014 (SunderlandLab/gbc-boxmodel) by Large Marine Ecosystem;
# 0 is outside any. The share of particulate mercury that passes the coast is that of Geyman et al. 2025.
river_hg:
  units: Mg yr-1
  particulate_share: 0.07
  loads:
    0: [0.13, 16]
    1: [0.26, 11]
    2: [0.93, 28]
    3: [0.84, 10]
    4: [0.68, 82]
    5: [2.4, 174]
    6: [0.12, 1]
    7: [0.59, 4]
    8: [0.97, 0]
    9: [0.48, 1]
    10: [0.0054, 10]
    11: [4.2, 252]
    12: [9.3, 215]
    13: [1.4, 92]
    14: [5, 38]
    15: [1.3, 2]
    16: [2.3, 8]
    17: [46, 561]
    18: [0.19, 0]
    19: [0.026, 2]
    20: [0.63, 3]
    21: [0.044, 2]
    22: [0.64, 3]
    23: [0.83, 2]
    24: [0.5, 3]
    25: [0.23, 7]
    26: [0.17, 10]
    27: [0.15, 3]
    28: [1, 4]
    29: [0.087, 2]
    30: [0.34, 7]
    31: [0.35, 5]
    32: [5.3, 406]
    34: [1.2, 84]
    35: [0.23, 11]
    36: [12, 318]
    37: [0.41, 44]
    38: [0.44, 21]
    39: [0.2, 1]
    40: [0.17, 16]
    41: [0.011, 1]
    42: [0.078, 5]
    45: [0.12, 0]
    46: [0.47, 13]
    47: [2.9, 868]
    48: [29, 1579]
    49: [4, 117]
    50: [15, 66]
    51: [0.21, 8]
    52: [9.3, 134]
    53: [3.7, 31]
    54: [1.6, 16]
    55: [0.76, 7]
    56: [0.38, 2]
    57: [1.4, 4]
    58: [2.1, 3]
    59: [0.09, 3]
    62: [0.12, 4]
    63: [1.8, 2]
    66: [0.059, 0]
