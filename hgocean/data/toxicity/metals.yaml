# The nine metals of Dong et al. 2016, and mercury.
#   background_nmol_l: assumed orders of magnitude for coastal water; the paper's own values were not available.
#   freshwater: partition coefficients and fish bioaccumulation factor, L/kg, from USEtox 2.12.
#     The sediment's coefficient serves for the sea too.
#   acute_ec50: [geometric mean in µg/L, number of species] over the saltwater species of EnviroTox 2.0.
#   flows: ecoinvent's names for the emission, from version 3.9 first, then older ones.
Cd:
  label: Cd
  molar_mass_g: 112.4
  background_nmol_l: 0.1
  freshwater: {k_doc: 92790, k_spm: 3083, k_sediment: 1995, baf: 270}
  acute_ec50: {algae: [677, 9], invertebrates: [1250, 76], fish: [3569, 31]}
  flows: ["Cadmium II", "Cadmium, ion", "Cadmium"]
Co:
  label: Co
  molar_mass_g: 58.93
  background_nmol_l: 0.1
  freshwater: {k_doc: 21550, k_spm: 3667, k_sediment: 1259, baf: 400}
  acute_ec50: {algae: [10200, 1], invertebrates: [94000, 1], fish: [275000, 1]}
  flows: ["Cobalt II", "Cobalt"]
Cr:
  label: Cr(III)
  molar_mass_g: 52.0
  background_nmol_l: 0.2
  freshwater: {k_doc: 3847000000, k_spm: 89480000, k_sediment: 79430, baf: 210}
  acute_ec50: {invertebrates: [49044, 3], fish: [900, 1]}
  flows: ["Chromium III", "Chromium, ion"]
Cu:
  label: Cu
  molar_mass_g: 63.55
  background_nmol_l: 3
  freshwater: {k_doc: 86640000, k_spm: 2635000, k_sediment: 3162, baf: 270}
  acute_ec50: {algae: [148, 12], invertebrates: [193, 87], fish: [698, 32]}
  flows: ["Copper ion", "Copper, ion", "Copper"]
Fe:
  label: Fe(III)
  molar_mass_g: 55.85
  background_nmol_l: 1
  freshwater: {k_doc: 101300000, k_spm: 3227000, k_sediment: 160000, baf: 140}
  acute_ec50: {invertebrates: [56370, 5], fish: [42068, 1]}
  flows: ["Iron ion", "Iron, ion", "Iron"]
Mn:
  label: Mn
  molar_mass_g: 54.94
  background_nmol_l: 3
  freshwater: {k_doc: 186600, k_spm: 5781, k_sediment: 28000, baf: 450}
  acute_ec50: {algae: [25700, 1], invertebrates: [29187, 3]}
  flows: ["Manganese II", "Manganese"]
Ni:
  label: Ni
  molar_mass_g: 58.69
  background_nmol_l: 5
  freshwater: {k_doc: 75650, k_spm: 2420, k_sediment: 7943, baf: 71}
  acute_ec50: {invertebrates: [11825, 26], fish: [33000, 8]}
  flows: ["Nickel II", "Nickel, ion", "Nickel"]
Pb:
  label: Pb
  molar_mass_g: 207.2
  background_nmol_l: 0.05
  freshwater: {k_doc: 4793000, k_spm: 7483000, k_sediment: 39810, baf: 370}
  acute_ec50: {algae: [331, 5], invertebrates: [3177, 27], fish: [12975, 10]}
  flows: ["Lead II", "Lead"]
Zn:
  label: Zn
  molar_mass_g: 65.38
  background_nmol_l: 5
  freshwater: {k_doc: 180700, k_spm: 5616, k_sediment: 12590, baf: 4700}
  acute_ec50: {algae: [486, 4], invertebrates: [2691, 64], fish: [6113, 18]}
  flows: ["Zinc II", "Zinc, ion", "Zinc"]
Hg:
  label: Hg(II)
  molar_mass_g: 200.6
  background_nmol_l: 0.001
  freshwater: {k_doc: 251200, k_spm: 199500, k_sediment: 79430, baf: 4500}
  acute_ec50: {invertebrates: [79, 58], fish: [578, 11]}
  flows: ["Mercury II", "Mercury"]
