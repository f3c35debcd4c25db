# Smooth textbook models for against_auto.py. `vary` is the range, and the rest is a model file.
rosenzweig_macarthur:
  vary: K=0.1:3
  parameters: {K: 1, a: 0.4, c: 1, d: 0.4}
  equations: {x: x*(1 - x/K) - c*x*y/(a + x), y: c*x*y/(a + x) - d*y}
  initial: {x: 0.5, y: 0.5}
holling_tanner:
  vary: s=0.02:0.5
  parameters: {s: 0.2, m: 1.2, a: 0.1}
  equations: {x: x*(1 - x) - m*x*y/(a + x), y: s*y*(1 - y/x)}
  initial: {x: 0.5, y: 0.5}
bazykin:
  vary: delta=0.05:0.4
  parameters: {delta: 0.2, alpha: 0.35, eps: 0.01}
  equations: {x: x - x*y/(1 + alpha*x) - eps*x^2, y: x*y/(1 + alpha*x) - y - delta*y^2}
  initial: {x: 2, y: 1}
allee:
  vary: m=0.2:1.2
  parameters: {m: 0.8, l: 0.4, c: 1}
  equations: {x: x*(x - l)*(1 - x) - x*y, y: c*(x - m)*y}
  initial: {x: 0.8, y: 0.05}
group_defence:
  vary: K=0.5:6
  parameters: {K: 2, a: 0.3, d: 0.7}
  equations: {x: x*(1 - x/K) - x*y/(1 + a*x^2), y: y*(x/(1 + a*x^2) - d)}
  initial: {x: 1, y: 1}
budworm:
  vary: r=0.1:1
  parameters: {r: 0.5, q: 10}
  equations: {u: r*u*(1 - u/q) - u^2/(1 + u^2)}
  initial: {u: 1}
lake:
  vary: a=0.01:1
  parameters: {a: 0.2, b: 1, r: 1}
  equations: {P: a - b*P + r*P^8/(1 + P^8)}
  initial: {P: 0.2}
chemostat_chain:
  vary: S=0.05:4
  parameters: {S: 1, D: 0.2, k: 0.3, h: 0.8, g: 0.7}
  equations:
    N: D*(S - N) - N*P/(k + N)
    P: N*P/(k + N) - D*P - g*P*Z/(h + P)
    Z: g*P*Z/(h + P) - 1.2*D*Z
  initial: {N: 1, P: 0.2, Z: 0.1}
hastings_powell:
  vary: b1=1.5:2.35
  parameters: {b1: 2, a2: 0.1, d2: 0.01}
  definitions: {f1: 5*x/(1 + b1*x), f2: a2*y/(1 + 2*y)}
  equations: {x: x*(1 - x) - f1*y, y: f1*y - f2*z - 0.4*y, z: f2*z - d2*z}
  initial: {x: 0.8, y: 0.2, z: 8}
brusselator:
  vary: B=0.5:5
  parameters: {B: 1, A: 1.5}
  equations: {u: A - (B + 1)*u + u^2*v, v: B*u - u^2*v}
  initial: {u: 1, v: 1}
selkov:
  vary: b=0.1:1.2
  parameters: {b: 0.5, a: 0.06}
  equations: {x: a*y + x^2*y - x, y: b - a*y - x^2*y}
  initial: {x: 1, y: 1}
fitzhugh_nagumo:
  vary: I=0:2
  parameters: {I: 0, a: 0.7, b: 0.8, e: 0.15}
  equations: {v: v - v^3/3 - w + I, w: e*(v + a - b*w)}
  initial: {v: -1, w: -0.5}
morris_lecar:
  vary: I=0:300
  parameters: {I: 0, gCa: 4.4, phi: 0.04}
  equations:
    V: (I - 2*(V + 60) - gCa*(1 + tanh((V + 1.2)/18))/2*(V - 120) - 8*w*(V + 84))/20
    w: phi*((1 + tanh((V - 2)/30))/2 - w)*cosh((V - 2)/60)
  initial: {V: -60, w: 0.01}
stirred_tank:
  vary: D=0.01:0.3
  parameters: {D: 0.1, B: 14, beta: 2}
  equations: {u: D*(1 - u)*exp(v) - u, v: B*D*(1 - u)*exp(v) - (1 + beta)*v}
  initial: {u: 0.1, v: 0.5}
goodwin:
  vary: k=0.05:1
  parameters: {k: 0.5, n: 12}
  equations: {m: 1/(1 + p^n) - k*m, e: m - k*e, p: e - k*p}
  initial: {m: 0.5, e: 0.5, p: 1}
lorenz:
  vary: rho=0.5:30
  parameters: {rho: 28, sigma: 10, b: 2.67}
  equations: {x: sigma*(y - x), y: rho*x - y - x*z, z: x*y - b*z}
  initial: {x: 1, y: 1, z: 1}
rossler:
  vary: a=0.01:0.34
  parameters: {a: 0.2, b: 2, c: 4}
  equations: {x: -y - z, y: x + a*y, z: b + z*(x - c)}
  initial: {x: 1, y: -3, z: 0.1}
