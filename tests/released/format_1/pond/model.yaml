# It has parameters named pi and mod, and a definition named step.
format: 1
name: Algae and a grazer
parameters: {K: 1, b: 1.2, pi: 0.8, mod: 0.25, e: 0.8, d: 0.25, cap: 0.5}
definitions:
  step: min(pi*x/(mod + x), cap)
equations:
  dx/dt: b*x*(1 - x/K) - step*y
  y': e*step*y - d*y
initial: {x(0): 0.5, y: 0.25}
domain: [0 <= x, 0 <= y]
regimes: {hungry: pi*x/(mod + x) <= cap, sated: pi*x/(mod + x) >= cap}
labels: {x: Algae, y: "*Daphnia*", K: Carrying capacity}
units: {t: days, x: mg C/L, y: mg C/L}
