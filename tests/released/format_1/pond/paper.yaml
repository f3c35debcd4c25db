format: 1
citation: {authors: The liebig tests, year: 2026, title: A pond}
model: model.yaml
assumptions:
  - {where: Fig. 1, choice: Runs last 40 days., reason: They show two cycles.}
analyses:
  runs: {kind: simulate, until: 40, points: 101, cases: {low: {K: 0.5}, high: {K: 0.7}}}
  second: {kind: simulate, model: dim.yaml, until: 40, points: 11, engine: scipy, quick: {until: 5}}
  orbit: {kind: sweep, vary: K=0.3:0.7, points: 12, until: 300}
  exponents: {kind: lyapunov, until: 500, set: {K: 0.5}}
  rests: {kind: equilibria, virtual: true}
  light: {kind: bifurcate, vary: K=0.05:0.7}
  plane: {kind: bifurcate, vary: [K=0.05:0.65, d=0.2:0.3]}
  loops: {kind: bifurcate, model: lke, vary: [K=0.5:1.1, P=0.019:0.021]}
  portrait: {kind: phase_plane, set: {K: 0.5}, limits: [[0, 1.1*K], [0, 1]]}
  end: {kind: fate, set: {K: 0.7}}
  ends: {kind: attractors, set: {K: 0.5}}
  grazing: {kind: response, of: step, vary: x=0:1}
  jars: {kind: compete, counts: counts.csv}
  lake: {kind: data, file: lake.csv}
figures:
  1: {caption: Runs., analyses: runs}
  2: {caption: Extrema., analyses: orbit}
  3: {caption: A diagram., analyses: light}
  4: {caption: A plane., analyses: plane}
  5: {caption: A phase plane., analyses: portrait}
tables:
  rests: {analyses: rests}
  ends: {analyses: ends}
  1: {analyses: [exponents, end]}
omitted: {6: A photograph.}
