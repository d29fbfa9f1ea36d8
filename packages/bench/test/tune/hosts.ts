export const HOSTS = [
  [0.905, 1],
  [0.043, 0.86],
  [0.035, 1.21],
  [0.017, 1.17],
];
export const SANDBOX_SPREAD = 0.017;
export const INVOCATION_SPREAD = 0.01;
