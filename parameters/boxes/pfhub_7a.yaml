# Benchmark 7a of NIST's PFHub: an Allen-Cahn front with a manufactured solution, here at h = 1/96.
definitions:
  k: 0.0004
  a: 0.25 + 0.0075*t*sin(8*pi*x) + 0.03*sin(22*pi*x + 0.0625*pi*t)
  at: 0.0075*sin(8*pi*x) + 0.03*0.0625*pi*cos(22*pi*x + 0.0625*pi*t)
  ax: 0.06*pi*t*cos(8*pi*x) + 0.66*pi*cos(22*pi*x + 0.0625*pi*t)
  axx: -0.48*pi^2*t*sin(8*pi*x) - 14.52*pi^2*sin(22*pi*x + 0.0625*pi*t)
  s: (y - a)/sqrt(2*k)
  front: (1 - tanh(s))/2
equation: {type: general, rhs: k*laplace(u) - 4*u*(u - 1)*(u - 0.5)}
domain:
  x: [0, 1]
  y: [0, 0.5]
  elements: [96, 48]
  boundary:
    bottom: {value: 1}
    top: {value: 0}
initial: {expression: front}
forcing: {expression: sech(s)^2/(4*sqrt(k))*(-2*sqrt(k)*tanh(s)*ax^2 + sqrt(2)*(at - k*axx))}
time: {end: 8}
compare: {exact: front, elements: [48, 64, 96]}
