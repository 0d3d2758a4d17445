# The Brusselator past its Turing threshold. A small disturbance grows into spots.
definitions: {a: 3, b: 9}
equation:
  type: general
  rhs:
    u: laplace(u) + a - (b + 1)*u + u^2*v
    v: 8*laplace(v) + b*u - u^2*v
domain: {x: [0, 6*pi], y: [0, 6*pi], elements: 64}
initial:
  expression:
    u: a + 0.5*exp(-((x - 3*pi)^2 + (y - 3*pi)^2)/4) + 0.1*cos(x)*cos(y/3)
    v: b/a
time: {end: 3}
output: {interval: 0.75}
