# Every process on a toy ocean for one step, with the kernels run as plain Python:
#
#     python -m pdb -m hgocean run debug --debug --out runs/debug
#
# A breakpoint in any rate law then stops there, with NumPy arrays to look at.

ocean:
  grid: 20x20         # about a thousand wet cells

initial:
  source: inputs

time:
  days: 0.5

solver:
  compiled: false     # also selects the built-in integrator, whose steps are in Python

output:
  report: false
